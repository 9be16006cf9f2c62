// One attempt at a job's work.

import { required } from "../core/errors.js";
import { isInteger } from "../core/types.js";
import type { Tuple } from "../core/values.js";
import type { DataFrame } from "../dataframe/data-frame.js";
import type { Lake } from "../lake/lake.js";
import type { Data } from "../lake/load.js";
import type { SqlParameters } from "../lake/statements/run-sql.js";
import type { Table } from "../lake/table.js";
import type { MergeRequest } from "../merge/merge-options.js";
import type { UpsertOptions } from "../merge/upsert.js";
import type { RunOptions, WriteOptions, WriteResult } from "../table/write/options.js";
import { dataOf, type JobDefinition, type LoadKind, snapshotOption, statementsOf } from "./definition.js";
import { takesNewFiles } from "./files/file-source.js";
import type { Ledgers } from "./files/ledger.js";
import { NewFiles } from "./files/new-files.js";
import { whileAtRest } from "./files/whole-snapshot.js";
import type { Step } from "./run.js";

export interface Attempt {
  readonly name: string;
  readonly definition: JobDefinition;
  readonly runId: string;
  readonly signal: AbortSignal;
  /** Called after each write, or with a warning. */
  report(step: Step): void;
}

/** Metrics are stored with every run, so a wide answer gives only so many. */
const MOST_METRICS = 20;
const MOST_NAME_CHARACTERS = 100;

/** The options were checked against the kind's schema, and the write checks them again. */
const LOADS: Record<LoadKind, (table: Table, data: Data, options: WriteOptions) => Promise<WriteResult<object>>> = {
  append: (table, data, options) => table.append(data, options),
  upsert: (table, data, options) => table.upsert(data, options as UpsertOptions),
  merge: (table, data, options) => table.mergeWith(data, options as MergeRequest),
  scd2: (table, data, options) => table.scd2(data, options),
};

/** False when there was nothing to do. `lake` is a session of the attempt's own. */
export async function perform(lake: Lake, ledgers: Ledgers, attempt: Attempt): Promise<boolean> {
  const { definition, signal, report } = attempt;
  const { kind } = definition;
  const options = { ...definition.options, signal };
  // Every attempt of a run has the same key, so a retry or another replica does not repeat what was committed.
  const once = { idempotencyKey: `varve.job:${attempt.runId}` };
  if (kind === "sql") {
    report(await runStatements(lake, definition, { signal, ...once }));
    return true;
  }
  const table = lake.table(required(definition.table));
  if (kind === "vacuum") {
    const { filesDeleted, bytesDeleted, warnings } = await table.vacuum(options);
    report({ metrics: { filesDeleted, bytesDeleted }, warnings });
  } else if (kind === "optimize") {
    report(await table.optimize(options));
  } else {
    const source = required(definition.source);
    const write = (data: Data, more: WriteOptions) => LOADS[kind](table, data, { ...options, ...more });
    if ("path" in source && (await takesNewFiles(lake.session, definition, source))) {
      return new NewFiles(lake.session, ledgers, attempt, source, write).apply();
    }
    const isSnapshot = "path" in source && snapshotOption(definition) !== undefined;
    const guard = isSnapshot ? await whileAtRest(lake.session.services, source.path, signal) : {};
    report(await write(dataOf(source), { ...once, ...guard }));
  }
  return true;
}

/** A last query is run too, since it may be a check. */
async function runStatements(lake: Lake, definition: JobDefinition, given: WriteOptions): Promise<Step> {
  const { params, engine } = (definition.options ?? {}) as RunOptions & { params?: SqlParameters };
  const answer = await lake.sql(statementsOf(definition), params, { ...given, engine });
  const metrics = await metricsOf(answer, { engine, signal: given.signal });
  const table = definition.table === undefined ? undefined : lake.table(definition.table);
  const version = table && (await table.exists()) ? (await table.describe()).version : undefined;
  return { version, metrics, warnings: answer.warnings };
}

/** Reads the whole answer. When it is one row, its whole numbers are the metrics. */
async function metricsOf(answer: DataFrame, options: RunOptions): Promise<Record<string, number>> {
  const result = await answer.execute(options);
  const firstTwo: Tuple[] = [];
  try {
    for await (const batch of result.batches()) firstTwo.push(...batch.slice(0, 2 - firstTwo.length));
  } finally {
    await result.close();
  }
  const [row, another] = firstTwo;
  if (!row || another) return {};
  const entries = result.columns
    .slice(0, MOST_METRICS)
    .flatMap(({ name, type }, at) =>
      isInteger(type) && row[at] !== null ? [[name.slice(0, MOST_NAME_CHARACTERS), Number(row[at])] as const] : [],
    );
  return Object.fromEntries(entries);
}
