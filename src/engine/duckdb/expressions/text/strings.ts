import { refused } from "../../../../core/errors.js";
import { INT, STRING } from "../../../../core/types.js";
import { each } from "../../../../plan/functions/signature.js";
import { anyNull, atLeast, cases, isAscii, unlessNull, when } from "../conditions.js";
import { inHost, inHostWithNulls } from "../in-host.js";
import { failure } from "../raised.js";
import {
  argumentType,
  as,
  type CallSite,
  literalArgument,
  native,
  type Renderer,
  type Renderers,
  sharing,
} from "../renderer.js";
import { mapList, share } from "../share.js";
import { withinSize } from "../size-limit.js";
import { editDistance, initCap, luhnCheck, mask, soundex } from "./algorithms.js";
import { formatNumberCall } from "./format-number.js";
import { formatStringCall } from "./format-string.js";
import { lowerSql, upperSql } from "./letter-case.js";

const isBinary = (call: CallSite): boolean => argumentType(call).kind === "binary";
const byteLength: Renderer = (call, input) => `${isBinary(call) ? "octet_length" : "strlen"}(${input})`;

const trim: Renderer = (call, first, second) =>
  second === undefined ? `${call.name}(${first}, ' ')` : `${call.name}(${second}, ${first})`;

const concatWithSeparator: Renderer = (call, separator, ...parts) => {
  if (parts.length === 0) return `left(${separator}, 0)`;
  if (call.args.every((arg) => arg.type.kind === "string")) return `concat_ws(${separator}, ${parts.join(", ")})`;
  const lists = parts.map((part, index) => (argumentType(call, index + 1).kind === "array" ? part : `[${part}]`));
  const present = `list_filter(list_concat(${lists.join(", ")}, []::VARCHAR[]), lambda part: part IS NOT NULL)`;
  return joinTexts(present, separator, literalArgument(call, 0) != null);
};

/** Joins a list that holds no NULL. DuckDB's own way needs a constant separator. */
export function joinTexts(list: string, separator: string, isConstant: boolean): string {
  return share([list, separator], (texts, between) => {
    const joined = isConstant
      ? `list_aggregate(${texts}, 'string_agg', ${separator})`
      : `substring(list_aggregate(${mapList(texts, (text) => `${between} || ${text}`)}, 'string_agg', ''), length(${between}) + 1)`;
    return when(`len(${texts}) = 0`, `left(${between}, 0)`, joined);
  });
}

const elt: Renderer = (call, index, ...choices) =>
  share([index, `[${choices.join(", ")}]`], (at, list) => {
    const outside = failure(
      "INVALID_ARRAY_INDEX",
      call.type,
      `elt has ${choices.length} choices, so it has none at {}`,
      at,
    );
    return when(`${at} NOT BETWEEN 1 AND ${choices.length}`, outside, `${list}[${at}]`);
  });

function searching(name: string, test: (bytes: Buffer, part: Buffer) => boolean): Renderer {
  const inBytes = inHost((bytes: Uint8Array, part: Uint8Array) => test(Buffer.from(bytes), Buffer.from(part)));
  return (call, ...args) => (isBinary(call) ? inBytes : native(name))(call, ...args);
}

const locate: Renderer = sharing((_, part, text, start) => {
  if (start === undefined) return as(`strpos(${text}, ${part})`, INT);
  const found = share([`strpos(substring(${text}, ${start}), ${part})`], (at) =>
    when(`${at} = 0`, "0", `${at} + ${start} - 1`),
  );
  const early = [
    [`${start} IS NULL`, "0"],
    [anyNull(part, text), "NULL"],
    [`${start} < 1`, "0"],
    [`${part} = ''`, "1"],
  ] as const;
  return as(cases(early, found), INT);
});

const repeat = (call: CallSite, text: string, count: string): string =>
  withinSize(call, `strlen(${text}) * ${count}`, `repeat(${text}, ${atLeast(count, 0)})`);

/** DuckDB keeps a letter with its accents, and CR with LF. */
const reverseText: Renderer = sharing((_, text) =>
  when(
    `${isAscii(text)} AND NOT contains(${text}, chr(13))`,
    `reverse(${text})`,
    `list_aggregate(list_reverse(string_split(${text}, '')), 'string_agg', '')`,
  ),
);

const levenshtein: Renderer = sharing((call, left, right, limit) => {
  const compute = (a: unknown, b: unknown): number | null =>
    typeof a === "string" && typeof b === "string" ? editDistance(a, b) : null;
  // DuckDB counts bytes.
  const exact = call.host(
    { name: "edit distance", parameters: [STRING, STRING], result: INT, compute, timeLimited: true },
    left,
    right,
  );
  const distance = as(when(`${isAscii(left)} AND ${isAscii(right)}`, `levenshtein(${left}, ${right})`, exact), INT);
  if (limit === undefined) return distance;
  return share([distance], (edits) => when(`${edits} > coalesce(${limit}, 0)`, "-1", edits));
});

function checkedMask(text: string | null, ...replacements: (string | null)[]): string | null {
  if (replacements.some((replacement) => replacement !== null && replacement.length !== 1)) {
    throw refused("DATATYPE_MISMATCH", "Each replacement given to mask must be one character, or NULL");
  }
  return text === null ? null : mask(text, replacements);
}

export const STRINGS: Renderers = {
  concat: (_, ...args) => `(${args.join(" || ") || "''"})`,
  concat_ws: concatWithSeparator,
  elt,
  length: (call, input) => as(`${isBinary(call) ? "octet_length" : "length"}(${input})`, INT),
  octet_length: (call, input) => as(byteLength(call, input), INT),
  bit_length: (call, input) => as(`${byteLength(call, input)} * 8`, INT),
  upper: (call, text) => upperSql(text, call.host),
  lower: (call, text) => lowerSql(text, call.host),
  initcap: sharing((call, text) => {
    const words = mapList(`string_split(${text}, ' ')`, (word) => `upper(${word}[1]) || lower(${word}[2:])`);
    return when(isAscii(text), `list_aggregate(${words}, 'string_agg', ' ')`, inHost(initCap)(call, text));
  }),
  reverse: (call, input) =>
    (isBinary(call) ? inHost((bytes: Uint8Array) => Buffer.from(bytes).reverse()) : reverseText)(call, input),
  soundex: inHost(soundex),
  quote: (_, text) => `('''' || replace(${text}, '''', '\\''') || '''')`,
  ...each(["trim", "ltrim", "rtrim"], trim),
  contains: searching("contains", (bytes, part) => bytes.includes(part)),
  startswith: searching("starts_with", (bytes, part) => part.equals(bytes.subarray(0, part.length))),
  endswith: searching("ends_with", (bytes, part) =>
    part.equals(bytes.subarray(Math.max(0, bytes.length - part.length))),
  ),
  instr: native("strpos"),
  locate,
  find_in_set: sharing((_, item, list) =>
    unlessNull([item, list], `coalesce(list_position(string_split(${list}, ','), ${item}), 0)`),
  ),
  replace: native(),
  translate: native(),
  repeat: sharing(repeat),
  space: sharing((call, count) => repeat(call, "' '", count)),
  ascii: native(),
  chr: sharing((_, code) => when(`${code} < 0`, "''", `chr(${as(`${code} % 256`, INT)})`)),
  levenshtein,
  luhn_check: inHost(luhnCheck),
  mask: inHostWithNulls(checkedMask),
  format_number: formatNumberCall,
  format_string: formatStringCall,
};
