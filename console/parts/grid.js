import { h } from "../lib/dom.js";
import { counted, countedUpTo, number } from "../lib/format.js";
import { alignmentOf, cellContent, columnLabel, isComparable } from "./cells.js";
import { button, facts } from "./controls.js";

/** @import { Cell, Column, Result } from "../shapes.js" */
/** @typedef {{column: string, descending: boolean}} Sort */
/**
 * @typedef {object} GridOptions
 * @property {Sort} [sort]
 * @property {(sort: Sort | undefined) => void} [onSort] Makes the headings buttons.
 * @property {(row: HTMLTableRowElement, index: number) => void} [decorate]
 */

const CELLS_AT_ONCE = 3000;
/** @type {Record<string, number>} */
const STEPS = { ArrowDown: 1, ArrowUp: -1, PageDown: 15, PageUp: -15 };

/** Rows are drawn as they scroll into view. @param {string} label @param {Result} result @param {GridOptions} [options] */
export function grid(label, { columns, rows }, options = {}) {
  const body = h("tbody", { onkeydown: moveBetweenRows });
  const classes = columns.map(alignmentOf);
  const headings = columns.map((column, at) => heading(column, at, options));
  const head = h("thead", {}, h("tr", {}, h("td", { class: "place" }), headings, h("td", { class: "slack" })));
  const none = rows.length === 0 && h("p", { class: "no-rows" }, "No rows");
  const table = h("table", { class: "grid", "aria-label": label }, head, body);
  const frame = h("div", { class: "panel scrolls tall" }, table, none);

  /** @param {Cell[]} cells @param {number} index */
  function line(cells, index) {
    const open = () => showRow(`Row ${index + 1}`, columns, cells);
    const attributes = { class: "bare", tabindex: index === 0 ? 0 : -1, "aria-label": `Open row ${index + 1}` };
    const row = h(
      "tr",
      { ondblclick: open },
      h("td", { class: "place" }, button(String(index + 1), open, attributes)),
      columns.map((column, at) => h("td", { class: classes[at] }, cellContent(cells[at], column))),
      h("td", { class: "slack" }),
    );
    options.decorate?.(row, index);
    return row;
  }

  function drawMore() {
    const from = body.rows.length;
    const more = rows.slice(from, from + Math.max(50, Math.floor(CELLS_AT_ONCE / (columns.length + 2))));
    body.append(...more.map((cells, index) => line(cells, from + index)));
  }

  frame.addEventListener("scroll", () => frame.scrollTop + 2 * frame.clientHeight > frame.scrollHeight && drawMore());
  drawMore();
  return frame;
}

/** `limit` is one that the console set. @param {Result} result @param {number} [limit] */
export function resultSummary({ rows, rowCount, stats }, limit) {
  if (!stats) return `The first ${counted(rows.length, "row")} of a long result`;
  const shown = rows.length < rowCount ? `, of which the first ${number(rows.length)} are shown` : "";
  const files = ` · ${number(stats.filesScanned)} of ${counted(stats.filesTotal, "file")} scanned`;
  return `${countedUpTo(rowCount, "row", limit)}${shown}${stats.filesTotal > 0 ? files : ""}`;
}

/** @param {Column} column @param {number} place @param {GridOptions} options */
function heading(column, place, { sort, onSort }) {
  const own = sort?.column === column.name ? sort : undefined;
  const next = own?.descending ? undefined : { column: column.name, descending: own !== undefined };
  const label = columnLabel(column);
  return h(
    "th",
    { scope: "col", class: alignmentOf(column), "aria-sort": own && (own.descending ? "descending" : "ascending") },
    onSort && isComparable(column) ? button(label, () => onSort(next), { class: "bare", id: `sort-${place}` }) : label,
  );
}

/** @param {KeyboardEvent} event */
function moveBetweenRows(event) {
  const step = STEPS[event.key];
  const { target, currentTarget: body } = event;
  if (!step || !(target instanceof HTMLElement) || !(body instanceof HTMLTableSectionElement)) return;
  const place = (target.closest("tr")?.sectionRowIndex ?? 0) + step;
  const next = body.rows[Math.max(0, Math.min(place, body.rows.length - 1))]?.querySelector("button");
  if (!next) return;
  event.preventDefault();
  [target.tabIndex, next.tabIndex] = [-1, 0];
  next.focus();
}

/** Every value in full. @param {string} title @param {Column[]} columns @param {Cell[]} cells */
function showRow(title, columns, cells) {
  const close = button("Close", () => dialog.close());
  const dialog = h(
    "dialog",
    { class: "stack", "aria-label": title },
    h("div", { class: "row spread" }, h("h2", {}, title), close),
    facts(
      columns.map((column, at) => [columnLabel(column), h("code", {}, cells[at] || cellContent(cells[at], column))]),
    ),
  );
  document.querySelector("main")?.append(dialog);
  dialog.addEventListener("close", () => dialog.remove());
  dialog.showModal();
}
