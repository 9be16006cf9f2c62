// The Delta type that holds each Parquet column without loss.

import type { SchemaElement, SchemaTree } from "hyparquet";
import { overLimit, refused, type VarveError } from "../../core/errors.js";
import { firstRepeatedName } from "../../core/names.js";
import {
  arrayOf,
  BIGINT,
  BINARY,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  type Field,
  FLOAT,
  field,
  INT,
  MAX_DECIMAL_PRECISION,
  mapOf,
  SMALLINT,
  STRING,
  structOf,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  TINYINT,
  VOID,
} from "../../core/types.js";
import { quoteString } from "../../engine/duckdb/sql-text.js";
import { ofFile } from "../place.js";

export interface Reading {
  readonly type: DataType;
  /** SQL that gives the values. Absent when a scan's own cast does. */
  readonly convert?: (sql: string) => string;
}

export interface NamedReading extends Reading {
  readonly name: string;
}

export interface SchemaRules {
  readonly file: string | undefined;
  readonly nestingDepth: number;
  /** Has the last word on each primitive column, in the file's order. */
  refine(reading: Reading, element: SchemaElement, path: readonly string[]): Reading;
}

/** By logical or converted type, or else by physical type. */
const LEAF_TYPES = new Map<string, DataType>([
  ...["STRING", "UTF8", "ENUM", "JSON", "UUID", "TIME", "TIME_MILLIS", "TIME_MICROS"].map(
    (name) => [name, STRING] as const,
  ),
  ...["TIMESTAMP_MILLIS", "TIMESTAMP_MICROS", "INT96"].map((name) => [name, TIMESTAMP] as const),
  ...["BYTE_ARRAY", "FIXED_LEN_BYTE_ARRAY"].map((name) => [name, BINARY] as const),
  ...["INT32", "INT_32", "UINT_16"].map((name) => [name, INT] as const),
  ...["INT64", "INT_64", "UINT_32"].map((name) => [name, BIGINT] as const),
  ["BOOLEAN", BOOLEAN],
  ["INT_8", TINYINT],
  ["INT_16", SMALLINT],
  ["UINT_8", SMALLINT],
  ["UINT_64", decimalOf(20, 0)],
  ["FLOAT16", FLOAT],
  ["FLOAT", FLOAT],
  ["DOUBLE", DOUBLE],
  ["DATE", DATE],
  ["NULL", VOID],
]);

export function readColumns(
  columns: readonly SchemaTree[],
  rules: SchemaRules,
  above: readonly string[] = [],
): NamedReading[] {
  const names = columns.map(({ element }) => element.name);
  const repeated = firstRepeatedName(names.map((name) => name.trim()));
  if (repeated !== undefined) {
    throw refuseColumn("DUPLICATE_COLUMN", [...above, repeated], rules.file, "is there twice, and case does not count");
  }
  const odd = names.findIndex((name) => name.trim() === "" || name.includes("\0"));
  if (odd !== -1) {
    throw refuseColumn("INVALID_COLUMN_NAME", [...above, `#${odd + 1}`], rules.file, "has no usable name");
  }
  return columns.map((column) => ({
    name: column.element.name,
    ...readField(column, rules, [...above, column.element.name]),
  }));
}

export const fieldsOf = (readings: readonly NamedReading[]): Field[] =>
  readings.map(({ name, type }) => field(name, type));

export function refuseColumn(
  code: string,
  path: readonly string[],
  file: string | undefined,
  problem: string,
): VarveError {
  const column = path.join(".");
  return refused(code, `Column "${column}"${ofFile(file)} ${problem}`, { column, ...(file && { file }) });
}

export function unsupportedType(path: readonly string[], file: string | undefined, type: string): VarveError {
  return refuseColumn(
    "UNSUPPORTED_TYPE",
    path,
    file,
    `has the type ${type}, which a Delta table cannot hold. Convert it or leave it out`,
  );
}

function readField(node: SchemaTree, rules: SchemaRules, path: readonly string[]): Reading {
  const reading = readNode(node, rules, path);
  return node.element.repetition_type === "REPEATED" ? listOf(reading, path) : reading;
}

function readNode(node: SchemaTree, rules: SchemaRules, path: readonly string[]): Reading {
  const { element, children } = node;
  if (path.length > rules.nestingDepth) {
    throw overLimit("TOO_DEEP", `"${path[0]}" is nested more than ${rules.nestingDepth} deep`);
  }
  const annotation = annotationOf(element);
  if (element.type !== undefined && children.length === 0) {
    const type = leafType(element, annotation ?? element.type);
    if (type) return rules.refine({ type }, element, path);
  }
  const [only] = children.length === 1 ? children : [];
  if (annotation === "LIST" && only) return readList(element.name, only, rules, path);
  const [key, value] = only?.children ?? [];
  if (annotation?.startsWith("MAP") && key && value) return readMap(key, value, rules, path);
  if (annotation === undefined && children.length > 0) return readStruct(children, rules, path);
  const what = annotation === "DECIMAL" ? `decimal(${element.precision},${element.scale})` : (annotation ?? "struct<>");
  throw unsupportedType(path, rules.file, what.toLowerCase());
}

function annotationOf({ logical_type: logical, converted_type: older }: SchemaElement): string | undefined {
  return logical?.type === "INTEGER"
    ? `${logical.isSigned ? "" : "U"}INT_${logical.bitWidth}`
    : (logical?.type ?? older);
}

function leafType(element: SchemaElement, name: string): DataType | undefined {
  const logical = element.logical_type;
  if (logical?.type === "TIMESTAMP") return logical.isAdjustedToUTC ? TIMESTAMP : TIMESTAMP_NTZ;
  if (name !== "DECIMAL") return LEAF_TYPES.get(name);
  const { precision = 0, scale = 0 } = logical?.type === "DECIMAL" ? logical : element;
  return precision > 0 && precision <= MAX_DECIMAL_PRECISION && scale >= 0 && scale <= precision
    ? decimalOf(precision, scale)
    : undefined;
}

/** Older writers leave out the middle level, in the ways that Parquet's compatibility rules list. */
function readList(name: string, repeated: SchemaTree, rules: SchemaRules, path: readonly string[]): Reading {
  const [only, other] = repeated.children;
  const isElement = !only || other || ["array", `${name}_tuple`].includes(repeated.element.name);
  const inner = [...path, "element"];
  return listOf(isElement ? readNode(repeated, rules, inner) : readField(only, rules, inner), path);
}

function listOf({ type, convert }: Reading, path: readonly string[]): Reading {
  const item = `item${path.length}`;
  return {
    type: arrayOf(type),
    convert: convert && ((sql) => `list_transform(${sql}, lambda ${item}: ${convert(item)})`),
  };
}

function readMap(keys: SchemaTree, values: SchemaTree, rules: SchemaRules, path: readonly string[]): Reading {
  const key = { name: "key", ...readField(keys, rules, [...path, "key"]) };
  const value = { name: "value", ...readField(values, rules, [...path, "value"]) };
  const { convert } = listOf(structOfReadings([key, value]), path);
  return {
    type: mapOf(key.type, value.type),
    convert: convert && ((sql) => `map_from_entries(${convert(`map_entries(${sql})`)})`),
  };
}

function readStruct(children: readonly SchemaTree[], rules: SchemaRules, path: readonly string[]): Reading {
  return structOfReadings(readColumns(children, rules, path));
}

function structOfReadings(parts: readonly NamedReading[]): Reading {
  const convert = (sql: string): string => {
    const members = parts.map(
      (part, at) => `${quoteString(part.name)}: ${converted(part, `struct_extract_at(${sql}, ${at + 1})`)}`,
    );
    return `CASE WHEN ${sql} IS NOT NULL THEN {${members.join(", ")}} END`;
  };
  return { type: structOf(fieldsOf(parts)), convert: parts.some((part) => part.convert) ? convert : undefined };
}

export const converted = ({ convert }: Reading, sql: string): string => convert?.(sql) ?? sql;
