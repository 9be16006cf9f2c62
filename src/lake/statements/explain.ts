import { unsupported } from "../../core/errors.js";
import type { Relation } from "../../plan/relation.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import type { DataStatement, Name, Statement } from "../../sql/syntax/statement.js";
import { explainQuery } from "../explain-query.js";
import { answer, type StatementOf, type StatementRun } from "./statement-run.js";
import { existingTable } from "./targets.js";

/** For a statement that writes, it shows how the rows are found. Nothing is written. */
export async function explain({ statement, mode }: StatementOf<"explain">, run: StatementRun): Promise<Relation> {
  return answer("plan string", [[await explainQuery(await queryOf(statement, run), mode, run.work)]]);
}

async function queryOf(statement: Statement, run: StatementRun): Promise<QuerySyntax> {
  if (statement.kind === "query") return statement.query;
  if (statement.kind === "create-table" && statement.query) return statement.query;
  if (!("commonTables" in statement)) throw unsupported("EXPLAIN of a statement that reads no rows");
  await existingTable(statement.table, run);
  return { kind: "with", definitions: statement.commonTables, input: rowsChanged(statement) };
}

function rowsChanged(statement: DataStatement): QuerySyntax {
  if (statement.kind === "insert") return statement.query;
  const input = aliased(statement.table, statement.alias);
  if (statement.kind !== "merge") {
    return statement.where ? { kind: "filter", input, condition: statement.where.syntax } : input;
  }
  const has = (when: string): boolean => statement.clauses.some((clause) => clause.when === when);
  const [plain, withInserts] = has("not-matched-by-source")
    ? (["left", "full"] as const)
    : (["inner", "right"] as const);
  const type = has("not-matched") ? withInserts : plain;
  return { kind: "join", type, left: input, right: statement.source, on: statement.on.syntax };
}

function aliased(name: Name, alias: string | undefined): QuerySyntax {
  const input = { kind: "table", name } as const;
  return alias === undefined ? input : { kind: "named", input, name: alias };
}
