import { refused, type VarveError } from "../../core/errors.js";
import { showCell } from "../cells/cell.js";
import type { InputFile } from "../open-file.js";
import { type Place, placeDetails, showPlace } from "../place.js";
import { strayCell } from "../records/header.js";
import { takePlainRun } from "../records/plain-run.js";
import type { Entry, PlainTest, RecordSource } from "../records/record-source.js";
import type { Spool } from "../spool.js";
import { type TextPiece, textPieces } from "../text/text-pieces.js";
import type { Workspace } from "../workspace.js";
import { type CsvLayout, detectLayout, isPadding } from "./csv-layout.js";
import { type CsvRecord, readCsvRecord } from "./csv-record.js";
import { CsvSyntax } from "./csv-syntax.js";

const SKIP_ADVICE = "onBadRow=skip to leave such rows out";

export class CsvSource implements RecordSource {
  readonly untyped = true;
  readonly name: string | undefined;
  readonly header: readonly (string | undefined)[];
  readonly usesSemicolons: boolean;
  readonly syntax: CsvSyntax;
  /** The fields up to the last named one. */
  private readonly width: number;
  private longestRecord = 0;
  private hasBlankRows = false;

  private constructor(
    private readonly file: InputFile,
    private readonly layout: CsvLayout,
    private readonly workspace: Workspace,
  ) {
    this.name = file.name;
    this.header = layout.header;
    this.usesSemicolons = layout.delimiter === ";";
    this.syntax = new CsvSyntax(layout, workspace.options);
    this.width = layout.header.findLastIndex((name) => name !== undefined) + 1;
  }

  static async open(file: InputFile, workspace: Workspace): Promise<CsvSource> {
    return new CsvSource(file, await detectLayout(file, workspace), workspace);
  }

  get isSmall(): boolean {
    return this.workspace.isSmall;
  }

  async *scan(test: () => PlainTest | undefined): AsyncGenerator<Entry[]> {
    for await (const piece of textPieces(this.file)) {
      piece.offset = Math.min(piece.text.length, Math.max(0, this.layout.dataOffset - piece.lines.offsetOf(0)));
      this.longestRecord = Math.max(this.longestRecord, piece.text.length);
      yield this.split(piece, test());
    }
  }

  original(): { spool: Spool; longestRecord: number } | undefined {
    const isPlain = this.layout.isRegular && !this.hasBlankRows;
    return isPlain ? { spool: this.file.spool, longestRecord: this.longestRecord } : undefined;
  }

  private split(piece: TextPiece, test: PlainTest | undefined): Entry[] {
    const { text, lines } = piece;
    const entries: Entry[] = [];
    const firstLine = lines.lineAt(piece.offset);
    let records = 0;
    while (piece.offset < text.length) {
      const run = takePlainRun(piece, test);
      if (run) entries.push(run);
      records += run?.count ?? 0;
      const start = piece.offset;
      const record = start < text.length ? readCsvRecord(text, start, this.layout, piece.isLast) : undefined;
      if (!record) break;
      piece.offset = record.end;
      records++;
      if (record.isBlank) this.hasBlankRows = true;
      if (isPadding(record, this.workspace)) continue;
      const place = { unit: "line", number: lines.lineAt(start), file: this.name } as const;
      entries.push(this.entryOf(record, text.slice(start, record.end), place));
    }
    // The last record may lack its line end.
    const unended = piece.isLast && records > 0 && !/[\r\n]/.test(text.at(-1) ?? "") ? 1 : 0;
    if (lines.lineAt(piece.offset) - firstLine + unended > records) this.syntax.hasQuotedLineBreaks = true;
    return entries;
  }

  private entryOf(record: CsvRecord, given: string, place: Place): Entry {
    const text = /[\r\n]/.test(given.at(-1) ?? "") ? given : given + this.layout.lineEnd;
    const fault = this.faultOf(record, text);
    if (!fault) return { kind: "record", place, value: record.cells, text };
    const [code, problem, advice] = fault;
    const error = (): VarveError => {
      const message = `The row at ${showPlace(place)}, ${showCell(text.trim())}, ${problem}`;
      return refused(
        code,
        this.workspace.options.onBadRow === "skip" ? message : `${message}. ${advice}`,
        placeDetails(place),
      );
    };
    return { kind: "bad", error };
  }

  private faultOf(
    { cells, fault }: CsvRecord,
    text: string,
  ): [code: string, problem: string, advice: string] | undefined {
    if (fault) return ["INVALID_CSV", `is broken: ${fault}`, "Inside a quoted field, write a quote twice"];
    const counts = `has ${cells.length} ${cells.length === 1 ? "field" : "fields"} where the header has ${this.width}`;
    if (cells.length < this.width && !this.workspace.options.padShortRows) {
      return ["TOO_FEW_FIELDS", counts, `Pass padShortRows=true to read the missing ones as NULL, or ${SKIP_ADVICE}`];
    }
    const stray = strayCell(cells, this.header);
    if (cells.length > this.header.length || stray >= this.width) {
      const advice = `Quote values that hold ${JSON.stringify(this.layout.delimiter)}, check the options delimiter and skipRows, or pass ${SKIP_ADVICE}`;
      return ["TOO_MANY_FIELDS", counts, advice];
    }
    if (stray !== -1) {
      return ["UNNAMED_COLUMN", `has a value in column ${stray + 1}, which has no name`, "Name it in the header"];
    }
    const isHeader = this.width > 1 && text.replace(/^\ufeff/, "") === this.layout.headerText;
    return isHeader ? ["REPEATED_HEADER", "repeats the header", `Remove it, or pass ${SKIP_ADVICE}`] : undefined;
  }
}
