// Patterns for the spellings that DuckDB's casts read exactly. Each can match a text in only one way, so that a
// record that fails late does not backtrack through every column.
import type { DecimalType, IntegerKind } from "../../core/types.js";
import { INTEGER_BITS } from "../../plan/typing/exact-numbers.js";
import { keepsDigits, SAFE_DIGITS } from "../cells/numbers.js";
import type { ScalarShape } from "../cells/scalar-shape.js";
import type { PlainTest } from "./record-source.js";

const LEAP_YEAR = "(?:\\d\\d(?:0[48]|[2468][048]|[13579][26])|2000)";
const MONTH_AND_DAY = "(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)";
const DATE = `(?:(?!0000)\\d{4}-${MONTH_AND_DAY}|${LEAP_YEAR}-02-29)`;
const TIME = "[T ](?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d{1,6})?";
const OFFSET = "(?:Z|[+-](?:0\\d|1[0-4]):[0-5]\\d)";
const LONG_FRACTIONS = /\d[\d.]{16,}/g;

export function escapePattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/-]/g, "\\$&");
}

export interface PatternOptions {
  /** Admit doubles of any length, which the caller then checks. */
  readonly longDoubles?: boolean;
  /** A JSON number: its mark is always a point, and it reaches DuckDB's cast by way of a double. */
  readonly isJsonNumber?: boolean;
  readonly wholeOnly?: boolean;
}

/** For a column that is not of strings. Undefined when no spelling is plain. */
export function plainPattern(shape: ScalarShape, options: PatternOptions = {}): string | undefined {
  const type = shape.type();
  switch (type.kind) {
    case "boolean":
      return "(?:true|false|True|False|TRUE|FALSE)";
    case "tinyint":
    case "smallint":
    case "int":
    case "bigint":
      return integerPattern(type.kind);
    case "decimal": {
      const { mark, guard } = fractionRules(shape, options);
      return guard + (options.isJsonNumber ? atMostDigits(SAFE_DIGITS.double, mark) : "") + decimalPattern(type, mark);
    }
    case "float":
    case "double": {
      const { mark, guard } = fractionRules(shape, options);
      const hasPoint = options.isJsonNumber || shape.spelling.mark === ".";
      const isLong = options.longDoubles && type.kind === "double" && hasPoint;
      return guard + (isLong ? "" : atMostDigits(SAFE_DIGITS[type.kind], mark)) + floatingPattern(mark);
    }
    case "date":
      return DATE;
    case "timestamp":
      return shape.spelling.zone ? DATE + TIME + OFFSET : `${DATE}(?:${TIME}${OFFSET}?)?`;
    case "timestamp_ntz":
      return `${DATE}(?:${TIME})?`;
    default:
      return undefined;
  }
}

/**
 * `mark` is the pattern of the decimal mark, or undefined while any fraction would be evidence that the survey must
 * see. `guard` admits only the fractions that are no evidence, such as `1.234`, while the mark is in doubt.
 */
function fractionRules(shape: ScalarShape, options: PatternOptions): { mark?: string; guard: string } {
  const admitted = options.isJsonNumber ? "all" : shape.conventions.uninformative(shape.spelling.mark);
  if (admitted === "none" || options.wholeOnly) return { guard: "" };
  const mark = escapePattern(options.isJsonNumber ? "." : shape.spelling.mark);
  const wholeOrDoubtful = `(?=-?(?:\\d+(?![\\d${mark}])|[1-9]\\d{0,2}${mark}\\d{3}(?!\\d)))`;
  return { mark, guard: admitted === "doubtful" ? wholeOrDoubtful : "" };
}

function atMostDigits(digits: number, mark = ""): string {
  return `(?!-?(?:[\\d${mark}]{${digits + 2}}|\\d{${digits + 1}}))`;
}

/** Numbers as long as the type's limit are plain only if their first digit is below the limit's. */
function integerPattern(kind: IntegerKind): string {
  const limit = String(2n ** BigInt(INTEGER_BITS[kind] - 1));
  const first = Number(limit[0]);
  const fullLength = first > 1 ? `[1-${first - 1}]\\d{0,${limit.length - 1}}|` : "";
  return `(?:0|-?(?:${fullLength}[${first}-9]\\d{0,${limit.length - 2}}))`;
}

function decimalPattern({ precision, scale }: DecimalType, mark: string | undefined): string {
  const digits = Math.min(precision - scale, 18);
  const whole = digits > 0 ? `0|[1-9]\\d{0,${digits - 1}}` : "0";
  const fraction = scale > 0 && mark ? `(?:${mark}\\d{1,${scale}})?` : "";
  return `-?(?:${whole})${fraction}`;
}

function floatingPattern(mark: string | undefined): string {
  const whole = "-?[1-9]\\d{0,14}|0";
  return mark ? `(?:${whole}|-0(?=${mark}\\d))(?:${mark}\\d{1,24})?` : `(?:${whole})`;
}

/** Makes a test from the pattern of a whole record. */
export function compileTest(patternWith: (options: PatternOptions) => string): PlainTest | undefined {
  const sources = [patternWith({}), patternWith({ longDoubles: true })];
  const [short, long] = [...new Set(sources)].map(compile);
  if (!short) return undefined;
  return (text, offset) => {
    const end = endOfMatch(short, text, offset);
    if (end !== -1 || !long) return end;
    const longEnd = endOfMatch(long, text, offset);
    const numerals = longEnd === -1 ? undefined : text.slice(offset, longEnd).match(LONG_FRACTIONS);
    return numerals?.every((numeral) => !numeral.includes(".") || keepsDigits(Number(numeral), numeral)) ? longEnd : -1;
  };
}

/** Compiling a larger pattern would stall the process. */
const MAX_PATTERN_LENGTH = 60_000;

function compile(source: string): RegExp | undefined {
  return source.length > MAX_PATTERN_LENGTH ? undefined : new RegExp(source, "y");
}

function endOfMatch(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  try {
    return pattern.test(text) ? pattern.lastIndex : -1;
  } catch {
    // The pattern or the record is too much for the matcher's stack. The parser has no such limit.
    return -1;
  }
}
