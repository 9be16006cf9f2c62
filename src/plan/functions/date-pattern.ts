// Spark's dialect of Java's date patterns.
import { malformed, unsupported } from "../../core/errors.js";

export type PatternPart =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "field"; readonly letter: string; readonly count: number }
  /** The brackets around an optional section. */
  | { readonly kind: "[" | "]" };

export const MONTH_NAMES =
  "January February March April May June July August September October November December".split(" ");

/** How often each letter may be repeated. */
const LONGEST: Readonly<Record<string, number>> = {
  ...{ G: 4, y: 6, D: 3, M: 4, L: 4, d: 2, Q: 4, q: 4, E: 4, F: 1, a: 1, h: 2, K: 2, k: 2, H: 2, m: 2, s: 2, S: 9 },
  ...{ V: 2, z: 4, O: 4, X: 5, x: 5, Z: 5 },
};
const LONGEST_PATTERN = 1000;

const invalidPattern = (pattern: string, problem: string): Error =>
  malformed("INVALID_DATETIME_PATTERN", `The date pattern '${pattern.slice(0, 200)}' ${problem}`);

function fieldPart(pattern: string, letter: string, count: number): PatternPart {
  if ("YWwuec".includes(letter)) {
    throw invalidPattern(pattern, `has the week-based letter ${letter}. Use y for the year, or extract for weeks`);
  }
  if (letter === "v" || letter === "g") throw unsupported(`The letter ${letter} in a date pattern`);
  const isSkipped = (letter === "V" && count === 1) || (letter === "O" && (count === 2 || count === 3));
  if (count <= (LONGEST[letter] ?? 0) && !isSkipped) return { kind: "field", letter, count };
  throw invalidPattern(
    pattern,
    `has ${letter.repeat(Math.min(count, 10))}, which is no field. Put plain text in single quotes`,
  );
}

export function patternParts(pattern: string): PatternPart[] {
  if (pattern.length > LONGEST_PATTERN) throw invalidPattern(pattern, "is too long");
  let open = 0;
  const parts = [...pattern.matchAll(/([a-zA-Z])\1*|'((?:[^']|'')*)'|./gsu)].map(
    ([text, letter, quoted]): PatternPart => {
      if (letter !== undefined) return fieldPart(pattern, letter, text.length);
      if (quoted !== undefined) return { kind: "text", text: quoted.replaceAll("''", "'") || "'" };
      if (text === "[" || text === "]") open += text === "[" ? 1 : -1;
      if (open < 0 || "'{}#".includes(text)) throw invalidPattern(pattern, `has a ${text} out of place`);
      return text === "[" || text === "]" ? { kind: text } : { kind: "text", text };
    },
  );
  return [...parts, ...Array.from({ length: open }, () => ({ kind: "]" }) as const)];
}

/** Whether a field is a number, and then whether the count of its digits is fixed. */
function widthOf(part: PatternPart): "fixed" | "varying" | undefined {
  if (part.kind !== "field" || !/[yDMLdhKkHmsS]/.test(part.letter) || (/[ML]/.test(part.letter) && part.count > 2)) {
    return undefined;
  }
  return part.letter !== "S" && part.count === (part.letter === "D" ? 3 : 2) ? "fixed" : "varying";
}

/** Also refuses what Java reads by accident of its rules, or never. */
export function partsForReading(pattern: string): PatternPart[] {
  const parts = patternParts(pattern);
  const letters = parts.map((part) => (part.kind === "field" ? part.letter : "")).join("");
  const [forWriting] = /[EFqQ]/.exec(letters) ?? [];
  if (forWriting) throw invalidPattern(pattern, `has the letter ${forWriting}, which can be written but not read`);
  const refuse = (what: string): Error =>
    unsupported(`Reading by the date pattern '${pattern.slice(0, 200)}', which ${what},`);
  const hasChoices = parts.some(({ kind }) => kind === "[");
  if (!hasChoices && /[HkKh].*[HkKh]|[VzOXxZ].*[VzOXxZ]/.test(letters)) throw refuse("has the hour or the zone twice");
  if (/varying(?:,fixed)*,varying/.test(parts.map(widthOf).join())) {
    throw refuse("runs together two numbers that may vary in width");
  }
  return parts;
}
