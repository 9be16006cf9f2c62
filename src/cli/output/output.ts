import { fstatSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";
import { hasCode, malformed, messageOf, throwIfAborted, unavailable } from "../../core/errors.js";
import { plainJson } from "../../core/plain-values.js";
import { BIGINT, STRING } from "../../core/types.js";
import type { DataFrame } from "../../dataframe/data-frame.js";
import type { ResultFormat } from "../../formats/output/encode-result.js";
import type { Scratch } from "../../storage/scratch.js";
import type { RunOptions } from "../../table/write/options.js";
import { inFlags } from "./errors.js";
import type { Progress } from "./progress.js";
import { harmless, sizeText } from "./words.js";

export type OutputFormat = ResultFormat | "table";
type Cell = string | number | null | undefined;
/** How to get each column of a list from a record. */
type Columns<T> = Readonly<Record<string, (record: T) => Cell>>;

interface Settings {
  readonly raw?: boolean;
  /** Those of the command, for advice to name. */
  readonly flags: readonly string[];
  readonly progress: Progress;
  readonly signal: AbortSignal;
}

/** Standard output carries the answer and nothing else. A pipe gets exact data, and a terminal harmless text. */
export class Output {
  private readonly isTerminal = process.stdout.isTTY;
  private readonly room = (this.isTerminal && process.stdout.columns) || undefined;
  private readonly decoder = new StringDecoder();
  /** The reader has had enough, as `head` does. */
  private isClosed = false;

  constructor(
    private readonly format: OutputFormat,
    private readonly settings: Settings,
  ) {
    if (this.isTerminal && (format === "parquet" || format === "arrow")) {
      throw malformed("INVALID_OPTION", `${format} is not text: send it to a file with > FILE`);
    }
  }

  async rows(frame: DataFrame, scratch: Scratch, options: RunOptions = {}): Promise<void> {
    const { format, settings } = this;
    const result = await frame.execute({ ...options, signal: settings.signal });
    try {
      if (format === "table") await this.pour((await import("./result-table.js")).resultTable(result, this.room));
      else if (result.columns.length > 0 || format === "json") {
        const { encodeResult } = await import("../../formats/output/encode-result.js");
        await this.pour((await encodeResult(result, { format, raw: settings.raw, scratch })).body);
      }
    } finally {
      await result.close();
    }
  }

  /** JSON gets the records whole, under `name`. A table and CSV get `columns` of them. */
  async list<T>(name: string, records: readonly T[], columns: Columns<T>): Promise<void> {
    if (this.format === "json") return this.write(`${plainJson({ [name]: records })}\n`);
    if (this.format === "ndjson") return this.write(records.map((record) => `${plainJson(record)}\n`).join(""));
    if (this.format === "table") return this.write(await this.table(records, columns));
    const { csvChunks } = await import("../../formats/output/text-results.js");
    const { heads, cells } = tabulate(records, columns);
    const typed = heads.map(({ name, isNumber }) => ({ name, type: isNumber ? BIGINT : STRING }));
    const batches = async function* () {
      yield cells;
    };
    await this.pour(csvChunks({ columns: typed, batches }, {}));
  }

  /** JSON gets the value, and people get the text, which must be harmless already. */
  async report(value: object, text: () => string | Promise<string>): Promise<void> {
    await this.write(`${this.format === "json" ? plainJson(value) : (await text()).trimEnd()}\n`);
  }

  async table<T>(records: readonly T[], columns: Columns<T>): Promise<string> {
    const { TextTable } = await import("./text-table.js");
    const { heads, cells } = tabulate(records, columns);
    const rows = cells.map((row) => row.map((cell) => String(cell ?? "")));
    const table = new TextTable(heads, rows, this.room);
    return table.head() + rows.map((row) => table.line(row)).join("");
  }

  warn(warnings: readonly string[]): void {
    const { progress, flags } = this.settings;
    progress.clear();
    for (const warning of warnings) process.stderr.write(`warning: ${harmless(inFlags(warning, flags))}\n`);
  }

  private async pour(chunks: AsyncIterable<string | Uint8Array>): Promise<void> {
    let size = 0;
    for await (const chunk of chunks) {
      throwIfAborted(this.settings.signal);
      await this.write(chunk);
      if (this.isClosed) return;
      size += chunk.length;
      this.settings.progress.note(`${sizeText(size)} written`);
    }
  }

  private write(chunk: string | Uint8Array): Promise<void> {
    // A pager at the other end of a pipe may own the terminal now.
    if (!this.isToFile()) this.settings.progress.stop();
    const shown = this.isTerminal ? harmless(this.decoder.write(Buffer.from(chunk)), "\n") : chunk;
    return new Promise((resolve, reject) => {
      process.stdout.write(shown, (error) => {
        this.isClosed ||= hasCode(error, "EPIPE");
        if (!error || this.isClosed) resolve();
        else reject(unavailable("OUTPUT_FAILED", `The output cannot be written: ${messageOf(error)}`));
      });
    });
  }

  private isToFile(): boolean {
    return !this.isTerminal && fstatSync(process.stdout.fd).isFile();
  }
}

function tabulate<T>(records: readonly T[], columns: Columns<T>) {
  const cells = records.map((record) => Object.values(columns).map((cell) => cell(record) ?? null));
  const isNumber = (at: number): boolean => cells.some((row) => typeof row[at] === "number");
  return { heads: Object.keys(columns).map((name, at) => ({ name, isNumber: isNumber(at) })), cells };
}
