import { internal } from "../../core/errors.js";
import type { ScalarShape } from "../cells/scalar-shape.js";
import { Spool } from "../spool.js";
import { copyToParquet, ROWS_PER_GROUP, type StagedFile } from "../staged-data.js";
import type { Workspace } from "../workspace.js";
import { plainPattern } from "./plain-patterns.js";
import { noColumns, type RecordReader } from "./record-reader.js";
import type { Entry, PlainTest, RecordSource } from "./record-source.js";

/** DuckDB holds a whole row group for each thread, so wide rows get shorter groups. */
const ROW_GROUP_BYTES = 16 * 2 ** 20;
const FEWEST_ROWS_PER_GROUP = 2048;

/**
 * Loads a large input. One pattern for a whole record passes over the records that are plain: they fit the types
 * chosen so far, and DuckDB reads them exactly. Only the others are parsed here, to refine the types or to be
 * refused. A file of plain records alone goes to DuckDB as it is; otherwise the others are first spelled plainly.
 */
export class BulkLoad {
  /** The sources whose records are all plain, with their counts. */
  private readonly plainSources = new Map<RecordSource, number>();
  private readonly verdicts = new Map<ScalarShape, string>();
  /** Changes whenever the patterns may have. */
  private state = "";
  private current: { source: RecordSource; test: PlainTest | undefined } | undefined;

  constructor(
    private readonly sources: readonly RecordSource[],
    private readonly reader: RecordReader,
    private readonly workspace: Workspace,
  ) {}

  async run(): Promise<StagedFile[][]> {
    let isSettled = false;
    while (!isSettled) isSettled = await this.survey();
    for (const warning of this.reader.survey.conclude()) this.workspace.warn(warning);
    const parts: StagedFile[][] = [];
    for (const source of this.sources) parts.push(await this.convert(source));
    return parts;
  }

  /** False when a late record changed a type, so that the earlier ones must be looked at again. */
  private async survey(): Promise<boolean> {
    const { survey } = this.reader;
    let settledAt: number | undefined;
    this.plainSources.clear();
    for (const source of this.sources) {
      let [count, isPlain] = [0, true];
      let last: Entry | undefined;
      for await (const entries of source.scan(() => (settledAt === undefined ? undefined : this.testFor(source)))) {
        this.reader.observe(source, entries);
        this.noteVerdicts();
        settledAt ??= survey.revision;
        isPlain &&= entries.every((entry) => this.isPlain(entry, source));
        for (const entry of entries) count += entry.kind === "plain" ? entry.count : 1;
        last = entries.at(-1) ?? last;
      }
      this.reader.checkLastRecord(source, last);
      if (isPlain) this.plainSources.set(source, count);
    }
    return settledAt === undefined || settledAt === survey.revision;
  }

  /** Records that were passed over under a column's old pattern may not be plain under its new one. */
  private noteVerdicts(): void {
    const { survey } = this.reader;
    for (const scalar of survey.scalars) {
      if (scalar.isInferred && !scalar.hasValues) continue;
      const verdict = `${scalar.type().kind} ${plainPattern(scalar)}`;
      if ((this.verdicts.get(scalar) ?? verdict) !== verdict) survey.reconsider();
      this.verdicts.set(scalar, verdict);
    }
    const state = `${survey.revision} ${survey.growth} ${this.verdicts.size}`;
    if (state !== this.state) this.current = undefined;
    this.state = state;
  }

  private testFor(source: RecordSource): PlainTest | undefined {
    if (this.current?.source !== source) {
      this.current = { source, test: source.syntax.plainTest(this.reader.membersOf(source)) };
    }
    return this.current.test;
  }

  private isPlain(entry: Entry, source: RecordSource): boolean {
    if (entry.kind !== "record") return entry.kind === "plain";
    return entry.text !== undefined && this.testFor(source)?.(entry.text, 0) === entry.text.length;
  }

  private async convert(source: RecordSource): Promise<StagedFile[]> {
    const plainCount = this.plainSources.get(source);
    const original = plainCount === undefined ? undefined : source.original?.();
    const { spool, longestRecord, count } = original
      ? { ...original, count: plainCount ?? 0 }
      : await this.rewrite(source);
    if (count === 0) return [];
    const members = this.reader.membersOf(source);
    if (members.length === 0) throw noColumns();
    const select = source.syntax.select(members, {
      path: await spool.path(),
      isOriginal: original !== undefined,
      longestRecord,
    });
    const rowsPerGroup = Math.min(
      ROWS_PER_GROUP,
      Math.max(FEWEST_ROWS_PER_GROUP, Math.round((ROW_GROUP_BYTES * count) / spool.size)),
    );
    const file = await copyToParquet(select, this.workspace, rowsPerGroup);
    if (file.rowCount !== count) {
      throw internal(`Counted ${count} records in the input, but ${file.rowCount} were loaded`);
    }
    await spool.discard();
    return [file];
  }

  private async rewrite(source: RecordSource): Promise<{ spool: Spool; longestRecord: number; count: number }> {
    const { reader } = this;
    const write = source.syntax.writer(reader.membersOf(source));
    const batches = source.scan(() => this.testFor(source));
    let [count, longestRecord] = [0, 0];
    const spell = (entry: Entry): { text: string; records: number } => {
      if (entry.kind === "plain") return { text: entry.text(), records: entry.count };
      const row = reader.read(source, entry);
      return row ? { text: write(row), records: 1 } : { text: "", records: 0 };
    };
    const textOf = (entry: Entry): string => {
      const { text, records } = spell(entry);
      count += records;
      longestRecord = Math.max(longestRecord, text.length);
      return text;
    };
    async function* texts(): AsyncGenerator<string> {
      for await (const entries of batches) yield entries.map(textOf).join("");
    }
    const spool = await Spool.of(texts(), this.workspace);
    return { spool, longestRecord, count };
  }
}
