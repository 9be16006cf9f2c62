import { malformed, required } from "../../core/errors.js";
import { findByName } from "../../core/names.js";
import { formatType } from "../../core/type-text.js";
import { BIGINT, isNested } from "../../core/types.js";
import { compareValues, type Value } from "../../core/values.js";
import type { AddFile } from "../../log/actions.js";
import { parseColumnPaths } from "../../log/property-values.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import { compare, getField, ifElse, literal } from "../../plan/expressions.js";
import { resolveCall } from "../../plan/functions/resolve.js";
import { columnNamed, type TableLayout } from "../layout.js";
import type { Draft } from "../write/draft.js";
import { sampleRows } from "./sampling.js";

const MAX_COLUMNS = 16;
const SAMPLE_ROWS = 8192;
/** With two columns or more, that is far more cells than a partition has files. */
const CURVE_BITS = 14;

/** A name is first tried as it stands, and then as a dotted path into structs. */
export function zOrderValues(
  layout: TableLayout,
  columns: readonly Attribute[],
  names: readonly string[],
): Expression[] {
  if (names.length > MAX_COLUMNS) throw malformed("INVALID_ZORDER", `Z-order takes at most ${MAX_COLUMNS} columns`);
  return names.map((name) => {
    const refuse = (why: string): Error =>
      malformed("INVALID_ZORDER", `Cannot Z-order by "${name}": ${why}`, { column: name });
    const paths = findByName(layout.schema, name) ? [[name]] : parseColumnPaths(name);
    if (paths.length > 1) throw refuse("give each column as an item of its own");
    const [top = name, ...rest] = paths[0] ?? [];
    if (layout.partitionFields.includes(layout.field(top))) throw refuse("the table is partitioned by it");
    const value = rest.reduce(
      (parent: Expression, child) => {
        const fields = parent.type.kind === "struct" ? parent.type.fields : [];
        return getField(parent, fields.indexOf(columnNamed(fields, child, `"${top}"`)));
      },
      required(findByName(columns, top)),
    );
    if (isNested(value.type)) throw refuse(`its type ${formatType(value.type)} has no statistics to skip by`);
    return value;
  });
}

/**
 * Sort keys that follow a Z-curve. Each value is ranked among quantiles of a sample, so that skew and type do not
 * matter, and the ranks' bits are interleaved. The plan holds only comparisons and sums, which any engine runs.
 */
export async function zOrderKeys(
  draft: Draft,
  files: readonly AddFile[],
  values: readonly Expression[],
): Promise<readonly Expression[]> {
  if (values.length === 1) return values;
  const sample = await sampleRows(draft, files, values, SAMPLE_ROWS);
  const bits = Math.max(2, Math.ceil(CURVE_BITS / values.length));
  const parts = values.map((value, column) => {
    const sorted = sample.map((row) => row[column] ?? null).sort(compareValues);
    const weightOf = (bit: number): bigint => 1n << BigInt(bit * values.length + values.length - 1 - column);
    return spreadRank(value, sorted, bits, weightOf);
  });
  return [parts.reduce((sum, part) => resolveCall("+", [sum, part])), ...values];
}

/** A binary search, as nested conditions. Each step decides one bit of the rank. */
function spreadRank(
  value: Expression,
  sorted: readonly Value[],
  bits: number,
  weightOf: (bit: number) => bigint,
  rank = 0n,
): Expression {
  const split = bits === 0 ? undefined : splitPoint(sorted);
  if (split === undefined) return literal(rank, BIGINT);
  const upper = spreadRank(value, sorted.slice(split), bits - 1, weightOf, rank + weightOf(bits - 1));
  const lower = spreadRank(value, sorted.slice(0, split), bits - 1, weightOf, rank);
  // NULL fails the test, and so goes first.
  return ifElse(compare(value, ">=", literal(sorted[split] ?? null, value.type)), upper, lower);
}

/** The place nearest the middle where the value changes. */
function splitPoint(sorted: readonly Value[]): number | undefined {
  const changesAt = (at: number): boolean =>
    at > 0 && at < sorted.length && compareValues(sorted[at - 1] ?? null, sorted[at] ?? null) !== 0;
  const middle = sorted.length >> 1;
  for (let distance = 0; distance <= middle; distance++) {
    if (changesAt(middle + distance)) return middle + distance;
    if (changesAt(middle - distance)) return middle - distance;
  }
  return undefined;
}
