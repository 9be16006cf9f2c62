// A sheet holds dates, times and codes such as 00501 as numbers. Only a cell's format tells them apart.
import { formatDate, MILLIS_PER_DAY } from "../../core/datetime.js";
import { JsonNumber } from "../json/json-parser.js";

export type NumberFormat =
  { readonly kind: "number" | "date" | "timestamp" | "time" } | { readonly kind: "padded"; readonly width: number };

/** The serial numbers of 1970-01-01. */
const UNIX_EPOCH = { 1900: 25_569, 1904: 24_107 };
/** Spreadsheets count a 29 February 1900, which never was. */
const FALSE_LEAP_DAY = 60;
const LAST_DAY = 2_932_896;
const SHOWN_DIGITS = 15;

/** `code` is absent for the formats that ECMA-376 builds in. */
export function numberFormatOf(id: number, code: string | undefined): NumberFormat {
  if (code === undefined) {
    const among = (...ranges: [number, number][]): boolean => ranges.some(([first, last]) => id >= first && id <= last);
    if (among([18, 21], [32, 33], [45, 47])) return { kind: "time" };
    if (id === 22) return { kind: "timestamp" };
    return { kind: among([14, 17], [27, 36], [50, 58], [71, 74]) ? "date" : "number" };
  }
  if (/^00+$/.test(code)) return { kind: "padded", width: code.length };
  const letters = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General|AM\/PM/gi, "");
  const hasTime = /[hs]/i.test(letters);
  if (/[dy]/i.test(letters) || (!hasTime && /m/i.test(letters))) return { kind: hasTime ? "timestamp" : "date" };
  return { kind: hasTime ? "time" : "number" };
}

export interface NumberCell {
  readonly text: string;
  readonly format: NumberFormat;
  readonly isFormula: boolean;
}

/** A number, or text in the spelling that every column reads in one way only. */
export function readNumberCell({ text, format, isFormula }: NumberCell, firstYear: 1900 | 1904): unknown {
  const stored = Number(text);
  if (!Number.isFinite(stored)) return text;
  if (format.kind === "padded" && Number.isSafeInteger(stored) && stored >= 0) {
    return String(stored).padStart(format.width, "0");
  }
  const moment =
    format.kind === "number" || format.kind === "padded" ? undefined : momentText(stored, format.kind, firstYear);
  if (moment !== undefined) return moment;
  if (/^-?\d{16,}$/.test(text)) return new JsonNumber(text);
  // What a formula leaves past the digits that a spreadsheet shows is rounding noise.
  return isFormula ? Number(stored.toPrecision(SHOWN_DIGITS)) : stored;
}

function momentText(serial: number, kind: "date" | "timestamp" | "time", firstYear: 1900 | 1904): string | undefined {
  const millis = Math.round(serial * MILLIS_PER_DAY);
  if (kind === "time") return millis < 0 ? `-${clockText(-millis)}` : clockText(millis);
  const whole = Math.floor(millis / MILLIS_PER_DAY);
  const isEarly = firstYear === 1900 && whole >= 0 && whole <= FALSE_LEAP_DAY;
  const days = whole - UNIX_EPOCH[firstYear] + Number(isEarly);
  if (Math.abs(days) > LAST_DAY || (isEarly && whole % FALSE_LEAP_DAY === 0)) return undefined;
  const ofDay = millis - whole * MILLIS_PER_DAY;
  return kind === "date" && ofDay === 0 ? formatDate(days) : `${formatDate(days)} ${clockText(ofDay)}`;
}

function clockText(millis: number): string {
  const parts = [millis / 3_600_000, (millis / 60_000) % 60, (millis / 1000) % 60];
  const fraction = millis % 1000 === 0 ? "" : `.${String(millis % 1000).padStart(3, "0")}`;
  return parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":") + fraction;
}
