import { malformed } from "../../core/errors.js";
import { quoteName, sameName } from "../../core/names.js";
import type { Relation } from "../../plan/relation.js";
import { analyzeAsOf, analyzeQuery } from "../../sql/analyze.js";
import { joinLocation } from "../../storage/location.js";
import { columnNamed } from "../../table/layout.js";
import { convertFolder } from "../../table/maintenance/convert.js";
import { optimize } from "../../table/maintenance/optimize.js";
import { restore } from "../../table/maintenance/restore.js";
import { vacuum } from "../../table/maintenance/vacuum.js";
import { totalBytes } from "../../table/scan.js";
import { readSnapshot } from "../../table/stored-table.js";
import { existingSchema } from "../schemas.js";
import { RETENTION_CHECK } from "../settings.js";
import { answer, counts, NO_ANSWER, type StatementOf, type StatementRun, written } from "./statement-run.js";
import { typeTextOf } from "./tables.js";
import { existingTable } from "./targets.js";

const FILE_TOTALS = "struct<totalFiles:bigint,totalSize:bigint>";
const OPTIMIZED = `path string, metrics struct<numFilesAdded:bigint,numFilesRemoved:bigint,filesAdded:${FILE_TOTALS},filesRemoved:${FILE_TOTALS}>`;

export async function optimizeTable(statement: StatementOf<"optimize">, run: StatementRun): Promise<Relation> {
  const { table } = await existingTable(statement.table, run);
  const zorderBy = statement.zorderBy.map((path) => path.map(quoteName).join("."));
  const options = { ...run.write, where: statement.where, zorderBy };
  const { metrics } = await written(run, optimize(table, run.work, options));
  const [added, removed] = [BigInt(metrics.filesAdded), BigInt(metrics.filesRemoved)];
  const totals = [added, removed, [added, BigInt(metrics.bytesAdded)], [removed, BigInt(metrics.bytesRemoved)]];
  return answer(OPTIMIZED, [[table.location, totals]]);
}

export async function vacuumTable(statement: StatementOf<"vacuum">, run: StatementRun): Promise<Relation> {
  const { table } = await existingTable(statement.table, run);
  const { retainHours, dryRun } = statement;
  const { signal, runtime } = run.work;
  const force = run.session.settings.is(RETENTION_CHECK, "false");
  const { paths } = await written(run, vacuum(table, { retainHours, dryRun, force, signal }, runtime));
  const listed = dryRun ? paths.map((path) => [joinLocation(table.location, path)]) : [[table.location]];
  return answer("path string", listed);
}

export async function restoreTable(statement: StatementOf<"restore">, run: StatementRun): Promise<Relation> {
  const { table } = await existingTable(statement.table, run);
  const asOf = await analyzeAsOf(statement.to, run.work.analysis());
  const { version, metrics } = await written(run, restore(table, run.work, asOf, run.write));
  const { files } = await readSnapshot(table, { version });
  return counts({
    table_size_after_restore: totalBytes(files),
    num_of_files_after_restore: files.length,
    num_removed_files: metrics.filesRemoved,
    num_restored_files: metrics.filesAdded,
    removed_files_size: metrics.bytesRemoved,
    restored_files_size: metrics.bytesAdded,
  });
}

export async function convertToDelta(statement: StatementOf<"convert-to-delta">, run: StatementRun): Promise<Relation> {
  const [format = "", path = ""] = statement.table;
  const isPath = statement.table.length === 2 && path.includes("/");
  if (isPath && !sameName(format, "parquet"))
    throw malformed("UNSUPPORTED", `Only parquet converts, and not ${format}`);
  const table = isPath ? run.catalog.at(path) : (await run.session.findForWriting(statement.table)).table;
  const partitionBy = statement.partitionedBy.map((column) => ({ name: column.name, type: typeTextOf(column) }));
  await written(run, convertFolder(table, run.work, { ...run.write, partitionBy, statistics: statement.statistics }));
  return NO_ANSWER;
}

/** Every commit records its files' statistics, so there is nothing to gather: the names are only checked. */
export async function analyzeTable(
  { table, schema, columns }: StatementOf<"analyze">,
  run: StatementRun,
): Promise<Relation> {
  if (schema) await existingSchema(run.catalog, schema);
  if (!table) return NO_ANSWER;
  const { output } = await analyzeQuery({ kind: "table", name: table }, run.work.analysis());
  for (const name of columns === "all" ? [] : (columns ?? [])) columnNamed(output, name, table.join("."));
  return NO_ANSWER;
}
