// Which folders may take a DataFrame's files, and which files an overwrite may delete.
import { realpath } from "node:fs/promises";
import { conflict, forbidden, refused, VarveError } from "../../core/errors.js";
import { isDataName } from "../../formats/data-files.js";
import { isS3, joinLocation, nameOf, parentOf } from "../../storage/location.js";
import type { Location, ObjectStore } from "../../storage/object-store.js";
import type { Services } from "../services.js";

/** What Spark or Varve writes: parts, markers and checksums, perhaps below `col=value` folders. */
const WRITTEN = /^(?:[^/]+=[^/]*\/)*(?:part-\d{5}[-.][^/]*|_SUCCESS|\.(?:part-\d{5}[-.][^/]*|_SUCCESS)\.crc)$/;
const LOG = "_delta_log";
const NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__";
const MOST_NAME_BYTES = 255;

/** The files in the folder, by their paths below it. It must have nothing to do with any table. */
export async function inspectFolder(folder: Location, { storage, catalog }: Services): Promise<string[]> {
  const { store } = storage;
  if (catalog.isReserved(folder)) {
    throw forbidden("INVALID_LOCATION", `${folder} cannot take files: it holds the lake, or Varve's own records`);
  }
  if (await store.head(folder)) throw conflict("PATH_ALREADY_EXISTS", `${folder} is a file, where a folder is needed`);
  const files: string[] = [];
  for await (const { location } of store.list(folder, { recursive: true })) {
    files.push(location.slice(folder.length + 1));
    if (location.split("/").includes(LOG)) throw ofATable(folder);
  }
  // Through a link, a folder may lie in a table that its name does not show.
  for (const place of new Set([folder, await withoutLinks(folder)])) {
    if (await liesInTable(store, place)) throw ofATable(folder);
  }
  return files;
}

async function withoutLinks(location: Location): Promise<Location> {
  if (isS3(location) || location === "/") return location;
  return realpath(location).catch(async () => joinLocation(await withoutLinks(parentOf(location)), nameOf(location)));
}

async function liesInTable(store: ObjectStore, location: Location): Promise<boolean> {
  if (nameOf(location) === LOG || (await hasLog(store, location))) return true;
  return parentOf(location) !== location && liesInTable(store, parentOf(location));
}

function ofATable(folder: Location): VarveError {
  return refused("PATH_IS_A_TABLE", `${folder} holds a Delta table, or lies in one: write it with the format delta`);
}

async function hasLog(store: ObjectStore, folder: Location): Promise<boolean> {
  try {
    for await (const _ of store.list(joinLocation(folder, LOG))) return true;
    return false;
  } catch (error) {
    // Above the allowed roots.
    if (error instanceof VarveError && error.kind === "forbidden") return false;
    throw error;
  }
}

/** Spark empties the folder, whatever it holds. A slip in a path should not cost that much. */
export function assertReplaceable(folder: Location, files: readonly string[]): void {
  const other = files.find((file) => !WRITTEN.test(file));
  if (other === undefined) return;
  const message = `${folder} holds ${other}, which no DataFrame wrote there, so it is not overwritten. Choose another folder, or empty it`;
  throw refused("PATH_HOLDS_OTHER_FILES", message);
}

/** As Spark writes it. Unlike a Delta table's folder, it is the only record of its value, so it is never cut short. */
export function folderName(column: string, value: string | null): string {
  const escaped = (mark: string): string => `%${mark.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  const safe = (text: string): string => text.replace(/[^ -~\u0080-\uffff]|["#%'*/:=?\\{[\]^]/g, escaped);
  const usual = `${safe(column)}=${value === null ? NULL_FOLDER : safe(value)}`;
  // A reader would pass over `kind=a.tmp`, and take the word for NULL at its word.
  const name = isDataName(usual) && value !== NULL_FOLDER ? usual : usual.replace(/[.~$_]/g, escaped);
  if (Buffer.byteLength(name) <= MOST_NAME_BYTES) return name;
  throw refused("PARTITION_VALUE_TOO_LONG", `A value of "${column}" is too long for a folder's name`, { column });
}
