import type { Field } from "../core/types.js";
import type { DataFrame } from "../dataframe/data-frame.js";
import type { ExpectedColumns } from "../formats/input.js";
import { merge } from "../merge/merge.js";
import { MergeBuilder } from "../merge/merge-builder.js";
import type { MergeOptions, MergeRequest } from "../merge/merge-options.js";
import { textColumns } from "../merge/text-columns.js";
import { type UpsertOptions, upsert } from "../merge/upsert.js";
import { asOfQuery, versionsQuery } from "../scd2/history-queries.js";
import type { Scd2Metrics, Scd2Options } from "../scd2/options.js";
import { expectedForScd2, scd2 } from "../scd2/scd2.js";
import { type ValidateOptions, type Validation, validate } from "../scd2/validate.js";
import type { Alteration } from "../table/alter/alteration.js";
import { append } from "../table/append.js";
import { type DeleteOptions, deleteRows } from "../table/delete.js";
import { describeSnapshot, type TableDescription } from "../table/describe.js";
import { type OptimizeMetrics, type OptimizeOptions, optimize } from "../table/maintenance/optimize.js";
import { type RestoreMetrics, restore } from "../table/maintenance/restore.js";
import { type VacuumOptions, type VacuumResult, vacuum } from "../table/maintenance/vacuum.js";
import { type OverwriteOptions, overwrite } from "../table/overwrite.js";
import { type Instant, type RowsOptions, selectRows, type TimeTravel, tableQuery } from "../table/select-rows.js";
import { tableNotFound } from "../table/stored-table.js";
import { type UpdateOptions, updateRows } from "../table/update.js";
import type { LoadOptions, SqlExpression, WriteOptions, WriteResult } from "../table/write/options.js";
import { alterGuarded } from "./alter.js";
import { type Data, expectedColumns } from "./load.js";
import { type ChangeRange, changesQuery, type RestoreOptions, restorePoint } from "./maintenance.js";
import { NamedTable } from "./named-table.js";
import type { Session } from "./session.js";

export interface Commit {
  readonly version: number;
  /** ISO 8601, in UTC. */
  readonly timestamp: string;
  readonly operation: string;
  readonly parameters: Readonly<Record<string, unknown>>;
  readonly metrics: Readonly<Record<string, unknown>>;
}

/** A table by its name. It need not exist yet: `append`, `overwrite`, `upsert` and `scd2` create it. */
export class Table {
  /** `schema.name`, in lower case. */
  readonly name: string;
  readonly #table: NamedTable;

  /** @internal */
  constructor(session: Session, name: string) {
    this.#table = new NamedTable(session, name);
    this.name = this.#table.name;
  }

  async exists(): Promise<boolean> {
    return (await this.#table.find()).snapshot !== undefined;
  }

  async describe(): Promise<TableDescription> {
    return describeSnapshot(this.name, await this.#table.latest());
  }

  /** Deletes the table and its files. A table that was registered at another location only loses its name. */
  drop(): Promise<void> {
    return this.#table.drop();
  }

  /** Newest first. */
  async history(options: { readonly limit?: number } = {}): Promise<Commit[]> {
    this.#table.check("history", options);
    const { log } = await this.#table.existing();
    const commits = await log.history(options.limit);
    return commits.map((commit) => ({ ...commit, timestamp: new Date(commit.timestamp).toISOString() }));
  }

  toDF(options: TimeTravel = {}): DataFrame {
    this.#table.check("toDF", options);
    return this.#table.frame(tableQuery(this.#table.parts, options));
  }

  rows(options: RowsOptions = {}): DataFrame {
    this.#table.check("rows", options);
    return this.#table.frame(selectRows(tableQuery(this.#table.parts, options), options));
  }

  append(data: Data, options: LoadOptions = {}): Promise<WriteResult> {
    return this.#table.load("append", {
      data,
      options,
      write: (table, work, source) => append(table, work, source, options),
    });
  }

  overwrite(data: Data, options: OverwriteOptions = {}): Promise<WriteResult> {
    return this.#table.load("overwrite", {
      data,
      options,
      expected: (snapshot) => expectedColumns(options.overwriteSchema ? undefined : snapshot?.schema, options),
      write: (table, work, source) => overwrite(table, work, source, options),
    });
  }

  /** Updates the rows whose keys are there, and inserts the rest. Columns that the data lacks are left alone. */
  upsert(data: Data, options: UpsertOptions): Promise<WriteResult> {
    return this.#table.load("upsert", {
      data,
      options,
      write: (table, work, source) => upsert(table, work, source, options),
    });
  }

  /** In `on` and in the clauses, the table is `target` and the data is `source`. */
  merge(data: Data, on: SqlExpression, options: MergeOptions = {}): MergeBuilder {
    return new MergeBuilder((clauses) => this.mergeWith(data, { ...options, ...clauses, on }));
  }

  /** @internal A merge whose clauses are given as data. */
  mergeWith(data: Data, options: MergeRequest): Promise<WriteResult> {
    return this.#table.load("merge", {
      data,
      options,
      expected: (snapshot) => {
        if (!snapshot) throw tableNotFound(this.name);
        return expectedForMerge(snapshot.schema, options);
      },
      write: (table, work, source) => merge(table, work, source, options),
    });
  }

  update(options: UpdateOptions): Promise<WriteResult> {
    return this.#table.operate("update", options, (table, work) => updateRows(table, work, options));
  }

  delete(options: DeleteOptions): Promise<WriteResult> {
    return this.#table.operate("delete", options, (table, work) => deleteRows(table, work, options));
  }

  /** Applies a batch to a Type 2 slowly changing dimension, in one commit. */
  scd2(data: Data, options: Scd2Options = {}): Promise<WriteResult<Scd2Metrics>> {
    return this.#table.load("scd2", {
      data,
      options,
      expected: (snapshot) => expectedForScd2(expectedColumns(snapshot?.schema, options), snapshot, options),
      write: (table, work, source) => scd2(table, work, source, options),
    });
  }

  /** Checks an SCD2 table's history. A table that Varve did not build needs `keys`. */
  validate(options: ValidateOptions = {}): Promise<Validation> {
    return this.#table.operate("validate", options, (table, work) => validate(table, work, options));
  }

  /** The rows of an SCD2 table that were in force at a time. */
  asOf(at: Instant, options: RowsOptions = {}): DataFrame {
    this.#table.check("rows", options);
    const inForce = asOfQuery(tableQuery(this.#table.parts, options), () => this.#table.latest(), at);
    return this.#table.frame(selectRows(inForce, options));
  }

  /** One key's versions in an SCD2 table, oldest first. */
  versions(key: Readonly<Record<string, unknown>>): DataFrame {
    return this.#table.frame(versionsQuery(tableQuery(this.#table.parts), () => this.#table.latest(), key));
  }

  /** The change data feed: the table's columns, `_change_type`, `_commit_version` and `_commit_timestamp`. */
  changes(range: ChangeRange): DataFrame {
    this.#table.check("changes", range);
    return this.#table.frame(changesQuery(this.#table.parts, range));
  }

  /** Changes columns, properties, constraints or comments. The changes apply in order, in one commit or none. */
  alter(change: Alteration | readonly Alteration[], options: WriteOptions = {}): Promise<WriteResult<object>> {
    const request = { ...options, changes: [change].flat() };
    return this.#table.operate("alter", request, (table, work) => alterGuarded(table, work, request.changes, options));
  }

  /** Merges small files and purges deleted rows, while other writers go on. */
  optimize(options: OptimizeOptions = {}): Promise<WriteResult<OptimizeMetrics>> {
    return this.#table.operate("optimize", options, (table, work) => optimize(table, work, options));
  }

  /** Deletes the files that no version within the retention needs. */
  vacuum(options: VacuumOptions = {}): Promise<VacuumResult> {
    return this.#table.operate("vacuum", options, (table, { runtime, signal }) =>
      vacuum(table, { ...options, signal }, runtime),
    );
  }

  /** Makes the rows, columns and properties of an earlier version the newest. */
  restore(options: RestoreOptions): Promise<WriteResult<RestoreMetrics>> {
    return this.#table.operate("restore", options, (table, work) =>
      restore(table, work, restorePoint(options ?? {}), options),
    );
  }

  /** Writes a checkpoint of the latest version now. They are also written every few commits. */
  checkpoint(): Promise<{ table: string; version: number }> {
    return this.#table.maintain(({ log }) => log.checkpoint());
  }

  /** Deletes the log files that are past `delta.logRetentionDuration`. It also happens after checkpoints. */
  cleanUpLog(): Promise<{ table: string; filesDeleted: number }> {
    return this.#table.maintain(({ log }) => log.cleanUp());
  }
}

/** Unless a clause takes `*`, a source column need not be meant for the table's column of the same name. */
function expectedForMerge(schema: readonly Field[], request: MergeRequest): ExpectedColumns {
  const { whenMatched = [], whenNotMatched = [] } = request;
  const takesAll = [...whenMatched, ...whenNotMatched].some(({ update, insert }) => (update ?? insert) === "*");
  return { fields: [...schema, ...textColumns(schema, request)], strict: takesAll };
}
