// Timestamps to and from text by a pattern. DuckDB handles the plain patterns, and JavaScript the rest.
import { DATE, STRING, TIMESTAMP } from "../../../../core/types.js";
import type { Value } from "../../../../core/values.js";
import { type PatternPart, patternParts } from "../../../../plan/functions/date-pattern.js";
import { each } from "../../../../plan/functions/signature.js";
import { quoteString } from "../../sql-text.js";
import { unlessNull, when } from "../conditions.js";
import { failure } from "../raised.js";
import {
  argumentType,
  as,
  type CallSite,
  type Host,
  type HostFunction,
  isTry,
  literalArgument,
  type Renderer,
  type Renderers,
} from "../renderer.js";
import { share } from "../share.js";
import { timeFormatter } from "./format.js";
import { timeParser } from "./parse.js";
import { plainParseSql } from "./parse-sql.js";

// biome-ignore format: a table
const DIRECTIVES: Readonly<Record<string, string>> = {
  yyyy: "%Y", yy: "%y", M: "%-m", MM: "%m", MMM: "%b", MMMM: "%B", d: "%-d", dd: "%d", D: "%-j", DDD: "%j",
  E: "%a", EE: "%a", EEE: "%a", EEEE: "%A", H: "%-H", HH: "%H", h: "%-I", hh: "%I", a: "%p",
  m: "%-M", mm: "%M", s: "%-S", ss: "%S", SSS: "%g", SSSSSS: "%f", X: "Z", XX: "Z", XXX: "Z", Z: "+0000",
};

/** The same pattern for `strftime`, which holds for the years 1 to 9999. */
function strftimePattern(parts: readonly PatternPart[]): string | undefined {
  const directives = parts.map((part) => {
    if (part.kind === "text") return part.text.includes("\0") ? undefined : part.text.replaceAll("%", "%%");
    return part.kind === "field" ? DIRECTIVES[part.letter.repeat(part.count)] : undefined;
  });
  return parts.length === 0 || directives.includes(undefined) ? undefined : directives.join("");
}

const FORMAT: HostFunction = {
  name: "format time",
  parameters: [TIMESTAMP, STRING],
  result: STRING,
  compute: (time, pattern) =>
    typeof time === "bigint" && typeof pattern === "string" ? timeFormatter(pattern)(time) : null,
};

/** `pattern` is SQL, and `known` its value when it is a literal. */
export function formatTimeSql(input: string, pattern: string, known: Value | undefined, host: Host): string {
  const plain = typeof known === "string" ? strftimePattern(patternParts(known)) : undefined;
  if (plain === undefined) return host(FORMAT, input, pattern);
  return share([input], (time) =>
    when(
      `${time} < DATE '0001-01-01' OR ${time} >= DATE '10000-01-01'`,
      host(FORMAT, time, pattern),
      `strftime(${time}, ${quoteString(plain)})`,
    ),
  );
}

const formatSql: Renderer = (call, input, pattern) =>
  formatTimeSql(input, pattern, literalArgument(call, 1), call.host);

function parser(zoned: boolean): HostFunction {
  return {
    name: zoned ? "parse time" : "parse local time",
    parameters: [STRING, STRING],
    result: TIMESTAMP,
    timeLimited: true,
    compute: (text, pattern) =>
      typeof text === "string" && typeof pattern === "string" ? (timeParser(pattern).parse(text, zoned) ?? null) : null,
  };
}

/** NULL where the text does not fit. */
function attemptParse(call: CallSite, text: string, pattern: string): string {
  const [known, zoned] = [literalArgument(call, 1), call.type.kind !== "timestamp_ntz"];
  const exact = (): string => call.host(parser(zoned), text, pattern);
  if (typeof known !== "string") return exact();
  const { shape } = timeParser(known);
  return (
    plainParseSql(text, patternParts(known), shape, zoned) ??
    when(`regexp_full_match(${text}, ${quoteString(shape)}, 'i')`, exact())
  );
}

const parseSql: Renderer = (call, ...args) =>
  share(args, (text, pattern) => {
    const time = attemptParse(call, text, pattern);
    if (isTry(call)) return time;
    const message =
      "The text '{}' does not fit the pattern '{}'. Use try_to_timestamp or try_to_date to get NULL instead";
    return `coalesce(${time}, ${unlessNull([text, pattern], failure("CANNOT_PARSE_TIMESTAMP", TIMESTAMP, message, text, pattern))})`;
  });

export const DATETIME_TEXT: Renderers = {
  date_format: formatSql,
  from_unixtime: (call, seconds, pattern) => formatSql(call, `make_timestamp(${seconds} * 1000000)`, pattern),
  ...each(["to_timestamp", "to_timestamp_ltz", "to_timestamp_ntz", "try_to_timestamp"], parseSql),
  ...each<Renderer>(["to_date", "try_to_date"], (...args) => as(parseSql(...args), DATE)),
  to_unix_timestamp: (call, input, pattern) => {
    if (argumentType(call).kind === "string") return `(epoch_us(${parseSql(call, input, pattern)}) // 1000000)`;
    return `(epoch_us(${as(input, TIMESTAMP)}) // 1000000)`;
  },
};
