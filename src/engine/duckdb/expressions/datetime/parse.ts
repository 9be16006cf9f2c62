// Reads a timestamp by a Java pattern: strictly, in English, and whatever the case.
import { daysOf, MICROS_PER_DAY } from "../../../../core/datetime.js";
import { MONTH_NAMES, type PatternPart, partsForReading } from "../../../../plan/functions/date-pattern.js";
import { zoneOffsetSeconds } from "../../../../plan/typing/zone-offset.js";
import { remembering } from "../in-host.js";
import { fieldsOf } from "./format.js";

export interface TimeParser {
  /** Matches all that `parse` accepts, in RE2 as in JavaScript, when case is ignored. */
  readonly shape: string;
  /** Microseconds since 1970. Unless `zoned`, a zone in the text does not move the result. */
  parse(text: string, zoned: boolean): bigint | undefined;
}

export type FieldPart = Extract<PatternPart, { kind: "field" }>;

const RANGES: Readonly<Record<string, readonly [number, number]>> = {
  H: [0, 23],
  k: [1, 24],
  K: [0, 11],
  h: [1, 12],
  m: [0, 59],
  s: [0, 59],
};
const OFFSETS = ["(?:\\d\\d)?", "\\d\\d", ":\\d\\d", "\\d\\d(?:\\d\\d)?", ":\\d\\d(?::\\d\\d)?"];
const ZONE_LETTERS = "VzOXxZ";

/** Java tries these before the region of the same name, and each follows its region's summer time. */
// biome-ignore format: a table
const ZONE_NAMES: Readonly<Record<string, string>> = {
  PST: "America/Los_Angeles", PDT: "America/Los_Angeles", MST: "America/Denver", MDT: "America/Denver",
  CST: "America/Chicago", CDT: "America/Chicago", EST: "America/New_York", EDT: "America/New_York",
  CET: "Europe/Paris", CEST: "Europe/Paris", JST: "Asia/Tokyo", UTC: "UTC", GMT: "UTC", UT: "UTC", Z: "UTC",
};

function zoneShape({ letter, count }: FieldPart): string {
  if (letter === "V" || letter === "z") return "(?:UTC|GMT|UT)?[+-]\\d\\d:\\d\\d|[a-z][\\w/+-]*";
  if (letter === "O" || (letter === "Z" && count === 4))
    return `GMT(?:[+-]${count === 4 ? "\\d\\d:\\d\\d" : "\\d\\d?(?::\\d\\d)?"})?`;
  const offset = `[+-]\\d\\d${OFFSETS[letter === "Z" && count < 4 ? 1 : count - 1]}`;
  return letter === "X" || (letter === "Z" && count === 5) ? `Z|${offset}` : offset;
}

function fieldShape(part: FieldPart): string {
  const { letter, count } = part;
  if (ZONE_LETTERS.includes(letter)) return zoneShape(part);
  if (letter === "G") return count === 4 ? "Before Christ|Anno Domini" : "BC|AD";
  if (letter === "a") return "AM|PM";
  if (letter === "S") return `\\d{1,${count}}`;
  if ("ML".includes(letter) && count > 2)
    return MONTH_NAMES.map((name) => (count === 4 ? name : name.slice(0, 3))).join("|");
  if (letter === "y" && count > 3) return `\\d{${count}}|-\\d{${count},19}|\\+\\d{${count + 1},19}`;
  if (letter === "y" && count !== 2) return `-?\\d{${count},19}`;
  return count === 1 ? "\\d{1,19}" : letter === "D" ? `\\d{${count},3}` : "\\d\\d";
}

function partShape(part: PatternPart): string {
  if (part.kind === "field") return `(${fieldShape(part)})`;
  if (part.kind === "text") return part.text.replace(/[\\^$.|?*+()[\]{}]/g, "\\$&");
  return part.kind === "[" ? "(?:" : ")?";
}

function numberOf({ letter, count }: FieldPart, text: string): number {
  // 1 for AD and for PM.
  if (letter === "G" || letter === "a") return Number(/^A[DN]|^P/i.test(text));
  if (letter === "S") return Number(text.slice(0, 6).padEnd(6, "0"));
  if ("ML".includes(letter) && count > 2)
    return MONTH_NAMES.findIndex((name) => name.toLowerCase().startsWith(text.toLowerCase())) + 1;
  return Number(text) + (letter === "y" && count === 2 ? 2000 : 0);
}

/** The number that was read for each letter of the pattern. */
type Found = Partial<Record<string, number>>;

function dayOf({ G, y = 1970, M, d, D }: Found): number | undefined {
  const year = G === 0 ? 1 - y : y;
  if (D === undefined) return daysOf(year, M ?? 1, d ?? 1);
  const days = (daysOf(year, 1, 1) ?? 0) + D - 1;
  const actual = fieldsOf(BigInt(days) * MICROS_PER_DAY);
  return actual.year === year && (M ?? actual.month) === actual.month && (d ?? actual.day) === actual.day
    ? days
    : undefined;
}

/** Undefined when the hour of the day, the hour of its half and AM or PM disagree. */
function hourOf({ H, k, K, h, a: half }: Found): number | undefined {
  const [ofDay, ofHalf] = [H ?? (k === undefined ? k : k % 24), K ?? (h === undefined ? h : h % 12)];
  if (ofDay === undefined) return (ofHalf ?? 0) + 12 * (half ?? 0);
  if (half !== undefined && half !== Math.floor(ofDay / 12)) return undefined;
  return ofHalf === undefined || ofHalf === ofDay % 12 ? ofDay : undefined;
}

function offsetOf(letter: string, zone: string, localSeconds: number): number | undefined {
  const upper = zone.toUpperCase();
  const name = letter === "z" || /^(?:Z|UTC?|GMT)$/.test(upper) ? ZONE_NAMES[upper] : undefined;
  // Any other abbreviation means different zones in different places.
  if (!name && /^[A-Z]{2,5}$/.test(upper)) return undefined;
  return zoneOffsetSeconds(name ?? (zone.includes("/") ? zone : upper), localSeconds);
}

function resolve(
  fields: readonly FieldPart[],
  texts: readonly (string | undefined)[],
  zoned: boolean,
): bigint | undefined {
  const found: Found = {};
  let zone: [string, string] = ["X", "Z"];
  for (const [index, part] of fields.entries()) {
    const [text, letter] = [texts[index], part.letter === "L" ? "M" : part.letter];
    if (text === undefined) continue;
    if (ZONE_LETTERS.includes(letter)) zone = [letter, text];
    else {
      const value = numberOf(part, text);
      const [least, most] = RANGES[letter] ?? [-1e6, 1e6];
      if (value < least || value > most || (found[letter] ?? value) !== value) return undefined;
      found[letter] = value;
    }
  }
  const [days, hour] = [dayOf(found), hourOf(found)];
  if (days === undefined || hour === undefined) return undefined;
  const local = days * 86_400 + hour * 3600 + (found.m ?? 0) * 60 + (found.s ?? 0);
  const offset = offsetOf(...zone, local);
  if (offset === undefined) return undefined;
  const micros = BigInt(zoned ? local - offset : local) * 1_000_000n + BigInt(found.S ?? 0);
  return BigInt.asIntN(64, micros) === micros ? micros : undefined;
}

export const timeParser = remembering((pattern: string): TimeParser => {
  const parts = partsForReading(pattern);
  const fields = parts.filter((part) => part.kind === "field");
  const shape = parts.map(partShape).join("");
  const whole = new RegExp(`^${shape}$`, "i");
  return {
    shape,
    parse(text, zoned) {
      const match = whole.exec(text);
      return match ? resolve(fields, match.slice(1), zoned) : undefined;
    },
  };
});
