import { isEmptyCell } from "../records/header.js";
import type { Spool } from "../spool.js";
import { readNumberCell } from "./number-formats.js";
import type { Workbook } from "./workbook.js";
import { type Attributes, CellText, walkXml, type XmlHandler } from "./xml.js";

const MAX_COLUMNS = 16_384;

export interface SheetRow {
  readonly number: number;
  readonly isHidden: boolean;
  /** It ends at the last cell that holds anything. */
  readonly cells: unknown[];
}

/** A formula that failed (`#N/A`), or that no spreadsheet has worked out yet. */
export class FailedCell {
  constructor(readonly error: string | undefined) {}

  toString(): string {
    return this.error ?? "a formula";
  }
}

/** `AB` for 27. */
export function columnLetters(index: number): string {
  return (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
}

function columnIndex(reference: string): number {
  let place = 0;
  for (const letter of reference.replace(/\d+$/, "")) place = place * 26 + letter.charCodeAt(0) - 64;
  return place - 1;
}

/** The rows that are not blank, in batches. `onMerged` is told of each merged range, such as `A2:A5`, at the end. */
export async function* sheetRows(
  xml: Spool,
  workbook: Workbook,
  onMerged?: (range: string) => void,
): AsyncGenerator<SheetRow[]> {
  const handler = new RowHandler(workbook, onMerged);
  for await (const _ of walkXml(xml, handler)) yield handler.rows.splice(0);
}

class RowHandler implements XmlHandler {
  readonly rows: SheetRow[] = [];
  private readonly content = new CellText();
  private row: SheetRow = { number: 0, isHidden: false, cells: [] };
  private cell: Attributes = {};
  private column = -1;
  private isFormula = false;

  constructor(
    private readonly workbook: Workbook,
    private readonly onMerged: ((range: string) => void) | undefined,
  ) {}

  open(tag: string, attributes: Attributes): void {
    const { r: reference, hidden } = attributes;
    this.content.open(tag);
    if (tag === "c") {
      this.column = reference === undefined ? this.column + 1 : columnIndex(reference);
      if (!(this.column >= 0 && this.column < MAX_COLUMNS)) throw new Error(`no sheet has a cell ${reference}`);
      [this.cell, this.isFormula] = [attributes, false];
    } else if (tag === "row") {
      this.row = {
        number: Number(reference) || this.row.number + 1,
        isHidden: hidden === "1" || hidden === "true",
        cells: [],
      };
      this.column = -1;
    } else if (tag === "f") this.isFormula = true;
    else if (tag === "mergeCell") this.onMerged?.(attributes.ref ?? "");
  }

  text(text: string): void {
    this.content.text(text);
  }

  close(tag: string): void {
    this.content.close(tag);
    if (tag === "row" && !this.row.cells.every(isEmptyCell)) {
      this.rows.push({ ...this.row, cells: Array.from(this.row.cells) });
    }
    const value = tag === "c" ? this.cellValue(this.content.take()) : "";
    if (value !== "") this.row.cells[this.column] = value;
  }

  private cellValue(text: string | undefined): unknown {
    const { t: kind = "n", s: style = 0 } = this.cell;
    const { isFormula, workbook } = this;
    if (!text) return isFormula && (kind !== "str" || text === undefined) ? new FailedCell(undefined) : "";
    if (kind === "n") {
      const format = workbook.formats[Number(style)] ?? { kind: "number" };
      return readNumberCell({ text, format, isFormula }, workbook.firstYear);
    }
    if (kind === "b") return text === "1" || text === "true";
    if (kind === "e") return new FailedCell(text);
    const value = kind === "s" ? workbook.strings[Number(text)] : text;
    if (value === undefined) throw new Error(`row ${this.row.number} refers to a text that the workbook lacks`);
    return value;
  }
}
