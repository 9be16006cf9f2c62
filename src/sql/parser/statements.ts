import { unsupportedAt } from "../syntax/position.js";
import type { Statement } from "../syntax/statement.js";
import { alter } from "./alter-statements.js";
import type { Cursor } from "./cursor.js";
import { dataStatement } from "./data-statements.js";
import { comment, create, drop, replaceTable, truncate } from "./definition-statements.js";
import { describe, show } from "./inspection-statements.js";
import { commonTables, queryBody, startsQuery, within } from "./queries.js";
import { UTILITY_STATEMENTS } from "./utility-statements.js";

/** Each reads what follows the statement's first word. */
const READERS = new Map<string, (cursor: Cursor) => Statement>([
  ["CREATE", create],
  ["REPLACE", replaceTable],
  ["ALTER", alter],
  ["DROP", drop],
  ["TRUNCATE", truncate],
  ["COMMENT", comment],
  ["DESCRIBE", describe],
  ["DESC", describe],
  ["SHOW", show],
  ["EXPLAIN", explain],
  ...UTILITY_STATEMENTS,
]);
const LACKING = [
  ...["ADD FILE", "ADD JAR", "BEGIN", "CALL", "COMMIT", "COPY", "DECLARE", "EXECUTE", "FSCK", "GENERATE", "GRANT"],
  ...["LIST", "LOAD DATA", "MSCK", "REORG", "REPAIR", "REVOKE", "ROLLBACK", "START TRANSACTION"],
];
const EXPLAIN_MODES = { EXTENDED: "extended", FORMATTED: "formatted", COST: "cost" } as const;

export function statement(cursor: Cursor): Statement {
  const { at } = cursor;
  cursor.refuse(...LACKING);
  const read = READERS.get(cursor.peek().key);
  if (read) cursor.take();
  return { ...(read ?? queryOrChange)(cursor), at };
}

function queryOrChange(cursor: Cursor): Statement {
  const definitions = commonTables(cursor);
  const change = dataStatement(cursor, definitions);
  if (change) return change;
  if (!startsQuery(cursor) && !cursor.is("(")) cursor.fail("a statement such as SELECT");
  return { kind: "query", query: within(definitions, queryBody(cursor)) };
}

function explain(cursor: Cursor): Statement {
  if (cursor.is("CODEGEN")) throw unsupportedAt("EXPLAIN CODEGEN", cursor.at);
  const word = cursor.acceptAny("EXTENDED", "FORMATTED", "COST");
  return { kind: "explain", mode: word ? EXPLAIN_MODES[word] : "simple", statement: cursor.nested(statement) };
}
