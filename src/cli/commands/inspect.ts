import type { Command } from "commander";
import { plainJson } from "../../core/plain-values.js";
import { OPTION_SCHEMAS } from "../../lake/options/option-schemas.js";
import type { ValidateOptions, Validation } from "../../scd2/validate.js";
import type { TableDescription } from "../../table/describe.js";
import { addCommand } from "../command.js";
import { EXIT_CODES } from "../exit-codes.js";
import type { Output } from "../output/output.js";
import { counted, factsText, harmless, metricsText, sizeText } from "../output/words.js";
import { existingLake, namedTable } from "./named-table.js";

export function addInspectionCommands(program: Command): void {
  addCommand(program, {
    usage: "tables",
    summary: "list the tables",
    examples: ["varve tables --lake s3://bucket/lake"],
    prints: "list",
    async run(call) {
      const tables = await (await existingLake(call)).tables();
      call.output.warn(tables.flatMap(({ name, error }) => (error ? [`${name} cannot be read: ${error}`] : [])));
      await call.output.list("tables", tables, {
        name: ({ name }) => name,
        version: ({ version }) => version,
        files: ({ numFiles }) => numFiles,
        bytes: ({ sizeBytes }) => sizeBytes,
        scd2: ({ scd2 }) => scd2?.toString(),
      });
    },
  });

  addCommand(program, {
    usage: "describe <TABLE>",
    summary: "show a table's columns, size and properties",
    examples: ["varve describe silver.customers"],
    prints: "report",
    async run(call) {
      const description = await (await namedTable(call)).describe();
      await call.output.report(description, () => descriptionText(description, call.output));
    },
  });

  addCommand<{ limit?: number }>(program, {
    usage: "history <TABLE>",
    summary: "list a table's commits, newest first",
    examples: ["varve history silver.customers --limit 5", "varve history silver.customers --format json"],
    options: OPTION_SCHEMAS.history,
    prints: "list",
    async run(call) {
      await call.output.list("commits", await (await namedTable(call)).history(call.options), {
        version: ({ version }) => version,
        timestamp: ({ timestamp }) => timestamp,
        operation: ({ operation }) => operation,
        metrics: ({ metrics }) => metricsText(metrics),
      });
    },
  });

  addCommand<ValidateOptions>(program, {
    usage: "validate <TABLE>",
    summary: "check an SCD2 table's history",
    details: "The exit status is 1 when a key has a violation.",
    examples: ["varve validate silver.dim_customers", "varve validate legacy.dim_products --keys sku"],
    options: OPTION_SCHEMAS.validate,
    prints: "report",
    async run(call) {
      const table = await namedTable(call);
      const validation = await table.validate({ ...call.options, signal: call.signal });
      await call.output.report(validation, () => validationText(table.name, validation, call.output));
      if (!validation.ok) process.exitCode = EXIT_CODES.refused;
    },
  });
}

async function descriptionText(description: TableDescription, output: Output): Promise<string> {
  const { name, location, version, comment, numRows, numFiles, sizeBytes, partitionBy, protocol } = description;
  const features = new Set([...(protocol.readerFeatures ?? []), ...(protocol.writerFeatures ?? [])]);
  const facts = factsText({
    table: name,
    comment,
    location,
    version,
    rows: numRows?.toLocaleString("en"),
    size: `${sizeText(sizeBytes)} in ${counted(numFiles, "file")}`,
    "partitioned by": partitionBy.join(", "),
    protocol: [`reader ${protocol.minReaderVersion}`, `writer ${protocol.minWriterVersion}`, ...features].join(", "),
  });
  const columns = await output.table(description.schema, {
    column: (column) => column.name,
    type: ({ type, nullable }) => (nullable ? type : `${type} not null`),
    ...(description.schema.some((column) => column.comment) && { comment: (column) => column.comment }),
  });
  return `${facts}\n${columns}\n${factsText(description.properties)}`;
}

async function validationText(name: string, validation: Validation, output: Output): Promise<string> {
  const { ok, version, keys, currentRows, closedKeys, invalidKeys, violations } = validation;
  const verdict = ok ? "is valid" : `has violations in ${counted(invalidKeys, "key")}`;
  const counts = `${counted(keys, "key")}, ${counted(currentRows, "current row")}, ${counted(closedKeys, "closed key")}`;
  const listed = ok
    ? ""
    : await output.table(violations, { violation: ({ kind }) => kind, key: ({ key }) => plainJson(key) });
  return `${harmless(name)} ${verdict} at version ${version}: ${counts}\n\n${listed}`;
}
