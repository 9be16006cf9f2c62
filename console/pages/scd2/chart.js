// Time runs to the right. There is a lane for the versions, and one for each column, cut where its value changed.
import { h } from "../../lib/dom.js";
import { cellContent } from "../../parts/cells.js";
import { hasChanged, millisOf, shortTime } from "./key-history.js";

/** @import { Child } from "../../lib/dom.js" */
/** @import { Cell, Column } from "../../shapes.js" */
/** @import { Gap, KeyHistory, Version } from "./key-history.js" */
/** @typedef {{start: Cell, end: Cell, kind: string, label: Child}} Bar */

const LANES = 8;
/** Shares of the width. A second between two years would otherwise be too thin to see. */
const LEAST_SHARE = 0.08;
const TICK_SPACING = 0.11;

/** `versionList` says the same in words, so this is hidden from screen readers. @param {KeyHistory} history */
export function chart({ columns, periods: all }) {
  const periods = all.filter(({ start, end }) => start !== null && (end === null || end > start));
  const places = timeScale(periods);
  const everChanged = (/** @type {number} */ at) =>
    periods.some((one) => one.kind === "version" && hasChanged(one, at));
  const ranked = columns.map((column, at) => ({ column, at, rank: everChanged(at) ? 0 : 1 }));
  const shown = ranked.toSorted((a, b) => a.rank - b.rank).slice(0, LANES);

  /** @param {string} name @param {Bar[]} bars */
  function lane(name, bars) {
    const drawn = bars.map(({ start, end, kind, label }) => {
      const [from = 0, to = 1] = [places.get(start), places.get(end)];
      const bar = h("div", { class: `bar ${kind}`, "--from": from, "--to": to }, h("span", {}, label));
      bar.title = `${bar.textContent}\n${shortTime(start ?? "")} → ${end ? shortTime(end) : "now"}`.trim();
      return bar;
    });
    return [h("div", { class: "lane-name", title: name }, name), h("div", { class: "lane" }, drawn)];
  }

  const lanes = ranked.filter((one) => shown.includes(one));
  return h(
    "div",
    { class: "chart", "aria-hidden": "true" },
    lane("version", periods.map(versionBar)),
    lanes.flatMap(({ column, at }) => lane(column.name, valueBars(periods, column, at))),
    h("div"),
    h("div", { class: "axis" }, ticks(places)),
  );
}

/** @param {Version | Gap} period @returns {Bar} */
function versionBar(period) {
  if (period.kind === "gap") return { ...period, label: period.end ? "absent" : "closed" };
  if (period.fault) return { ...period, kind: "faulty", label: `${period.number} · ${period.fault}` };
  if (period.end) return { ...period, kind: "past", label: String(period.number) };
  return { ...period, kind: "current", label: `${period.number} · current` };
}

/** @param {(Version | Gap)[]} periods @param {Column} column @param {number} place */
function valueBars(periods, column, place) {
  /** @type {Bar[]} */
  const bars = [];
  for (const period of periods) {
    const { start, end } = period;
    const last = bars.at(-1);
    if (period.kind === "gap") bars.push({ start, end, kind: "gap", label: "" });
    else if (last && last.kind !== "gap" && last.end === start && !hasChanged(period, place)) last.end = end;
    else {
      const kind = hasChanged(period, place) ? "changed" : "kept";
      bars.push({ start, end, kind, label: cellContent(period.values[place], column) });
    }
  }
  return bars;
}

/** Each start and end, with its place from 0 to 1. @param {(Version | Gap)[]} periods @returns {Map<Cell, number>} */
function timeScale(periods) {
  const times = [...new Set(periods.flatMap(({ start, end }) => [start, end]))].filter((time) => time !== null).sort();
  const millis = times.map(millisOf);
  const lengths = millis.map((time, at) => Math.max(0, (millis[at + 1] ?? Date.now()) - time) || 0);
  const sum = (/** @type {number[]} */ values) => values.reduce((total, value) => total + value, 0);
  // The open period is cut short, or an old key's changes would all be crowded to the left.
  const closed = sum(lengths.slice(0, -1)) || 1;
  const widths = lengths.map((length, at) =>
    at === lengths.length - 1 ? Math.min(Math.max(length / closed, 0.2), 0.5) : Math.max(length / closed, LEAST_SHARE),
  );
  return new Map(times.map((time, at) => [time, sum(widths.slice(0, at)) / sum(widths)]));
}

/** @param {Map<Cell, number>} places */
function ticks(places) {
  let [lastPlace, lastDay] = [-1, ""];
  const marks = [...places].flatMap(([time, place]) => {
    if (place - lastPlace < TICK_SPACING || place > 1 - TICK_SPACING) return [];
    const [day = "", clock = ""] = shortTime(time ?? "").split(" ");
    const label = day === lastDay ? clock.slice(0, 8) : day;
    [lastPlace, lastDay] = [place, day];
    return h("span", { "--from": place }, label);
  });
  const isPast = [...places.keys()].every((time) => millisOf(time ?? "") <= Date.now());
  return [...marks, isPast && h("span", { class: "now" }, "now")];
}
