import { Misfit } from "../cells/misfit.js";
import { JsonSyntax } from "../json/json-syntax.js";
import type { InputFile } from "../open-file.js";
import { ofFile, showPlace } from "../place.js";
import { readHeader, strayCell } from "../records/header.js";
import type { Entry, RecordSource } from "../records/record-source.js";
import type { Workspace } from "../workspace.js";
import { chooseSheet, placeOf, type SampledSheet } from "./choose-sheet.js";
import { columnLetters, FailedCell, type SheetRow, sheetRows } from "./sheet-rows.js";
import { asWorkbookError, type Workbook, withWorkbook } from "./workbook.js";

/** A spreadsheet keeps 15 digits of a number that is typed in, and turns the rest into zeros. */
const FIRST_CUT_NUMBER = 1e15;

export class SheetSource implements RecordSource {
  readonly untyped = true;
  readonly syntax = new JsonSyntax("none");
  readonly header: readonly (string | undefined)[];
  private readonly firstRow: number;
  private readonly warned = new Set<"hidden" | "merged" | "digits">();

  private constructor(
    readonly name: string | undefined,
    private readonly sheet: SampledSheet,
    private readonly workbook: Workbook,
    private readonly workspace: Workspace,
  ) {
    const { sample, headerIndex } = sheet;
    this.header = readHeader(sample, headerIndex, workspace);
    this.firstRow =
      (sample[headerIndex]?.place.number ?? Number.POSITIVE_INFINITY) + (workspace.options.header === false ? 0 : 1);
  }

  static open(file: InputFile, workspace: Workspace): Promise<SheetSource> {
    return withWorkbook(
      file,
      workspace,
      async (workbook) =>
        new SheetSource(file.name, await chooseSheet(workbook, file.name, workspace), workbook, workspace),
    );
  }

  get isSmall(): boolean {
    return this.workspace.isSmall;
  }

  async *scan(): AsyncGenerator<Entry[]> {
    try {
      for await (const rows of sheetRows(this.sheet.xml, this.workbook, (range) => this.noteMerged(range))) {
        yield rows.filter((row) => row.number >= this.firstRow).map((row) => this.entryOf(row));
      }
    } catch (error) {
      throw asWorkbookError(error, this.name);
    }
  }

  private entryOf(row: SheetRow): Entry {
    const place = placeOf(row.number, this.name);
    const { nullValue } = this.workspace.options;
    const cells = nullValue === undefined ? row.cells : row.cells.map((cell) => (shows(cell, nullValue) ? null : cell));
    const fault = this.faultOf(cells, row.number);
    if (fault) return { kind: "bad", error: () => fault.at(place) };
    if (row.isHidden) this.warnOnce("hidden", `Hidden rows, such as ${showPlace(place)}, were read like the others`);
    if (cells.some((cell) => typeof cell === "number" && Math.abs(cell) >= FIRST_CUT_NUMBER)) {
      this.warnOnce(
        "digits",
        `A number at ${showPlace(place)} has more than the 15 digits that a spreadsheet keeps. Store identifiers as text`,
      );
    }
    return { kind: "record", place, value: cells };
  }

  private faultOf(cells: readonly unknown[], row: number): Misfit | undefined {
    const stray = strayCell(cells, this.header);
    if (stray !== -1) {
      const problem = `cell ${columnLetters(stray)}${row} lies under no column name. Name its column, or clear it`;
      return new Misfit("UNNAMED_COLUMN", undefined, problem);
    }
    if (this.header.length > 1 && this.header.every((name, at) => cells[at] === name)) {
      return new Misfit("REPEATED_HEADER", undefined, "it repeats the header. Remove it, or pass onBadRow=skip");
    }
    const failed = cells.find((cell) => cell instanceof FailedCell);
    if (!failed) return undefined;
    const problem = failed.error
      ? `the cell shows the error ${failed.error}. Mend it, or if it stands for NULL, pass nullValue=${failed.error}`
      : "the cell's formula has no stored result. Open the workbook in a spreadsheet and save it";
    return new Misfit("FAILED_FORMULA", this.header[cells.indexOf(failed)], problem);
  }

  private noteMerged(range: string): void {
    if (!(Number(/\d+$/.exec(range)?.[0]) >= this.firstRow)) return;
    this.warnOnce(
      "merged",
      `Of merged cells, such as ${range}${ofFile(this.name)}, only the first holds the value; the others are NULL`,
    );
  }

  private warnOnce(topic: "hidden" | "merged" | "digits", message: string): void {
    if (!this.warned.has(topic)) this.workspace.warn(message);
    this.warned.add(topic);
  }
}

/** Whether a cell that is not text, such as `#N/A` or -999, would be `text` in a CSV file. */
function shows(cell: unknown, text: string): boolean {
  return cell instanceof FailedCell ? cell.error === text : typeof cell === "number" && String(cell) === text;
}
