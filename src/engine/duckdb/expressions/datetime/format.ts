// Writes a timestamp by a Java pattern, in UTC and in English.
import { daysOf, formatTimestamp } from "../../../../core/datetime.js";
import { MONTH_NAMES, type PatternPart, patternParts } from "../../../../plan/functions/date-pattern.js";
import { remembering } from "../in-host.js";

/** From the weekday of 1970-01-01. */
const DAY_NAMES = ["Thursday", "Friday", "Saturday", "Sunday", "Monday", "Tuesday", "Wednesday"];
const ORDINALS = ["1st", "2nd", "3rd", "4th"];

interface Fields extends Readonly<Record<"year" | "month" | "day" | "hour" | "minute" | "second" | "days", number>> {
  readonly fraction: string;
}

export function fieldsOf(micros: bigint): Fields {
  const [, ...parts] = /(.+)-(\d+)-(\d+)T(\d+):(\d+):(\d+)\.(\d+)/.exec(formatTimestamp(micros)) ?? [];
  const [year = 0, month = 1, day = 1, hour = 0, minute = 0, second = 0] = parts.map(Number);
  return { year, month, day, hour, minute, second, fraction: parts[6] ?? "", days: daysOf(year, month, day) ?? 0 };
}

const padded = (value: number, width: number): string => String(value).padStart(width, "0");
const named = (name = "", count: number): string => (count === 4 ? name : name.slice(0, 3));

function yearText(year: number, count: number): string {
  if (count === 2) return padded(Math.abs(year) % 100, 2);
  const digits = padded(Math.abs(year), count);
  if (year < 0) return `-${digits}`;
  return count >= 4 && digits.length > count ? `+${digits}` : digits;
}

function zoneText(letter: string, count: number): string {
  if (letter === "V" || letter === "z") return count === 4 ? "Coordinated Universal Time" : "UTC";
  if (letter === "O" || (letter === "Z" && count === 4)) return "GMT";
  if (letter === "X" || (letter === "Z" && count === 5)) return "Z";
  if (letter === "Z" || count % 2 === 0) return "+0000";
  return count === 1 ? "+00" : "+00:00";
}

function fieldText(letter: string, count: number, time: Fields, hasEra: boolean): string {
  const { year, month, day, hour, days } = time;
  const quarter = Math.ceil(month / 3);
  switch (letter) {
    case "G":
      return (count === 4 ? ["Before Christ", "Anno Domini"] : ["BC", "AD"])[Number(year > 0)] ?? "";
    case "y":
      return yearText(hasEra && year < 1 ? 1 - year : year, count);
    case "M":
    case "L":
      return count > 2 ? named(MONTH_NAMES[month - 1], count) : padded(month, count);
    case "Q":
    case "q":
      return count > 3 ? `${ORDINALS[quarter - 1]} quarter` : count === 3 ? `Q${quarter}` : padded(quarter, count);
    case "E":
      return named(DAY_NAMES.at(days % 7), count);
    case "D":
      return padded(days - (daysOf(year, 1, 1) ?? 0) + 1, count);
    case "a":
      return hour < 12 ? "AM" : "PM";
    case "S":
      return time.fraction.padEnd(count, "0").slice(0, count);
    default: {
      const numbers = {
        d: day,
        F: ((day - 1) % 7) + 1,
        H: hour,
        k: hour || 24,
        K: hour % 12,
        h: hour % 12 || 12,
        m: time.minute,
        s: time.second,
      };
      return letter in numbers ? padded(numbers[letter as keyof typeof numbers], count) : zoneText(letter, count);
    }
  }
}

export const timeFormatter = remembering((pattern: string): ((micros: bigint) => string) => {
  const parts = patternParts(pattern);
  const hasEra = parts.some((part) => part.kind === "field" && part.letter === "G");
  return (micros) => {
    const time = fieldsOf(micros);
    const partText = (part: PatternPart): string => {
      if (part.kind === "field") return fieldText(part.letter, part.count, time, hasEra);
      return part.kind === "text" ? part.text : "";
    };
    return parts.map(partText).join("");
  };
});
