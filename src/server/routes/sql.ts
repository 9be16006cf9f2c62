import { finished } from "node:stream";
import { Gauge } from "prom-client";
import type { EngineName } from "../../engine/engine.js";
import { flag, object, PARAMETERS, RUN, text, WRITE } from "../../lake/options/option-schemas.js";
import type { SqlParameters } from "../../lake/statements/run-sql.js";
import type { Role } from "../access.js";
import type { Api } from "../api.js";
import { exact } from "../request/options.js";
import { setWarnings } from "../response/warnings.js";
import { Sessions } from "../sessions.js";

const tag = "SQL";
const SESSION_ID = "7c9e6679-7425-40de-944b-e07fc1f90ae7";

interface SqlRequest {
  readonly sql: string;
  readonly params?: SqlParameters;
  readonly session?: string;
  readonly readOnly?: boolean;
  readonly engine?: EngineName;
  readonly idempotencyKey?: string;
}

const SQL_OPTIONS = object(
  {
    sql: text("Spark SQL: one statement, or several with semicolons between them"),
    params: exact(PARAMETERS),
    session: text("A session's id. With none, temporary views, USE and SET last for this request"),
    readOnly: flag("Run nothing if any statement would change the lake, as with a read token"),
    ...RUN,
    idempotencyKey: { ...WRITE.idempotencyKey, maxLength: 255 },
  },
  ["sql"],
);

export function sqlRoutes(api: Api): void {
  // Apart, so that a reader can neither change a writer's views nor use up its sessions.
  const [reading, writing] = [new Sessions(api.lake, api.settings), new Sessions(api.lake, api.settings)];
  const sessionsOf = (role: Role): Sessions => (role === "write" ? writing : reading);
  api.metrics.sample(Gauge, "sessions", "Open SQL sessions", [], () => [[{}, reading.size + writing.size]]);

  api.route<SqlRequest>({
    id: "runSql",
    method: "POST",
    path: "/v1/sql",
    tag,
    summary: "Run Spark SQL",
    description:
      "The answer is the result of the last statement. Each statement commits by itself. With a read token, " +
      "nothing runs if any statement would change the lake. The body may also be the bare SQL text. " +
      "The warnings of writes are in the header `Varve-Warnings`, as a JSON array.",
    access: "read",
    takes: "sql",
    options: SQL_OPTIONS,
    example: { sql: "SELECT id, email FROM silver.customers WHERE id = :id", params: { id: 1 } },
    answer: "result",
    async handle({ options: { sql, params, session, ...options }, role, signal, reply }) {
      const { lake, release } = session === undefined ? sessionsOf(role).single() : sessionsOf(role).use(session);
      finished(reply.raw, release);
      const answer = await lake.sql(sql, params, {
        ...options,
        signal,
        readOnly: role !== "write" || options.readOnly,
      });
      setWarnings(reply.raw, answer.warnings);
      return answer;
    },
  });

  api.route({
    id: "openSession",
    method: "POST",
    path: "/v1/sessions",
    tag,
    summary: "Open a session",
    description:
      "The scope of temporary views, `USE`, `SET` and `CACHE`. It lives in this process, for this token, and ends " +
      "after `idleSeconds` without use.",
    access: "read",
    answer: { description: "The session", example: { id: SESSION_ID, idleSeconds: 3600 } },
    handle: ({ role }) => ({ id: sessionsOf(role).open(), idleSeconds: api.settings.sessionSeconds }),
  });

  api.route({
    id: "closeSession",
    method: "DELETE",
    path: "/v1/sessions/:id",
    tag,
    summary: "Close a session",
    description: "Drops its temporary views and cached results.",
    access: "read",
    answer: { description: "It is closed", example: { id: SESSION_ID } },
    handle({ role, param }) {
      sessionsOf(role).close(param("id"));
      return { id: param("id") };
    },
  });
}
