import { malformed, required, throwIfAborted, VarveError } from "../../core/errors.js";
import { literalFromJs } from "../../formats/js-values.js";
import type { BoundParameters } from "../../sql/parameters.js";
import { parseStatements } from "../../sql/parse.js";
import { locate } from "../../sql/syntax/position.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import type { Statement } from "../../sql/syntax/statement.js";
import { ALWAYS_COMMIT, type RunOptions } from "../../table/write/options.js";
import type { Work } from "../../table/write/work.js";
import { checkAgainst, checkSqlLength } from "../options/check-options.js";
import type { OptionSchema } from "../options/option-schemas.js";
import type { Session } from "../session.js";
import { assertReadOnly, firstChange } from "./access.js";
import { NO_ANSWER, type StatementRun } from "./statement-run.js";

/** Values for `:name` markers, or a list for `?` markers. */
export type SqlParameters = Readonly<Record<string, unknown>> | readonly unknown[];

/** `engine` and `signal` are for the commands. A last query takes its own when its rows are asked for. */
export interface SqlOptions extends RunOptions {
  /** Run nothing if any statement would change the lake. */
  readonly readOnly?: boolean;
  /** When the text is run again with this key within 24 hours, the writes that were committed are not repeated. */
  readonly idempotencyKey?: string;
}

const OPTIONS: OptionSchema = {
  type: "object",
  properties: {
    engine: { type: "string", enum: ["duckdb", "spark"] },
    readOnly: { type: "boolean" },
    idempotencyKey: { type: "string", minLength: 1, maxLength: 255 },
  },
  additionalProperties: false,
};

/** Their expressions are kept as text in the table, where a parameter would have no value. */
const STORE_TEXT = new Set<Statement["kind"]>(["create-table", "alter-table"]);

/** Runs the statements in order, and gives the last one's result. If that is a query, it has not run yet. */
export async function runSql(
  session: Session,
  text: string,
  given: SqlParameters | undefined,
  options: SqlOptions,
): Promise<QuerySyntax> {
  const { limits } = session.services;
  checkAgainst(OPTIONS, options, limits);
  const parameters = boundParameters(given);
  const statements = parseStatements(checkSqlLength(text, limits), parameters);
  if (statements.length === 0) throw malformed("PARSE_EMPTY_STATEMENT", "The SQL text holds no statement");
  if (options.readOnly) assertReadOnly(statements, session);
  const last = required(statements.at(-1));
  const commands = last.kind === "query" ? statements.slice(0, -1) : statements;
  let relation = NO_ANSWER;
  // One operation for them all: a reader that waits for the result can then never keep a later command from starting.
  const runCommands = async (work: Work): Promise<void> => {
    const { dispatch } = await import("./dispatch.js");
    for (const [index, statement] of commands.entries()) {
      try {
        throwIfAborted(work.signal);
        relation = await dispatch(statement, runOf(statement, index, work));
      } catch (error) {
        throw statements.length > 1 ? inStatement(locate(error, statement.at), index) : locate(error, statement.at);
      }
    }
  };
  const runOf = (statement: Statement, index: number, work: Work): StatementRun => ({
    session,
    catalog: session.services.catalog,
    parameters,
    readOnly: options.readOnly ?? false,
    write: {
      idempotencyKey: options.idempotencyKey && `${options.idempotencyKey}#${index}`,
      // Left unrecorded, a DELETE that found nothing would on a repeat take the rows that a later INSERT had added.
      [ALWAYS_COMMIT]: options.idempotencyKey !== undefined && index < commands.length - 1,
    },
    work: {
      ...work,
      analysis: (own) => ({
        ...work.analysis(own),
        parameters: STORE_TEXT.has(statement.kind) ? undefined : parameters,
      }),
      commonTables: "commonTables" in statement ? statement.commonTables : undefined,
    },
  });
  if (commands.length > 0) await session.operate(options, runCommands);
  return last.kind === "query" ? session.scoped(last.query, parameters) : { kind: "relation", relation };
}

/** Whether `readOnly` would refuse the text in a new session. */
export function changesLake(text: string, given: SqlParameters | undefined): boolean {
  return firstChange(parseStatements(text, boundParameters(given))) !== undefined;
}

export function boundParameters(given: SqlParameters | undefined): BoundParameters | undefined {
  if (given === undefined || given === null) return undefined;
  // An undefined value is more often a slip than a NULL, so its marker stays unbound.
  const literalOf = (value: unknown, name: string) => (value === undefined ? undefined : literalFromJs(value, name));
  if (Array.isArray(given)) return given.map((value, index) => literalOf(value, `parameter ${index + 1}`));
  if (typeof given !== "object")
    throw malformed("INVALID_OPTION", "params must be an object or a list", { option: "params" });
  const entries = given instanceof Map ? [...given] : Object.entries(given);
  return new Map(entries.map(([name, value]) => [name, literalOf(value, name)]));
}

/** The statements before it have taken effect, so the caller must know how far the text got. */
function inStatement(error: unknown, index: number): unknown {
  if (!(error instanceof VarveError)) return error;
  const message = `In statement ${index + 1}: ${error.message}`;
  return new VarveError(error.kind, error.code, message, { ...error.details, statement: index + 1 }, { cause: error });
}
