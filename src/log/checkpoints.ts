import { hasCode, messageOf } from "../core/errors.js";
import { joinLocation, nameOf } from "../storage/location.js";
import type { Location } from "../storage/object-store.js";
import { decodeActions } from "./action-codec.js";
import type { Action } from "./actions.js";
import type { CheckpointSink } from "./checkpoint-decoder.js";
import { corruptLog } from "./log-errors.js";
import type { Checkpoint, LogFolder } from "./log-folder.js";
import { inBatches } from "./pacing.js";
import { resolvePath } from "./paths.js";
import type { Snapshot } from "./snapshot.js";
import { TableState } from "./table-state.js";

const FILES_AHEAD = 4;

/** The table as a checkpoint and its sidecars hold it. A damaged or vanished part throws `CORRUPT_LOG`. */
async function readCheckpoint(folder: LogFolder, { version, parts }: Checkpoint): Promise<TableState> {
  const state = new TableState(folder.table);
  const sidecars: Location[] = [];
  const sink: CheckpointSink = {
    actions(actions) {
      sidecars.push(...sidecarsIn(folder, actions));
      state.apply(version, actions);
    },
    files: (files) => state.addFiles(files),
  };
  await readFiles(folder, locationsOf(parts), sink);
  await readFiles(folder, sidecars.splice(0), sink);
  return state;
}

/** Of `checkpoints`, in ascending order, the newest that is not damaged. With none, what was wrong with the newest. */
export async function readNewestSound(
  folder: LogFolder,
  checkpoints: readonly Checkpoint[],
  verify?: (state: TableState) => void,
): Promise<{ checkpoint: Checkpoint; state: TableState } | { checkpoint?: undefined; damage: unknown }> {
  let damage: unknown;
  for (const checkpoint of checkpoints.toReversed()) {
    try {
      const state = await readCheckpoint(folder, checkpoint);
      verify?.(state);
      return { checkpoint, state };
    } catch (error) {
      if (!isDamage(error)) throw error;
      damage ??= error;
    }
  }
  return { damage };
}

export async function readSidecarLocations(folder: LogFolder, { parts }: Checkpoint): Promise<Location[]> {
  const sidecars: Location[] = [];
  const sink: CheckpointSink = { actions: (actions) => sidecars.push(...sidecarsIn(folder, actions)), files() {} };
  await readFiles(folder, locationsOf(parts), sink, "sidecar");
  return sidecars;
}

function locationsOf(parts: Checkpoint["parts"]): Location[] {
  return parts.map(({ location }) => location);
}

/** A sidecar lies in the table's own folder, however its path is spelled, even after the table was moved. */
function sidecarsIn(folder: LogFolder, actions: readonly Action[]): Location[] {
  return actions
    .flatMap(({ sidecar }) => sidecar ?? [])
    .map(({ path }) => joinLocation(folder.sidecars, nameOf(resolvePath(folder.sidecars, nameOf(path)))));
}

async function readFiles(folder: LogFolder, files: Location[], sink: CheckpointSink, only?: string): Promise<void> {
  for (let start = 0; start < files.length; start += FILES_AHEAD) {
    const batch = files.slice(start, start + FILES_AHEAD);
    const contents = await Promise.all(batch.map((location) => folder.readIfPresent(location)));
    for (const [index, location] of batch.entries()) await decode(nameOf(location), contents[index], sink, only);
  }
}

async function decode(name: string, bytes: Uint8Array | undefined, sink: CheckpointSink, only?: string): Promise<void> {
  if (!bytes) throw corruptLog(`the checkpoint file ${name} is missing`);
  if (name.endsWith(".json")) return inBatches(decodeActions(bytes, name), sink.actions);
  const { decodeCheckpoint } = await import("./checkpoint-decoder.js");
  try {
    await decodeCheckpoint(bytes, sink, only);
  } catch (error) {
    throw corruptLog(`the checkpoint file ${name} cannot be read (${messageOf(error)})`, error);
  }
}

export function isDamage(error: unknown): boolean {
  return hasCode(error, "CORRUPT_LOG");
}

/** `stillThere` says whether the table is still the one that the snapshot came from. */
export async function writeCheckpoint(
  folder: LogFolder,
  snapshot: Snapshot,
  stillThere: () => Promise<boolean>,
): Promise<void> {
  const { encodeCheckpoint } = await import("./checkpoint-encoder.js");
  const { bytes, actions } = await encodeCheckpoint(snapshot);
  const { version, fileCount } = snapshot;
  const location = folder.checkpointFile(version);
  if (!(await stillThere())) return;
  // Never replaced: another writer's may be in use, and a reader that knows its size would fail on ours.
  if ((await folder.store.putIfAbsent(location, bytes)) === "exists") return;
  // Left in a dropped table's folder, it would bring that table back.
  if (!(await stillThere())) return folder.store.delete([location]);
  const pointer = { version, size: actions, sizeInBytes: bytes.length, numOfAddFiles: fileCount };
  const pointed = await folder.readPointer();
  if (pointed !== undefined && pointed > version && (await folder.store.head(folder.commitFile(pointed)))) return;
  await folder.store.put(folder.pointer, Buffer.from(JSON.stringify(pointer)));
}
