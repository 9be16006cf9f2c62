import { mapConcurrently } from "../../core/concurrency.js";
import { hasCode, throwIfAborted } from "../../core/errors.js";
import type { DeletionVectorDescriptor, Metadata } from "../../log/actions.js";
import { deletionVectorLocation } from "../../log/deletion-vectors.js";
import type { DatedCommit } from "../../log/history.js";
import { resolvePath } from "../../log/paths.js";
import { tableSettings } from "../../log/properties.js";
import type { Snapshot } from "../../log/snapshot.js";
import { isInside, nameOf, prefixOf } from "../../storage/location.js";
import type { Location, ObjectInfo } from "../../storage/object-store.js";
import { EVENTS_FOLDER, eventFilesOf } from "../side-files.js";
import { readSnapshot, type StoredTable, tableNotFound } from "../stored-table.js";

const COMMITS_AT_ONCE = 32;

interface LoggedFile {
  readonly path: string;
  readonly deletionVector?: DeletionVectorDescriptor;
}

/** A data file and the file of its deletion vector, if it has one. */
export function locationsOf(table: Location, { path, deletionVector }: LoggedFile): Location[] {
  const vector = deletionVector && deletionVectorLocation(table, deletionVector);
  return vector ? [resolvePath(table, path), vector] : [resolvePath(table, path)];
}

/** Until when each file in a table's folder was part of the table. */
export class FileUses {
  private readonly byLocation = new Map<Location, number>();
  /** An absolute path that seems to lead elsewhere may lead here all the same, by a link or another mount. */
  private readonly byName = new Map<string, number>();
  private seen: number;

  constructor(
    private readonly table: StoredTable,
    private readonly snapshot: Snapshot,
    private readonly now: number,
  ) {
    this.seen = snapshot.version;
    for (const file of [...snapshot.files, ...eventFilesOf(snapshot.metadata)]) this.note(file, Infinity);
    for (const file of snapshot.tombstones) if (file.deletionTimestamp) this.note(file, file.deletionTimestamp);
  }

  /** `Infinity` for a live file, and undefined for one that the log does not name. */
  lastUsed({ location }: ObjectInfo): number | undefined {
    const [here, elsewhere] = [this.byLocation.get(location), this.byName.get(nameOf(location))];
    return elsewhere === undefined ? here : Math.max(here ?? 0, elsewhere);
  }

  /** Whether the snapshot alone shows any use after `time`. Tombstones expire, and only data files get them. */
  knowsEnough({ location }: ObjectInfo, time: number): boolean {
    const tombstonesFrom = this.now - tableSettings(this.snapshot.metadata).deletedFileRetentionMs;
    return time >= tombstonesFrom && !location.startsWith(`${this.table.location}/${EVENTS_FOLDER}/`);
  }

  /** Notes the files of every commit after `since`. A list of events was in use until the next metadata replaced it. */
  async learnFromCommits(since: number, signal?: AbortSignal): Promise<void> {
    let replacedAt: number | undefined;
    let oldest = this.snapshot.version + 1;
    for await (const commit of this.commitsAfter(since, signal)) {
      for (const { add, remove, cdc, metaData } of commit.actions) {
        const file = add ?? remove ?? cdc;
        if (file) this.note(file, commit.timestamp);
        if (!metaData) continue;
        if (replacedAt !== undefined) this.noteEvents(metaData, replacedAt);
        replacedAt = commit.timestamp;
      }
      oldest = commit.version;
    }
    if (replacedAt === undefined || oldest === 0) return;
    const earlier = await this.table.log.at(oldest - 1).catch(unlessCleanedUp);
    if (earlier) this.noteEvents(earlier.metadata, replacedAt);
  }

  /** A restore may have brought files back since the snapshot. */
  async catchUp(): Promise<void> {
    const { version, metadata } = await readSnapshot(this.table);
    if (metadata.id !== this.snapshot.metadata.id) throw tableNotFound(this.table.name);
    for (; this.seen < version; this.seen++) {
      for (const { add, metaData } of (await this.table.log.readCommit(this.seen + 1)).actions) {
        if (add) this.note(add, Infinity);
        if (metaData) this.noteEvents(metaData, Infinity);
      }
    }
  }

  /** Newest first. */
  private async *commitsAfter(time: number, signal?: AbortSignal): AsyncGenerator<DatedCommit> {
    for (let newest = this.snapshot.version; newest >= 0; newest -= COMMITS_AT_ONCE) {
      throwIfAborted(signal);
      const versions = Array.from({ length: Math.min(COMMITS_AT_ONCE, newest + 1) }, (_, back) => newest - back);
      const read = (version: number) => this.table.log.readCommit(version).catch(unlessCleanedUp);
      for (const commit of await mapConcurrently(versions, COMMITS_AT_ONCE, read)) {
        if (!commit || commit.timestamp <= time) return;
        yield commit;
      }
    }
  }

  private noteEvents(metadata: Metadata, until: number): void {
    for (const file of eventFilesOf(metadata)) this.note(file, until);
  }

  private note(file: LoggedFile, until: number): void {
    const { location: root } = this.table;
    // Some writers do not encode their paths.
    const literal = file.path.includes("%") ? [prefixOf(root) + file.path] : [];
    for (const location of [...locationsOf(root, file), ...literal]) {
      const [uses, key] = isInside(root, location) ? [this.byLocation, location] : [this.byName, nameOf(location)];
      uses.set(key, Math.max(until, uses.get(key) ?? 0));
    }
  }
}

function unlessCleanedUp(error: unknown): undefined {
  if (hasCode(error, "VERSION_NOT_FOUND")) return undefined;
  throw error;
}
