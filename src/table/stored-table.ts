import { missing, type VarveError } from "../core/errors.js";
import type { Runtime } from "../core/runtime.js";
import { DeltaLog } from "../log/delta-log.js";
import { assertReadable } from "../log/features.js";
import type { Snapshot } from "../log/snapshot.js";
import type { AsOf } from "../sql/context.js";
import type { Location, ObjectStore } from "../storage/object-store.js";
import { WriterQueue } from "./write/writer-queue.js";

/** What this process keeps for one table's folder, whatever names lead to it. */
export class TableFolder {
  readonly log: DeltaLog;
  /** Writers wait here for their turn, rather than race for the log and compute twice. */
  readonly writers = new WriterQueue();

  constructor(
    readonly store: ObjectStore,
    readonly location: Location,
    runtime: Runtime,
  ) {
    this.log = new DeltaLog(store, location, runtime);
  }
}

/** A table under the name that a caller used. It may not exist yet. */
export interface StoredTable extends TableFolder {
  readonly name: string;
}

export function tableNotFound(name: string): VarveError {
  return missing("TABLE_NOT_FOUND", `There is no table ${name}`, { table: name });
}

export async function readSnapshot(table: StoredTable, asOf?: AsOf): Promise<Snapshot> {
  return snapshotAt(table, await table.log.latest(), asOf);
}

/** Refuses a table that is not there, or that Varve cannot read. */
export async function snapshotAt(table: StoredTable, latest: Snapshot | undefined, asOf?: AsOf): Promise<Snapshot> {
  if (!latest) throw tableNotFound(table.name);
  const snapshot = await travel(table.log, latest, asOf);
  assertReadable(snapshot.protocol, snapshot.metadata);
  return snapshot;
}

async function travel(log: DeltaLog, latest: Snapshot, asOf: AsOf | undefined): Promise<Snapshot> {
  if (!asOf) return latest;
  if ("timestamp" in asOf) return log.atTime(Number(asOf.timestamp / 1000n));
  return asOf.version === latest.version ? latest : log.at(asOf.version);
}
