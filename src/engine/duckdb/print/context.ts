import type { DataType } from "../../../core/types.js";
import type { Expression, UdfCall } from "../../../plan/expression.js";
import type { FileScan, Materialized, Rows } from "../../../plan/relation.js";
import type { Parameter } from "../statement.js";

/** From `start` up to but not including `end`. */
export interface RowRange {
  readonly start: number;
  readonly end: number;
}

/** Some files of a larger scan, or some rows of one file. */
export interface ScanPart extends FileScan {
  readonly firstFileIndex?: number;
  readonly range?: RowRange;
}

export interface MaterializedPart extends Materialized {
  readonly range?: RowRange;
}

/** Neighbouring files of a scan that can be asked for the same types. */
export interface FileRun extends RowRange {
  /** By stored name, for columns that are not asked for under their own type. */
  readonly types: ReadonlyMap<string, DataType>;
}

/** A scan whose files are on the local disk. */
export interface OpenScan {
  readonly paths: readonly string[];
  readonly runs: readonly FileRun[];
  /** Stored names of the columns whose `timestamp` values the files hold without a zone, as INT96 is held. */
  readonly unzoned: ReadonlySet<string>;
  /** Stored names of the columns on which DuckDB must not filter while it reads. */
  readonly unfiltered?: ReadonlySet<string>;
}

/** What the plan further up will do with a relation's rows. A scan may use it to do less, and need not. */
export interface Wanted {
  /** They hold for every row that is wanted. */
  readonly conditions: readonly Expression[];
  /** A semi join that every wanted row passes, as SQL to write after the rows. */
  readonly semiJoin?: string;
}

/** What was made ready for a plan before it is printed. */
export interface PrintContext {
  scan(scan: FileScan): OpenScan;
  /** The table that holds the rows, unless they are few enough to print. */
  table(rows: Rows): string | undefined;
  /** What to write before the arguments. */
  udf(call: UdfCall): string;
  /** Gives the parameter's placeholder. */
  bind(parameter: Parameter): string;
}
