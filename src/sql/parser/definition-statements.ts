import { sqlError, unsupportedAt } from "../syntax/position.js";
import type { DefinitionStatement, Properties } from "../syntax/statement.js";
import { acceptSchemaWord, partitionSpec, properties, quotedText, refuseStatement } from "./clauses.js";
import type { Cursor } from "./cursor.js";
import { tableName } from "./from.js";
import { query, startsQuery } from "./queries.js";
import { tableDefinition } from "./table-definitions.js";

type CreateView = Extract<DefinitionStatement, { kind: "create-view" }>;
type Mode = CreateView["mode"];

export function create(cursor: Cursor): DefinitionStatement {
  const replace = cursor.accept("OR REPLACE");
  if (!replace && acceptSchemaWord(cursor)) return createSchema(cursor);
  if (cursor.acceptAny("TABLE", "EXTERNAL TABLE")) return createTable(cursor, mode(cursor, replace));
  const global = cursor.acceptAny("GLOBAL TEMPORARY", "GLOBAL TEMP");
  const scope = global ? "global-temporary" : cursor.acceptAny("TEMPORARY", "TEMP") ? "temporary" : "permanent";
  if (cursor.accept("VIEW")) return createView(cursor, scope, mode(cursor, replace));
  return refuseStatement(cursor, scope === "permanent" ? "CREATE" : "CREATE TEMPORARY", "TABLE, VIEW or SCHEMA");
}

export function replaceTable(cursor: Cursor): DefinitionStatement {
  cursor.expect("TABLE");
  return createTable(cursor, "must-replace");
}

function mode(cursor: Cursor, replace: boolean): Mode {
  const { at } = cursor;
  if (!cursor.accept("IF NOT EXISTS")) return replace ? "replace" : "error";
  if (replace) throw sqlError("PARSE_SYNTAX_ERROR", "Use OR REPLACE or IF NOT EXISTS, not both", at);
  return "ignore";
}

function createTable(cursor: Cursor, mode: Mode): DefinitionStatement {
  const table = tableName(cursor);
  const like = cursor.after("LIKE", tableName);
  const definition = tableDefinition(cursor);
  const source = !like && (cursor.accept("AS") || startsQuery(cursor)) ? query(cursor) : undefined;
  return { kind: "create-table", table, mode, like, ...definition, query: source };
}

/** COMMENT, LOCATION and properties, in any order. */
function descriptions(
  cursor: Cursor,
  ...propertyWords: string[]
): { comment?: string; location?: string; properties: Properties } {
  const found: ReturnType<typeof descriptions> = { properties: new Map() };
  for (;;) {
    if (cursor.accept("COMMENT")) found.comment = cursor.string();
    else if (cursor.accept("LOCATION")) found.location = cursor.string();
    else if (cursor.acceptAny(...propertyWords)) found.properties = properties(cursor);
    else return found;
  }
}

function createSchema(cursor: Cursor): DefinitionStatement {
  const ifNotExists = cursor.accept("IF NOT EXISTS");
  const name = cursor.dottedName("a schema name");
  return { kind: "create-schema", name, ifNotExists, ...descriptions(cursor, "WITH DBPROPERTIES", "WITH PROPERTIES") };
}

function createView(cursor: Cursor, scope: CreateView["scope"], mode: Mode): DefinitionStatement {
  const name = tableName(cursor);
  const column = () => ({ name: cursor.name("a column name"), comment: cursor.after("COMMENT", quotedText) });
  const columns = cursor.is("(") ? cursor.parenthesizedList(column) : undefined;
  const { location, ...described } = descriptions(cursor, "TBLPROPERTIES");
  if (location !== undefined || cursor.is("USING")) throw unsupportedAt("A view over files", cursor.at);
  cursor.refuse("WITH SCHEMA");
  cursor.expect("AS");
  return { kind: "create-view", name, scope, mode, columns, ...described, query: cursor.withText(query) };
}

export function drop(cursor: Cursor): DefinitionStatement {
  const what = acceptSchemaWord(cursor) ? "SCHEMA" : cursor.acceptAny("TABLE", "VIEW");
  if (!what) refuseStatement(cursor, "DROP", "TABLE, VIEW or SCHEMA");
  const ifExists = cursor.accept("IF EXISTS");
  const name = tableName(cursor);
  if (what === "TABLE") {
    // There is no trash for PURGE to pass by.
    cursor.accept("PURGE");
    return { kind: "drop-table", table: name, ifExists };
  }
  if (what === "VIEW") return { kind: "drop-view", name, ifExists };
  return { kind: "drop-schema", name, ifExists, cascade: cursor.acceptAny("CASCADE", "RESTRICT") === "CASCADE" };
}

export function truncate(cursor: Cursor): DefinitionStatement {
  cursor.expect("TABLE");
  return { kind: "truncate", table: tableName(cursor), partition: partitionSpec(cursor) };
}

export function comment(cursor: Cursor): DefinitionStatement {
  cursor.expect("ON");
  const on = acceptSchemaWord(cursor) ? "schema" : cursor.expectAny("TABLE", "COLUMN") === "TABLE" ? "table" : "column";
  const name = tableName(cursor);
  cursor.expect("IS");
  return { kind: "comment", on, name, comment: cursor.accept("NULL") ? null : cursor.string() };
}
