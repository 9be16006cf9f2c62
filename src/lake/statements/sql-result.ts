import { messageOf } from "../../core/errors.js";
import { DataFrame } from "../../dataframe/data-frame.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import { type Session, WARNINGS } from "../session.js";
import { runSql, type SqlOptions, type SqlParameters } from "./run-sql.js";

/** The result of the last statement, once the commands have run. */
export type SqlAnswer = DataFrame & {
  /** What the writes of all the statements assumed or left out. */
  readonly warnings: readonly string[];
};

type Awaitable = Pick<Promise<SqlAnswer>, "then" | "catch" | "finally">;

/** The result of the last statement. Awaiting it waits for the commands. */
export type SqlResult = DataFrame & Awaitable;

/** How long a failure waits for someone to ask for it. */
const UNHEARD_MS = 1000;

export function startSql(
  session: Session,
  text: string,
  params: SqlParameters | undefined,
  options: SqlOptions,
): SqlResult {
  const warnings = new Set<string>();
  const gathering = { ...options, [WARNINGS]: warnings };
  const outcome = runSql(session, text, params, gathering);
  let isHeard = false;
  let timer: NodeJS.Timeout | undefined;
  const listen = (): Promise<QuerySyntax> => {
    isHeard = true;
    clearTimeout(timer);
    return outcome;
  };
  // A command that nobody awaited must not fail in silence.
  outcome.catch((error) => {
    const warn = (): void => process.emitWarning(`A call of sql() failed, and was not awaited: ${messageOf(error)}`);
    if (!isHeard) timer = setTimeout(warn, UNHEARD_MS);
  });
  const settled = async (): Promise<SqlAnswer> =>
    Object.assign(new DataFrame(session, await listen()), { warnings: [...warnings] });
  const promise: Awaitable = {
    // biome-ignore lint/suspicious/noThenProperty: it is meant to be awaited
    then: (onResult, onError) => settled().then(onResult, onError),
    catch: (onError) => settled().catch(onError),
    finally: (onEnd) => settled().finally(onEnd),
  };
  return Object.assign(new DataFrame(session, { kind: "deferred", inputs: [], expand: listen }), promise);
}
