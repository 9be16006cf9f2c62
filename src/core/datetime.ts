export const MICROS_PER_DAY = 86_400_000_000n;
export const MILLIS_PER_DAY = 86_400_000;
/** The Gregorian calendar repeats every 400 years, which lets `Date` serve any year. */
const DAYS_PER_ERA = 146_097;

const DATE_TEXT = /^([+-]?\d{4,7})-(\d\d)-(\d\d)$/;
const TIMESTAMP_TEXT =
  /^([+-]?\d{4,7}-\d\d-\d\d)(?:[Tt ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)? ?(?:[Zz]|UTC|([+-])(\d\d)(?::?(\d\d))?)?)?$/;

const pad = (value: number | bigint, width: number): string => String(value).padStart(width, "0");

export function formatDate(days: number): string {
  const eras = Math.floor(days / DAYS_PER_ERA);
  const date = new Date((days - eras * DAYS_PER_ERA) * MILLIS_PER_DAY);
  const year = date.getUTCFullYear() + eras * 400;
  const sign = year < 0 ? "-" : year > 9999 ? "+" : "";
  return `${sign}${pad(Math.abs(year), 4)}-${pad(date.getUTCMonth() + 1, 2)}-${pad(date.getUTCDate(), 2)}`;
}

/** `2026-01-05T10:00:00.000000`, with no zone. */
export function formatTimestamp(micros: bigint): string {
  const ofDay = ((micros % MICROS_PER_DAY) + MICROS_PER_DAY) % MICROS_PER_DAY;
  const seconds = Number(ofDay / 1_000_000n);
  const clock = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60].map((part) => pad(part, 2));
  return `${formatDate(Number((micros - ofDay) / MICROS_PER_DAY))}T${clock.join(":")}.${pad(ofDay % 1_000_000n, 6)}`;
}

/** Days since 1970, or undefined when the calendar has no such day. */
export function daysOf(year: number, month: number, day: number): number | undefined {
  const eras = Math.floor((year - 2000) / 400);
  const date = new Date(Date.UTC(year - eras * 400, month - 1, day));
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  return date.getTime() / MILLIS_PER_DAY + eras * DAYS_PER_ERA;
}

export function parseDate(text: string): number | undefined {
  const [matched, year, month, day] = DATE_TEXT.exec(text) ?? [];
  return matched === undefined ? undefined : daysOf(Number(year), Number(month), Number(day));
}

/** Reads ISO 8601. No zone means UTC. Undefined when it is no instant, or is finer than a microsecond. */
export function parseTimestamp(text: string): bigint | undefined {
  const [, date = "", hour = 0, minute = 0, second = 0, fraction = "", sign, zoneHour = 0, zoneMinute = 0] =
    TIMESTAMP_TEXT.exec(text) ?? [];
  const days = parseDate(date);
  if (days === undefined || +hour > 23 || +minute > 59 || +second > 59 || +zoneHour > 18 || +zoneMinute > 59) {
    return undefined;
  }
  if (/[1-9]/.test(fraction.slice(6))) return undefined;
  const offset = (sign === "-" ? -1 : 1) * (+zoneHour * 3600 + +zoneMinute * 60);
  const seconds = BigInt(+hour * 3600 + +minute * 60 + +second - offset);
  return BigInt(days) * MICROS_PER_DAY + seconds * 1_000_000n + BigInt(fraction.slice(0, 6).padEnd(6, "0"));
}
