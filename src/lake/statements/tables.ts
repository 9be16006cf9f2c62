import { malformed, unsupported } from "../../core/errors.js";
import { foldName } from "../../core/names.js";
import { formatType } from "../../core/type-text.js";
import type { Field } from "../../core/types.js";
import { MAX_COLUMN_ID, withoutMapping } from "../../log/column-mapping.js";
import type { Snapshot } from "../../log/snapshot.js";
import type { Relation } from "../../plan/relation.js";
import type { ColumnDefinition } from "../../sql/syntax/definition.js";
import { unsupportedAt } from "../../sql/syntax/position.js";
import type { TableDeclaration } from "../../table/create.js";
import { tableNotFound } from "../../table/stored-table.js";
import { declaredFields } from "../../table/write/destination.js";
import { Source } from "../../table/write/source.js";
import { assertDescribes, createNamedTable } from "../create-table.js";
import { NO_ANSWER, type StatementOf, type StatementRun, written } from "./statement-run.js";
import { existingTable, findTarget, notATable } from "./targets.js";

type CreateTable = StatementOf<"create-table">;

const IF_EXISTS = { error: "refuse", ignore: "ignore", replace: "replace", "must-replace": "replace" } as const;

export async function createTable(statement: CreateTable, run: StatementRun): Promise<Relation> {
  const { table: name, mode, format = "delta", location } = statement;
  if (format !== "delta") throw malformed("UNSUPPORTED", `USING ${format} is not supported: every table is Delta`);
  if (mode === "must-replace") await existingTable(name, run);
  const declaration = await declarationOf(statement, run);
  const existing = location === undefined ? undefined : await run.catalog.at(location).log.latest();
  const onlyNames = existing && IF_EXISTS[mode] !== "replace" && !declaration.source;
  if (onlyNames) assertDescribes(declaration, existing);
  else if (!declaration.fields && !declaration.source && location === undefined) {
    throw malformed("EMPTY_SCHEMA", "CREATE TABLE needs columns, AS SELECT, LIKE, or the LOCATION of a table");
  }
  const properties = { ...run.session.settings.newTableProperties(), ...declaration.properties };
  const definition = onlyNames ? {} : { ...declaration, properties };
  const request = { ...run.write, ...definition, location, ifExists: IF_EXISTS[mode] };
  await written(run, createNamedTable(run.session, run.work, name, request));
  return NO_ANSWER;
}

async function declarationOf(statement: CreateTable, run: StatementRun): Promise<TableDeclaration> {
  const { columns, constraints, query, like, partitionedBy, comment } = statement;
  if (columns.length > 0 && (query || like)) throw unsupported(`Giving columns with ${like ? "LIKE" : "AS SELECT"}`);
  const model = like && (await existingTable(like, run)).snapshot;
  const checks = constraints.map(({ name, condition }) => [`delta.constraints.${foldName(name)}`, condition.text]);
  return {
    fields: model ? withoutMapping(model.schema) : columns.length > 0 ? columns.flatMap(fieldOf) : undefined,
    source: query && new Source(run.session.scoped(query, run.parameters)),
    partitionBy: partitionedBy.length > 0 ? partitionedBy : model?.metadata.partitionColumns,
    comment: comment ?? model?.metadata.description,
    properties: Object.fromEntries([...(model ? ownProperties(model) : []), ...statement.properties, ...checks]),
  };
}

/** Without those that only make sense beside this table's files and history. */
export function ownProperties({ metadata }: Snapshot): [string, string][] {
  const ofTheLog = /^(?:delta\.(?:inCommitTimestampEnablement|rowTracking\.)|varve\.)/;
  return Object.entries(metadata.configuration).filter(([key]) => key !== MAX_COLUMN_ID && !ofTheLog.test(key));
}

export const typeTextOf = ({ type, sizedType }: Pick<ColumnDefinition, "type" | "sizedType">): string =>
  sizedType ?? formatType(type);

function fieldOf(column: ColumnDefinition): Field[] {
  if (column.default) throw unsupportedAt("A column's DEFAULT", column.at);
  const { name, nullable, comment, type } = column;
  const declared = { name, nullable, comment, type: typeTextOf(column), generatedAs: column.generated?.text };
  // The text of a type says nothing of NOT NULL and comments inside it.
  return declaredFields([declared]).map((field) => ({ ...field, type }));
}

export async function dropTable({ table, ifExists }: StatementOf<"drop-table">, run: StatementRun): Promise<Relation> {
  const { session, catalog } = run;
  // As in Spark, DROP TABLE also drops a temporary view.
  if (session.dropTemporaryView(table) || (await catalog.drop(table, session.currentSchema))) return NO_ANSWER;
  const view = await findTarget(table, run);
  if (view) throw notATable(view.name);
  if (!ifExists) throw tableNotFound(table.join("."));
  return NO_ANSWER;
}
