// A schema exists once it was created, or holds a table or a view: writing to `silver.orders` needs no CREATE SCHEMA.

import { mapConcurrently } from "../core/concurrency.js";
import { malformed, missing } from "../core/errors.js";
import { foldName } from "../core/names.js";
import { CATALOG } from "../sql/analyzer/session-values.js";
import type { Catalog } from "./catalog.js";
import { isTable } from "./list-tables.js";
import type { LakeRecord } from "./records.js";
import { checkedName, DEFAULT_SCHEMA } from "./table-names.js";
import { storedViewNames } from "./views/stored-views.js";

const OPENED_AT_ONCE = 8;

/** What `<lake>/_varve/schemas/<name>` holds. */
export interface StoredSchema {
  readonly comment?: string;
  readonly properties: Readonly<Record<string, string>>;
}

export function schemaRecord(catalog: Catalog, schema: string): LakeRecord<StoredSchema> {
  return catalog.record("schemas", schema);
}

export function schemaNamed(parts: readonly string[]): string {
  const [name = "", catalog = CATALOG, ...more] = [...parts].reverse();
  if (more.length === 0 && foldName(catalog) === CATALOG) return checkedName(name, "schema");
  throw malformed("INVALID_NAME", `"${parts.join(".")}" cannot name a schema`);
}

export async function schemaExists(catalog: Catalog, schema: string): Promise<boolean> {
  if (schema === DEFAULT_SCHEMA || (await schemaRecord(catalog, schema).read())) return true;
  for (const name of await catalog.candidates(schema)) if (await isTable(catalog, name)) return true;
  return (await storedViewNames(catalog, schema)).length > 0;
}

export async function existingSchema(catalog: Catalog, parts: readonly string[]): Promise<string> {
  const schema = schemaNamed(parts);
  if (await schemaExists(catalog, schema)) return schema;
  throw missing("SCHEMA_NOT_FOUND", `There is no schema ${schema}`, { schema });
}

/** Sorted. */
export async function schemaNames(catalog: Catalog): Promise<string[]> {
  const lists = await Promise.all([
    catalog.schemaNames(),
    catalog.recordNames("schemas"),
    catalog.recordNames("views"),
  ]);
  const names = [...new Set([DEFAULT_SCHEMA, ...lists.flat()])].sort();
  const found = await mapConcurrently(names, OPENED_AT_ONCE, (name) => schemaExists(catalog, name));
  return names.filter((_, index) => found[index]);
}
