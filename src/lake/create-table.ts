import { malformed, VarveError } from "../core/errors.js";
import { foldName } from "../core/names.js";
import { formatType } from "../core/type-text.js";
import type { Field } from "../core/types.js";
import type { Snapshot } from "../log/snapshot.js";
import { createTable, type TableDeclaration, tableExists } from "../table/create.js";
import type { StoredTable } from "../table/stored-table.js";
import type { WriteResult } from "../table/write/options.js";
import { earlierCommit } from "../table/write/repeats.js";
import type { Work } from "../table/write/work.js";
import { invalidOption } from "./options/check-options.js";
import type { Session } from "./session.js";

/** Creates a table, or with only a `location` registers the one that is there. Undefined when nothing was written. */
export async function createNamedTable(
  session: Session,
  work: Work,
  name: readonly string[],
  declaration: TableDeclaration & { readonly location?: string },
): Promise<WriteResult | undefined> {
  const { catalog } = session.services;
  const { location, ifExists = "refuse" } = declaration;
  const found = await session.findForWriting(name);
  const isRepeat = found.snapshot && earlierCommit(found.snapshot, declaration, work.runtime.now());
  if (isRepeat || (found.snapshot && ifExists === "ignore")) return undefined;
  const table = location === undefined ? found.table : catalog.at(location, found.table.name);
  const isElsewhere = table.location !== found.table.location;
  if (found.snapshot && (ifExists === "refuse" || isElsewhere)) throw tableExists(table.name);

  const hasColumns = (declaration.schema ?? declaration.fields ?? declaration.source) !== undefined;
  if (!hasColumns && location === undefined) {
    throw invalidOption("schema", "is required for a new table. For one that exists, give its location");
  }
  const existing = hasColumns ? undefined : await table.log.latest();
  if (existing) assertDescribes(declaration, existing);
  const result = hasColumns ? await createTable(table, work, declaration) : undefined;
  if (location === undefined) return result;
  await catalog.register(name, table, session.currentSchema).catch((error) => {
    throw result?.committed && error instanceof VarveError ? createdWithoutName(error, table) : error;
  });
  return result;
}

/** A table that is already at the location only gets a name, so whatever is declared of it must be so. */
export function assertDescribes(declaration: TableDeclaration, { schema, metadata, location }: Snapshot): void {
  const { fields, partitionBy = [], properties = {} } = declaration;
  const typed = (list: readonly Field[]): string[] => list.map(({ name, type }) => `${name} ${formatType(type)}`);
  const check = (what: string, given: readonly string[], actual: readonly string[]): void => {
    if (foldName(given.join()) === foldName(actual.join())) return;
    const message = `The table at ${location} has other ${what}: ${actual.join(", ") || "none"}`;
    throw malformed("TABLE_DEFINITION_MISMATCH", message);
  };
  if (fields) check("columns", typed(fields), typed(schema));
  if (partitionBy.length > 0) check("partition columns", partitionBy, metadata.partitionColumns);
  for (const [key, value] of Object.entries(properties)) {
    check(`values of ${key}`, [value], [metadata.configuration[key] ?? ""]);
  }
}

/** The table is not taken back: another writer may be using it already. */
function createdWithoutName(error: VarveError, { name, location }: StoredTable): VarveError {
  const message = `The table was created at ${location}, but naming it ${name} failed. Name it by giving only its location. The cause: ${error.message}`;
  return new VarveError(error.kind, error.code, message, { ...error.details, createdIn: location }, { cause: error });
}
