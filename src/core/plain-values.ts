import { formatDate, formatTimestamp } from "./datetime.js";
import { formatDecimal } from "./decimal.js";
import { formatInterval } from "./interval.js";
import type { DataType } from "./types.js";
import type { Tuple, Value } from "./values.js";

/**
 * A value as the library hands it out. A `bigint` column gives a number where that is exact, and a bigint beyond.
 * Decimals, dates and timestamps are strings, since a number or a `Date` would lose digits.
 */
export type PlainValue = null | boolean | number | bigint | string | Uint8Array | PlainValue[] | Row;

export interface Row {
  [column: string]: PlainValue;
}

export function toPlain(value: Value, type: DataType): PlainValue {
  if (value === null) return null;
  switch (type.kind) {
    case "bigint":
      return Number.isSafeInteger(Number(value)) ? Number(value) : (value as bigint);
    case "float":
      return shortestFloat(value as number);
    case "decimal":
      return formatDecimal(value as bigint, type.scale);
    case "date":
      return formatDate(value as number);
    case "timestamp":
      return `${formatTimestamp(value as bigint)}Z`;
    case "timestamp_ntz":
      return formatTimestamp(value as bigint);
    case "interval":
      return formatInterval(value as number | bigint, type);
    case "array":
      return (value as Tuple).map((element) => toPlain(element, type.element));
    case "struct":
      return toRow(value as Tuple, type.fields);
    case "map":
      return Object.fromEntries(
        (value as readonly Tuple[]).map(([key = null, entry = null]) => [
          plainText(toPlain(key, type.key)),
          toPlain(entry, type.value),
        ]),
      );
    default:
      return value as PlainValue;
  }
}

export function toRow(tuple: Tuple, columns: readonly { readonly name: string; readonly type: DataType }[]): Row {
  // `fromEntries` keeps a column named `__proto__` as data.
  return Object.fromEntries(columns.map(({ name, type }, index) => [name, toPlain(tuple[index] ?? null, type)]));
}

/** A value as text, for a map key or a message. */
export function plainText(value: PlainValue): string {
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  return value !== null && typeof value === "object" ? plainJson(value) : String(value);
}

/** JSON with every digit of a bigint, binary as base64, and NaN and the infinities as strings. */
export function plainJson(value: unknown): string {
  if (typeof value === "bigint") return value.toString();
  if (typeof value === "number" && !Number.isFinite(value)) return `"${value}"`;
  if (value instanceof Uint8Array) return `"${plainText(value)}"`;
  if (Array.isArray(value)) return `[${value.map(plainJson).join(",")}]`;
  if (value === null || typeof value !== "object" || value instanceof Date) return JSON.stringify(value) ?? "null";
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(([name, member]) => `${JSON.stringify(name)}:${plainJson(member)}`);
  return `{${members.join(",")}}`;
}

/** The shortest decimal that names a 32-bit float: 0.1, not 0.10000000149011612. */
export function shortestFloat(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}
