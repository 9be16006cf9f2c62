const SIZES = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
const DAY = 86_400_000;
/** @type {[string, number][]} */
const SPANS = [
  ["year", 365.25 * DAY],
  ["month", 30.44 * DAY],
  ["day", DAY],
  ["hour", 3_600_000],
  ["minute", 60_000],
];

/** @param {number} count */
export const number = (count) => count.toLocaleString("en-US");

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** A count that reached its limit may have been cut short. @param {number} count @param {string} noun @param {number} [limit] */
export const countedUpTo = (count, noun, limit) => `${count === limit ? "The first " : ""}${counted(count, noun)}`;

/** @param {number} bytes */
export function size(bytes) {
  const power = Math.min(SIZES.length - 1, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  const amount = bytes / 1024 ** power;
  return `${amount.toFixed(power > 0 && amount < 100 ? 1 : 0)} ${SIZES[power]}`;
}

/** @param {number} millis */
export function duration(millis) {
  const span = SPANS.find(([, length]) => millis >= 2 * length);
  if (span) return counted(Math.round(millis / span[1]), span[0]);
  return millis < 1000 ? `${Math.round(millis)} ms` : `${(millis / 1000).toFixed(millis < 10_000 ? 1 : 0)} s`;
}

/** @param {string} instant */
export function fromNow(instant) {
  const ahead = Date.parse(instant) - Date.now();
  if (Math.abs(ahead) < 60_000) return ahead > 0 ? "within a minute" : "just now";
  const span = Math.abs(ahead) < 120_000 ? "a minute" : duration(Math.abs(ahead));
  return ahead > 0 ? `in ${span}` : `${span} ago`;
}

/** Drops only the zone, which is always UTC, and trailing zeros. @param {string} instant */
export const timeText = (instant) => instant.replace("T", " ").replace(/(?:\.0+|(\.\d*?)0*)Z?$|Z$/, "$1");

/** @param {string} instant */
export const toSecond = (instant) => timeText(instant).replace(/\.\d+$/, "");

/** @param {unknown} value */
export const valueText = (value) => (typeof value === "string" ? value : JSON.stringify(value));
