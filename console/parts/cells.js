import { h } from "../lib/dom.js";
import { timeText } from "../lib/format.js";

/** @import { Cell, Column } from "../shapes.js" */

const SHOWN_CHARACTERS = 200;

/** @param {Column} column */
export const alignmentOf = ({ type }) =>
  /^(?:(?:tiny|small|big)?int|float|double|decimal\(.*)$/.test(type) ? "numeric" : undefined;

/** A map cannot be compared or sorted, nor can a value that holds one. @param {Column} column */
export const isComparable = ({ type }) => !/\bmap</.test(type);

/** A value on one line. NULL and the empty string look unlike any text. @param {Cell | undefined} cell @param {Column} column */
export function cellContent(cell, { type }) {
  if (!cell) return h("span", { class: "absent" }, cell === "" ? "empty" : "NULL");
  if (type.startsWith("timestamp")) return timeText(cell);
  const start = cell.length > SHOWN_CHARACTERS ? `${cell.slice(0, SHOWN_CHARACTERS)}…` : cell;
  return start.replace(/\r\n?|\n/g, "↵");
}

/** @param {Column} column */
export const columnLabel = ({ name, type }) => [
  h("span", { class: "name" }, name),
  h("span", { class: "type", title: type }, type === "timestamp" ? "timestamp, UTC" : type),
];
