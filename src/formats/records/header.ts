// Finds the header of a CSV file or a sheet, among its first rows.

import { refused } from "../../core/errors.js";
import { firstRepeatedName, foldName } from "../../core/names.js";
import { showCell } from "../cells/cell.js";
import { type Place, placeDetails, showPlace } from "../place.js";
import type { Workspace } from "../workspace.js";

export interface SampleRow {
  readonly place: Place;
  readonly cells: readonly unknown[];
}

export const SAMPLE_ROWS = 200;
const MAX_TITLE_ROWS = 30;

export const isEmptyCell = (cell: unknown): boolean =>
  cell === null || cell === undefined || String(cell).trim() === "";
export const filledCells = (row: SampleRow): unknown[] => row.cells.filter((cell) => !isEmptyCell(cell));
const isFigure = (cell: unknown): boolean => /^[\s+-]*\d[\d\s.,:/TZ+-]*$/.test(String(cell));

/** How many of a row's cells name an expected column. */
export function countKnownNames(row: SampleRow | undefined, workspace: Workspace): number {
  if (!row || !workspace.expected) return 0;
  const known = new Set(workspace.expected.fields.map(({ name }) => foldName(name.trim())));
  return filledCells(row).filter((cell) => known.has(foldName(String(cell).trim()))).length;
}

/** The header's index in `rows`, which hold no blank row. */
export function findHeader(rows: readonly SampleRow[], workspace: Workspace): number {
  const [first] = rows;
  const { skipRows, header } = workspace.options;
  if (!first || skipRows !== undefined || header === false) return 0;
  if (countKnownNames(first, workspace) === filledCells(first).length && filledCells(first).length > 1) return 0;
  const candidates = rows.slice(0, MAX_TITLE_ROWS);
  const known = candidates.map((row) => countKnownNames(row, workspace));
  const best = known.indexOf(Math.max(...known));
  const bestWidth = filledCells(candidates[best] ?? first).length;
  if ((known[best] ?? 0) * 2 > bestWidth) return best;
  return Math.max(
    0,
    candidates.findLastIndex((row, index) => index > 0 && standsUnderTitles(row, rows.slice(0, index))),
  );
}

function standsUnderTitles(row: SampleRow, above: readonly SampleRow[]): boolean {
  const width = filledCells(row).length;
  const widths = above.map((title) => filledCells(title).length);
  if (widths.some((titleWidth) => titleWidth >= width) || !looksLikeHeader(row)) return false;
  if (row.place.number > (above.at(-1)?.place.number ?? 0) + 1) return true;
  // One word over two cells is more likely the header of one column, with separators in its values.
  const [first] = above;
  const isName = width === 2 && first !== undefined && /^\s*[\p{L}\p{N}_]+\s*$/u.test(String(filledCells(first)[0]));
  return !isName && widths.every((titleWidth) => titleWidth === 1);
}

function looksLikeHeader(row: SampleRow): boolean {
  const cells = filledCells(row);
  return (
    !isFigure(cells[0]) &&
    cells.filter(isFigure).length * 2 <= cells.length &&
    firstRepeatedName(cells.map(String)) === undefined
  );
}

/** The name over each cell of the rows below `rows[index]`; undefined for an empty column with no name. */
export function readHeader(rows: readonly SampleRow[], index: number, workspace: Workspace): (string | undefined)[] {
  const header = rows[index];
  if (!header) return [];
  if (workspace.options.header === false) return positionalNames(rows, workspace);
  const data = rows.slice(index + 1);
  const hasValues = (at: number): boolean => data.some((row) => !isEmptyCell(row.cells[at]));
  const names = Array.from(header.cells, (cell) => (isEmptyCell(cell) ? undefined : String(cell)));
  // pandas leaves its index column without a name.
  if (names[0] === undefined && hasValues(0)) names[0] = "_c0";
  const named = names.filter((name) => name !== undefined).map((name) => name.trim());
  workspace.checkColumnCount(named.length);
  const advice = "If that is not the header, pass skipRows, or header=false";
  const refuse = (code: string, fault: string, column?: string): never => {
    throw refused(code, `The header at ${showPlace(header.place)} ${fault}. ${advice}`, {
      ...placeDetails(header.place),
      column,
    });
  };
  const repeated = firstRepeatedName(named);
  if (repeated !== undefined) refuse("DUPLICATE_COLUMN", `names the column "${repeated}" twice`, repeated);
  if (named.some((name) => name.includes("\0"))) {
    refuse("INVALID_COLUMN_NAME", "holds NUL bytes: the file is not text, or needs the option encoding");
  }
  const lastNamed = names.findLastIndex((name) => name !== undefined);
  const unnamed = names.findIndex((name, at) => name === undefined && at < lastNamed && hasValues(at));
  if (unnamed !== -1) refuse("UNNAMED_COLUMN", `has no name for column ${unnamed + 1}, which holds values`);
  warnOfOddRows(rows, index, workspace, advice);
  return names;
}

function positionalNames(rows: readonly SampleRow[], workspace: Workspace): string[] {
  const width = rows[0]?.cells.length ?? 0;
  workspace.checkColumnCount(width);
  return Array.from({ length: width }, (_, at) => workspace.expected?.fields[at]?.name ?? `_c${at}`);
}

function warnOfOddRows(rows: readonly SampleRow[], index: number, workspace: Workspace, advice: string): void {
  const [title, header] = [rows[0], rows[index]];
  if (!title || !header) return;
  const at = showPlace(header.place);
  if (index > 0) {
    workspace.warn(
      `The header is taken to be ${at}; ${showCell(filledCells(title)[0])} and the rest above it were skipped. ${advice}`,
    );
  }
  if (countKnownNames(header, workspace) > 0) return;
  if (!looksLikeHeader(header)) workspace.warn(`The header at ${at} looks like data. ${advice}`);
  warnOfUnits(header, rows.slice(index + 1), workspace);
}

function warnOfUnits(header: SampleRow, [second, ...rest]: readonly SampleRow[], workspace: Workspace): void {
  if (!second || rest.length < 2 || second.cells.some(isFigure)) return;
  const column = second.cells.findIndex(
    (cell, place) => !isEmptyCell(cell) && rest.every((row) => isFigure(row.cells[place])),
  );
  if (column === -1) return;
  const fact = `${showCell(second.cells[column])} at ${showPlace(second.place)} stands above numbers`;
  workspace.warn(
    `${fact}, so column "${header.cells[column]}" is text. Remove that row if it holds units or a second header`,
  );
}

/** The index of a value in a column that has no name, or -1. */
export function strayCell(cells: readonly unknown[], header: readonly (string | undefined)[]): number {
  return cells.findIndex((cell, at) => header[at] === undefined && !isEmptyCell(cell));
}
