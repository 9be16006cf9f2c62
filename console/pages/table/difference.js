// What a commit changed, found by comparing two versions, so that it works for any writer and needs no change feed.
import { query, requestResult } from "../../api/results.js";
import { placeOf, scd2SettingsOf } from "../../api/tables.js";
import { h } from "../../lib/dom.js";
import { countedUpTo } from "../../lib/format.js";
import { quoted, tableSql } from "../../lib/sql-text.js";
import { isComparable } from "../../parts/cells.js";
import { badge, muted } from "../../parts/controls.js";
import { grid } from "../../parts/grid.js";
import { notice } from "../../parts/states.js";

/** @import { Cell, Column, Table } from "../../shapes.js" */
/**
 * Places in the result, whose first column is the change.
 * @typedef {object} Places
 * @property {number[]} key An SCD2 table's, or else the first column.
 * @property {number[]} identity Those that bring a row's two states together.
 * @property {number[]} history Those that always differ between two versions of a key.
 */

const LIMIT = 500;
/** A drawn row starts with its number. */
const FIRST_CELL = 1;

/** @param {Table} table @param {number} version @param {AbortSignal} signal */
export async function difference(table, version, signal) {
  const columnsAt = async (/** @type {number} */ at) =>
    (await requestResult(["tables", table.name, "rows"], { query: { version: at, limit: 0 }, signal })).columns;
  const [after, before] = await Promise.all([columnsAt(version), columnsAt(Math.max(0, version - 1))]);
  const [added, dropped] = [without(after, before), without(before, after)];
  const columnChanges = [
    ...dropped.map(({ name, type }) => badge(`− ${name} ${type}`, "bad")),
    ...added.map(({ name, type }) => badge(`+ ${name} ${type}`, "good")),
  ];
  const compared = without(after, added);
  const schemaNote =
    columnChanges.length > 0 &&
    notice("plain", h("p", { class: "row" }, "Columns changed, and are left out of the comparison:", columnChanges));
  if (compared.length === 0) return schemaNote;

  const places = placesOf(table, compared);
  const result = await query(differenceSql(table, version, compared, places.identity), signal);
  if (result.rowCount === 0) return [schemaNote, notice("plain", "This commit added and removed no rows.")];
  const decorate = (/** @type {HTMLTableRowElement} */ row, /** @type {number} */ index) =>
    markRow(row, result.rows[index] ?? [], result.rows[index - 1], places);
  const count = countedUpTo(result.rowCount, "row", LIMIT);
  return [schemaNote, muted(`${count} removed or added`), grid("Changed rows", result, { decorate })];
}

/** @param {Column[]} columns @param {Column[]} others */
const without = (columns, others) =>
  columns.filter(({ name, type }) => !others.some((other) => other.name === name && other.type === type));

/** @param {Table} table @param {Column[]} columns @returns {Places} */
function placesOf(table, columns) {
  const settings = scd2SettingsOf(table);
  const placed = (/** @type {string[]} */ names) => names.map((name) => placeOf(columns, name) + 1).filter(Boolean);
  const key = placed(settings?.keys ?? []);
  if (!settings || key.length === 0) return { key: [1], identity: [1], history: [] };
  return {
    key,
    identity: [...key, ...placed([settings.columns.start])],
    history: placed([...Object.values(settings.columns), settings.surrogateKey ?? ""]),
  };
}

/** @param {Table} table @param {number} version @param {Column[]} columns @param {number[]} identity */
function differenceSql({ name: table }, version, columns, identity) {
  const items = columns.map((column) => {
    const name = quoted(column.name);
    return isComparable(column) ? name : `to_json(${name}) AS ${name}`;
  });
  const rowsAt = (/** @type {number} */ at) =>
    `SELECT ${items.join(", ")} FROM ${tableSql(table)} VERSION AS OF ${Math.max(at, 0)}${at < 0 ? " WHERE false" : ""}`;
  const [now, before] = [rowsAt(version), rowsAt(version - 1)];
  return `SELECT 'added' AS change, * FROM (${now} EXCEPT ALL ${before})
    UNION ALL SELECT 'removed', * FROM (${before} EXCEPT ALL ${now})
    ORDER BY ${identity.map((place) => place + 1).join(", ")}, 1 DESC LIMIT ${LIMIT}`;
}

/**
 * Marks where an added row differs from the one above, if that is its earlier state or its key's version before.
 * @param {HTMLTableRowElement} row
 * @param {Cell[]} cells
 * @param {Cell[] | undefined} above
 * @param {Places} places
 */
function markRow(row, cells, above, { key, identity, history }) {
  row.className = cells[0] ?? "";
  const isSame = (/** @type {number} */ at) => cells[at] === above?.[at];
  if (cells[0] !== "added" || !above || !key.every(isSame)) return;
  const isNextVersion = !identity.every(isSame);
  if (!isNextVersion && above[0] !== "removed") return;
  for (let at = 1; at < cells.length; at++) {
    const isExpected = isNextVersion && history.includes(at);
    if (!isSame(at) && !isExpected) row.cells[FIRST_CELL + at]?.classList.add("differs");
  }
}
