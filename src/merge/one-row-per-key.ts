import { malformed, refused, required, type VarveError } from "../core/errors.js";
import { firstRepeatedName } from "../core/names.js";
import type { Tuple } from "../core/values.js";
import type { Attribute } from "../plan/expression.js";
import { and, ascending, compare, descending, intLiteral, not } from "../plan/expressions.js";
import type { Relation } from "../plan/relation.js";
import { bind, filter, join, project, renamed, window } from "../plan/relations.js";
import { columnNamed } from "../table/layout.js";
import { describeKey } from "../table/rows/describe-values.js";
import { holdsMap, sameValues } from "../table/rows/same-value.js";
import type { Planner } from "../table/write/planner.js";
import { countKeys } from "./count-keys.js";
import { windowOf } from "./windows.js";

export interface Batch {
  /** It gives the same rows on every pass. */
  readonly rows: Relation;
  readonly keys: readonly Attribute[];
  /** Of several rows for a key, the greatest in these wins. */
  readonly order: readonly Attribute[];
  /** Rows that tie must agree in these. */
  readonly compared: readonly Attribute[];
}

/** Finds the columns that an option such as `keys` names. */
export function sortableColumns(columns: readonly Attribute[], names: readonly string[], option: string): Attribute[] {
  const repeated = firstRepeatedName(names);
  if (repeated !== undefined) throw malformed("INVALID_OPTION", `${option} lists "${repeated}" twice`, { option });
  return names.map((name) => {
    const column = columnNamed(columns, name, `${option} names a column that is not there. The source`);
    if (!holdsMap(column.type)) return column;
    throw malformed("INVALID_OPTION", `${option} cannot name "${name}": maps have no order`, { option, column: name });
  });
}

/** Refuses NULL keys and rows that tie but differ. The result has the batch's own attributes. */
export async function oneRowPerKey(
  planner: Planner,
  batch: Batch,
): Promise<{ rows: Relation; count: number; dropped: number }> {
  const { rows, keys, order, compared } = batch;
  const { total, distinct } = await countKeys(planner, rows, keys);
  if (total === distinct) return { rows, count: total, dropped: 0 };

  const sortKeys = order.length > 0 ? order.map(descending) : keys.map(ascending);
  const [rank, number] = [windowOf("rank", [], keys, sortKeys), windowOf("row_number", [], keys, sortKeys)];
  const best = filter(window(rows, [rank, number]), compare(rank.attribute, "=", intLiteral(1)));
  const tied = await planner.materialize(project(best, [...rows.output, number.attribute]));
  const isWinner = compare(number.attribute, "=", intLiteral(1));
  const winners = project(filter(tied, isWinner), rows.output);
  if (tied.rowCount > distinct) {
    const others = renamed(project(filter(tied, not(isWinner)), rows.output));
    const twin = (column: Attribute): Attribute =>
      required(others.output[rows.output.findIndex(({ id }) => id === column.id)]);
    const agreements = compared.map((column) => sameValues([[column, twin(column)]]));
    const pairs = join("inner", winners, others, and(...keys.map((key) => compare(key, "=", twin(key)))));
    const shown = [...keys, ...agreements.map((agrees) => bind("agrees", agrees))];
    const clash = await planner.first(project(filter(pairs, not(and(...agreements))), shown));
    if (clash) throw differingRows(batch, clash, required(compared[clash.slice(keys.length).indexOf(false)]));
  }
  return { rows: winners, count: distinct, dropped: total - distinct };
}

function differingRows({ keys, order }: Batch, values: Tuple, { name: column }: Attribute): VarveError {
  const { key, text } = describeKey(values, keys);
  const advice =
    order.length > 0
      ? `They tie in ${order.map(({ name }) => `"${name}"`).join(", ")}, so orderBy cannot choose`
      : "Remove one, or set orderBy to the column whose greatest value wins";
  return refused("DUPLICATE_KEY", `Several rows have the key ${text} and differ in "${column}". ${advice}`, {
    key,
    column,
  });
}
