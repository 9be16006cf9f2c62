import type { EngineName } from "../../engine/engine.js";
import type { ReadOptions } from "../../formats/read-options.js";
import type { Snapshot } from "../../log/snapshot.js";
import type { ExpressionSyntax } from "../../sql/syntax/expression.js";

/** Spark SQL text, or a `Column`. */
export type SqlExpression =
  | string
  | {
      readonly text: string;
      /** @internal */
      readonly syntax: ExpressionSyntax;
    };

export interface ColumnDefinition {
  readonly name: string;
  /** As in Spark SQL: `bigint`, `decimal(12,2)`, `array<struct<a:int>>`. */
  readonly type: string;
  /** Default: true. */
  readonly nullable?: boolean;
  readonly comment?: string;
  /** An expression over the other columns that this one always equals. */
  readonly generatedAs?: string;
}

export interface RunOptions {
  readonly engine?: EngineName;
  readonly signal?: AbortSignal;
}

// Varve's own options are symbols, so that no caller can give them.
/** @internal */
export const ALWAYS_COMMIT = Symbol("alwaysCommit");
/** @internal */
export const BEFORE_COMMIT = Symbol("beforeCommit");

export interface WriteOptions extends RunOptions {
  /** Check everything and report the metrics, but commit nothing. */
  readonly dryRun?: boolean;
  /** A write with the key of one committed in the last 24 hours is not applied again. */
  readonly idempotencyKey?: string;
  /** A write is not applied when the table has already recorded this version, or a later one, for `appId`. */
  readonly txn?: { readonly appId: string; readonly version: number | bigint };
  /** @internal Commit `txn` and the key even when no row changes. */
  readonly [ALWAYS_COMMIT]?: boolean;
  /** @internal Called before each attempt to commit, with the version that it builds on. Throwing commits nothing. */
  readonly [BEFORE_COMMIT]?: (base: Snapshot | undefined) => Promise<void>;
}

/** For a table that does not exist yet. */
export interface CreateOptions {
  /** A list of columns, or text such as `id bigint not null, name string`. */
  readonly schema?: string | readonly ColumnDefinition[];
  readonly partitionBy?: readonly string[];
  readonly properties?: Readonly<Record<string, string>>;
}

/** For a write that takes rows. */
export interface LoadOptions extends WriteOptions, CreateOptions, ReadOptions {
  /** Add the columns that the table lacks, instead of refusing them. */
  readonly mergeSchema?: boolean;
}

export interface FileMetrics {
  readonly filesScanned: number;
  readonly filesAdded: number;
  readonly filesRemoved: number;
}

export interface RowMetrics {
  readonly inserted: number;
  readonly updated: number;
  readonly deleted: number;
}

export interface WriteResult<Metrics = RowMetrics> {
  readonly table: string;
  /** The table's version afterwards; -1 after a dry run on a table that does not exist. */
  readonly version: number;
  readonly committed: boolean;
  readonly metrics: Metrics & FileMetrics;
  readonly warnings: string[];
  /** The same key or `txn` was committed before. `version` and `metrics` are then that commit's, while it is known. */
  readonly replayed?: true;
  /** The types that were chosen for new columns from their values. */
  readonly inferred?: readonly { readonly name: string; readonly type: string }[];
}

export function expressionText(expression: SqlExpression): string {
  return typeof expression === "string" ? expression : expression.text;
}
