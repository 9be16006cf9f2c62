import { malformed } from "../../core/errors.js";
import { findByName, quoteName } from "../../core/names.js";
import type { Field } from "../../core/types.js";
import { merge } from "../../merge/merge.js";
import type { GivenClause } from "../../merge/merge-options.js";
import type { Relation } from "../../plan/relation.js";
import { sqlError } from "../../sql/syntax/position.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import type { Assignment, MergeClause, MergeStatement } from "../../sql/syntax/statement.js";
import { deleteRows, qualifierOf } from "../../table/delete.js";
import { TableLayout } from "../../table/layout.js";
import { isGenerated } from "../../table/rows/row-rules.js";
import { updateRows } from "../../table/update.js";
import type { AssignmentList } from "../../table/write/assignments.js";
import { Source } from "../../table/write/source.js";
import { AUTO_MERGE } from "../settings.js";
import { fixedColumns, partitionCondition } from "./insert.js";
import { counts, NO_ANSWER, type StatementOf, type StatementRun, written } from "./statement-run.js";
import { existingTable } from "./targets.js";

const ALL_ROWS = "true";

const listOf = (assignments: readonly Assignment[]): AssignmentList =>
  assignments.map(({ column, value }) => ({ path: column.name, value }));

export async function update(statement: StatementOf<"update">, run: StatementRun): Promise<Relation> {
  const { table } = await existingTable(statement.table, run);
  const { alias, where = ALL_ROWS, assignments } = statement;
  const options = { ...run.write, alias, where, set: listOf(assignments) };
  const { metrics } = await written(run, updateRows(table, run.work, options));
  return counts({ num_affected_rows: metrics.updated });
}

export async function deleteFrom(statement: StatementOf<"delete">, run: StatementRun): Promise<Relation> {
  const { table } = await existingTable(statement.table, run);
  const { alias, where = ALL_ROWS } = statement;
  const { metrics } = await written(run, deleteRows(table, run.work, { ...run.write, alias, where }));
  return counts({ num_affected_rows: metrics.deleted });
}

export async function truncate(statement: StatementOf<"truncate">, run: StatementRun): Promise<Relation> {
  const { table, snapshot } = await existingTable(statement.table, run);
  const where = partitionCondition(fixedColumns(statement.partition, TableLayout.of(snapshot.metadata))) ?? ALL_ROWS;
  await written(run, deleteRows(table, run.work, { ...run.write, where }));
  return NO_ANSWER;
}

export async function mergeInto(statement: MergeStatement, run: StatementRun): Promise<Relation> {
  const { table, snapshot } = await existingTable(statement.table, run);
  const mergeSchema = statement.schemaEvolution || run.session.settings.is(AUTO_MERGE, "true");
  const takesAll = !mergeSchema && statement.clauses.some(({ assignments }) => assignments === "*");
  const source = new Source(takesAll ? withAllOf(snapshot.schema, statement.source) : statement.source);
  const request = {
    ...run.write,
    mergeSchema,
    on: statement.on,
    targetAlias: qualifierOf(table, statement.alias),
    sourceAlias: statement.sourceAlias,
    whenMatched: clausesOf(statement, "matched"),
    whenNotMatched: clausesOf(statement, "not-matched"),
    whenNotMatchedBySource: clausesOf(statement, "not-matched-by-source"),
  };
  const { metrics } = await written(run, merge(table, run.work, source, request));
  const { inserted, updated, deleted } = metrics;
  return counts({
    num_affected_rows: inserted + updated + deleted,
    num_updated_rows: updated,
    num_deleted_rows: deleted,
    num_inserted_rows: inserted,
  });
}

function clausesOf({ clauses }: MergeStatement, when: MergeClause["when"]): GivenClause[] {
  const family = clauses.filter((clause) => clause.when === when);
  const final = family.slice(0, -1).find(({ condition }) => !condition);
  if (final) {
    const message = "This WHEN clause needs a condition, or no later one of its kind would ever apply";
    throw sqlError("NON_LAST_MERGE_CLAUSE_OMITS_CONDITION", message, final.at);
  }
  return family.map(({ condition, action, assignments }) => ({
    condition,
    [action]: action === "delete" || (assignments === "*" ? "*" : listOf(assignments)),
  }));
}

/** In Spark, `*` stands for every column of the table, so a misspelt one in the source is an error. */
function withAllOf(schema: readonly Field[], source: QuerySyntax): QuerySyntax {
  return {
    kind: "deferred",
    inputs: [source],
    at: source.at,
    expand({ query, columns }) {
      const lacking = schema.find((field) => !isGenerated(field) && !findByName(columns, field.name));
      if (!lacking) return query;
      const message = `* needs every column of the table, but the source has no ${quoteName(lacking.name)}`;
      throw malformed("UNRESOLVED_COLUMN", message, { column: lacking.name });
    },
  };
}
