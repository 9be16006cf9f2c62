// A cell is a value as it arrives: text from a CSV field, a parsed JSON value, or whatever a library user passed.
import { JsonNumber } from "../json/json-parser.js";

export type CellKind = "scalar" | "array" | "map" | "object";

export function kindOf(cell: unknown): CellKind {
  if (typeof cell !== "object" || cell === null) return "scalar";
  if (Array.isArray(cell)) return "array";
  if (cell instanceof Map) return "map";
  if (Object.getPrototypeOf(cell) === Object.prototype) return "object";
  // A Set, a Promise and their like have no keys, and would pass for empty objects.
  return cell instanceof JsonNumber || Object.prototype.toString.call(cell) !== "[object Object]" ? "scalar" : "object";
}

export function isNull(cell: unknown): cell is null | undefined {
  return cell === null || cell === undefined;
}

export function entriesOf(cell: unknown): [unknown, unknown][] {
  return cell instanceof Map ? [...cell] : Object.entries(cell as object);
}

const SHOWN_CHARACTERS = 80;

/** A cell for a message. */
export function showCell(cell: unknown): string {
  const kind = kindOf(cell);
  if (kind !== "scalar") return kind === "map" ? "a map" : `an ${kind}`;
  if (cell instanceof Uint8Array) return "binary data";
  if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? "an invalid Date" : cell.toISOString();
  if (typeof cell === "function" || typeof cell === "symbol") return `a ${typeof cell}`;
  const text = String(cell);
  const short = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
  return typeof cell === "string" ? JSON.stringify(short) : short;
}
