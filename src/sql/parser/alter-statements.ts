import { required } from "../../core/errors.js";
import type { AlterTableAction, ColumnPlace } from "../syntax/definition.js";
import type { DefinitionStatement, Name } from "../syntax/statement.js";
import { acceptSchemaWord, properties, propertyKey, refuseStatement, writtenExpression } from "./clauses.js";
import type { Cursor } from "./cursor.js";
import { tableName } from "./from.js";
import { query } from "./queries.js";
import { checkConstraint, columnDetails, columnType } from "./table-definitions.js";

type AlterColumn = Extract<AlterTableAction, { kind: "alter-column" }>;

export function alter(cursor: Cursor): DefinitionStatement {
  if (cursor.accept("TABLE")) return { kind: "alter-table", table: tableName(cursor), action: tableAction(cursor) };
  if (cursor.accept("VIEW")) return alterView(cursor, tableName(cursor));
  if (!acceptSchemaWord(cursor)) refuseStatement(cursor, "ALTER", "TABLE, VIEW or SCHEMA");
  const name = cursor.dottedName("a schema name");
  cursor.refuse("SET LOCATION", "UNSET");
  cursor.expectAny("SET DBPROPERTIES", "SET PROPERTIES");
  return { kind: "alter-schema", name, properties: properties(cursor) };
}

function alterView(cursor: Cursor, name: Name): DefinitionStatement {
  const action = sharedAction(cursor);
  if (action) return { kind: "alter-view", name, action };
  cursor.expect("AS");
  const body = cursor.withText(query);
  return { kind: "create-view", name, scope: "permanent", mode: "must-replace", properties: new Map(), query: body };
}

/** What both tables and views allow. */
function sharedAction(cursor: Cursor): AlterTableAction | undefined {
  if (cursor.accept("RENAME TO")) return { kind: "rename", to: tableName(cursor) };
  if (cursor.accept("SET TBLPROPERTIES")) return { kind: "set-properties", properties: properties(cursor) };
  if (!cursor.accept("UNSET TBLPROPERTIES")) return undefined;
  const ifExists = cursor.accept("IF EXISTS");
  return { kind: "unset-properties", ifExists, keys: cursor.parenthesizedList(propertyKey) };
}

const columnPath = (cursor: Cursor): Name => cursor.dottedName("a column name");

function optionallyParenthesizedList<T>(cursor: Cursor, read: (cursor: Cursor) => T): T[] {
  return cursor.is("(") ? cursor.parenthesizedList(read) : cursor.list(read);
}

function tableAction(cursor: Cursor): AlterTableAction {
  const shared = sharedAction(cursor);
  if (shared) return shared;
  if (cursor.accept("ADD CONSTRAINT")) return { kind: "add-constraint", ...checkConstraint(cursor) };
  if (cursor.accept("DROP CONSTRAINT")) {
    return { kind: "drop-constraint", ifExists: cursor.accept("IF EXISTS"), name: cursor.name("a constraint") };
  }
  if (cursor.acceptAny("ADD COLUMNS", "ADD COLUMN")) return addColumns(cursor);
  if (cursor.acceptAny("DROP COLUMNS", "DROP COLUMN")) {
    const ifExists = cursor.accept("IF EXISTS");
    return { kind: "drop-columns", ifExists, paths: optionallyParenthesizedList(cursor, columnPath) };
  }
  if (cursor.accept("RENAME COLUMN")) {
    const path = columnPath(cursor);
    cursor.expect("TO");
    return { kind: "rename-column", path, to: cursor.name("a new name") };
  }
  if (cursor.acceptAny("ALTER COLUMN", "CHANGE COLUMN", "ALTER", "CHANGE")) return alterColumn(cursor);
  cursor.refuse("ADD PARTITION", "DROP PARTITION", "REPLACE COLUMNS", "SET LOCATION", "DROP FEATURE", "CLUSTER BY");
  return cursor.fail("ADD COLUMN, ALTER COLUMN, RENAME, DROP COLUMN, ADD CONSTRAINT or SET TBLPROPERTIES");
}

function place(cursor: Cursor): ColumnPlace | undefined {
  return cursor.accept("FIRST") ? "first" : cursor.after("AFTER", () => ({ after: cursor.name("a column name") }));
}

function addColumns(cursor: Cursor): AlterTableAction {
  const columns = optionallyParenthesizedList(cursor, () => {
    const path = columnPath(cursor);
    return { ...columnDetails(cursor, required(path.at(-1))), path, place: place(cursor) };
  });
  return { kind: "add-columns", columns };
}

function alterColumn(cursor: Cursor): AlterTableAction {
  let action: AlterColumn = { kind: "alter-column", path: columnPath(cursor) };
  const first = columnChange(cursor) ?? cursor.fail("TYPE, COMMENT, SET NOT NULL, DROP NOT NULL, FIRST or AFTER");
  for (let change: typeof first | undefined = first; change; change = columnChange(cursor)) {
    action = { ...action, ...change };
  }
  return action;
}

function columnChange(cursor: Cursor): Partial<AlterColumn> | undefined {
  if (cursor.accept("TYPE")) return columnType(cursor);
  if (cursor.accept("COMMENT")) return { comment: cursor.string() };
  if (cursor.accept("SET NOT NULL")) return { nullable: false };
  if (cursor.accept("DROP NOT NULL")) return { nullable: true };
  if (cursor.accept("SET DEFAULT")) return { default: writtenExpression(cursor) };
  if (cursor.accept("DROP DEFAULT")) return { default: null };
  const moved = place(cursor);
  return moved && { place: moved };
}
