import { mapConcurrently } from "../core/concurrency.js";
import type { Location } from "../storage/object-store.js";
import { readNewestSound, readSidecarLocations } from "./checkpoints.js";
import { hasFeature } from "./features.js";
import type { Checkpoint, LogFolder } from "./log-folder.js";
import { DAY_MS, tableSettings } from "./properties.js";
import type { Snapshot } from "./snapshot.js";

const DELETES_AT_ONCE = 100;

/** Deletes the log files that no version within the retention needs, and returns how many. */
export async function cleanUpLog(folder: LogFolder, snapshot: Snapshot, now: number): Promise<number> {
  const cutOff = now - tableSettings(snapshot.metadata).logRetentionMs;
  const { files, commits, checkpoints } = await folder.list();
  // The table as it was at the cut-off must stay readable, so the checkpoint to keep is at or before that commit.
  const firstKept = commits.find(({ modifiedAt }) => modifiedAt > cutOff)?.version ?? Infinity;
  const candidates = checkpoints.filter(({ version }) => version < firstKept && version > (files[0]?.version ?? 0));
  // It is about to be the only record of everything before it, so it is read through first.
  const { checkpoint } = await readNewestSound(folder, candidates, (state) => state.snapshot());
  if (!checkpoint) return 0;
  const floor = checkpoint.version;
  const expired = files.filter(({ version }) => version < floor).map(({ location }) => location);
  // Oldest first: whoever still finds the commit that it knows will find the next one too.
  for (let start = 0; start < expired.length; start += DELETES_AT_ONCE) {
    await folder.store.delete(expired.slice(start, start + DELETES_AT_ONCE));
  }
  if (!hasFeature(snapshot.protocol, "v2Checkpoint")) return expired.length;
  const kept = checkpoints.filter(({ version }) => version >= floor);
  return expired.length + (await deleteUnusedSidecars(folder, kept, now));
}

async function deleteUnusedSidecars(folder: LogFolder, kept: readonly Checkpoint[], now: number): Promise<number> {
  const used = new Set((await mapConcurrently(kept, 4, (one) => readSidecarLocations(folder, one))).flat());
  const unused: Location[] = [];
  for await (const { location, modifiedAt } of folder.store.list(folder.sidecars)) {
    // A young one may belong to a checkpoint that is being written.
    if (!used.has(location) && now - modifiedAt > 2 * DAY_MS) unused.push(location);
  }
  await folder.store.delete(unused);
  return unused.length;
}
