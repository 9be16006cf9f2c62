import { malformed, refused, throwIfAborted } from "../../core/errors.js";
import type { Runtime } from "../../core/runtime.js";
import { assertWritable } from "../../log/features.js";
import { tableSettings } from "../../log/properties.js";
import type { Snapshot } from "../../log/snapshot.js";
import { nameOf, prefixOf } from "../../storage/location.js";
import type { ObjectInfo } from "../../storage/object-store.js";
import { TableLayout } from "../layout.js";
import { totalBytes } from "../scan.js";
import { EVENTS_FOLDER } from "../side-files.js";
import { readSnapshot, type StoredTable } from "../stored-table.js";
import { FileUses } from "./file-uses.js";

export interface VacuumOptions {
  /** Versions from this many hours ago stay readable. Default: `delta.deletedFileRetentionDuration`, or 168. */
  readonly retainHours?: number;
  /** Lists the files and deletes none. */
  readonly dryRun?: boolean;
  /** Allows a retention shorter than the table's own. */
  readonly force?: boolean;
  readonly signal?: AbortSignal;
}

export interface VacuumResult {
  readonly table: string;
  readonly dryRun: boolean;
  readonly filesDeleted: number;
  readonly bytesDeleted: number;
  /** Relative to the table's folder. */
  readonly paths: readonly string[];
  readonly warnings: readonly string[];
}

const HOUR_MS = 3_600_000;
const DELETES_AT_ONCE = 1000;
/** Every Delta writer puts a UUID in the name of a file that it means to commit. */
const WRITERS_NAME = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/i;

/** Deletes the files that no version within the retention needs. It commits nothing. */
export async function vacuum(table: StoredTable, options: VacuumOptions, runtime: Runtime): Promise<VacuumResult> {
  const { dryRun = false, signal } = options;
  const now = runtime.now();
  const before = await readSnapshot(table);
  assertWritable(before.protocol, before.metadata);
  const cutOff = now - retentionOf(before, options);
  const listed = await listDeletable(table, TableLayout.of(before.metadata), signal);

  // Read after the listing, so that it knows of whatever was committed meanwhile.
  const snapshot = await readSnapshot(table);
  assertWritable(snapshot.protocol, snapshot.metadata);
  const uses = new FileUses(table, snapshot, now);
  const isExpired = (file: ObjectInfo): boolean => (uses.lastUsed(file) ?? file.modifiedAt) <= cutOff;
  const mayBeUncommitted = (file: ObjectInfo): boolean =>
    uses.lastUsed(file) === undefined && file.modifiedAt > now - HOUR_MS && WRITERS_NAME.test(nameOf(file.location));
  const candidates = listed.filter(isExpired);
  // The commits are read only when the snapshot cannot settle some file.
  if (candidates.some(mayBeUncommitted)) await uses.learnFromCommits(Math.min(cutOff, now - HOUR_MS), signal);
  else if (candidates.some((file) => !uses.knowsEnough(file, cutOff))) await uses.learnFromCommits(cutOff, signal);
  const expired = candidates.filter(isExpired);
  const unowned = expired.filter((file) => !mayBeUncommitted(file));

  const doomed = dryRun ? unowned : await deleteFiles(table, unowned, { uses, isExpired, signal });
  const spared = expired.length - unowned.length;
  const warning = `Kept ${spared} uncommitted file(s) written in the last hour: a write that is still running may own them`;
  return {
    table: table.name,
    dryRun,
    filesDeleted: doomed.length,
    bytesDeleted: totalBytes(doomed),
    paths: doomed.map(({ location }) => location.slice(prefixOf(table.location).length)),
    warnings: spared > 0 ? [warning] : [],
  };
}

/** Returns those that were still expired when their turn came. */
async function deleteFiles(
  table: StoredTable,
  files: readonly ObjectInfo[],
  { uses, isExpired, signal }: { uses: FileUses; isExpired: (file: ObjectInfo) => boolean; signal?: AbortSignal },
): Promise<ObjectInfo[]> {
  const deleted: ObjectInfo[] = [];
  for (let start = 0; start < files.length; start += DELETES_AT_ONCE) {
    // Most of the catching up is done here, where no writer waits for it.
    await uses.catchUp();
    // In the writers' turn, so that no restore of this process can come between the last look and the delete.
    await table.writers.run(async () => {
      await uses.catchUp();
      const batch = files.slice(start, start + DELETES_AT_ONCE).filter(isExpired);
      await table.store.delete(batch.map(({ location }) => location));
      deleted.push(...batch);
    }, signal);
  }
  return deleted;
}

function retentionOf({ metadata }: Snapshot, { retainHours, force }: VacuumOptions): number {
  const own = tableSettings(metadata).deletedFileRetentionMs;
  if (retainHours === undefined) return own;
  if (!(retainHours >= 0)) throw malformed("INVALID_OPTION", "The hours to retain must be 0 or more");
  if (retainHours * HOUR_MS >= own || force === true) return retainHours * HOUR_MS;
  throw refused(
    "RETENTION_TOO_SHORT",
    `${retainHours} hours is less than the table's retention of ${own / HOUR_MS} hours. It ends time travel past that point and can break running queries: pass force to do it anyway, or lower delta.deletedFileRetentionDuration`,
  );
}

async function listDeletable(table: StoredTable, layout: TableLayout, signal?: AbortSignal): Promise<ObjectInfo[]> {
  const root = prefixOf(table.location);
  const partitionFolders = layout.partitionFields.map((field) => `${layout.stored(field).name}=`);
  const isHidden = (name: string): boolean =>
    /^[_.]/.test(name) && !partitionFolders.some((start) => name.startsWith(start));
  const files: ObjectInfo[] = [];
  const innerTables = new Set<string>();
  for await (const file of table.store.list(table.location, { recursive: true })) {
    throwIfAborted(signal);
    const path = file.location.slice(root.length);
    const [, innerTable] = /^(.+\/)_delta_log\//s.exec(path) ?? [];
    if (innerTable) innerTables.add(root + innerTable);
    const ours = ["_change_data/", `${EVENTS_FOLDER}/`].find((folder) => path.startsWith(folder)) ?? "";
    if (!path.slice(ours.length).split("/").some(isHidden)) files.push(file);
  }
  const foreign = [...innerTables];
  return files.filter(({ location }) => !foreign.some((folder) => location.startsWith(folder)));
}
