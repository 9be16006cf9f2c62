import { conflict, hasCode, throwIfAborted } from "../../core/errors.js";
import { backOff } from "../../core/runtime.js";
import type { Snapshot } from "../../log/snapshot.js";
import type { CommitOutcome } from "../../log/transaction.js";
import { totalBytes, totalLiveRows } from "../scan.js";
import type { StoredTable } from "../stored-table.js";
import { Draft } from "./draft.js";
import {
  ALWAYS_COMMIT,
  BEFORE_COMMIT,
  type FileMetrics,
  type RowMetrics,
  type WriteOptions,
  type WriteResult,
} from "./options.js";
import { earlierCommit, markersOf, recordedMetrics, txnActions } from "./repeats.js";
import { assertVacant } from "./vacancy.js";
import type { Work } from "./work.js";

const MOST_ATTEMPTS = 100;
const NO_FILES: FileMetrics = { filesScanned: 0, filesAdded: 0, filesRemoved: 0 };

export const NO_ROWS: RowMetrics = { inserted: 0, updated: 0, deleted: 0 };

export interface Operation<Metrics extends object> {
  /** Delta's name for it in the history: `WRITE`, `MERGE` and so on. */
  readonly name: string;
  readonly parameters?: Readonly<Record<string, string | undefined>>;
  /** The metrics of a write that does nothing. */
  readonly zeros: Metrics;
  /** It seldom conflicts, so it may be computed while other writes of this process commit. */
  readonly independent?: boolean;
  /** The caller already holds the table's turn to write. */
  readonly hasTurn?: boolean;
  /** It makes a table of the files that are already in the folder. */
  readonly adoptsFiles?: boolean;
  /** False when it only moves rows between files. */
  readonly dataChange?: boolean;
  /** Fills the draft. It runs again, on a new draft, after each conflict. */
  apply(draft: Draft): Promise<Metrics>;
}

/** Makes one commit or none. */
export function runWrite<Metrics extends object>(
  table: StoredTable,
  work: Work,
  options: WriteOptions,
  operation: Operation<Metrics>,
): Promise<WriteResult<Metrics>> {
  return new Write(table, work, options, operation).run();
}

type Turn = <T>(task: () => Promise<T>) => Promise<T>;

const atOnce: Turn = (task) => task();

class Write<Metrics extends object> {
  private lastConflict = "";

  constructor(
    private readonly table: StoredTable,
    private readonly work: Work,
    private readonly options: WriteOptions,
    private readonly operation: Operation<Metrics>,
  ) {}

  async run(): Promise<WriteResult<Metrics>> {
    if (this.operation.hasTurn) return this.attemptUntilDone();
    const inTurn: Turn = (task) => this.table.writers.run(task, this.work.signal);
    const early = this.operation.independent || this.options.dryRun ? await this.attempt(inTurn) : undefined;
    return early ?? inTurn(() => this.attemptUntilDone());
  }

  private async attemptUntilDone(): Promise<WriteResult<Metrics>> {
    const { runtime, signal } = this.work;
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const started = runtime.now();
      const result = await this.attempt(atOnce);
      if (result) return result;
      // Writers that keep colliding must drift apart by about the time that one of them takes.
      const baseMs = Math.min(1000, Math.max(5, runtime.now() - started));
      await backOff(runtime, attempt, { baseMs: baseMs / 2, maxMs: baseMs * 2, signal });
    }
    const message = `Other writers changed ${this.table.name} during each of ${MOST_ATTEMPTS} attempts, and nothing was committed`;
    throw conflict("WRITE_CONFLICT", `${message}. The last time, ${this.lastConflict}`);
  }

  /** Undefined after a conflict. */
  private async attempt(commitTurn: Turn): Promise<WriteResult<Metrics> | undefined> {
    const { table, work, options, operation } = this;
    throwIfAborted(work.signal);
    const base = await table.log.latest();
    const earlier = base && earlierCommit(base, options, work.runtime.now());
    if (base && earlier) return this.replayed(base, earlier.version);

    const draft = new Draft(table, base, work, options.dryRun ?? false, operation.dataChange);
    let keepFiles = false;
    try {
      const metrics = { ...(await operation.apply(draft)), ...draft.fileMetrics() };
      if (!base && !operation.adoptsFiles) await assertVacant(table);
      const result = {
        table: table.name,
        version: base?.version ?? -1,
        committed: false,
        metrics,
        warnings: [...draft.warnings],
      };
      if (draft.dryRun || (draft.actions().length === 0 && !options[ALWAYS_COMMIT])) return result;
      for (const source of draft.sources) await source.checkUnchanged();
      await options[BEFORE_COMMIT]?.(base);
      const outcome = await commitTurn(() => this.commit(draft, metrics));
      if (outcome.kind === "conflict") {
        this.lastConflict = outcome.reason;
        return undefined;
      }
      keepFiles = true;
      work.committed?.(table, outcome.snapshot);
      return { ...result, version: outcome.snapshot.version, committed: true };
    } catch (error) {
      keepFiles ||= hasCode(error, "COMMIT_UNKNOWN");
      throw error;
    } finally {
      if (!keepFiles) await draft.discard();
    }
  }

  private commit(draft: Draft, metrics: Metrics): Promise<CommitOutcome> {
    const { name, parameters = {} } = this.operation;
    const written = draft.added.filter((file) => !file.deletionVector);
    const transaction = {
      base: draft.base,
      actions: [...draft.actions(), ...txnActions(this.options, this.work.runtime.now())],
      reads: draft.readSet(),
      operation: name,
      parameters: Object.fromEntries(
        Object.entries(parameters).flatMap(([key, value]) => (value ? [[key, value]] : [])),
      ),
      metrics: { ...metrics, numOutputRows: totalLiveRows(written) ?? 0, numOutputBytes: totalBytes(written) },
      markers: markersOf(this.options),
    };
    return this.table.log.commit(transaction, this.work.signal);
  }

  private async replayed(base: Snapshot, version: number | undefined): Promise<WriteResult<Metrics>> {
    const metrics = await recordedMetrics(this.table, version, { ...this.operation.zeros, ...NO_FILES });
    return {
      table: this.table.name,
      version: version ?? base.version,
      committed: false,
      metrics,
      warnings: [],
      replayed: true,
    };
  }
}
