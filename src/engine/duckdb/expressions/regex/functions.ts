// A literal pattern runs on RE2 wherever that gives Java's answer. The rest runs in JavaScript, under a time limit.
import { arrayOf, INT, STRING } from "../../../../core/types.js";
import type { Value } from "../../../../core/values.js";
import { call as callOf, intLiteral, stringLiteral } from "../../../../plan/expressions.js";
import { quoteString } from "../../sql-text.js";
import { mapSql } from "../collections/maps.js";
import { isAscii, when } from "../conditions.js";
import { inHost } from "../in-host.js";
import { as, type CallSite, literalArgument, type Renderer, type Renderers } from "../renderer.js";
import { mapList, share } from "../share.js";
import { withTimeLimit } from "../time-limit.js";
import { allMatches, checkedGroup, firstMatch, replaceAll, replacementParts, split } from "./matching.js";
import { type Regex, translateRegex } from "./translate.js";

/** Undefined when RE2 will not do. `pattern` is SQL. */
type Native = (text: string, pattern: string, regex: Regex, call: CallSite) => string | undefined;

function regexFunction<Rest extends Value[]>(
  exact: (text: string, pattern: string, ...rest: Rest) => Value,
  native?: Native,
): Renderer {
  const slow = inHost(exact, { timeLimited: true });
  return (call, input, ...rest) => {
    const pattern = literalArgument(call, 1);
    const regex = typeof pattern === "string" ? withTimeLimit(call.name, () => translateRegex(pattern)) : undefined;
    const { re2, anchors } = regex ?? {};
    const fast = (text: string): string | undefined =>
      regex && re2 !== undefined ? native?.(text, quoteString(re2), regex, call) : undefined;
    const plain = fast(input);
    if (plain === undefined) return slow(call, input, ...rest);
    if (!anchors?.has("end") && !anchors?.has("word")) return plain;
    // Rows that end in a line break, or are not ASCII, are those on which RE2's anchors may differ from Java's.
    return share([input], (text) => {
      const doubts = [
        ...(anchors.has("end") ? [`unicode(${text}[-1]) IN (10, 13, 133, 8232, 8233)`] : []),
        ...(anchors.has("word") ? [`NOT ${isAscii(text)}`] : []),
      ];
      return when(doubts.join(" OR "), slow(call, text, ...rest), fast(text));
    });
  };
}

/** DuckDB reaches only the groups 0 to 9. */
function groupArgument(call: CallSite, { groups }: Regex): number | undefined {
  const group = literalArgument(call, 2);
  return typeof group === "number" && group >= 0 && group <= Math.min(groups, 9) ? group : undefined;
}

const extract: Native = (text, pattern, regex, call) => {
  const group = groupArgument(call, regex);
  return group === undefined ? undefined : `regexp_extract(${text}, ${pattern}, ${group})`;
};

/** RE2 passes over an empty match that follows another match, and Java does not. */
const neverEmpty =
  (native: Native): Native =>
  (text, pattern, regex, call) =>
    regex.canBeEmpty ? undefined : native(text, pattern, regex, call);

const extractAll: Native = (text, pattern, regex, call) => {
  const group = groupArgument(call, regex);
  return group === undefined
    ? undefined
    : mapList(`regexp_extract_all(${text}, ${pattern}, ${group})`, (found) => `coalesce(${found}, '')`);
};

const replace: Native = (text, pattern, regex, call) => {
  const replacement = literalArgument(call, 2);
  const parts = typeof replacement === "string" ? replacementParts(replacement, regex) : undefined;
  if (!parts || literalArgument(call, 3) !== 1 || parts.some((part) => typeof part === "number" && part > 9))
    return undefined;
  const rewrite = parts
    .map((part) => (typeof part === "number" ? `\\${part}` : part.replaceAll("\\", "\\\\")))
    .join("");
  return `regexp_replace(${text}, ${pattern}, ${quoteString(rewrite)}, 'g')`;
};

const splitNatively: Native = (text, pattern, { anchors }, call) => {
  const [written, limit] = [String(literalArgument(call, 1)), literalArgument(call, 2)];
  // DuckDB searches what is left after each separator as if it were a new string.
  if (typeof limit !== "number" || limit > 0 || anchors.has("start") || anchors.has("word")) return undefined;
  if (/[\\^$.|?*+()[{]/.test(written.replace(/\\[^a-z\d]/gi, ""))) return `string_split_regex(${text}, ${pattern})`;
  return `string_split(${text}, ${quoteString(written.replace(/\\(.)/gs, "$1"))})`;
};

const splitCall = regexFunction(split, neverEmpty(splitNatively));

const stringToMap: Renderer = (call, text, ...separators) =>
  share(separators, (betweenPairs, inPair) => {
    const splitBy = (index: number, input: string, separator: string, limit: number): string => {
      const args = [stringLiteral(""), ...call.args.slice(index, index + 1), intLiteral(limit)];
      return splitCall({ ...call, ...callOf("split", args, arrayOf(STRING)) }, input, separator, String(limit));
    };
    const entries = mapList(splitBy(1, text, betweenPairs, -1), (pair) => splitBy(2, pair, inPair, 2));
    return share([entries], (pairs) => {
      const side = (index: number): string => mapList(pairs, (pair) => `${pair}[${index}]`);
      return when(`${inPair} IS NOT NULL`, mapSql(side(1), side(2), call.type));
    });
  });

export const REGULAR_EXPRESSIONS: Renderers = {
  rlike: regexFunction(
    (text, pattern) => firstMatch(text, pattern) !== undefined,
    (text, pattern) => `regexp_matches(${text}, ${pattern})`,
  ),
  regexp_extract: regexFunction((text, pattern, group: number) => {
    const match = firstMatch(text, pattern);
    return match ? checkedGroup(match, pattern, group) : "";
  }, extract),
  regexp_extract_all: regexFunction(
    (text, pattern, group: number) => allMatches(text, pattern).map((match) => checkedGroup(match, pattern, group)),
    neverEmpty(extractAll),
  ),
  regexp_replace: regexFunction(replaceAll, neverEmpty(replace)),
  regexp_count: regexFunction(
    (text, pattern) => allMatches(text, pattern).length,
    neverEmpty((text, pattern) => as(`len(regexp_extract_all(${text}, ${pattern}))`, INT)),
  ),
  regexp_instr: regexFunction((text, pattern) => (firstMatch(text, pattern)?.index ?? -1) + 1),
  regexp_substr: regexFunction(
    (text, pattern) => firstMatch(text, pattern)?.[0] || null,
    (text, pattern) => share([`regexp_extract(${text}, ${pattern})`], (found) => `nullif(${found}, '')`),
  ),
  split: splitCall,
  str_to_map: stringToMap,
};
