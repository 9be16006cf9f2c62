import type { Instant } from "../table/select-rows.js";
import type { LoadOptions, SqlExpression } from "../table/write/options.js";

export interface HistoryColumns {
  readonly hash: string;
  readonly start: string;
  readonly end: string;
  readonly current: string;
}

/** How to read a table's history. These cannot change once they are stored. */
export interface HistoryOptions {
  /** The business key. Needed until the table's first run has stored it. */
  readonly keys?: readonly string[];
  /** Other names for `row_hash`, `start_date`, `end_date` and `is_current`. */
  readonly columns?: Partial<HistoryColumns>;
  /** The end of current rows. Default: NULL. */
  readonly openEnd?: Instant;
}

/** `effectiveAt`, `missing`, `scope` and `maxCloseFraction` apply to one run. The table remembers the others. */
export interface Scd2Options extends HistoryOptions, LoadOptions {
  /** The columns whose change opens a version. Default: all but the keys and those that other options name. */
  readonly track?: readonly string[];
  /** Source columns not to store. */
  readonly exclude?: readonly string[];
  /** Of several rows for a key, the greatest in this column, or these, wins. */
  readonly orderBy?: string | readonly string[];
  /** A column that gives each row its own instant. Late rows are placed into history. */
  readonly effectiveFrom?: string;
  /** A condition that marks a source row as a delete. */
  readonly deleteWhen?: string;
  /** `update` overwrites the untracked columns of the current row in place. */
  readonly untracked?: "ignore" | "update";
  /** The name of an added column that is unique and stable for each version. */
  readonly surrogateKey?: string;
  /** The instant of this run's changes. Text that names no zone is in `timezone`. Default: now. */
  readonly effectiveAt?: Instant;
  /** `close`: the batch is a full snapshot, and absent keys are closed. */
  readonly missing?: "keep" | "close";
  /** The snapshot covers only the current rows for which this holds. */
  readonly scope?: SqlExpression;
  /** Refuse a snapshot that is empty, or would close more of the current keys. 1 turns it off. Default: 0.5. */
  readonly maxCloseFraction?: number;
}

export interface Scd2Metrics {
  /** Keys that had no version in force, and now have one. */
  readonly inserted: number;
  /** Versions that took over from another. */
  readonly changed: number;
  /** Rows of the batch that opened and closed nothing. */
  readonly unchanged: number;
  /** Versions closed by `deleteWhen` or `missing`. */
  readonly deleted: number;
  readonly duplicatesDropped: number;
}

export const NO_CHANGES: Scd2Metrics = { inserted: 0, changed: 0, unchanged: 0, deleted: 0, duplicatesDropped: 0 };
