import { mapConcurrently } from "../core/concurrency.js";
import { VarveError } from "../core/errors.js";
import { totalBytes } from "../table/scan.js";
import { SETTINGS_PROPERTY } from "../table/side-files.js";
import type { Catalog } from "./catalog.js";
import type { QualifiedName } from "./table-names.js";

const OPENED_AT_ONCE = 8;

export interface TableSummary {
  readonly name: string;
  readonly location?: string;
  readonly version?: number;
  readonly numFiles?: number;
  readonly sizeBytes?: number;
  /** Whether it holds SCD2 settings. */
  readonly scd2?: boolean;
  /** Why the table cannot be read. It then has only a name. */
  readonly error?: string;
}

/** Sorted by name. */
export async function listTables(catalog: Catalog): Promise<TableSummary[]> {
  const summaries = await mapConcurrently(await catalog.candidates(), OPENED_AT_ONCE, (name) =>
    summaryOf(catalog, name),
  );
  return summaries.filter((summary) => summary !== undefined);
}

/** Sorted. */
export async function tableNames(catalog: Catalog, schema: string): Promise<string[]> {
  const candidates = await catalog.candidates(schema);
  const found = await mapConcurrently(candidates, OPENED_AT_ONCE, (name) => isTable(catalog, name));
  return candidates.filter((_, index) => found[index]).map(({ name }) => name);
}

/** One that is too damaged to read still holds its name, and so does a registered one that is gone. */
export async function isTable(catalog: Catalog, { schema, name }: QualifiedName): Promise<boolean> {
  try {
    const { snapshot, isExternal } = await catalog.find([schema, name]);
    return snapshot !== undefined || isExternal;
  } catch (error) {
    if (isUnreadable(error)) return true;
    throw error;
  }
}

async function summaryOf(catalog: Catalog, { schema, name }: QualifiedName): Promise<TableSummary | undefined> {
  try {
    const { table, snapshot, isExternal } = await catalog.find([schema, name]);
    const { location } = table;
    if (!snapshot)
      return isExternal ? { name: table.name, error: `There is no Delta table at ${location}` } : undefined;
    const { version, files, metadata } = snapshot;
    const scd2 = SETTINGS_PROPERTY in metadata.configuration;
    return { name: table.name, location, version, numFiles: files.length, sizeBytes: totalBytes(files), scd2 };
  } catch (error) {
    if (isUnreadable(error)) return { name: `${schema}.${name}`, error: error.message };
    throw error;
  }
}

function isUnreadable(error: unknown): error is VarveError {
  return error instanceof VarveError && (error.kind === "refused" || error.kind === "forbidden");
}
