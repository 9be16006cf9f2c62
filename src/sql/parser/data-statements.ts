import { required } from "../../core/errors.js";
import { type Position, sqlError, unsupportedAt } from "../syntax/position.js";
import type { WithSyntax } from "../syntax/query.js";
import type { Assignment, DataStatement, MergeClause } from "../syntax/statement.js";
import { optionalAlias } from "./aliases.js";
import { partitionSpec, writtenExpression } from "./clauses.js";
import type { Cursor } from "./cursor.js";
import { tableName, tableReference } from "./from.js";
import { columnName } from "./primaries.js";
import { query, startsSubquery, within } from "./queries.js";

type CommonTables = WithSyntax["definitions"];

const MATCHES = {
  MATCHED: "matched",
  "NOT MATCHED BY SOURCE": "not-matched-by-source",
  "NOT MATCHED BY TARGET": "not-matched",
  "NOT MATCHED": "not-matched",
} as const;

export function dataStatement(cursor: Cursor, commonTables: CommonTables): DataStatement | undefined {
  const word = cursor.acceptAny("INSERT", "UPDATE", "DELETE", "MERGE");
  if (word === "INSERT") return insert(cursor, commonTables);
  if (word === "MERGE") return merge(cursor, commonTables);
  if (!word) return undefined;
  if (word === "DELETE") cursor.expect("FROM");
  const target = { table: tableName(cursor), alias: optionalAlias(cursor), commonTables };
  if (word === "DELETE") return { kind: "delete", ...target, where: cursor.after("WHERE", writtenExpression) };
  cursor.expect("SET");
  const assignments = cursor.list(assignment);
  return { kind: "update", ...target, assignments, where: cursor.after("WHERE", writtenExpression) };
}

function insert(cursor: Cursor, commonTables: CommonTables): DataStatement {
  const overwrite = cursor.expectAny("INTO", "OVERWRITE") === "OVERWRITE";
  if (overwrite && (cursor.is("LOCAL DIRECTORY") || cursor.is("DIRECTORY"))) {
    throw unsupportedAt("INSERT OVERWRITE DIRECTORY", cursor.at);
  }
  cursor.accept("TABLE");
  const table = tableName(cursor);
  const partition = partitionSpec(cursor);
  cursor.refuse("IF NOT EXISTS");
  const columns = cursor.is("(") && !startsSubquery(cursor) ? cursor.names() : undefined;
  const byName = !columns && cursor.accept("BY NAME");
  const replaceWhere = overwrite ? undefined : cursor.after("REPLACE WHERE", writtenExpression);
  const source = within(commonTables, query(cursor));
  return { kind: "insert", table, commonTables, overwrite, partition, columns, byName, replaceWhere, query: source };
}

function assignment(cursor: Cursor): Assignment {
  const column = columnName(cursor);
  cursor.expect("=");
  return { column, value: writtenExpression(cursor) };
}

function merge(cursor: Cursor, commonTables: CommonTables): DataStatement {
  const schemaEvolution = cursor.accept("WITH SCHEMA EVOLUTION");
  cursor.expect("INTO");
  const target = { table: tableName(cursor), alias: optionalAlias(cursor), commonTables, schemaEvolution };
  cursor.expect("USING");
  const source = tableReference(cursor);
  const sourceAlias = source.kind === "named" || source.kind === "table" ? [source.name ?? []].flat() : [];
  cursor.expect("ON");
  const on = writtenExpression(cursor);
  const clauses = [mergeClause(cursor)];
  while (cursor.is("WHEN")) clauses.push(mergeClause(cursor));
  return { kind: "merge", ...target, source: within(commonTables, source), sourceAlias, on, clauses };
}

function mergeClause(cursor: Cursor): MergeClause {
  const { at } = cursor;
  cursor.expect("WHEN");
  const when = MATCHES[cursor.expectAny("MATCHED", "NOT MATCHED BY SOURCE", "NOT MATCHED BY TARGET", "NOT MATCHED")];
  const clause = { when, condition: cursor.after("AND", writtenExpression), at };
  cursor.expect("THEN");
  if (when === "not-matched") {
    cursor.expect("INSERT");
    return { ...clause, action: "insert", assignments: cursor.accept("*") ? "*" : insertedValues(cursor, at) };
  }
  if (cursor.expectAny("DELETE", "UPDATE SET") === "DELETE") return { ...clause, action: "delete", assignments: [] };
  const all = when === "matched" && cursor.accept("*");
  return { ...clause, action: "update", assignments: all ? "*" : cursor.list(assignment) };
}

function insertedValues(cursor: Cursor, at: Position): Assignment[] {
  const columns = cursor.parenthesizedList(columnName);
  cursor.expect("VALUES");
  const values = cursor.parenthesizedList(writtenExpression);
  if (values.length !== columns.length) {
    const message = `INSERT names ${columns.length} columns but gives ${values.length} values`;
    throw sqlError("INSERT_COLUMN_ARITY_MISMATCH", message, at);
  }
  return columns.map((column, index) => ({ column, value: required(values[index]) }));
}
