import { malformed, refused, required } from "../core/errors.js";
import { findByName, quoteName } from "../core/names.js";
import type { Field } from "../core/types.js";
import type { AddFile } from "../log/actions.js";
import { STATS_COLUMNS, storedPath } from "../log/properties.js";
import { parseColumnPaths } from "../log/property-values.js";
import { isTrue, not, stringLiteral } from "../plan/expressions.js";
import type { Relation } from "../plan/relation.js";
import { bind, extend, filter } from "../plan/relations.js";
import { substitute } from "../plan/traverse.js";
import { appendRows, storableRows } from "./append.js";
import { deleteAll, deleteWhere, dropFiles, qualifierOf } from "./delete.js";
import { describeKey } from "./rows/describe-values.js";
import { tupleKey } from "./rows/tuple-key.js";
import type { StoredTable } from "./stored-table.js";
import { addChangeRows, addRows, partitionsIn } from "./write/data-files.js";
import { newSchema, prepareTable } from "./write/destination.js";
import type { Draft } from "./write/draft.js";
import { fitHistoryTo, warnOfEndedHistory, warnOfUnversionedRows } from "./write/kept-history.js";
import {
  expressionText,
  type LoadOptions,
  type RowMetrics,
  type SqlExpression,
  type WriteResult,
} from "./write/options.js";
import { NO_ROWS, runWrite } from "./write/run-write.js";
import type { Source } from "./write/source.js";
import type { Work } from "./write/work.js";

export interface OverwriteOptions extends LoadOptions {
  /** Replace only the rows for which this holds. Every new row must be one of them. */
  readonly replaceWhere?: SqlExpression;
  /** `dynamic` replaces only the partitions that the new rows fall in. */
  readonly partitionOverwrite?: "static" | "dynamic";
  /** Replace the columns too, and the partitioning if `partitionBy` is given. */
  readonly overwriteSchema?: boolean;
}

export async function overwrite(
  table: StoredTable,
  work: Work,
  source: Source,
  options: OverwriteOptions,
): Promise<WriteResult> {
  const { replaceWhere, overwriteSchema } = options;
  const isDynamic = options.partitionOverwrite === "dynamic";
  if ([replaceWhere !== undefined, isDynamic, overwriteSchema].filter(Boolean).length > 1) {
    throw malformed("INVALID_OPTION", "Give only one of replaceWhere, dynamic partitionOverwrite and overwriteSchema");
  }
  return runWrite(table, work, options, {
    name: "WRITE",
    parameters: { mode: "Overwrite", predicate: replaceWhere && JSON.stringify([expressionText(replaceWhere)]) },
    zeros: NO_ROWS,
    async apply(draft) {
      const plan = await source.plan(draft);
      if (overwriteSchema && draft.base) return replaceTable(draft, source, plan, options);
      prepareTable(draft, plan.output, options);
      if (replaceWhere !== undefined) return replaceRows(draft, source, plan, replaceWhere);
      if (isDynamic && draft.layout.partitionFields.length > 0) return replacePartitions(draft, source, plan);
      const deleted = await deleteAll(draft);
      return { ...NO_ROWS, deleted, inserted: await appendRows(draft, source, plan) };
    },
  });
}

async function replaceTable(
  draft: Draft,
  source: Source,
  plan: Relation,
  options: OverwriteOptions,
): Promise<RowMetrics> {
  const deleted = await deleteAll(draft);
  const schema = newSchema(plan.output, options);
  fitHistoryTo(draft, schema);
  keepStatsColumnsOf(draft, schema);
  const { partitionColumns, configuration } = draft.layout.metadata;
  draft.define({
    schema,
    partitionColumns: options.partitionBy ?? partitionColumns.filter((name) => findByName(schema, name)),
    configuration: { ...configuration, ...options.properties },
  });
  warnOfEndedHistory(draft);
  warnOfUnversionedRows(draft, plan.output);
  return { ...NO_ROWS, deleted, inserted: await appendRows(draft, source, plan) };
}

/** The list of columns with statistics, which SCD2 sets on a wide table, may name only columns that exist. */
function keepStatsColumnsOf(draft: Draft, schema: readonly Field[]): void {
  const listed = parseColumnPaths(draft.layout.metadata.configuration[STATS_COLUMNS] ?? "");
  const kept = listed.filter((path) => storedPath(schema, path, "none"));
  if (kept.length === listed.length) return;
  if (kept.length === 0) draft.unsetProperties([STATS_COLUMNS]);
  else draft.setProperties({ [STATS_COLUMNS]: kept.map((path) => path.map(quoteName).join(".")).join(",") });
}

async function replacePartitions(draft: Draft, source: Source, plan: Relation): Promise<RowMetrics> {
  const rows = await storableRows(draft, source, plan);
  const partitions = await partitionsIn(draft, rows);
  const keys = new Set(partitions.map(tupleKey));
  const mayMatch = (file: AddFile): boolean => keys.has(tupleKey(draft.layout.partitionOf(file)));
  const deleted = await dropFiles(draft, draft.read({ files: draft.files.filter(mayMatch), mayMatch }));
  return { ...NO_ROWS, deleted, inserted: await addRows(draft, (await draft.rules()).checked(rows), { partitions }) };
}

async function replaceRows(draft: Draft, source: Source, plan: Relation, where: SqlExpression): Promise<RowMetrics> {
  const columns = draft.layout.attributes();
  const inputs = [{ qualifier: qualifierOf(draft.table, undefined), columns }];
  const condition = await draft.planner.condition(where, inputs, "replaceWhere");
  const rows = await storableRows(draft, source, await source.stable(draft, plan));
  const holds = substitute(condition, new Map(columns.map(({ id }, index) => [id, required(rows.output[index])])));
  const outside = await draft.planner.first(filter(rows, not(isTrue(holds))));
  if (outside) {
    const message = `A new row lies outside replaceWhere (${expressionText(where)}): ${describeKey(outside, columns).text}`;
    throw refused("REPLACE_WHERE_MISMATCH", message);
  }
  const deleted = await deleteWhere(draft, columns, condition);
  const inserted = await addRows(draft, (await draft.rules()).checked(rows));
  if (draft.otherActions.some(({ cdc }) => cdc))
    await addChangeRows(draft, extend(rows, [bind("change", stringLiteral("insert"))]));
  return { ...NO_ROWS, deleted, inserted };
}
