// Maintenance and session statements.
import type { MaintenanceStatement, SessionStatement, Statement } from "../syntax/statement.js";
import { acceptSchemaWord, properties, tableOrPath, writtenExpression } from "./clauses.js";
import type { Cursor } from "./cursor.js";
import { asOf, tableName } from "./from.js";
import { query } from "./queries.js";
import { columnDefinition } from "./table-definitions.js";

/** By first word. Each reads what follows it. */
export const UTILITY_STATEMENTS = new Map<string, (cursor: Cursor) => Statement>([
  ["OPTIMIZE", optimize],
  ["VACUUM", vacuum],
  ["RESTORE", restore],
  ["CONVERT", convert],
  ["ANALYZE", analyze],
  ["USE", use],
  ["SET", set],
  ["RESET", (cursor) => ({ kind: "reset", key: remainingText(cursor) || undefined })],
  ["CACHE", cache],
  ["UNCACHE", uncache],
  ["CLEAR", clearCache],
  ["REFRESH", refresh],
]);

function optimize(cursor: Cursor): MaintenanceStatement {
  const table = tableOrPath(cursor);
  cursor.refuse("FULL");
  const where = cursor.after("WHERE", writtenExpression);
  const columns = () => cursor.list(() => cursor.dottedName("a column name"));
  const zorderBy = cursor.after("ZORDER BY", () => (cursor.is("(") ? cursor.parenthesized(columns) : columns()));
  return { kind: "optimize", table, where, zorderBy: zorderBy ?? [] };
}

function vacuum(cursor: Cursor): MaintenanceStatement {
  const table = tableOrPath(cursor);
  cursor.refuse("LITE", "USING INVENTORY");
  cursor.accept("FULL");
  const retainHours = cursor.after("RETAIN", () => cursor.number("a number of hours"));
  if (retainHours !== undefined) cursor.expect("HOURS");
  return { kind: "vacuum", table, retainHours, dryRun: cursor.accept("DRY RUN") };
}

function restore(cursor: Cursor): MaintenanceStatement {
  cursor.accept("TABLE");
  const table = tableOrPath(cursor);
  cursor.accept("TO");
  return { kind: "restore", table, to: asOf(cursor) ?? cursor.fail("VERSION AS OF or TIMESTAMP AS OF") };
}

function convert(cursor: Cursor): MaintenanceStatement {
  cursor.expect("TO DELTA");
  const table = tableName(cursor);
  const statistics = !cursor.accept("NO STATISTICS");
  const partitionedBy = cursor.accept("PARTITIONED BY") ? cursor.parenthesizedList(columnDefinition) : [];
  return { kind: "convert-to-delta", table, statistics, partitionedBy };
}

function analyze(cursor: Cursor): MaintenanceStatement {
  const target =
    cursor.expectAny("TABLE", "TABLES") === "TABLE"
      ? { table: tableName(cursor) }
      : { schema: cursor.acceptAny("IN", "FROM") && cursor.dottedName("a schema name") };
  cursor.refuse("PARTITION");
  cursor.expect("COMPUTE STATISTICS");
  cursor.accept("NOSCAN");
  const named = () => cursor.list(() => cursor.name("a column name"));
  const columns = cursor.accept("FOR ALL COLUMNS") ? "all" : cursor.after("FOR COLUMNS", named);
  return { kind: "analyze", ...target, columns };
}

function use(cursor: Cursor): SessionStatement {
  if (cursor.isName(1)) {
    cursor.refuse("CATALOG");
    acceptSchemaWord(cursor);
  }
  return { kind: "use", schema: cursor.dottedName("a schema name") };
}

function remainingText(cursor: Cursor, until = ";"): string {
  const { text } = cursor.withText(() => {
    while (!cursor.atStatementEnd && !cursor.is(until)) cursor.take();
  });
  return text.replace(/^`(.*)`$/s, "$1");
}

function set(cursor: Cursor): SessionStatement {
  if (cursor.accept("TIME ZONE")) return { kind: "set", key: "spark.sql.session.timeZone", value: cursor.string() };
  if (cursor.isName(1)) cursor.refuse("VARIABLE", "VAR", "CATALOG");
  if (cursor.accept("- V") || cursor.atStatementEnd) return { kind: "set" };
  const key = remainingText(cursor, "=") || cursor.fail("the name of a setting");
  if (!cursor.accept("=")) return { kind: "set", key };
  const quoted = cursor.peek().kind === "string" && (cursor.peek(1).kind === "end" || cursor.is(";", 1));
  return { kind: "set", key, value: quoted ? cursor.string() : remainingText(cursor) };
}

function cache(cursor: Cursor): SessionStatement {
  const lazy = cursor.accept("LAZY");
  cursor.expect("TABLE");
  const table = tableName(cursor);
  // The only option is a storage level, which means nothing here.
  cursor.after("OPTIONS", properties);
  const hasQuery = cursor.accept("AS") || !cursor.atStatementEnd;
  return { kind: "cache", table, lazy, query: hasQuery ? cursor.withText(query) : undefined };
}

function uncache(cursor: Cursor): SessionStatement {
  cursor.expect("TABLE");
  return { kind: "uncache", ifExists: cursor.accept("IF EXISTS"), table: tableName(cursor) };
}

function clearCache(cursor: Cursor): SessionStatement {
  cursor.expect("CACHE");
  return { kind: "clear-cache" };
}

function refresh(cursor: Cursor): SessionStatement {
  if (cursor.isName(1)) cursor.refuse("FUNCTION");
  cursor.accept("TABLE");
  return { kind: "refresh", table: tableOrPath(cursor) };
}
