import { malformed, overLimit, type VarveError } from "../../core/errors.js";
import type { Limits } from "../../core/limits.js";
import { ofFile } from "../place.js";
import { LineCounter } from "../text/line-counter.js";
import { JsonFault, JsonNumber, JsonParser, type JsonValue } from "./json-parser.js";

export { JsonNumber, type JsonObject, type JsonValue } from "./json-parser.js";

/** Numbers that would not print back as written (`1.50`, `9007199254740993`) come as `JsonNumber`. */
export function parseJson(text: string, limits: Pick<Limits, "nestingDepth">): JsonValue {
  try {
    return new JsonParser(text, limits.nestingDepth, text.startsWith("\ufeff") ? 1 : 0).whole();
  } catch (error) {
    throw error instanceof JsonFault ? jsonError(error, new LineCounter(text)) : error;
  }
}

export function jsonError(fault: JsonFault, lines: LineCounter, file?: string): VarveError {
  const line = lines.lineAt(fault.offset);
  const column = lines.columnAt(fault.offset);
  const place = `line ${line}, column ${column}${ofFile(file)}`;
  const details = { line, position: { line, column, offset: lines.offsetOf(fault.offset) }, ...(file && { file }) };
  const message = `Cannot read the JSON at ${place}: ${fault.problem}`;
  return fault.kind === "depth" ? overLimit("TOO_DEEP", message, details) : malformed("INVALID_JSON", message, details);
}

/** For options, where `1.0` is just 1. Data must keep its `JsonNumber`s. */
export function withPlainNumbers(value: JsonValue): unknown {
  if (value instanceof JsonNumber) return Number(value.text);
  if (Array.isArray(value)) return value.map(withPlainNumbers);
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withPlainNumbers(member)]));
}
