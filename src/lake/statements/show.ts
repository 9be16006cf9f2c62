import { malformed } from "../../core/errors.js";
import { foldName } from "../../core/names.js";
import { compareValues, type Tuple } from "../../core/values.js";
import { attributeLike } from "../../plan/expressions.js";
import { functionNames } from "../../plan/functions/resolve.js";
import type { Relation } from "../../plan/relation.js";
import { filter, rows } from "../../plan/relations.js";
import { ANALYZER_FUNCTIONS, CATALOG } from "../../sql/analyzer/session-values.js";
import { TableLayout } from "../../table/layout.js";
import { tupleKey } from "../../table/rows/tuple-key.js";
import { Planner } from "../../table/write/planner.js";
import { tableNames } from "../list-tables.js";
import { existingSchema, schemaNamed, schemaNames } from "../schemas.js";
import { storedViewNames } from "../views/stored-views.js";
import type { TemporaryViews } from "../views/temporary-views.js";
import { GLOBAL_SCHEMA } from "../views/view.js";
import { fieldsOf, propertiesOf } from "./describe.js";
import { fixedColumns, partitionCondition } from "./insert.js";
import { answer, type StatementOf, type StatementRun } from "./statement-run.js";
import { existingTable, existingTarget } from "./targets.js";

/** `*` matches anything, and `|` parts alternatives. */
function matches(name: string, pattern = "*"): boolean {
  const alternatives = foldName(pattern).split("|");
  return alternatives.some((alternative) => holdsInOrder(foldName(name), alternative.trim().split("*")));
}

/** The first piece begins the text and the last ends it. A regular expression could backtrack for very long. */
function holdsInOrder(text: string, [first = "", ...middle]: readonly string[]): boolean {
  const last = middle.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let end = first.length;
  for (const piece of middle) {
    const at = text.indexOf(piece, end);
    if (at < 0) return false;
    end = at + piece.length;
  }
  return text.slice(end).endsWith(last);
}

export async function show(statement: StatementOf<"show">, run: StatementRun): Promise<Relation> {
  const { what, pattern } = statement;
  const listed = (column: string, names: readonly string[]): Relation =>
    answer(
      `${column} string`,
      names.filter((name) => matches(name, pattern)).map((name) => [name]),
    );
  if (what === "schemas") return listed("namespace", await schemaNames(run.catalog));
  if (what === "functions") {
    const names = [...functionNames(), ...ANALYZER_FUNCTIONS, ...run.session.services.udfs.keys()];
    return listed("function", [...new Set(names)].sort());
  }
  const found = (await tablesAndViews(statement, run)).filter(([, name]) => matches(String(name), pattern));
  return answer(`namespace string, ${what === "views" ? "viewName" : "tableName"} string, isTemporary boolean`, found);
}

async function tablesAndViews(statement: StatementOf<"show">, { session, catalog }: StatementRun): Promise<Tuple[]> {
  const temporary = (schema: string, views: TemporaryViews): Tuple[] =>
    [...views.current.keys()].sort().map((name) => [schema, name, true]);
  const named = statement.schema ?? [session.currentSchema];
  const ofSession = temporary("", session.views);
  if (schemaNamed(named) === GLOBAL_SCHEMA)
    return [...temporary(GLOBAL_SCHEMA, session.services.globalViews), ...ofSession];
  const schema = await existingSchema(catalog, named);
  const tables = statement.what === "views" ? [] : await tableNames(catalog, schema);
  const names = [...tables, ...(await storedViewNames(catalog, schema))].sort();
  return [...names.map((name) => [schema, name, false]), ...ofSession];
}

export async function showColumns({ table }: StatementOf<"show-columns">, run: StatementRun): Promise<Relation> {
  const fields = await fieldsOf(table, await existingTarget(table, run), run);
  return answer(
    "col_name string",
    fields.map(({ name }) => [name]),
  );
}

export async function showProperties(
  { table, key }: StatementOf<"show-properties">,
  run: StatementRun,
): Promise<Relation> {
  const target = await existingTarget(table, run);
  const all = propertiesOf(target);
  const value = (wanted: string): string =>
    new Map(all).get(wanted) ?? `Table ${target.name} does not have property: ${wanted}`;
  return answer("key string, value string", key === undefined ? all : [[key, value(key)]]);
}

export async function showPartitions(statement: StatementOf<"show-partitions">, run: StatementRun): Promise<Relation> {
  const { name, snapshot } = await existingTable(statement.table, run);
  const layout = TableLayout.of(snapshot.metadata);
  const columns = layout.partitionFields.map(attributeLike);
  if (columns.length === 0) throw malformed("NOT_A_PARTITIONED_TABLE", `${name} is not partitioned`);
  const partitions = new Map(
    snapshot.files.map((file) => layout.partitionOf(file)).map((tuple) => [tupleKey(tuple), tuple]),
  );
  const wanted = partitionCondition(fixedColumns(statement.partition, layout));
  const planner = new Planner(run.work);
  const condition = await planner.condition(wanted, [{ columns }], "PARTITION");
  const chosen = await planner.all(filter(rows(columns, [...partitions.values()]), condition));
  return rows(columns, chosen.sort(compareValues));
}

export function showCurrentSchema(_: StatementOf<"show-current-schema">, { session }: StatementRun): Relation {
  return answer("catalog string, namespace string", [[CATALOG, session.currentSchema]]);
}
