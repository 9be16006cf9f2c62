// One key's rows as periods: its versions, and the gaps in which it had none.
import { placeOf } from "../../api/tables.js";
import { timeText } from "../../lib/format.js";

/** @import { Cell, Column, Result, Scd2Settings } from "../../shapes.js" */

/**
 * Times are the server's text, which sorts in order and keeps microseconds. An `end` of null is open.
 * @typedef {{kind: "gap", start: string, end: Cell}} Gap
 * @typedef {object} Version
 * @property {"version"} kind
 * @property {number} number From 1.
 * @property {Cell} start
 * @property {Cell} end
 * @property {Cell[]} values
 * @property {Cell[] | undefined} before The values of the version before.
 * @property {string | undefined} fault
 * @typedef {{columns: Column[], periods: (Version | Gap)[], omitted: number}} KeyHistory
 */

const DRAWN_VERSIONS = 300;
const NEVER = "never in force";

/** @param {string} time A date or a timestamp, in UTC whether or not it says so. */
export const millisOf = (time) => Date.parse(time.includes("T") && !time.endsWith("Z") ? `${time}Z` : time);

/** @param {string} time */
export const shortTime = (time) => timeText(time).replace(/ 00:00:00$/, "");

/** @param {Version} version @param {number} place */
export const hasChanged = ({ values, before }, place) => before !== undefined && before[place] !== values[place];

/** @param {Result} result Oldest first. @param {Scd2Settings} settings @returns {KeyHistory} */
export function keyHistory({ columns, rows }, { keys, columns: names, surrogateKey, openEnd }) {
  const hidden = [...keys, ...Object.values(names), surrogateKey ?? ""].map((name) => placeOf(columns, name));
  const isShown = (/** @type {unknown} */ _, /** @type {number} */ place) => !hidden.includes(place);
  const omitted = Math.max(0, rows.length - DRAWN_VERSIONS);
  /** @type {(Version | Gap)[]} */
  const periods = [];
  /** The latest end so far. @type {Cell | undefined} */
  let covered;
  for (const [index, row] of rows.entries()) {
    if (index < omitted) continue;
    const cell = (/** @type {string} */ name) => row[placeOf(columns, name)];
    const [start = null, stored = null] = [cell(names.start), cell(names.end)];
    const end = stored && openEnd && millisOf(stored) >= millisOf(openEnd) ? null : stored;
    const fault = faultOf({ start, end, flag: cell(names.current) }, covered);
    if (start !== null && fault !== NEVER) {
      if (covered && start > covered) periods.push({ kind: "gap", start: covered, end: start });
      covered = covered === undefined ? end : laterEnd(covered, end);
    }
    const [values, before] = [row.filter(isShown), rows[index - 1]?.filter(isShown)];
    periods.push({ kind: "version", number: index + 1, start, end, values, before, fault });
  }
  if (covered) periods.push({ kind: "gap", start: covered, end: null });
  return { columns: columns.filter(isShown), periods, omitted };
}

/** @param {Cell} one @param {Cell} other */
function laterEnd(one, other) {
  const isLater = one === null || (other !== null && one > other);
  return isLater ? one : other;
}

/** A table may have no flag. @param {{start: Cell, end: Cell, flag: Cell | undefined}} row @param {Cell | undefined} covered */
function faultOf({ start, end, flag }, covered) {
  if (start === null || (end !== null && end <= start)) return NEVER;
  if (covered === null || (covered !== undefined && start < covered)) return "overlaps";
  return flag === undefined || flag === String(end === null) ? undefined : "wrong flag";
}
