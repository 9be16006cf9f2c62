// Spark's TRY_CAST from string. DuckDB reads the plain forms, on which the two agree, and JavaScript the rest.
import {
  type DataType,
  type DecimalType,
  isFloating,
  isInteger,
  isTimestamp,
  MAX_DECIMAL_PRECISION,
  STRING,
} from "../../../core/types.js";
import type { Value } from "../../../core/values.js";
import { powerOfTen } from "../../../plan/typing/exact-numbers.js";
import { FALSE_WORDS, TRUE_WORDS, valueFromText } from "../../../plan/typing/value-from-text.js";
import { scaledSql } from "./decimals.js";
import { type Host, tryAs } from "./renderer.js";

const LONG_DIGITS = 18;
const BLANKS = "[\\x00-\\x20\\x7f]*";
const DATE = "\\d{4}-\\d\\d-\\d\\d";
const CLOCK = "[ T]([01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(\\.\\d{1,6})?";
const OFFSET = "[+-](0\\d|1[0-7]):[0-5]\\d";

const matches = (text: string, pattern: string): string => `regexp_full_match(${text}, '${pattern}')`;
const trimmed = (text: string): string => `regexp_replace(${text}, '^${BLANKS}|${BLANKS}$', '', 'g')`;

/** `text` must be repeatable. */
export function fromTextSql(text: string, type: DataType, host: Host): string {
  if (type.kind === "boolean")
    return `coalesce(${booleanWord(`lower(${text})`)}, ${booleanWord(`lower(${trimmed(text)})`)})`;
  if (isInteger(type)) {
    const padded = `WHEN ${matches(text, `${BLANKS}[+-]?\\d+${BLANKS}`)} THEN ${tryAs(trimmed(text), type)}`;
    return `(CASE WHEN ${matches(text, "-?\\d+")} THEN ${tryAs(text, type)} ${padded} END)`;
  }
  const compute = (value: Value): Value => (typeof value === "string" ? (valueFromText(value, type) ?? null) : null);
  const exact = host({ name: "from text", parameters: [STRING], result: type, compute }, text);
  const rest = `WHEN regexp_matches(${text}, '${isFloating(type) ? "(?i)\\d|inf|nan" : "\\d"}') THEN ${exact}`;
  return `(CASE ${plainForm(text, type)} ${rest} END)`;
}

function booleanWord(word: string): string {
  const among = (words: readonly string[]): string => `${word} IN ('${words.join("', '")}')`;
  return `CASE WHEN ${among(TRUE_WORDS)} THEN true WHEN ${among(FALSE_WORDS)} THEN false END`;
}

function plainForm(text: string, type: DataType): string {
  const when = (pattern: string, value = tryAs(text, type)): string => `WHEN ${matches(text, pattern)} THEN ${value}`;
  if (isFloating(type)) return when("-?\\d+(\\.\\d+)?([eE][+-]?\\d\\d?\\d?)?");
  if (type.kind === "decimal") return plainDecimal(text, type);
  if (type.kind === "date") return when(`${DATE}([ T].*)?`, tryAs(`left(${text}, 10)`, type));
  const inUtc = isTimestamp(type) ? when(`${DATE}(${CLOCK}Z?)?`) : "";
  if (type.kind !== "timestamp") return inUtc;
  // A cast to DuckDB's plain timestamp would drop the offset.
  return `${inUtc} ${when(DATE + CLOCK + OFFSET, `make_timestamp(epoch_us(TRY_CAST(${text} AS TIMESTAMPTZ)))`)}`;
}

/** Further digits after the point are rounded away. */
function plainDecimal(text: string, type: DecimalType): string {
  const { precision, scale } = type;
  const fraction = scale > LONG_DIGITS ? `\\d{1,${LONG_DIGITS}}` : "\\d+";
  const isPlain = matches(text, `-?\\d{1,${LONG_DIGITS}}(\\.${fraction})?`);
  if (precision <= LONG_DIGITS) return `WHEN ${isPlain} THEN ${tryAs(text, type)}`;
  // DuckDB takes 20 microseconds to read a wider decimal, so the two sides of the point are read as integers.
  const [whole, part] = [`split_part(${text}, '.', 1)`, `split_part(${text}, '.', 2)`];
  const kept = Math.min(scale, LONG_DIGITS);
  const rounded = `CAST('0' || rpad(${part}, ${kept}, '0') AS BIGINT) + CAST(${part}[${kept + 1}] >= '5' AS INTEGER)`;
  const wholeSize = `CAST(abs(CAST(${whole} AS BIGINT)) AS HUGEINT) * ${powerOfTen(scale)}`;
  const size = `${wholeSize} + CAST(${rounded} AS HUGEINT) * ${powerOfTen(scale - kept)}`;
  const digits = `(${size}) * (CASE WHEN starts_with(${text}, '-') THEN -1 ELSE 1 END)`;
  const fits = `length(ltrim(${whole}, '-0')) < ${MAX_DECIMAL_PRECISION - scale}`;
  return `WHEN ${isPlain} AND ${fits} THEN ${tryAs(scaledSql(digits, scale), type)}`;
}
