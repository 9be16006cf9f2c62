import { mapConcurrently } from "../core/concurrency.js";
import { forbidden, missing, VarveError } from "../core/errors.js";
import { foldName } from "../core/names.js";
import type { Runtime } from "../core/runtime.js";
import type { Snapshot } from "../log/snapshot.js";
import { isInside, joinLocation, parseLocation } from "../storage/location.js";
import type { Location, ObjectStore } from "../storage/object-store.js";
import { tableExists } from "../table/create.js";
import { dropTable } from "../table/drop.js";
import { type StoredTable, TableFolder } from "../table/stored-table.js";
import { LakeRecord } from "./records.js";
import { isValidName, pathIn, type QualifiedName, qualify } from "./table-names.js";

/** More tables than this may be open, while they are being written. */
const OPEN_TABLES = 512;
const LISTED_AT_ONCE = 8;

/** Where a name leads. `snapshot` is absent when no table is there yet. */
export interface FoundTable {
  readonly table: StoredTable;
  readonly snapshot: Snapshot | undefined;
  /** It is registered, or named by its path, rather than lying at `<lake>/<schema>/<name>`. */
  readonly isExternal: boolean;
}

/** Turns names into tables. The lake's folders are the catalog, apart from tables that were registered elsewhere. */
export class Catalog {
  private readonly folders = new Map<Location, TableFolder>();

  constructor(
    private readonly store: ObjectStore,
    readonly lake: Location,
    private readonly runtime: Runtime,
  ) {}

  /** Below `<lake>/_varve/`. */
  ownLocation(...segments: string[]): Location {
    return joinLocation(this.lake, "_varve", ...segments);
  }

  /** Whether it holds the lake, or lies among Varve's own records. A disk may not tell `_VARVE` from `_varve`. */
  isReserved(location: Location): boolean {
    return isInside(location, this.lake) || isInside(this.ownLocation().toLowerCase(), location.toLowerCase());
  }

  record<T>(...segments: string[]): LakeRecord<T> {
    return new LakeRecord(this.store, this.ownLocation(...segments), this.runtime);
  }

  /** Sorted. A deleted record keeps its name here: reading it tells. */
  async recordNames(...segments: string[]): Promise<string[]> {
    return validNames(await this.store.listFolders(this.ownLocation(...segments)), "table");
  }

  find(parts: readonly string[], currentSchema?: string): Promise<FoundTable> {
    return this.search(parts, currentSchema, (table) => table.log.latest());
  }

  /** The table at a path, which is relative to the lake unless it is absolute. */
  at(path: string, name?: string): StoredTable {
    const location = parseLocation(path, this.lake);
    if (this.isReserved(location)) {
      throw forbidden("INVALID_LOCATION", `${location} cannot hold a table: it holds the lake, or Varve's own records`);
    }
    if (location.split("/").includes("_delta_log")) {
      throw forbidden("INVALID_LOCATION", `${location} cannot hold a table: it is part of another table's log`);
    }
    return this.open(name ?? `delta.\`${location}\``, location);
  }

  /** Gives a name to the table at `table.location`. */
  async register(parts: readonly string[], table: StoredTable, currentSchema?: string): Promise<void> {
    const found = await this.find(parts, currentSchema);
    if (found.table.location === table.location && found.snapshot) return;
    if (found.snapshot) throw tableExists(found.table.name);
    if (!(await table.log.latest())) throw missing("TABLE_NOT_FOUND", `There is no Delta table at ${table.location}`);
    await this.registration(qualify(parts, currentSchema)).update((current) => {
      if (current && current.location !== found.table.location) throw tableExists(found.table.name);
      return { location: table.location };
    });
  }

  /** A registered table only loses its name. False when there is no such table. */
  async drop(parts: readonly string[], currentSchema?: string): Promise<boolean> {
    const { table, isExternal } = await this.search(parts, currentSchema, hasLog);
    if (!isExternal) return dropTable(table);
    if (pathIn(parts)) throw forbidden("INVALID_LOCATION", "A table that is named by its path cannot be dropped");
    await this.registration(qualify(parts, currentSchema)).update(() => undefined);
    return true;
  }

  /** Those that have a folder in the lake, or a registered table. Sorted. */
  async schemaNames(): Promise<string[]> {
    const folders = [
      ...(await this.store.listFolders(this.lake)),
      ...(await this.store.listFolders(this.ownLocation("tables"))),
    ];
    return validNames(folders, "schema");
  }

  /** Names that may be tables: `find` tells. Sorted. */
  async candidates(schema?: string): Promise<QualifiedName[]> {
    const inLake = await this.store.listFolders(this.lake);
    const schemas = schema === undefined ? await this.schemaNames() : [foldName(schema)];
    const lists = await mapConcurrently(schemas, LISTED_AT_ONCE, async (name) => {
      const folders = inLake
        .filter((folder) => foldName(folder) === name)
        .map((folder) => joinLocation(this.lake, folder));
      const inside = await Promise.all(
        [...folders, this.ownLocation("tables", name)].map((folder) => this.store.listFolders(folder)),
      );
      return validNames(inside.flat(), "table").map((table) => ({ schema: name, name: table }));
    });
    return lists.flat();
  }

  /** Waits for the checkpoints that are being written. */
  async settle(): Promise<void> {
    await Promise.all([...this.folders.values()].map((folder) => folder.log.settle()));
  }

  /** Tries the usual folder, then a registered one, then other spellings, until `look` finds something. */
  private async search<S>(
    parts: readonly string[],
    currentSchema: string | undefined,
    look: (table: StoredTable) => Promise<S | undefined>,
  ): Promise<{ table: StoredTable; snapshot: S | undefined; isExternal: boolean }> {
    const lookAt = async (table: StoredTable, isExternal: boolean) => ({
      table,
      isExternal,
      snapshot: await look(table),
    });
    const path = pathIn(parts);
    if (path !== undefined) return lookAt(this.at(path), true);
    const qualified = qualify(parts, currentSchema);
    const name = `${qualified.schema}.${qualified.name}`;
    const usual = await lookAt(this.open(name, joinLocation(this.lake, qualified.schema, qualified.name)), false);
    if (usual.snapshot) return usual;
    const registered = await this.registration(qualified).read();
    if (registered) return lookAt(this.open(name, registered.location), true);
    for (const location of await this.otherSpellings(qualified)) {
      if (location === usual.table.location) continue;
      const found = await lookAt(this.open(name, location), false);
      if (found.snapshot) return found;
    }
    return usual;
  }

  /** Another tool may have written `Silver/Customers`. */
  private async otherSpellings({ schema, name }: QualifiedName): Promise<Location[]> {
    const matching = async (parent: Location, wanted: string): Promise<Location[]> =>
      (await this.store.listFolders(parent))
        .filter((folder) => foldName(folder) === wanted)
        .map((folder) => joinLocation(parent, folder));
    return (await Promise.all((await matching(this.lake, schema)).map((folder) => matching(folder, name)))).flat();
  }

  private registration({ schema, name }: QualifiedName): LakeRecord<{ location: Location }> {
    return this.record("tables", schema, name);
  }

  private open(name: string, location: Location): StoredTable {
    const folder = this.folders.get(location) ?? new TableFolder(this.store, location, this.runtime);
    this.folders.delete(location);
    for (const [oldest, { writers }] of this.folders) {
      if (this.folders.size < OPEN_TABLES) break;
      if (writers.idle) this.folders.delete(oldest);
    }
    this.folders.set(location, folder);
    return { ...folder, name };
  }
}

/** True also for a table that is too damaged to read. */
async function hasLog({ log }: StoredTable): Promise<true | undefined> {
  try {
    return (await log.latest()) && true;
  } catch (error) {
    if (error instanceof VarveError && error.kind === "refused") return true;
    throw error;
  }
}

function validNames(folders: readonly string[], what: "schema" | "table"): string[] {
  return [...new Set(folders.filter((folder) => isValidName(folder, what)).map(foldName))].sort();
}
