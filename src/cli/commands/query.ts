import type { Command } from "commander";
import { malformed } from "../../core/errors.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import type { DataFrame } from "../../dataframe/data-frame.js";
import type { Lake } from "../../lake/lake.js";
import type { ChangeRange } from "../../lake/maintenance.js";
import { MAINTENANCE_SCHEMAS } from "../../lake/options/maintenance-schemas.js";
import { flag, OPTION_SCHEMAS, object, RUN, text, WRITE } from "../../lake/options/option-schemas.js";
import type { SqlOptions, SqlParameters } from "../../lake/statements/run-sql.js";
import type { Table } from "../../lake/table.js";
import { exact } from "../../server/request/options.js";
import type { RowsOptions } from "../../table/select-rows.js";
import { addCommand, type Call, type CommandDefinition } from "../command.js";
import { textOf } from "../input.js";
import { pairsOf } from "../option-flags.js";
import { withExcerpt } from "../output/errors.js";
import { absenceOfLake, namedTable } from "./named-table.js";

type SqlFlags = SqlOptions & { readonly file?: string; readonly params?: SqlParameters };

const SQL_OPTIONS = object({
  file: text("Read the SQL from this file"),
  params: exact({
    anyOf: [{ type: "object" }, { type: "array" }],
    description: "Text for a :name marker; repeatable. Or JSON: an object, or a list for ? markers",
  }),
  readOnly: flag("Run nothing if any statement would change the lake"),
  ...(WRITE.idempotencyKey && { idempotencyKey: WRITE.idempotencyKey }),
  ...RUN,
});

export function addSqlCommand(program: Command): void {
  addCommand<SqlFlags>(program, {
    usage: "sql [SQL]",
    summary: "run Spark SQL",
    details: "Statements are separated by semicolons, and the last one's result is printed. - reads standard input.",
    examples: [
      'varve sql "SELECT country, count(*) FROM silver.customers GROUP BY ALL"',
      `varve sql "SELECT * FROM silver.customers WHERE id = :id" --params '{"id": 7}' --format json`,
      'varve sql "SELECT * FROM bronze.orders" --format parquet > orders.parquet',
      "varve sql --file nightly.sql",
    ],
    options: SQL_OPTIONS,
    prints: "rows",
    async run(call) {
      const { file: _, params, ...options } = call.options;
      const sql = await sqlOf(call);
      try {
        const lake = await lakeFor(sql, call);
        const frame = await lake.sql(sql, params, { ...options, signal: call.signal });
        call.output.warn(frame.warnings);
        await call.output.rows(frame, lake.session.services.storage.scratch, { engine: options.engine });
      } catch (error) {
        throw await withExcerpt(error, sql);
      }
    },
  });
}

/** Only a text that writes makes a missing lake. A query may need no table of it, so it still runs. */
async function lakeFor(sql: string, call: Call<SqlFlags>): Promise<Lake> {
  const absence = absenceOfLake(call);
  if (!absence) return call.openLake();
  const { changesLake } = await import("../../lake/statements/run-sql.js");
  if (!call.options.readOnly && changesLake(sql, call.options.params)) return call.openLake();
  call.output.warn([absence.message]);
  return call.openEmptyLake();
}

async function sqlOf(call: Call<SqlFlags>): Promise<string> {
  const [given] = call.args;
  const { file } = call.options;
  if (given !== undefined && file !== undefined) throw malformed("INVALID_OPTION", "Give SQL or --file, not both");
  if (given !== undefined && given !== "-") return given;
  if ((given ?? file) === undefined && process.stdin.isTTY) {
    throw malformed("INVALID_OPTION", 'Give the SQL as an argument, such as: varve sql "SELECT 1"');
  }
  return textOf(file ?? "-", call, DEFAULT_LIMITS.jsonBodyBytes);
}

export function addReadCommands(program: Command): void {
  function add<Options>(
    help: Omit<CommandDefinition<Options>, "prints" | "run">,
    read: (table: Table, options: Options, args: readonly string[]) => DataFrame,
  ): void {
    addCommand<Options>(program, {
      ...help,
      prints: "rows",
      async run(call) {
        const frame = read(await namedTable(call), call.options, call.args.slice(1));
        await call.output.rows(frame, (await call.openLake()).session.services.storage.scratch);
      },
    });
  }

  add<RowsOptions>(
    {
      usage: "rows <TABLE>",
      summary: "print a table's rows",
      examples: ["varve rows silver.customers --limit 10", `varve rows silver.customers --version 3 --where "id = 7"`],
      options: OPTION_SCHEMAS.rows,
    },
    (table, options) => table.rows(options),
  );
  add<RowsOptions>(
    {
      usage: "as-of <TABLE> <TIME>",
      summary: "print the rows of an SCD2 table that were in force at a time",
      examples: ["varve as-of silver.dim_customers 2026-01-05T12:00:00Z"],
      options: OPTION_SCHEMAS.rows,
    },
    (table, options, [time = ""]) => table.asOf(time, options),
  );
  add(
    {
      usage: "versions <TABLE> <COLUMN=VALUE...>",
      summary: "print one key's versions in an SCD2 table",
      examples: ["varve versions silver.dim_customers id=7"],
    },
    (table, _, key) => table.versions(pairsOf("The key", key)),
  );
  add<ChangeRange>(
    {
      usage: "changes <TABLE>",
      summary: "print a table's change data feed",
      examples: ["varve changes silver.customers --from 4"],
      options: MAINTENANCE_SCHEMAS.changes,
    },
    (table, range) => table.changes(range),
  );
}
