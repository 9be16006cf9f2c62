import { mapConcurrently } from "../core/concurrency.js";
import { missing } from "../core/errors.js";
import { isRecord } from "../core/records.js";
import type { Action, CommitInfo } from "./actions.js";
import type { LogFolder } from "./log-folder.js";
import { newestVersion, oldestVersion } from "./replay.js";

export interface DatedCommit {
  readonly version: number;
  /** Milliseconds since 1970. */
  readonly timestamp: number;
  readonly actions: readonly Action[];
}

export interface HistoryEntry {
  readonly version: number;
  /** Milliseconds since 1970. */
  readonly timestamp: number;
  readonly operation: string;
  readonly parameters: Readonly<Record<string, unknown>>;
  readonly metrics: Readonly<Record<string, unknown>>;
}

const READS_AT_ONCE = 32;

function infoOf(commit: Pick<DatedCommit, "actions">): CommitInfo {
  return commit.actions.find((action) => action.commitInfo)?.commitInfo ?? {};
}

/** What the commit says comes before its file's time, which S3 rounds to a second and a copy resets. */
export function commitTimestamp(commit: Pick<DatedCommit, "actions">): number | undefined {
  const { inCommitTimestamp, timestamp } = infoOf(commit);
  return [inCommitTimestamp, timestamp].find((time) => typeof time === "number" && Math.abs(time) < 8e15);
}

export async function readDatedCommit(folder: LogFolder, version: number): Promise<DatedCommit | undefined> {
  const commit = await folder.readCommit(version);
  const timestamp =
    commit && (commitTimestamp(commit) ?? (await folder.store.head(commit.anchor.location))?.modifiedAt);
  return commit && timestamp !== undefined ? { version, timestamp, actions: commit.actions } : undefined;
}

/** From `newest` back, until `limit` or the first commit that was cleaned up. */
export async function readHistory(folder: LogFolder, newest: number, limit: number): Promise<HistoryEntry[]> {
  const count = Math.max(0, Math.min(limit, newest + 1));
  const versions = Array.from({ length: count }, (_, back) => newest - back);
  let gone = -1;
  const entries = await mapConcurrently(versions, READS_AT_ONCE, async (version) => {
    const commit = version > gone ? await readDatedCommit(folder, version) : undefined;
    if (!commit) gone = Math.max(gone, version);
    return commit && historyEntry(commit);
  });
  return entries.filter((entry) => entry !== undefined);
}

function historyEntry(commit: DatedCommit): HistoryEntry {
  const { operation, operationParameters, operationMetrics } = infoOf(commit);
  const metrics = Object.entries(isRecord(operationMetrics) ? operationMetrics : {});
  return {
    version: commit.version,
    timestamp: commit.timestamp,
    operation: typeof operation === "string" ? operation : "UNKNOWN",
    parameters: isRecord(operationParameters) ? operationParameters : {},
    // Spark's convention, which we follow, is to store counts as text.
    metrics: Object.fromEntries(
      metrics.map(([name, value]) => [name, typeof value === "string" && /^-?\d{1,15}$/.test(value) ? +value : value]),
    ),
  };
}

/** The newest version that was committed at or before `time`. */
export async function versionAtTime(folder: LogFolder, time: number): Promise<number> {
  const listing = await folder.list();
  const oldest = oldestVersion(listing);
  let [low, high] = [oldest, newestVersion(listing)];
  let found: number | undefined;
  let earliest: number | undefined;
  while (low <= high) {
    const middle = Math.floor((low + high) / 2);
    const commit = await readDatedCommit(folder, middle);
    if (commit && commit.timestamp > time) [high, earliest] = [middle - 1, commit.timestamp];
    else [low, found] = [middle + 1, commit ? middle : found];
  }
  if (found !== undefined) return found;
  const since = earliest === undefined ? "" : `, from ${new Date(earliest).toISOString()}`;
  throw missing("VERSION_NOT_FOUND", `The table has no version at that time: the oldest is version ${oldest}${since}`, {
    oldest,
  });
}
