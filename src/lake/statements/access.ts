import { forbidden, type VarveError } from "../../core/errors.js";
import { foldName } from "../../core/names.js";
import { locate } from "../../sql/syntax/position.js";
import type { Name, Statement } from "../../sql/syntax/statement.js";
import type { Session } from "../session.js";

/** They change at most the caller's own session. Any other statement counts as a change, unless excepted below. */
const HARMLESS = new Set<Statement["kind"]>([
  ...(["query", "explain", "analyze", "use", "set", "reset", "cache", "uncache", "clear-cache", "refresh"] as const),
  ...(["describe-table", "describe-history", "describe-detail", "describe-query", "describe-schema"] as const),
  ...(["describe-function", "show", "show-columns", "show-partitions", "show-properties"] as const),
  ...(["show-create-table", "show-current-schema"] as const),
]);

export function readOnlyError(): VarveError {
  return forbidden("READ_ONLY", "This statement changes the lake, and only reading is allowed");
}

/** Refuses a text in which any statement would change what other sessions see. */
export function assertReadOnly(statements: readonly Statement[], session: Session): void {
  const refused = firstChange(statements, session.views.current.keys());
  if (refused) throw locate(readOnlyError(), refused.at);
}

/** The first statement that would change what other sessions see, in a session that has these temporary views. */
export function firstChange(statements: readonly Statement[], views: Iterable<string> = []): Statement | undefined {
  const temporary = new Set(views);
  const keyOf = (name: Name): string => (name.length === 1 ? foldName(name.join()) : "");
  const isAllowed = (statement: Statement): boolean => {
    if (statement.kind === "cache" && statement.query) temporary.add(keyOf(statement.table));
    if (statement.kind === "vacuum") return statement.dryRun;
    if (statement.kind === "drop-view") {
      // IF EXISTS usually finds nothing. Should it find a permanent view, the statement refuses when it runs.
      return statement.name.length === 1 && (temporary.delete(keyOf(statement.name)) || statement.ifExists);
    }
    if (statement.kind !== "create-view") return HARMLESS.has(statement.kind);
    if (statement.scope === "temporary") temporary.add(keyOf(statement.name));
    return statement.scope === "temporary";
  };
  return statements.find((statement) => !isAllowed(statement));
}
