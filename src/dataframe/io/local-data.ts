// The rows of `createDataFrame`. They are converted at once, so later changes to the caller's objects do not show.
import { refused, VarveError } from "../../core/errors.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { findByName, foldName } from "../../core/names.js";
import { type DataType, type Field, field, STRING } from "../../core/types.js";
import type { Tuple, Value } from "../../core/values.js";
import { copyCell, copyScalar, entriesOf } from "../../formats/cells/cell.js";
import { fromJs, inferFromJs } from "../../formats/js-values.js";
import { attributeLike } from "../../plan/expressions.js";
import { rows } from "../../plan/relations.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import { badArgument, isPlainObject } from "../arguments.js";
import { fieldsOf, type Schema } from "./schemas.js";

/** @internal `schema` may also be only the columns' names. */
export function localData(data: Iterable<object>, schema?: Schema | readonly string[]): QuerySyntax {
  if (typeof data !== "object" || data === null || !(Symbol.iterator in data)) {
    throw badArgument("The data", "an array of objects, or of arrays", data);
  }
  const given = Array.from(data, copyOfRow);
  const declared = schema === undefined || isNameList(schema) ? undefined : fieldsOf(schema);
  const names = declared?.map(({ name }) => name) ?? (isNameList(schema) ? schema : namesIn(given));
  if (names.length === 0 || (!declared && given.length === 0)) {
    throw refused(
      "CANNOT_INFER_EMPTY_SCHEMA",
      "There are no values to take the columns from: give a schema with types",
    );
  }
  const places = new Map(names.map((name, at) => [foldName(name), at]));
  const cells = given.map((row, index) => inRow(index, () => cellsOf(row, names, places)));
  const columns = names.map((name, at) => {
    const values = cells.map((row) => row[at]);
    const known = declared && findByName(declared, name);
    return known ? converted(values, known) : inferred(values, name);
  });
  const tuples = cells.map((_, index): Tuple => columns.map(({ values }) => values[index] ?? null));
  // Each use has attributes of its own, and so the same plan, which is what a cached result is known by.
  const output = () => columns.map((column) => attributeLike(column.field));
  return { kind: "contextual", build: () => ({ kind: "relation", relation: rows(output(), tuples) }) };
}

/** A generator may hand out the same object again with other values. */
function copyOfRow(row: object, index: number): object {
  if (typeof row !== "object" || row === null) throw badArgument(`Row ${index + 1}`, "an object or an array", row);
  const copy = (cell: unknown): unknown => inRow(index, () => copyCell(cell, copyScalar, DEFAULT_LIMITS.nestingDepth));
  if (Array.isArray(row)) return Array.from(row, copy);
  return Object.fromEntries(entriesOf(row).map(([name, cell]) => [name, copy(cell)]));
}

function isNameList(schema: unknown): schema is readonly string[] {
  return Array.isArray(schema) && schema.length > 0 && schema.every((name) => typeof name === "string");
}

function namesIn(given: readonly object[]): string[] {
  const [first] = given;
  if (Array.isArray(first)) return first.map((_, at) => `_${at + 1}`);
  const names = new Map<string, string>();
  for (const row of given) {
    for (const key of Object.keys(row)) if (!names.has(foldName(key))) names.set(foldName(key), key);
  }
  return [...names.values()];
}

function cellsOf(row: object, names: readonly string[], places: ReadonlyMap<string, number>): readonly unknown[] {
  if (Array.isArray(row)) {
    if (row.length === names.length) return row;
    throw refused("FIELD_STRUCT_LENGTH_MISMATCH", `it has ${row.length} values, for ${names.length} columns`);
  }
  const cells: unknown[] = [];
  for (const [column, value] of Object.entries(row)) {
    const at = places.get(foldName(column));
    if (at === undefined) throw refused("UNKNOWN_COLUMN", `the schema has no column "${column}"`, { column });
    if (at in cells) throw refused("DUPLICATE_COLUMN", `it names the column "${column}" twice`, { column });
    cells[at] = value;
  }
  return cells;
}

interface LocalColumn {
  readonly field: Field;
  readonly values: readonly Value[];
}

function inferred(cells: readonly unknown[], name: string): LocalColumn {
  const { type, values } = inferFromJs(cells, name);
  return { field: field(name, type.kind === "void" ? STRING : type), values };
}

function converted(cells: readonly unknown[], target: Field): LocalColumn {
  const { name, type, nullable } = target;
  const convert = (cell: unknown): Value => {
    const value = fromJs(withNamedFields(cell, type), type, name);
    if (value !== null || nullable) return value;
    throw refused("NOT_NULL_CONSTRAINT_VIOLATED", `the column "${name}" cannot be NULL`, { column: name });
  };
  return { field: target, values: cells.map((cell, index) => inRow(index, () => convert(cell))) };
}

/** A struct may be given as an array, as PySpark takes a tuple. */
function withNamedFields(cell: unknown, type: DataType): unknown {
  if (type.kind === "array" && Array.isArray(cell)) return cell.map((item) => withNamedFields(item, type.element));
  if (type.kind !== "struct") return cell;
  const isTuple = Array.isArray(cell) && cell.length === type.fields.length;
  const named = isTuple ? Object.fromEntries(type.fields.map(({ name }, at) => [name, cell[at]])) : cell;
  if (!isPlainObject(named)) return cell;
  const typeOf = (name: string): DataType => findByName(type.fields, name)?.type ?? STRING;
  return Object.fromEntries(Object.entries(named).map(([name, item]) => [name, withNamedFields(item, typeOf(name))]));
}

function inRow<T>(index: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof VarveError)) throw error;
    const details = { ...error.details, row: index + 1 };
    throw new VarveError(error.kind, error.code, `Row ${index + 1}: ${error.message}`, details);
  }
}
