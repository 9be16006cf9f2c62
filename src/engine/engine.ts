import type { Field } from "../core/types.js";
import type { Tuple, Value } from "../core/values.js";
import type { Attribute } from "../plan/expression.js";
import type { FileScan, Materialized, Relation } from "../plan/relation.js";
import type { Location } from "../storage/object-store.js";

export type EngineName = "duckdb" | "spark";

/** Runs plans over Parquet files and writes Parquet files. It never sees a Delta log, or a caller's SQL text. */
export interface Engine {
  readonly name: EngineName;
  /** Aborting `signal` stops whatever the session is running. */
  openSession(signal?: AbortSignal): Promise<EngineSession>;
  close(): Promise<void>;
}

/** The scope of one operation. Calls may overlap. Plans hold no `TableScan`. */
export interface EngineSession {
  /** How many writes are worth running at once. */
  readonly parallelism: number;
  /** Whether a window with no order and no partitions is allowed, and costs no more than reading its rows. */
  readonly streamsWindows?: boolean;
  /** Streams rows in batches. A failure in mid-stream throws; it never looks like the end. */
  query(plan: Relation): AsyncIterable<Tuple[]>;
  /** Computes `plan` once, spilling if it must, and keeps the rows under the same attributes. */
  materialize(plan: Relation): Promise<Materialized>;
  /** The files are durable when it returns. No rows give no files. On failure it leaves none behind, if it can. */
  write(request: WriteRequest): Promise<WrittenFile[]>;
  /**
   * Like `write`, for one file of which only a few columns change. It is undefined, with nothing written, unless that
   * costs much less than writing all the rows again. An engine that can never do so leaves it out.
   */
  patch?(request: PatchRequest): Promise<WrittenFile | undefined>;
  /** Writes the rows, even none, as one local Parquet file. */
  exportParquet(plan: Relation, names: readonly string[], localPath: string): Promise<void>;
  close(): Promise<void>;
}

export type Compression = "snappy" | "zstd" | "gzip" | "lz4_raw" | "uncompressed";

export interface WriteRequest {
  readonly input: Relation;
  /** What to store. Each `field` has the shape of its attribute's type, under the names and ids for the file. */
  readonly columns: readonly { readonly attribute: Attribute; readonly field: Field }[];
  /** The table's folder. Every file lands below it, under a name never used before. */
  readonly root: Location;
  /** Where each group's files belong, relative to `root`; `""` is `root` itself. */
  readonly folders: readonly string[];
  /** An int column of `input` that is not stored: the row's place in `folders`. Absent when there is one folder. */
  readonly group?: Attribute;
  /** A file is closed soon after it reaches this size. With several groups, the engine may go past it. */
  readonly targetFileBytes: number;
  readonly compression: Compression;
}

/** The new file has each row of the old one in its place, and then the rows of `input`. */
export interface PatchRequest extends Omit<WriteRequest, "group"> {
  /** The old file, with one column for each of `columns`. Its skipped rows are those that are replaced. */
  readonly kept: FileScan;
  /** One row for each that is replaced: a value for each of `columns`, and then its position. */
  readonly replacements: Relation;
  /** Places in `columns`. In every other column, a replacement has the value that is already stored. */
  readonly changed: readonly number[];
}

export interface WrittenFile {
  readonly location: Location;
  /** Its place in the request's `folders`. */
  readonly group: number;
  readonly size: number;
  readonly rowCount: number;
  readonly columns: readonly ColumnBounds[];
}

/**
 * What is known of one primitive column outside any array or map. A part that is present is true: `min` and `max`
 * bound every value that is not NULL, in Spark's order, so a column that holds NaN has no `max`.
 */
export interface ColumnBounds {
  /** Stored names, from the top-level column down. */
  readonly path: readonly string[];
  readonly min?: Value;
  readonly max?: Value;
  readonly nullCount?: number;
}

export async function queryAll(session: EngineSession, plan: Relation): Promise<Tuple[]> {
  const all: Tuple[] = [];
  for await (const batch of session.query(plan)) for (const row of batch) all.push(row);
  return all;
}
