// The one definition of what a cell means in a column of a given type.
import { MICROS_PER_DAY } from "../../core/datetime.js";
import { fitsPrecision, parseDecimal } from "../../core/decimal.js";
import type { DataType, IntegerKind } from "../../core/types.js";
import type { Value } from "../../core/values.js";
import { INTEGER_BITS } from "../../plan/typing/exact-numbers.js";
import { JsonNumber } from "../json/json-parser.js";
import { type DateRules, parseWallTime, type WallTime } from "./dates.js";
import { type DecimalMark, isIntegerNumeral, keepsDigits, parseNotFinite, SAFE_DIGITS, toNumeral } from "./numbers.js";
import type { TimeZone } from "./time-zone.js";

/** How a column spells its values. */
export interface Spelling extends DateRules {
  readonly mark: DecimalMark;
  readonly zone?: TimeZone;
}

export const STANDARD_SPELLING: Spelling = { mark: ".", order: "ymd", declared: false };

const LONGEST_NUMBER = 1100;
const TRUE_WORDS = new Set("true t yes y on 1 wahr ja vrai oui verdadero sí".split(" "));
const FALSE_WORDS = new Set("false f no n off 0 falsch nein faux non falso".split(" "));
const LONE_SURROGATE = /\p{Surrogate}/u;

/** The value that `cell`, which is not null, has in `type`. Undefined unless it fits exactly. */
export function readScalar(cell: unknown, type: DataType, spelling: Spelling): Value | undefined {
  switch (type.kind) {
    case "string":
      return readString(cell);
    case "tinyint":
    case "smallint":
    case "int":
    case "bigint":
      return readInteger(cell, type.kind, spelling.mark);
    case "float":
    case "double":
      return readFloating(cell, type.kind === "float" ? Math.fround : Number, spelling.mark);
    case "decimal": {
      const unscaled = parseDecimal(numeralOf(cell, spelling.mark) ?? "", type.scale);
      return unscaled !== undefined && fitsPrecision(unscaled, type.precision) ? unscaled : undefined;
    }
    case "boolean":
      return readBoolean(cell);
    case "date":
    case "timestamp":
    case "timestamp_ntz": {
      const time = wallTimeOf(cell, spelling);
      return time && readTime(time, type.kind, spelling.zone);
    }
    case "binary":
      return readBinary(cell);
    default:
      return undefined;
  }
}

export function numeralOf(cell: unknown, mark: DecimalMark): string | undefined {
  if (typeof cell === "number") return Number.isFinite(cell) ? String(cell) : undefined;
  if (typeof cell === "string") return cell.length > LONGEST_NUMBER ? undefined : toNumeral(cell.trim(), mark);
  if (cell instanceof JsonNumber) return cell.text.length > LONGEST_NUMBER ? undefined : toNumeral(cell.text, ".");
  return typeof cell === "bigint" ? String(cell) : undefined;
}

export function wallTimeOf(cell: unknown, rules: DateRules): WallTime | undefined {
  if (typeof cell === "string") return parseWallTime(cell.trim(), rules);
  return cell instanceof Date && !Number.isNaN(cell.getTime()) ? parseWallTime(cell.toISOString(), rules) : undefined;
}

function readString(cell: unknown): string | undefined {
  if (typeof cell === "string") return LONE_SURROGATE.test(cell) ? undefined : cell;
  if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? undefined : cell.toISOString();
  const hasText = ["number", "bigint", "boolean"].includes(typeof cell) || cell instanceof JsonNumber;
  return hasText ? String(cell) : undefined;
}

function readInteger(cell: unknown, kind: IntegerKind, mark: DecimalMark): Value | undefined {
  // A JavaScript number past 2^53 may have lost digits already.
  if (typeof cell === "number" && !Number.isSafeInteger(cell)) return undefined;
  const value = typeof cell === "number" ? BigInt(cell) : wholeNumber(numeralOf(cell, mark) ?? "");
  if (value === undefined || BigInt.asIntN(INTEGER_BITS[kind], value) !== value) return undefined;
  return kind === "bigint" ? value : Number(value);
}

function wholeNumber(numeral: string): bigint | undefined {
  return isIntegerNumeral(numeral) ? BigInt(numeral) : parseDecimal(numeral, 0);
}

function readFloating(cell: unknown, nearest: (value: number) => number, mark: DecimalMark): number | undefined {
  if (typeof cell === "number" && Object.is(nearest(cell), cell)) return cell;
  const numeral = numeralOf(cell, mark);
  if (numeral === undefined) return typeof cell === "string" ? parseNotFinite(cell.trim()) : undefined;
  const value = nearest(Number(numeral));
  const isShortDouble = nearest === Number && numeral.length <= SAFE_DIGITS.double && !/e/i.test(numeral);
  return isShortDouble || keepsDigits(value, numeral) ? value : undefined;
}

function readBoolean(cell: unknown): boolean | undefined {
  if (typeof cell === "boolean") return cell;
  const word = readString(cell)?.trim().toLowerCase() ?? "";
  if (TRUE_WORDS.has(word)) return true;
  return FALSE_WORDS.has(word) ? false : undefined;
}

function readTime({ micros, offset }: WallTime, kind: DataType["kind"], zone?: TimeZone): Value | undefined {
  if (kind === "timestamp") return offset === undefined && zone ? zone.instantOf(micros) : micros - (offset ?? 0n);
  if (offset) return undefined;
  if (kind === "timestamp_ntz") return micros;
  return micros % MICROS_PER_DAY === 0n ? Number(micros / MICROS_PER_DAY) : undefined;
}

function readBinary(cell: unknown): Uint8Array | undefined {
  if (cell instanceof Uint8Array) return new Uint8Array(cell);
  if (typeof cell !== "string") return undefined;
  // Node's decoder passes over whatever is not base64.
  const bytes = Buffer.from(cell, "base64");
  return [bytes.toString("base64"), bytes.toString("base64url")].includes(cell) ? new Uint8Array(bytes) : undefined;
}
