// A new constraint or NOT NULL must hold for the rows that are already there.
import { refused, required } from "../../core/errors.js";
import { findByName } from "../../core/names.js";
import { asNullable } from "../../core/types.js";
import { checkConstraints } from "../../log/properties.js";
import { allFields } from "../../log/schema-walk.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import { and, getField, isNotNull, isNull, isTrue, not, TRUE } from "../../plan/expressions.js";
import { bind, filter, project } from "../../plan/relations.js";
import type { TableLayout } from "../layout.js";
import { rowText } from "../rows/describe-values.js";
import { rowLocal } from "../rows/row-local.js";
import type { Draft } from "../write/draft.js";
import { cannotAlter } from "./columns.js";
import type { Path } from "./field-paths.js";

export function checksOf({ metadata }: TableLayout): string[] {
  return checkConstraints(metadata.configuration).map(({ sql }) => sql);
}

/** `trusted` are the checks that the rows are known to pass. */
export async function assertChecksHold(draft: Draft, trusted: readonly string[]): Promise<void> {
  const { layout, planner } = draft;
  const columns = nullableColumns(layout);
  for (const { name, sql } of checkConstraints(layout.metadata.configuration)) {
    if (trusted.includes(sql)) continue;
    const check = await planner.condition(sql, [{ columns }], `the constraint ${name}`);
    const row = await findRow(draft, columns, not(isTrue(rowLocal(check, `The constraint ${name}`))));
    if (row)
      throw refused("CONSTRAINT_VIOLATED", `The constraint ${name} (${sql}) does not hold, in the row with ${row}`);
  }
}

export async function assertNotNullsHold(draft: Draft, original: TableLayout): Promise<void> {
  const { layout } = draft;
  const columns = nullableColumns(layout);
  const before = new Set(demandedPaths(original).map(({ stored }) => stored));
  for (const { path } of demandedPaths(layout).filter(({ stored }) => !before.has(stored))) {
    const column = path.join(".");
    const row = await findRow(draft, columns, nullTest(columns, path));
    if (row) throw refused("NOT_NULL_VIOLATED", `The column "${column}" is NULL in the row with ${row}`, { column });
  }
}

/** The optimiser would take a new NOT NULL at its word. */
function nullableColumns(layout: TableLayout): Attribute[] {
  return layout.attributes().map((column) => ({ ...column, type: asNullable(column.type), nullable: true }));
}

/** The NOT NULL fields. Their stored names stay the same when they are renamed. */
function demandedPaths(layout: TableLayout): { path: Path; stored: string }[] {
  const stored = allFields(layout.schema.map((field) => layout.stored(field)));
  return allFields(layout.schema).flatMap(({ field, path }, at) =>
    field.nullable ? [] : { path, stored: JSON.stringify(stored[at]?.path) },
  );
}

/** A field of a struct that is itself NULL does not count. */
function nullTest(columns: readonly Attribute[], path: Path): Expression {
  let [value, parentPresent]: [Expression, Expression] = [required(findByName(columns, required(path[0]))), TRUE];
  for (const name of path.slice(1)) {
    if (value.type.kind !== "struct") throw cannotAlter(path, "set NOT NULL on", "it lies inside an array or a map");
    parentPresent = isNotNull(value);
    value = getField(
      value,
      value.type.fields.findIndex((field) => field.name === name),
    );
  }
  return and(parentPresent, isNull(value));
}

/** Reads only the files whose statistics allow such a row, and loses to a commit that adds one. */
async function findRow(
  draft: Draft,
  columns: readonly Attribute[],
  condition: Expression,
): Promise<string | undefined> {
  const files = draft.read(await draft.choose(columns, condition));
  const shown = rowText(columns.map((value) => ({ name: value.name, value })));
  const row = await draft.planner.first(
    project(filter(await draft.scan(files, columns), condition), [bind("row", shown)]),
  );
  return row && String(row[0]);
}
