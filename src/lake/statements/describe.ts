import { malformed } from "../../core/errors.js";
import { foldName } from "../../core/names.js";
import { formatType } from "../../core/type-text.js";
import type { Field } from "../../core/types.js";
import type { Tuple } from "../../core/values.js";
import { SIZED_STRING } from "../../log/properties.js";
import type { Snapshot } from "../../log/snapshot.js";
import { functionKind } from "../../plan/functions/resolve.js";
import type { Relation } from "../../plan/relation.js";
import { analyzeQuery } from "../../sql/analyze.js";
import { unknownFunction } from "../../sql/analyzer/calls.js";
import { ANALYZER_FUNCTIONS, CATALOG } from "../../sql/analyzer/session-values.js";
import type { Name } from "../../sql/syntax/statement.js";
import { joinLocation } from "../../storage/location.js";
import { columnNamed, TableLayout } from "../../table/layout.js";
import { totalBytes, totalLiveRows } from "../../table/scan.js";
import { existingSchema, schemaRecord } from "../schemas.js";
import { columnStatistics } from "./column-statistics.js";
import { answer, type StatementOf, type StatementRun } from "./statement-run.js";
import { existingTarget, type TableTarget, type Target } from "./targets.js";

const COLUMNS = "col_name string, data_type string, comment string";
const FACTS = "info_name string, info_value string";

type Facts = readonly (readonly [string, string | undefined])[];

export function commentOf({ metadata }: Field): string | undefined {
  return typeof metadata?.comment === "string" ? metadata.comment : undefined;
}

export function declaredType({ type, metadata }: Field): string {
  const sized = metadata?.[SIZED_STRING];
  return typeof sized === "string" ? sized : formatType(type);
}

const columnRow = (field: Field): Tuple => [field.name, declaredType(field), commentOf(field) ?? null];

export async function fieldsOf(name: Name, target: Target, { work }: StatementRun): Promise<readonly Field[]> {
  if (target.kind === "table") return target.snapshot.schema;
  const { output } = await analyzeQuery({ kind: "table", name }, work.analysis());
  return output.map((column, index) => ({ ...column, metadata: { comment: target.view.columns?.[index]?.comment } }));
}

/** Sorted, and with the protocol's versions, as Spark lists them. */
export function propertiesOf(target: Target): [string, string][] {
  if (target.kind === "temporary") return [];
  const given = target.kind === "table" ? withVersions(target.snapshot) : target.view.properties;
  return Object.entries(given).sort(([left], [right]) => (left < right ? -1 : 1));
}

function withVersions({ metadata, protocol }: Snapshot): Record<string, string> {
  return {
    ...metadata.configuration,
    "delta.minReaderVersion": String(protocol.minReaderVersion),
    "delta.minWriterVersion": String(protocol.minWriterVersion),
  };
}

export async function describeTable(statement: StatementOf<"describe-table">, run: StatementRun): Promise<Relation> {
  const { table: name, extended, column } = statement;
  const target = await existingTarget(name, run);
  const fields = await fieldsOf(name, target, run);
  if (column) {
    if (column.length > 1) throw malformed("UNSUPPORTED", "DESCRIBE of a struct's field is not supported");
    const field = columnNamed(fields, column.join(), target.name);
    const facts = { col_name: field.name, data_type: declaredType(field), comment: commentOf(field) ?? "NULL" };
    return answer(FACTS, [...Object.entries(facts), ...(extended ? await columnStatistics(name, field, run) : [])]);
  }
  const partitions = target.kind === "table" ? TableLayout.of(target.snapshot.metadata).partitionFields : [];
  const partitioning = [
    ["# Partition Information", "", ""],
    ["# col_name", "data_type", "comment"],
    ...partitions.map(columnRow),
  ];
  return answer(COLUMNS, [
    ...fields.map(columnRow),
    ...(partitions.length > 0 ? partitioning : []),
    ...(extended ? details(target) : []),
  ]);
}

function details(target: Target): Tuple[] {
  if (target.kind === "temporary") return [];
  const [, schema, table = target.name] = /^([^.`]+)\.([^.`]+)$/.exec(target.name) ?? [];
  const properties = propertiesOf(target).map(([key, value]) => `${key}=${value}`);
  const viewFacts = (view: { comment?: string; sql: string }): Facts => [
    ["Type", "VIEW"],
    ["Comment", view.comment],
    ["View Text", view.sql],
  ];
  const facts: Facts = [
    ["", ""],
    ["# Detailed Table Information", ""],
    ["Catalog", CATALOG],
    ["Database", schema],
    ["Table", table],
    ...(target.kind === "view" ? viewFacts(target.view) : tableFacts(target)),
    ["Table Properties", `[${properties.join(",")}]`],
  ];
  return facts.flatMap(([name, value]) => (value === undefined ? [] : [[name, value, ""]]));
}

function tableFacts({ snapshot: { files, metadata, location }, isExternal }: TableTarget): Facts {
  const rows = totalLiveRows(files);
  return [
    ["Type", isExternal ? "EXTERNAL" : "MANAGED"],
    ["Comment", metadata.description],
    ["Location", location],
    ["Provider", "delta"],
    ["Statistics", `${totalBytes(files)} bytes${rows === undefined ? "" : `, ${rows} rows`}`],
  ];
}

export async function describeQuery(
  { query }: StatementOf<"describe-query">,
  { work }: StatementRun,
): Promise<Relation> {
  return answer(COLUMNS, (await analyzeQuery(query, work.analysis())).output.map(columnRow));
}

export async function describeSchema(
  statement: StatementOf<"describe-schema">,
  { catalog }: StatementRun,
): Promise<Relation> {
  const schema = await existingSchema(catalog, statement.name);
  const { comment = "", properties = {} } = (await schemaRecord(catalog, schema).read()) ?? {};
  const pairs = Object.entries(properties).map(([key, value]) => `(${key},${value})`);
  return answer(FACTS, [
    ["Catalog Name", CATALOG],
    ["Namespace Name", schema],
    ["Comment", comment],
    ["Location", joinLocation(catalog.lake, schema)],
    ...(statement.extended ? [["Properties", pairs.length > 0 ? `(${pairs.sort().join(", ")})` : ""]] : []),
  ]);
}

export function describeFunction(statement: StatementOf<"describe-function">, { session }: StatementRun): Relation {
  const name = foldName(statement.name);
  const builtIn = ANALYZER_FUNCTIONS.includes(name) ? "scalar" : functionKind(name);
  const kind = session.services.udfs.has(name) ? "user-defined" : builtIn;
  if (!kind) throw unknownFunction(name);
  return answer("function_desc string", [[`Function: ${name}`], [`Kind: ${kind}`]]);
}
