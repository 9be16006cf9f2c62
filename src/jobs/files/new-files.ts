import { mapConcurrently } from "../../core/concurrency.js";
import { conflict, hasCode, refused, required, throwIfAborted, VarveError } from "../../core/errors.js";
import type { Data } from "../../lake/load.js";
import type { Session } from "../../lake/session.js";
import { splitName } from "../../lake/table-names.js";
import { compareLocations, parseLocation } from "../../storage/location.js";
import type { Location } from "../../storage/object-store.js";
import { ALWAYS_COMMIT, BEFORE_COMMIT, type WriteOptions, type WriteResult } from "../../table/write/options.js";
import { dataOf, type FileSource, snapshotOption } from "../definition.js";
import type { Attempt } from "../perform.js";
import { Arrivals, READ_AT_ONCE, type SourceFile } from "./arrivals.js";
import { type Ledger, type Ledgers, type Progress, progressMoved } from "./ledger.js";
import { refusePart } from "./whole-snapshot.js";

const FILES_IN_A_COMMIT = 1000;
const BYTES_IN_A_COMMIT = 2 ** 30;
const MOST_FRESH_STARTS = 10;

/** What a pass over the folder works with. */
interface Pass {
  readonly ledger: Ledger;
  readonly listed: readonly SourceFile[];
  readonly present: ReadonlySet<string>;
  progress: Progress;
}

/** Applies each file that has arrived, exactly once and in name order. A file that fails holds back those after it. */
export class NewFiles {
  private readonly location: Location;
  private readonly arrivals: Arrivals;
  private hasApplied = false;

  constructor(
    private readonly session: Session,
    private readonly ledgers: Ledgers,
    private readonly attempt: Attempt,
    private readonly source: FileSource,
    private readonly write: (data: Data, options: WriteOptions) => Promise<WriteResult<object>>,
  ) {
    const { storage, runtime } = session.services;
    this.location = parseLocation(source.path, storage.lake);
    this.arrivals = new Arrivals(storage.store, runtime, attempt.signal);
  }

  /** False when there was none. */
  async apply(): Promise<boolean> {
    for (let start = 1; ; start++) {
      try {
        await this.pass();
        return this.hasApplied;
      } catch (error) {
        const isStale = hasCode(error, "PROGRESS_MOVED") || hasCode(error, "SOURCE_CHANGED");
        if (!isStale || start === MOST_FRESH_STARTS) throw error;
      }
    }
  }

  private async pass(): Promise<void> {
    const { name, definition } = this.attempt;
    const { table } = await this.session.find(splitName(required(definition.table)));
    const ledger = this.ledgers.of(name, this.location, table);
    const progress = await ledger.read(table);
    const listed = await this.arrivals.list(this.location);
    if (listed.length === 0 && progress.page === undefined) {
      this.attempt.report({ warnings: [`There has been no data file at or under ${this.location} so far`] });
    }
    // A file of no bytes holds no rows, and is often a placeholder. As a snapshot it would mean something.
    const arrived = snapshotOption(definition) ? listed : listed.filter(({ size }) => size > 0);
    const fresh = await this.arrivals.notApplied(arrived, progress, ledger);
    const restless = await this.arrivals.restless(fresh);
    const waitFrom = fresh.findIndex((file) => restless.has(file.name));
    const pass = { ledger, progress, listed, present: new Set(listed.map((file) => file.name)) };
    for (const batch of this.batches(waitFrom < 0 ? fresh : fresh.slice(0, waitFrom))) await this.applyAll(batch, pass);
  }

  private *batches(files: readonly SourceFile[]): Generator<SourceFile[]> {
    const most = this.source.each ? 1 : FILES_IN_A_COMMIT;
    let [batch, bytes]: [SourceFile[], number] = [[], 0];
    for (const file of files) {
      if (batch.length === most || (batch.length > 0 && bytes + file.size > BYTES_IN_A_COMMIT)) {
        yield batch;
        [batch, bytes] = [[], 0];
      }
      batch.push(file);
      bytes += file.size;
    }
    if (batch.length > 0) yield batch;
  }

  /**
   * Files that are refused together, as when two of them change one key, are tried in halves. So they fare as if they
   * had arrived one by one, and a bad file is found.
   */
  private async applyAll(files: readonly SourceFile[], pass: Pass): Promise<void> {
    try {
      await this.commit(files, pass);
    } catch (error) {
      throwIfAborted(this.attempt.signal);
      if (!isAboutTheData(error)) throw error;
      const [only] = files;
      if (only && files.length === 1) throw inFile(error, only);
      const half = Math.ceil(files.length / 2);
      await this.applyAll(files.slice(0, half), pass);
      await this.applyAll(files.slice(half), pass);
    }
  }

  private async commit(files: readonly SourceFile[], pass: Pass): Promise<void> {
    if (snapshotOption(this.attempt.definition)) for (const file of files) refusePart(file, pass.listed);
    const warnings = await this.warningsFor(files, pass.progress);
    const applied = await mapConcurrently(files, READ_AT_ONCE, (file) => this.arrivals.identify(file));
    const entry = pass.ledger.entry(pass.progress, applied, pass.present);
    const data = { ...dataOf(this.source), path: files.map(({ location }) => location), base: this.location };
    const result = await this.write(data, {
      txn: entry.txn,
      [ALWAYS_COMMIT]: true,
      [BEFORE_COMMIT]: async (base) => {
        const [changed] = await this.arrivals.changed(files);
        if (changed) throw conflict("SOURCE_CHANGED", `${changed.name} changed as it was read`, { file: changed.name });
        await entry.prepare(base);
      },
    });
    if (result.replayed) throw progressMoved();
    if (result.committed) pass.progress = await entry.committed();
    this.hasApplied = true;
    const names = files.map(({ name }) => name);
    this.attempt.report({ ...result, warnings: [...warnings, ...result.warnings], files: names });
  }

  private async warningsFor(files: readonly SourceFile[], { files: known }: Progress): Promise<string[]> {
    const { definition } = this.attempt;
    const warnings: string[] = [];
    for (const file of files) {
      const before = known.get(file.name);
      if (before && definition.kind === "append") {
        if (await this.arrivals.hasGrown(file, before)) {
          const message = "It has grown since it was appended, and taking it again would repeat its first rows";
          throw refused("SOURCE_FILE_GREW", `${message}. Move it away, and put the new rows in a new file`);
        }
        warnings.push(`${file.name} was replaced, and the rows of the earlier file stay in the table`);
      }
      const later =
        snapshotOption(definition) && [...known.keys()].find((name) => compareLocations(name, file.name) > 0);
      if (later) warnings.push(`${file.name} came after ${later}, and was applied as the newest snapshot`);
    }
    return warnings;
  }
}

function isAboutTheData(error: unknown): error is VarveError {
  return (
    error instanceof VarveError && ["refused", "malformed", "limit"].includes(error.kind) && error.code !== "TIME_LIMIT"
  );
}

function inFile({ kind, code, message, details }: VarveError, { name }: SourceFile): VarveError {
  return new VarveError(kind, code, message.includes(name) ? message : `${name}: ${message}`, {
    ...details,
    file: name,
  });
}
