import { parseDecimal } from "../../core/decimal.js";
import { required } from "../../core/errors.js";
import {
  BIGINT,
  BINARY,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimalOf,
  FLOAT,
  INT,
  MAX_DECIMAL_PRECISION,
  type SimpleType,
  SMALLINT,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  TINYINT,
  VOID,
} from "../../core/types.js";
import type { Literal } from "../../plan/expression.js";
import { literal, nullOf, stringLiteral } from "../../plan/expressions.js";
import { valueFromText } from "../../plan/typing/value-from-text.js";
import { type ExpressionSyntax, typedSyntax } from "../syntax/expression.js";
import { type Position, sqlError } from "../syntax/position.js";
import type { Cursor } from "./cursor.js";
import { intervalLiteral, startsInterval } from "./intervals.js";

/** With any leading zeros. Reading a longer text as a bigint would only waste time. */
const MAX_INTEGER_LENGTH = 60;
const SIZED_INTEGERS = new Map([
  ["Y", TINYINT],
  ["S", SMALLINT],
  ["L", BIGINT],
]);
const TEMPORAL_TYPES = new Map([
  ["DATE", DATE],
  ["TIMESTAMP", TIMESTAMP],
  ["TIMESTAMP_LTZ", TIMESTAMP],
  ["TIMESTAMP_NTZ", TIMESTAMP_NTZ],
]);

/** A literal or a parameter marker, when one is next. */
export function constant(cursor: Cursor): ExpressionSyntax | undefined {
  const { at } = cursor;
  if (cursor.is("?")) return { kind: "parameter", key: required(cursor.take().place), at };
  if (cursor.accept(":")) return { kind: "parameter", key: cursor.name("a parameter name"), at };
  const value = temporalLiteral(cursor, at) ?? plainLiteral(cursor, at);
  return value && typedSyntax(value, at);
}

function plainLiteral(cursor: Cursor, at: Position): Literal | undefined {
  const { kind } = cursor.peek();
  if (kind === "string") return stringLiteral(cursor.string());
  if (kind === "binary") return binaryLiteral(cursor.take().text, at);
  if (cursor.peek(1).kind === "string" && cursor.accept("X")) return binaryLiteral(cursor.string(), at);
  if (kind === "number") return numberLiteral(cursor.take().text, at);
  if (cursor.peek(1).kind === "number" && cursor.accept("-")) return numberLiteral(`-${cursor.take().text}`, at);
  if (startsInterval(cursor)) return intervalLiteral(cursor);
  const word = cursor.acceptAny("NULL", "TRUE", "FALSE");
  return word && (word === "NULL" ? nullOf(VOID) : literal(word === "TRUE", BOOLEAN));
}

function binaryLiteral(hex: string, at: Position): Literal {
  if (/[^0-9a-f]/i.test(hex)) throw sqlError("INVALID_TYPED_LITERAL", "X'…' takes only hexadecimal digits", at);
  return literal(new Uint8Array(Buffer.from(hex.length % 2 === 0 ? hex : `0${hex}`, "hex")), BINARY);
}

function numberLiteral(text: string, at: Position): Literal {
  const [, digits = "", suffix = ""] = /^(.*?)(BD|[LSYDF])?$/.exec(text.toUpperCase()) ?? [];
  const value = typedNumber(digits, suffix);
  if (value) return value;
  throw sqlError("INVALID_NUMERIC_LITERAL_RANGE", `The number ${text.slice(0, 60)} does not fit its type`, at);
}

function typedNumber(digits: string, suffix: string): Literal | undefined {
  if (suffix === "F") return finite(Math.fround(Number(digits)), FLOAT);
  if (suffix === "D" || (suffix === "" && digits.includes("E"))) return finite(Number(digits), DOUBLE);
  const sized = SIZED_INTEGERS.get(suffix);
  if (sized) return integer(digits, sized);
  if (suffix === "BD") return decimal(digits);
  return integer(digits, INT) ?? integer(digits, BIGINT) ?? decimal(digits);
}

function finite(value: number, type: SimpleType): Literal | undefined {
  return Number.isFinite(value) ? literal(value, type) : undefined;
}

function integer(digits: string, type: SimpleType): Literal | undefined {
  const value = digits.length <= MAX_INTEGER_LENGTH ? valueFromText(digits, type) : undefined;
  return value === undefined ? undefined : literal(value, type);
}

function decimal(digits: string): Literal | undefined {
  const [mantissa = "", exponent = "0"] = digits.split("E");
  const scale = Math.max(0, (mantissa.split(".")[1]?.length ?? 0) - Number(exponent));
  const unscaled = scale <= MAX_DECIMAL_PRECISION && digits.length < 200 ? parseDecimal(digits, scale) : undefined;
  if (unscaled === undefined) return undefined;
  const precision = Math.max(scale, String(unscaled).replace("-", "").length);
  return precision <= MAX_DECIMAL_PRECISION ? literal(unscaled, decimalOf(precision, scale)) : undefined;
}

function temporalLiteral(cursor: Cursor, at: Position): Literal | undefined {
  if (cursor.peek(1).kind === "string") cursor.refuse("TIME");
  const type = cursor.peek(1).kind === "string" ? TEMPORAL_TYPES.get(cursor.peek().key) : undefined;
  if (!type) return undefined;
  cursor.take();
  const text = cursor.string();
  const value = valueFromText(text, type);
  if (value !== undefined) return literal(value, type);
  throw sqlError("INVALID_TYPED_LITERAL", `'${text.slice(0, 60)}' is not a valid ${type.kind}`, at);
}
