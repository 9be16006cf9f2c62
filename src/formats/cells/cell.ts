// A cell is a value as it arrives: text from a CSV field, a parsed JSON value, or whatever a library user passed.
import { overLimit } from "../../core/errors.js";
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

/** A deep copy, since a generator or a UDF may hand out the same object again with other values. */
export function copyCell(cell: unknown, copyLeaf: (leaf: unknown) => unknown, depthLeft: number): unknown {
  const kind = kindOf(cell);
  if (kind === "scalar") return copyLeaf(cell);
  if (depthLeft === 0) throw overLimit("TOO_DEEP", "A value is nested too deeply, or holds itself");
  const copyPart = (part: unknown): unknown => copyCell(part, copyLeaf, depthLeft - 1);
  if (kind === "array") return Array.from(cell as unknown[], copyPart);
  const entries = entriesOf(cell).map(([key, value]) => [copyPart(key), copyPart(value)] as const);
  return kind === "map" ? new Map(entries) : Object.fromEntries(entries);
}

export function copyScalar(cell: unknown): unknown {
  if (cell instanceof Date) return new Date(cell);
  return cell instanceof Uint8Array ? new Uint8Array(cell) : cell;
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
