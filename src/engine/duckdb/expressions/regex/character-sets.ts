// Sets of characters, written for both RE2 and JavaScript's `v` mode.

/** What stands between the brackets. `re2` is absent when RE2 cannot say it. */
export interface CharacterSet {
  readonly js: string;
  readonly re2?: string;
}

export interface CaseRule {
  readonly ignoreCase: boolean;
  /** Java otherwise ignores the case of ASCII letters only. */
  readonly unicodeCase: boolean;
}

type Range = readonly [number, number];

const LAST_CODE_POINT = 0x10ffff;
const LAST_CASED_LETTER = 0x1e943;

function fromRanges(ranges: readonly Range[]): CharacterSet {
  const written = (letter: string): string =>
    ranges.map((range) => [...new Set(range)].map((code) => `\\${letter}{${code.toString(16)}}`).join("-")).join("");
  return { js: written("u"), re2: written("x") };
}

/** Each two characters are the ends of a range, so `09az` is `[0-9a-z]`. The ranges come in order. */
function rangesOf(pairs: string): Range[] {
  return Array.from({ length: pairs.length / 2 }, (_, index) => [
    pairs.charCodeAt(2 * index),
    pairs.charCodeAt(2 * index + 1),
  ]);
}

function gapsOf(ranges: readonly Range[]): Range[] {
  const gaps = [...ranges, [LAST_CODE_POINT + 1, 0] as const].map(
    ([start], index): Range => [(ranges[index - 1]?.[1] ?? -1) + 1, start - 1],
  );
  return gaps.filter(([start, end]) => start <= end);
}

export function span(start: number, end: number, { ignoreCase, unicodeCase }: CaseRule): CharacterSet {
  const ranges: Range[] = [[start, end]];
  for (let code = start; ignoreCase && code <= Math.min(end, unicodeCase ? LAST_CASED_LETTER : 127); code++) {
    const character = String.fromCodePoint(code);
    for (const other of [character.toUpperCase(), character.toLowerCase()]) {
      const otherCode = other.codePointAt(0) ?? code;
      if ([...other].length === 1 && (otherCode < start || otherCode > end)) ranges.push([otherCode, otherCode]);
    }
  }
  return fromRanges(ranges);
}

export function union(sets: readonly CharacterSet[]): CharacterSet {
  const joinable = sets.every(({ re2 }) => re2 !== undefined && (sets.length === 1 || !re2.startsWith("^")));
  return { js: sets.map(({ js }) => js).join(""), re2: joinable ? sets.map(({ re2 }) => re2).join("") : undefined };
}

export const intersection = (left: CharacterSet, right: CharacterSet): CharacterSet => ({
  js: `[[${left.js}]&&[${right.js}]]`,
});

export const complement = ({ js, re2 }: CharacterSet): CharacterSet => ({
  js: `[^${js}]`,
  re2: re2 === undefined || re2.startsWith("^") ? undefined : `^${re2}`,
});

export function setOf(pairs: string, negated = false): CharacterSet {
  return fromRanges(negated ? gapsOf(rangesOf(pairs)) : rangesOf(pairs));
}

const SHORTHANDS: Readonly<Record<string, string>> = {
  d: "09",
  s: "\t\r  ",
  w: "09AZ__az",
  h: "\t\t  \xa0\xa0\u1680\u1680\u180e\u180e\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000",
  v: "\n\r\x85\x85\u2028\u2029",
};

const UNICODE_SHORTHANDS: Readonly<Record<string, string>> = {
  d: "\\p{Nd}",
  s: "\\p{White_Space}",
  w: "\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}",
};

/** `\d`, `\W` and so on. */
export function shorthand(letter: string, unicodeClasses: boolean): CharacterSet | undefined {
  const lower = letter.toLowerCase();
  const [pairs, js] = [SHORTHANDS[lower], unicodeClasses ? UNICODE_SHORTHANDS[lower] : undefined];
  if (js !== undefined) return letter === lower ? { js } : complement({ js });
  return pairs === undefined ? undefined : setOf(pairs, letter !== lower);
}

// biome-ignore format: a table
const POSIX = new Map(Object.entries({
  Lower: "az", Upper: "AZ", ASCII: "\0\x7f", Alpha: "AZaz", Digit: "09", Alnum: "09AZaz", Punct: "!/:@[`{~",
  Graph: "!~", Print: " ~", Blank: "\t\t  ", Cntrl: "\0\x1f\x7f\x7f", XDigit: "09AFaf", Space: "\t\r  ",
}));

// biome-ignore format: a table
const PROPERTIES = new Map(Object.entries({
  alphabetic: "Alphabetic", letter: "L", digit: "Nd", lowercase: "Lowercase", uppercase: "Uppercase",
  punctuation: "P", control: "Cc", whitespace: "White_Space", white_space: "White_Space", ideographic: "Ideographic",
}));

function unicodeProperty(name: string, ignoreCase: boolean): string | undefined {
  const bare = name.replace(/^(?:Is|(?:gc|general_category|sc|script)=)/, "");
  if (/^[CLMNPSZ][a-z]?$/.test(bare)) return ignoreCase && /^L[lut]$/.test(bare) ? "LC" : bare;
  if (bare === name) return undefined;
  const script = bare.toLowerCase().replace(/(?<=^|_)./g, (letter) => letter.toUpperCase());
  return PROPERTIES.get(bare.toLowerCase()) ?? `Script=${script}`;
}

/** `\p{name}` or `\P{name}`. Undefined for a name that has no counterpart, such as a block's. */
export function property(
  name: string,
  negated: boolean,
  rule: CaseRule & { unicodeClasses: boolean },
): CharacterSet | undefined {
  const pairs = rule.unicodeClasses
    ? undefined
    : POSIX.get(rule.ignoreCase && /^(Lower|Upper)$/.test(name) ? "Alpha" : name);
  if (pairs !== undefined) return setOf(pairs, negated);
  const known = unicodeProperty(name, rule.ignoreCase);
  if (known === undefined || !/^[\w=]+$/.test(known)) return undefined;
  const js = `\\${negated ? "P" : "p"}{${known}}`;
  try {
    new RegExp(js, "u");
  } catch {
    return undefined;
  }
  // RE2's own `C` leaves out the unassigned characters, and its tables have no `Cn`.
  return { js, re2: /^(?:[LMNPSZ][a-z]?|C[cfo])$/.test(known) ? js : undefined };
}
