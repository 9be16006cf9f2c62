import { missing, refused } from "../core/errors.js";
import { isInside, nameOf } from "../storage/location.js";
import type { Location, ObjectInfo, ObjectStore } from "../storage/object-store.js";

/** Markers, checksums, editors' locks and files that are still being written. */
const NOT_DATA =
  /^(?:[.]|~\$|_(?![^=]*=))|(?:\.(?:tmp|temp|part|partial|crdownload|crc|swp|inprogress)|\._COPYING_|~|_\$folder\$)$|^(?:Thumbs\.db|desktop\.ini)$/i;

export const isDataName = (name: string): boolean => !NOT_DATA.test(name);

/** In a `col=value` folder the ending is part of the value, as in `site=example.tmp`. */
const isDataFolder = (name: string): boolean => (isColumnFolder(name) ? !name.startsWith(".") : isDataName(name));
const isColumnFolder = (name: string): boolean => name.indexOf("=") > 0;

const segmentsBelow = (folder: Location, location: Location): string[] =>
  location
    .slice(folder.length)
    .split("/")
    .filter((segment) => segment !== "");

/** The data files in a folder and its subfolders, in name order. */
export async function listDataFiles(store: ObjectStore, folder: Location): Promise<ObjectInfo[]> {
  const files: ObjectInfo[] = [];
  for await (const object of store.list(folder, { recursive: true })) {
    const segments = segmentsBelow(folder, object.location);
    if (segments.includes("_delta_log")) {
      // Its folder also holds files whose rows were deleted or replaced.
      throw refused("SOURCE_IS_A_TABLE", `${folder} holds a Delta table. Give it as a table, not as files`);
    }
    if (segments.slice(0, -1).every(isDataFolder) && isDataName(nameOf(object.location))) files.push(object);
  }
  return files;
}

export interface DataFile {
  readonly object: ObjectInfo;
  /** For messages: the path below the folder that was given. */
  readonly name: string;
  /** The `col=value` folders above it. */
  readonly folders: readonly string[];
}

export async function findDataFiles(
  store: ObjectStore,
  locations: readonly Location[],
  base?: Location,
): Promise<DataFile[]> {
  const found: DataFile[] = [];
  for (const location of locations) {
    const single = await store.head(location);
    const objects = single ? [single] : await listDataFiles(store, location);
    if (objects.length === 0) {
      throw missing("SOURCE_NOT_FOUND", `There is no data file at or under ${location}`, { location });
    }
    for (const object of objects) {
      const segments = segmentsBelow(base !== undefined && isInside(base, location) ? base : location, object.location);
      const folders = segments.slice(0, -1).filter(isColumnFolder);
      found.push({ object, name: segments.join("/") || nameOf(object.location), folders });
    }
  }
  return found;
}
