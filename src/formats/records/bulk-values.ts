// How values travel to DuckDB as text, and the types under which staged files hold them.
import { formatDate, formatTimestamp } from "../../core/datetime.js";
import { formatDecimal } from "../../core/decimal.js";
import { unsupported } from "../../core/errors.js";
import { arrayOf, type DataType, field, isInteger, isNested, mapOf, structOf } from "../../core/types.js";
import type { Tuple, Value } from "../../core/values.js";
import { duckdbType, quoteIdentifier } from "../../engine/duckdb/sql-text.js";
import type { Column } from "../cells/column.js";

const NARROW_DIGITS = 18;
const NARROW_SCALE = 7;

export const storedName = (index: number): string => `c${index}`;

/** The column's type with nested fields under the keys that the input uses. */
export function storedType(column: Column): DataType {
  const { shape } = column;
  if (shape?.kind === "list") return arrayOf(storedType(shape.element));
  if (shape?.kind === "map") {
    return mapOf(shape.key.shape ? shape.key.type() : { kind: "string" }, storedType(shape.value));
  }
  if (shape?.kind !== "struct" || shape.members.length === 0) return column.type();
  return structOf(shape.members.map((member) => field(member.key ?? member.name, storedType(member.column))));
}

function sqlType(type: DataType, leaf: (type: DataType) => string, key = leaf): string {
  if (type.kind === "array") return `${sqlType(type.element, leaf, key)}[]`;
  if (type.kind === "map") return `MAP(${sqlType(type.key, key)}, ${sqlType(type.value, leaf, key)})`;
  if (type.kind !== "struct") return leaf(type);
  return `STRUCT(${type.fields.map((child) => `${quoteIdentifier(child.name)} ${sqlType(child.type, leaf, key)}`).join(", ")})`;
}

/** The DuckDB type that a staged file holds. */
function fileType(type: DataType): string {
  return sqlType(type, (leaf) => (leaf.kind === "timestamp" ? "TIMESTAMPTZ" : duckdbType(leaf)));
}

/** SQL for a value that has been read as `jsonType`, or as text. `sql` may be repeated. */
export function castSql(sql: string, type: DataType): string {
  const cast = (value: string): string => `CAST(${value} AS ${fileType(type)})`;
  if (type.kind !== "decimal" || type.precision <= NARROW_DIGITS) return cast(sql);
  if (type.scale === 0) return cast(`CAST(${sql} AS HUGEINT)`);
  // DuckDB takes 20 microseconds to read a wide decimal, and most values would fit a narrow one.
  const scale = Math.min(type.scale, NARROW_SCALE);
  const isNarrow = `regexp_full_match(${sql}, '-?\\d{1,${NARROW_DIGITS - scale}}(\\.\\d{1,${scale}}0*)?')`;
  return `CASE WHEN ${isNarrow} THEN ${cast(`CAST(${sql} AS DECIMAL(${NARROW_DIGITS},${scale}))`)} ELSE ${cast(sql)} END`;
}

/** What to read JSON as. DuckDB's own JSON conversions go through doubles, so most types go by way of text. */
export function jsonType(type: DataType): string {
  const isNative = (leaf: DataType): boolean => isInteger(leaf) || leaf.kind === "boolean";
  return sqlType(
    type,
    (leaf) => (isNative(leaf) ? duckdbType(leaf) : "VARCHAR"),
    () => "VARCHAR",
  );
}

/** Text that DuckDB casts back to the value, which is not NULL. A nested value is JSON. */
export function castableText(value: Value, type: DataType): string {
  switch (type.kind) {
    case "decimal":
      return formatDecimal(value as bigint, type.scale);
    case "date":
      return formatDate(value as number);
    case "timestamp":
    case "timestamp_ntz":
      return formatTimestamp(value as bigint).replace(/^\+/, "");
    case "binary":
      return Buffer.from(value as Uint8Array)
        .toString("hex")
        .replace(/../g, "\\x$&");
    default:
      if (isNested(type)) return castableJson(value, type);
      return Object.is(value, -0) ? "-0.0" : String(value);
  }
}

export function castableJson(value: Value, type: DataType): string {
  if (value === null || isInteger(type) || type.kind === "boolean") return String(value);
  const items = value as Tuple;
  if (type.kind === "array") return `[${items.map((item) => castableJson(item, type.element)).join(",")}]`;
  if (type.kind === "struct") {
    return objectText(type.fields.map((child, at) => [child.name, castableJson(items[at] ?? null, child.type)]));
  }
  if (type.kind !== "map") return JSON.stringify(castableText(value, type));
  if (isNested(type.key)) throw unsupported("A map with nested keys in a large input other than Parquet or Arrow");
  return objectText(
    (items as Tuple[]).map(([key = null, item = null]) => [
      castableText(key, type.key),
      castableJson(item, type.value),
    ]),
  );
}

function objectText(entries: readonly (readonly [string, string])[]): string {
  return `{${entries.map(([key, json]) => `${JSON.stringify(key)}:${json}`).join(",")}}`;
}

/** Room for a record of this many characters, in UTF-8. */
export function recordBytes(characters: number): number {
  return Math.max(2 * 2 ** 20, 3 * characters + 1024);
}
