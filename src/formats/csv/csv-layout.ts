import { overLimit, refused } from "../../core/errors.js";
import { compareValues } from "../../core/values.js";
import type { InputFile } from "../open-file.js";
import { ofFile } from "../place.js";
import {
  countKnownNames,
  filledCells,
  findHeader,
  isEmptyCell,
  readHeader,
  SAMPLE_ROWS,
  type SampleRow,
} from "../records/header.js";
import { LineCounter, lineEnd, pastLineEnd } from "../text/line-counter.js";
import type { Workspace } from "../workspace.js";
import { type CsvDialect, type CsvRecord, readCsvRecord } from "./csv-record.js";

export interface CsvLayout extends CsvDialect {
  /** One entry for each field that a row usually has. */
  readonly header: readonly (string | undefined)[];
  /** The header as it stands in the file, with its line end. */
  readonly headerText: string;
  readonly dataOffset: number;
  readonly lineEnd: string;
  /** The header is the first line and has as many fields as a row. */
  readonly isRegular: boolean;
}

interface Row extends SampleRow {
  readonly start: number;
  readonly end: number;
  readonly fault?: string;
}

/** What the file looks like if `delimiter` is right. */
interface Reading {
  readonly delimiter: string;
  readonly rows: readonly Row[];
  readonly headerIndex: number;
  readonly width: number;
  readonly knownNames: number;
  /** The share of rows that are as wide as the header. */
  readonly regularity: number;
}

const DELIMITERS = ["\t", ",", ";", "|"];
const HEAD_BYTES = 2 ** 20;
const SEPARATOR_LINE = /^"?sep=([\t -~])"?[\t,;]*(?:\r\n?|\n|$)/i;

export async function detectLayout(file: InputFile, workspace: Workspace): Promise<CsvLayout> {
  const text = (await file.spool.read(0, HEAD_BYTES)).toString().replace(/^\ufeff/, "");
  const isWhole = file.spool.size <= HEAD_BYTES;
  const { delimiter: given, skipRows = 0, header: hasHeader = true } = workspace.options;
  const [separatorLine = "", announced] = SEPARATOR_LINE.exec(text) ?? [];
  const start = Math.max(pastLines(text, skipRows), separatorLine.length);
  const fixed = given ?? announced;
  const read = (delimiter: string): Reading =>
    readingOf(sample(text, start, delimiter, isWhole, file.name, workspace), delimiter, workspace);
  const candidates = fixed === undefined ? DELIMITERS.filter((delimiter) => text.includes(delimiter)).map(read) : [];
  const { delimiter, rows, headerIndex } =
    choose(candidates, file) ?? read(fixed ?? (file.format === "tsv" ? "\t" : ","));
  const headerRow = rows[headerIndex];
  if (!headerRow && !isWhole) {
    throw overLimit("HEADER_NOT_FOUND", `The first ${HEAD_BYTES} bytes${ofFile(file.name)} hold no whole header line`);
  }
  if (headerRow?.fault !== undefined) {
    const line = headerRow.place.number;
    throw refused("INVALID_CSV", `In the header at line ${line}${ofFile(file.name)}, ${headerRow.fault}`, { line });
  }
  const names = readHeader(rows, headerIndex, workspace);
  const headerText = text.slice(headerRow?.start ?? text.length, headerRow?.end);
  const width = Math.max(names.length, paddedWidth(rows.slice(headerIndex + 1), names.length));
  if (width > names.length) {
    workspace.warn(`The rows${ofFile(file.name)} end in empty fields that the header lacks; they were dropped`);
  }
  warnOfQuotedBlanks(rows, headerText, file, workspace);
  const spaced = headerText.split(delimiter).slice(1);
  return {
    delimiter,
    skipSpaces: hasHeader && spaced.length > 0 && spaced.every((part) => part.startsWith(" ")),
    header: Array.from({ length: width }, (_, at) => names[at]),
    headerText: hasHeader ? headerText : "",
    dataOffset: (hasHeader ? headerRow?.end : headerRow?.start) ?? text.length,
    lineEnd: /\r\n?$|\n$/.exec(headerText)?.[0] ?? "\n",
    isRegular: headerRow?.start === 0 && width === names.length && /^[^\r\n]*[\r\n]+$/.test(headerText),
  };
}

function pastLines(text: string, count: number): number {
  let offset = 0;
  for (let line = 0; line < count && offset < text.length; line++) offset = pastLineEnd(text, lineEnd(text, offset));
  return offset;
}

/** A program that quotes every field has no way to write NULL. */
function warnOfQuotedBlanks(rows: readonly Row[], headerText: string, { name }: InputFile, workspace: Workspace): void {
  const holds = (cell: unknown): boolean => rows.some(({ cells }) => cells.includes(cell));
  if (workspace.options.nullValue !== undefined || !headerText.startsWith('"') || !holds("") || holds(null)) return;
  workspace.warn(
    `The empty fields${ofFile(name)} are in quotes, so text columns hold "" there. To read them as NULL, pass an empty nullValue`,
  );
}

export function isPadding({ isBlank, cells }: CsvRecord, { expected }: Workspace): boolean {
  return isBlank && !(expected?.keepEmptyRows && cells.length > 1);
}

function sample(
  text: string,
  from: number,
  delimiter: string,
  isWhole: boolean,
  file: string | undefined,
  workspace: Workspace,
): Row[] {
  const lines = new LineCounter(text);
  const rows: Row[] = [];
  for (let start = from; start < text.length && rows.length < SAMPLE_ROWS; ) {
    const record = readCsvRecord(text, start, { delimiter }, isWhole);
    if (!record) break;
    const { cells, end, fault } = record;
    const place = { unit: "line", number: lines.lineAt(start), file } as const;
    if (!isPadding(record, workspace)) {
      rows.push({ place, cells: fault ? [text.slice(start, end)] : cells, start, end, fault });
    }
    start = end;
  }
  return rows;
}

function readingOf(rows: readonly Row[], delimiter: string, workspace: Workspace): Reading {
  const headerIndex = findHeader(rows, workspace);
  const header = rows[headerIndex];
  const data = rows.slice(headerIndex + 1);
  const fields = header?.cells.length ?? 0;
  const regular = data.filter(({ cells }) => cells.length >= fields && cells.slice(fields).every(isEmptyCell));
  return {
    delimiter,
    rows,
    headerIndex,
    width: header && filledCells(header).length > 0 ? fields : 0,
    knownNames: countKnownNames(header, workspace),
    regularity: data.length === 0 ? 1 : regular.length / data.length,
  };
}

/** What speaks for a reading, the weightiest first. */
function meritsOf({ knownNames, delimiter, regularity, headerIndex }: Reading): number[] {
  const isRegular = regularity >= 0.5;
  return [knownNames, Number(isRegular), -headerIndex, Number(delimiter === "\t" && isRegular), regularity];
}

/** Sorts the better reading first. */
function compare(left: Reading, right: Reading): number {
  return compareValues(meritsOf(right), meritsOf(left));
}

/** Undefined when no delimiter gives more than one column. */
function choose(candidates: readonly Reading[], file: InputFile): Reading | undefined {
  const ranked = candidates.filter(({ width, knownNames }) => width > 1 || knownNames > 0);
  const [best, next] = ranked.sort((left, right) => compare(left, right) || right.width - left.width);
  if (!best || best.width === 1) return undefined;
  if (!next || compare(best, next) !== 0 || best.regularity < 1 || best.rows.length < 2) return best;
  const message = `Both "${best.delimiter}" and "${next.delimiter}" split every line${ofFile(file.name)} evenly. Name the right one with the option delimiter`;
  throw refused("AMBIGUOUS_DELIMITER", message);
}

/** The width of rows that all end in the same number of empty fields past the header's. */
function paddedWidth(data: readonly Row[], fields: number): number {
  const width = data[0]?.cells.length ?? 0;
  return data.every(({ cells }) => cells.length === width && cells.slice(fields).every(isEmptyCell)) ? width : 0;
}
