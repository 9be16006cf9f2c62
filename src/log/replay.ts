import { hasCode, missing, type VarveError } from "../core/errors.js";
import { isDamage, readNewestSound } from "./checkpoints.js";
import { corruptLog } from "./log-errors.js";
import type { Anchor, Checkpoint, Commit, Listing, LogFolder } from "./log-folder.js";
import { inBatches } from "./pacing.js";
import { TableState } from "./table-state.js";

export interface Replayed {
  readonly state: TableState;
  readonly anchor: Anchor;
  /** Absent when only a checkpoint is left of that version. */
  readonly lastCommit: Commit | undefined;
  /** -1 when it began at the first commit. */
  readonly checkpointVersion: number;
}

const COMMITS_AHEAD = 32;
const LISTINGS = 3;

/** Builds the table from nothing, at `version` or else the latest. Undefined when there is no table. */
export async function replay(folder: LogFolder, version?: number): Promise<Replayed | undefined> {
  const pointed = await folder.readPointer();
  if (pointed !== undefined && (version === undefined || pointed <= version)) {
    const replayed = await replayListing(folder, await folder.list(pointed), version).catch(unlessInconclusive);
    if (replayed) return replayed;
  }
  // A listing is no snapshot: commits, a clean-up or a drop beside it can make a sound log look broken.
  for (let attempt = 1; ; attempt++) {
    try {
      return await replayListing(folder, await folder.list(), version);
    } catch (error) {
      if (attempt === LISTINGS || !isDamage(error)) throw error;
    }
  }
}

function unlessInconclusive(error: unknown): undefined {
  if (isDamage(error) || hasCode(error, "VERSION_NOT_FOUND")) return undefined;
  throw error;
}

export function newestVersion({ commits, checkpoints }: Listing): number {
  return Math.max(commits.at(-1)?.version ?? -1, checkpoints.at(-1)?.version ?? -1);
}

/** The oldest version from which every later one can be built. */
export function oldestVersion(listing: Listing): number {
  const first = firstOfRun(listing, newestVersion(listing));
  return first === 0 ? 0 : (listing.checkpoints.find(({ version }) => version >= first - 1)?.version ?? first);
}

/** The first of the unbroken run of commits that ends at `last`; `last + 1` when that commit is absent. */
function firstOfRun({ commits }: Listing, last: number): number {
  let first = last + 1;
  for (let at = commits.findLastIndex(({ version }) => version <= last); commits[at]?.version === first - 1; at--)
    first--;
  return first;
}

function versionNotFound(version: number, listing: Listing): VarveError {
  const [oldest, newest] = [oldestVersion(listing), newestVersion(listing)];
  const message = `The table has no version ${version}: its log holds versions ${oldest} to ${newest}`;
  return missing("VERSION_NOT_FOUND", message, { oldest, newest });
}

async function replayListing(folder: LogFolder, listing: Listing, wanted?: number): Promise<Replayed | undefined> {
  const newest = newestVersion(listing);
  if (newest < 0) return undefined;
  const version = wanted ?? newest;
  if (version < 0 || version > newest) throw versionNotFound(version, listing);
  const first = firstOfRun(listing, version);
  const usable = listing.checkpoints.filter((start) => start.version <= version && start.version >= first - 1);
  const found = await readNewestSound(folder, usable);
  if (found.checkpoint) return replayCommits(folder, found.state, version, found.checkpoint);
  if (first === 0) return replayCommits(folder, new TableState(folder.table), version);
  if (found.damage) throw found.damage;
  if (version < newest) throw versionNotFound(version, listing);
  throw corruptLog(`its versions are not contiguous: commit ${first - 1} is missing, and no checkpoint covers it`);
}

async function replayCommits(
  folder: LogFolder,
  state: TableState,
  last: number,
  start?: Checkpoint,
): Promise<Replayed> {
  const checkpointVersion = start?.version ?? -1;
  let lastCommit = checkpointVersion === last ? await folder.readCommit(last) : undefined;
  for await (const [version, commit] of readCommits(folder, checkpointVersion + 1, last)) {
    if (!commit) throw corruptLog(`commit ${version} is missing`);
    await inBatches(commit.actions, (actions) => state.apply(version, actions));
    lastCommit = commit;
  }
  state.apply(last, []);
  const anchor = lastCommit?.anchor ?? (await folder.readAnchor(start?.parts[0]?.location ?? folder.commitFile(last)));
  if (!anchor) throw corruptLog(`version ${last} vanished while it was being read`);
  return { state, anchor, lastCommit, checkpointVersion };
}

/** In order, reading some way ahead. A commit that is not there comes as undefined. */
export async function* readCommits(
  folder: LogFolder,
  first: number,
  last: number,
): AsyncGenerator<[version: number, commit: Commit | undefined]> {
  const ahead: Promise<Commit | undefined>[] = [];
  for (let version = first; version <= last; version++) {
    while (ahead.length < COMMITS_AHEAD && version + ahead.length <= last) {
      const reading = folder.readCommit(version + ahead.length);
      // It is awaited in its turn, or never, if an earlier one ends the loop.
      reading.catch(() => undefined);
      ahead.push(reading);
    }
    yield [version, await ahead.shift()];
  }
}
