import type { Command } from "commander";
import type { Data } from "../../lake/load.js";
import { MAINTENANCE_SCHEMAS } from "../../lake/options/maintenance-schemas.js";
import { OPTION_SCHEMAS } from "../../lake/options/option-schemas.js";
import type { Table } from "../../lake/table.js";
import type { VacuumOptions } from "../../table/maintenance/vacuum.js";
import type { WriteOptions, WriteResult } from "../../table/write/options.js";
import { addCommand, type Call } from "../command.js";
import { dataOf } from "../input.js";
import { counted, harmless, metricsText, sizeText } from "../output/words.js";
import { namedTable } from "./named-table.js";

type Written = WriteResult<object>;
type Help = readonly [summary: string, ...examples: string[]];

const FILES =
  "FILE is CSV, TSV, JSON, NDJSON, Parquet, Arrow or xlsx: a file or a folder anywhere that you can read, " +
  "an s3:// URL, or - for standard input. Several make one batch, and the write is one commit or none.";

export function addLoadCommands(program: Command): void {
  function add<Options extends WriteOptions>(
    name: keyof typeof OPTION_SCHEMAS,
    [summary, ...examples]: Help,
    write: (table: Table) => (data: Data, options: Options) => Promise<Written>,
  ): void {
    addCommand<Options>(program, {
      usage: `${name} <TABLE> <FILE...>`,
      summary,
      details: FILES,
      examples,
      options: OPTION_SCHEMAS[name],
      prints: "report",
      async run(call) {
        const [target = "", ...files] = call.args;
        const { data, allow } = await dataOf(files, call);
        const table = (await call.openLake(allow)).table(target);
        await report(call, await write(table).call(table, data, { ...call.options, signal: call.signal }));
      },
    });
  }

  add(
    "append",
    [
      "add rows to a table, creating it if need be",
      "varve append bronze.orders orders.csv --partition-by day",
      "zcat events.ndjson.gz | varve append bronze.events - --merge-schema",
    ],
    (table) => table.append,
  );
  add(
    "overwrite",
    [
      "replace a table's rows, or some of them",
      "varve overwrite countries countries.xlsx",
      `varve overwrite bronze.orders fixed.csv --replace-where "day = '2026-01-05'"`,
    ],
    (table) => table.overwrite,
  );
  add(
    "upsert",
    [
      "update the rows whose keys are there, and insert the rest",
      "varve upsert silver.customers changes.csv --keys id --order-by updated_at",
    ],
    (table) => table.upsert,
  );
  add(
    "merge",
    [
      "apply rows by MERGE clauses",
      `varve merge silver.customers gone.csv --on "target.id = source.id" --when-matched '[{"delete": true}]'`,
    ],
    (table) => table.mergeWith,
  );
  add(
    "scd2",
    [
      "apply a batch to a table that keeps SCD Type 2 history",
      "varve scd2 silver.dim_customers monday.csv --keys id --missing close",
      "varve scd2 silver.dim_customers tuesday.csv --missing close --dry-run",
      "varve scd2 silver.dim_prices events.ndjson --keys sku --effective-from changed_at",
    ],
    (table) => table.scd2,
  );
}

const SCHEMAS = { ...OPTION_SCHEMAS, ...MAINTENANCE_SCHEMAS };

function addChange<Options extends WriteOptions>(
  program: Command,
  name: keyof typeof SCHEMAS,
  [summary, ...examples]: Help,
  write: (table: Table) => (options: Options) => Promise<Written>,
): void {
  addCommand<Options>(program, {
    usage: `${name} <TABLE>`,
    summary,
    examples,
    options: SCHEMAS[name],
    prints: "report",
    async run(call) {
      const table = await namedTable(call);
      await report(call, await write(table).call(table, { ...call.options, signal: call.signal }));
    },
  });
}

export function addRowCommands(program: Command): void {
  addChange(
    program,
    "update",
    [
      "change the rows for which a condition holds",
      `varve update silver.customers --where "id = 7" --set "tier='gold'"`,
    ],
    (table) => table.update,
  );
  addChange(
    program,
    "delete",
    ["delete the rows for which a condition holds", `varve delete bronze.orders --where "day < '2020-01-01'"`],
    (table) => table.delete,
  );
}

export function addMaintenanceCommands(program: Command): void {
  addChange(
    program,
    "optimize",
    [
      "merge a table's small files",
      "varve optimize bronze.orders",
      "varve optimize bronze.orders --zorder-by customer,day",
    ],
    (table) => table.optimize,
  );
  addChange(
    program,
    "restore",
    ["make an earlier version of a table the newest", "varve restore silver.customers --version 3"],
    (table) => table.restore,
  );
  addCommand<VacuumOptions>(program, {
    usage: "vacuum <TABLE>",
    summary: "delete the files that no recent version needs",
    examples: ["varve vacuum bronze.orders --dry-run", "varve vacuum bronze.orders --retain-hours 720"],
    options: MAINTENANCE_SCHEMAS.vacuum,
    prints: "report",
    async run(call) {
      const result = await (await namedTable(call)).vacuum({ ...call.options, signal: call.signal });
      const { table, dryRun, paths, filesDeleted, bytesDeleted } = result;
      const total = `${dryRun ? "would delete" : "deleted"} ${counted(filesDeleted, "file")} (${sizeText(bytesDeleted)})`;
      call.output.warn(result.warnings);
      const lines = [...(dryRun ? paths : []), `${table}: ${total}`];
      await call.output.report(result, () => lines.map((line) => harmless(line)).join("\n"));
    },
  });
}

async function report({ output, options }: Call<WriteOptions>, result: Written): Promise<void> {
  const { table, version, committed, replayed, metrics, inferred = [] } = result;
  let outcome = committed ? `committed version ${version}` : `nothing to change at version ${version}`;
  if (replayed) outcome = `already applied, by version ${version}`;
  else if (options.dryRun) outcome = "a dry run, so nothing was committed";
  const types = inferred.map(({ name, type }) => `${name} ${type}`).join(", ");
  const lines = [`${table}: ${outcome}`, metricsText(metrics), types && `new columns: ${types}`];
  output.warn(result.warnings);
  await output.report(result, () => lines.flatMap((line) => (line ? [harmless(line)] : [])).join("\n  "));
}
