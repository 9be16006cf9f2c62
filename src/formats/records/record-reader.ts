import { refused, type VarveError } from "../../core/errors.js";
import type { Field } from "../../core/types.js";
import type { Tuple, Value } from "../../core/values.js";
import { kindOf, showCell } from "../cells/cell.js";
import { Column } from "../cells/column.js";
import { InputConventions } from "../cells/conventions.js";
import { Misfit } from "../cells/misfit.js";
import { type Member, StructShape } from "../cells/struct-shape.js";
import { Survey } from "../cells/survey.js";
import { showPlace } from "../place.js";
import type { Workspace } from "../workspace.js";
import { isEmptyCell } from "./header.js";
import type { BadRecord, Entry, Members, ParsedRecord, RecordSource } from "./record-source.js";

export const SEND_AS_STREAM = "To load a file, pass {stream} or {path}";
const LISTED_BAD_ROWS = 20;
const TOTAL_LABEL = /^\s*(?:(?:grand |sub)?totals?|sum|summe|gesamt):?\s*$/i;

/** The columns of all the sources of one input. It is shown every record, and can then turn each into a row. */
export class RecordReader {
  readonly survey: Survey;
  private readonly root: StructShape;
  private readonly headers = new Map<RecordSource, Members>();
  private readonly skipsBadRows: boolean;
  private skipped = 0;

  constructor(
    sources: readonly RecordSource[],
    private readonly workspace: Workspace,
  ) {
    const { options, expected, limits } = workspace;
    const conventions = new InputConventions(
      options,
      sources.some((source) => source.usesSemicolons),
    );
    const rules = { strict: expected?.strict ?? true, textStaysText: expected?.textStaysText, isForTable: true };
    this.survey = new Survey(conventions, rules, limits);
    this.root = new StructShape(new Column("", undefined, this.survey), expected?.fields);
    this.skipsBadRows = options.onBadRow === "skip";
    for (const source of sources) if (source.header) this.headers.set(source, this.membersFor(source.header));
    this.warnOfMissingColumns();
  }

  get members(): readonly Member[] {
    return this.root.members;
  }

  fields(): Field[] {
    return this.root.fields();
  }

  /** By cell for a source with a header; otherwise in the order of the objects' keys. */
  membersOf(source: RecordSource): Members {
    return this.headers.get(source) ?? this.root.seen;
  }

  observe(source: RecordSource, entries: readonly Entry[]): void {
    this.survey.settle(() => {
      for (const entry of entries) {
        if (entry.kind === "bad" && !this.skipsBadRows) throw entry.error();
        if (entry.kind !== "record") continue;
        try {
          if (this.skipsBadRows) this.survey.allOrNothing(() => this.observeRecord(source, entry));
          else this.observeRecord(source, entry);
        } catch (error) {
          if (!(error instanceof Misfit)) throw error;
          if (!this.skipsBadRows) throw error.at(entry.place);
        }
      }
    });
  }

  /** Undefined for a row that is skipped. */
  read(source: RecordSource, entry: ParsedRecord | BadRecord): Tuple | undefined {
    if (entry.kind === "bad") return this.reject(entry.error);
    try {
      return this.skipsBadRows
        ? this.survey.allOrNothing(() => this.readRecord(source, entry))
        : this.readRecord(source, entry);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      return this.reject(() => this.faultOf(source, entry, error).at(entry.place));
    }
  }

  /** Called when every record has been read. */
  reportSkipped(): number {
    if (this.skipped > 0) {
      this.workspace.warnFirst(`Skipped ${this.skipped} bad ${this.skipped === 1 ? "row" : "rows"}`);
    }
    return this.skipped;
  }

  /** A sum under a table would be loaded as one more row, but "Total" is also a name. */
  checkLastRecord(source: RecordSource, entry: Entry | undefined): void {
    if (entry?.kind !== "record" || !source.header) return;
    const [label, ...rest] = (entry.value as unknown[]).filter((cell) => !isEmptyCell(cell));
    if (!TOTAL_LABEL.test(String(label)) || !rest.every((cell) => /^[\d\s.,-]+$/.test(String(cell)))) return;
    this.workspace.warn(`The last row, at ${showPlace(entry.place)}, looks like a total and was read as data`);
  }

  private membersFor(header: readonly (string | undefined)[]): Members {
    let previous: Member | undefined;
    try {
      return header.map((key) => {
        if (key === undefined) return undefined;
        previous = this.root.member(key, key.trim(), previous);
        return previous;
      });
    } catch (error) {
      throw error instanceof Misfit ? error.at() : error;
    }
  }

  private warnOfMissingColumns(): void {
    for (const [source, members] of this.headers) {
      const present = new Set(members);
      const absent = members.length === 0 ? [] : this.members.filter((member) => !present.has(member));
      this.workspace.warnOfAbsentColumns(source.name, absent);
    }
  }

  private observeRecord(source: RecordSource, { value, place }: ParsedRecord): void {
    const members = this.headers.get(source);
    const cells = value as unknown[];
    this.survey.place = place;
    if (!members) this.root.observe(asObject(value));
    else for (let at = 0; at < cells.length; at++) members[at]?.column.observe(cells[at], source.untyped);
  }

  private readRecord(source: RecordSource, { value }: ParsedRecord): Tuple {
    const members = this.headers.get(source);
    if (!members) return this.root.read(asObject(value));
    const row = new Array<Value>(this.members.length).fill(null);
    for (let at = 0; at < members.length; at++) {
      const member = members[at];
      if (member) row[member.index] = member.column.read((value as unknown[])[at], source.untyped);
    }
    return row;
  }

  /** The types were chosen without a skipped row, so the first cell that cannot be read may not be the one at fault. */
  private faultOf(source: RecordSource, entry: ParsedRecord, unread: Misfit): Misfit {
    try {
      return this.survey.allOrNothing(() => {
        this.observeRecord(source, entry);
        throw unread;
      });
    } catch (error) {
      return error instanceof Misfit ? error : unread;
    }
  }

  private reject(error: () => VarveError): undefined {
    if (!this.skipsBadRows) throw error();
    if (++this.skipped <= LISTED_BAD_ROWS) this.workspace.warn(`Skipped: ${error().message}`);
    return undefined;
  }
}

export function noColumns(): VarveError {
  return refused("NO_COLUMNS", "The input has rows, but none of them has a column");
}

function asObject(value: unknown): unknown {
  const kind = kindOf(value);
  if (kind === "object" || kind === "map") return value;
  const problem = `a row must be an object of column names and values, not ${showCell(value)}`;
  throw new Misfit("INVALID_ROW", undefined, value instanceof Uint8Array ? `${problem}. ${SEND_AS_STREAM}` : problem);
}
