import { malformed } from "../../core/errors.js";
import { firstRepeatedName, quoteName, sameName } from "../../core/names.js";
import { aliasSyntax, type ExpressionSyntax, typedSyntax } from "../../sql/syntax/expression.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import { badArgument, checkText } from "../arguments.js";
import { Column, type ColumnOrName } from "../columns/column.js";
import { columnList, toColumn } from "../columns/constructors.js";
import { knowingColumns, reselect } from "./building.js";

/** A column of the same name is replaced in its place, and the others are added at the end. */
export function withColumns(input: QuerySyntax, given: readonly (readonly [string, Column])[]): QuerySyntax {
  const added = given.map(([name, column]) => {
    if (!(column instanceof Column)) throw badArgument(`The new column ${name}`, "a Column, such as lit(1)", column);
    return { name, item: aliasSyntax(column.syntax, checkText(name, "A column's name")) };
  });
  const repeated = firstRepeatedName(added.map(({ name }) => name));
  if (repeated !== undefined) throw malformed("COLUMN_ALREADY_EXISTS", `${quoteName(repeated)} is given twice`);
  return reselect(input, ({ columns }) => [
    ...columns.map((column) => added.find(({ name }) => sameName(name, column.name))?.item ?? typedSyntax(column)),
    ...added.filter(({ name }) => !columns.some((column) => sameName(name, column.name))).map(({ item }) => item),
  ]);
}

/** The renamings apply one after another. A name that is not there is passed over. */
export function renameColumns(input: QuerySyntax, renamings: readonly (readonly [string, string])[]): QuerySyntax {
  for (const name of renamings.flat()) checkText(name, "A column's name");
  return reselect(input, ({ columns }) =>
    columns.map((column) => {
      const name = renamings.reduce((current, [from, to]) => (sameName(current, from) ? to : current), column.name);
      return name === column.name ? typedSyntax(column) : aliasSyntax(typedSyntax(column), name);
    }),
  );
}

/** A string is a whole name, dots and all, and drops every column that has it. */
export function dropColumns(input: QuerySyntax, given: readonly ColumnOrName[]): QuerySyntax {
  const names = given.filter((column) => typeof column === "string");
  const references = given.filter((column) => typeof column !== "string").map(toColumn);
  return reselect(input, ({ columns, find }) => {
    const ids = references.flatMap((reference) => {
      const found = find(reference.syntax).map(({ id }) => id);
      if (new Set(found).size <= 1) return found;
      throw malformed("AMBIGUOUS_REFERENCE", `${reference.text} is ambiguous: give each DataFrame an alias`);
    });
    return columns
      .filter((column) => !ids.includes(column.id) && !names.some((name) => sameName(name, column.name)))
      .map((column) => typedSyntax(column));
  });
}

export function unpivot(
  input: QuerySyntax,
  ids: readonly ColumnOrName[],
  values: readonly ColumnOrName[] | undefined,
  nameColumn: string,
  valueColumn: string,
): QuerySyntax {
  const [keep, listed] = [columnList(ids), values && columnList(values)];
  for (const name of [nameColumn, valueColumn]) checkText(name, "A column's name");
  return knowingColumns(input, ({ query, columns, find }) => {
    const kept = new Set(keep.flatMap(find).map(({ id }) => id));
    const melted: ExpressionSyntax[] =
      listed ?? columns.filter(({ id }) => !kept.has(id)).map((column) => typedSyntax(column));
    const groups = melted.map((value) => ({ values: [value] }));
    return { kind: "unpivot", input: query, keep, nameColumn, valueColumns: [valueColumn], groups, includeNulls: true };
  });
}
