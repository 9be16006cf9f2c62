import type { Relation } from "../../plan/relation.js";
import { analyzeQuery } from "../../sql/analyze.js";
import type { Statement } from "../../sql/syntax/statement.js";
import { Planner } from "../../table/write/planner.js";
import { alterTable } from "./alter-table.js";
import { alterView, dropView } from "./alter-view.js";
import { commentOn } from "./comments.js";
import { createView } from "./create-view.js";
import { describeFunction, describeQuery, describeSchema, describeTable } from "./describe.js";
import { describeDetail, describeHistory } from "./describe-log.js";
import { explain } from "./explain.js";
import { insert } from "./insert.js";
import { analyzeTable, convertToDelta, optimizeTable, restoreTable, vacuumTable } from "./maintenance.js";
import { deleteFrom, mergeInto, truncate, update } from "./row-changes.js";
import { alterSchema, createSchema, dropSchema } from "./schemas.js";
import { cache, clearCache, refresh, reset, set, uncache, use } from "./session-statements.js";
import { show, showColumns, showCurrentSchema, showPartitions, showProperties } from "./show.js";
import { showCreateTable } from "./show-create.js";
import { NO_ANSWER, type StatementOf, type StatementRun } from "./statement-run.js";
import { createTable, dropTable } from "./tables.js";

type Handler<S> = (statement: S, run: StatementRun) => Relation | Promise<Relation>;

const HANDLERS: { readonly [Kind in Statement["kind"]]: Handler<StatementOf<Kind>> } = {
  query: discardRows,
  explain,
  insert,
  update,
  delete: deleteFrom,
  merge: mergeInto,
  truncate,
  "create-schema": createSchema,
  "alter-schema": alterSchema,
  "drop-schema": dropSchema,
  "create-table": createTable,
  "alter-table": alterTable,
  "drop-table": dropTable,
  "create-view": createView,
  "alter-view": alterView,
  "drop-view": dropView,
  comment: commentOn,
  optimize: optimizeTable,
  vacuum: vacuumTable,
  restore: restoreTable,
  "convert-to-delta": convertToDelta,
  analyze: analyzeTable,
  "describe-table": describeTable,
  "describe-history": describeHistory,
  "describe-detail": describeDetail,
  "describe-query": describeQuery,
  "describe-schema": describeSchema,
  "describe-function": describeFunction,
  show,
  "show-columns": showColumns,
  "show-partitions": showPartitions,
  "show-properties": showProperties,
  "show-create-table": showCreateTable,
  "show-current-schema": showCurrentSchema,
  use,
  set,
  reset,
  cache,
  uncache,
  "clear-cache": clearCache,
  refresh,
};

/** The result's rows are in memory. */
export async function dispatch(statement: Statement, run: StatementRun): Promise<Relation> {
  return (HANDLERS[statement.kind] as Handler<Statement>)(statement, run);
}

/** A query before the last statement is run for its failures, such as those of `assert_true`. */
async function discardRows({ query }: StatementOf<"query">, { work }: StatementRun): Promise<Relation> {
  const planner = new Planner(work);
  for await (const _ of work.session.query(await planner.prepare(await analyzeQuery(query, planner.context))));
  return NO_ANSWER;
}
