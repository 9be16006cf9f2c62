// All that is stored about a job, and the steps by which it changes. It is one record, so that taking a tick, holding
// the job and recording a run are each one compare-and-swap. Times are milliseconds since 1970.
import { isDeepStrictEqual } from "node:util";
import { unavailable } from "../core/errors.js";
import { DAY_MS } from "../log/properties.js";
import { DEFAULTS, type JobDefinition } from "./definition.js";
import { finished, newRun, type Run } from "./run.js";
import { latestTick, nextTick } from "./schedule.js";

export const LEASE_MS = 15_000;
const KEPT_RUNS = 100;
/** Counted apart, so that a frequent schedule with nothing to do does not push out the runs that matter. */
const KEPT_SKIPPED_RUNS = 20;
/** A run may be what kills its process. */
const MOST_DEATHS = 3;
/** A run's writes are known as repeats for a day. The rest of the day allows for clocks that differ. */
const REPEATABLE_MS = DAY_MS - 3_600_000;

/** The right to run a job. It lapses unless its holder renews it. */
export interface Lease {
  readonly token: string;
  readonly expiresAt: number;
  readonly run: Run;
  readonly deaths: number;
  /** It is a run of the definition that is saved now, so any replica may take it up. */
  readonly resumable: boolean;
  /** Its holder gave it back, rather than dying. */
  readonly released?: true;
  /** The job was deleted, and the holder must stop. */
  readonly revoked?: true;
}

export interface JobState {
  /** Absent for a job that has only been run from a file. */
  readonly definition?: JobDefinition;
  readonly savedAt: number;
  /** Ticks up to this time have been dealt with. */
  readonly tickedTo: number;
  readonly lease?: Lease;
  /** Finished runs, newest first. */
  readonly runs: readonly Run[];
  readonly totals: { readonly succeeded: number; readonly failed: number; readonly skipped: number };
  readonly failuresInARow: number;
  readonly lastSuccessAt?: number;
  readonly lastFailureAt?: number;
}

export function emptyState(now: number): JobState {
  return { savedAt: now, tickedTo: now, runs: [], totals: { succeeded: 0, failed: 0, skipped: 0 }, failuresInARow: 0 };
}

/** With the defaults, which a job that was fetched and sent back spells out. */
function timingOf({ schedule, timezone = DEFAULTS.timezone, paused = false }: Partial<JobDefinition> = {}): unknown[] {
  return [schedule, timezone, paused];
}

function workOf({ kind, table, source, options }: Partial<JobDefinition> = {}): unknown[] {
  return [kind, table, source, options];
}

/** A schedule that is new, changed or resumed starts from now. */
export function saved(state: JobState, definition: JobDefinition, now: number): JobState {
  if (isDeepStrictEqual(state.definition, definition)) return state;
  const keeps = (part: (definition?: JobDefinition) => unknown): boolean =>
    isDeepStrictEqual(part(state.definition), part(definition));
  const lease = state.lease && { ...state.lease, resumable: state.lease.resumable && keeps(workOf) };
  const tickedTo = keeps(timingOf) ? state.tickedTo : Math.max(now, state.tickedTo);
  return { ...state, definition, savedAt: now, tickedTo, lease };
}

/** A live lease stays until its holder has stopped, so that a new job of the same name cannot overlap it. */
export function deleted({ lease }: JobState, now: number): JobState | undefined {
  return lease && isLive(lease, now)
    ? { ...emptyState(now), lease: { ...lease, resumable: false, revoked: true } }
    : undefined;
}

export function isLive(lease: Lease | undefined, now: number): boolean {
  return lease !== undefined && lease.expiresAt > now;
}

export function mayRepeat(run: Run, now: number): boolean {
  return now - Date.parse(run.startedAt) < REPEATABLE_MS;
}

export function nextRunAt({ definition, tickedTo }: JobState): number | undefined {
  return definition && !definition.paused ? nextTick(definition, tickedTo) : undefined;
}

/** When a scheduler next has something to do for the job. */
export function dueAt(state: JobState): number | undefined {
  return state.definition && (state.lease?.expiresAt ?? nextRunAt(state));
}

/** Takes up a run whose lease has lapsed, or else the tick that is due. Many missed ticks make one run. */
export function claimed(state: JobState, token: string, now: number): JobState {
  const { definition, lease } = state;
  if (!definition || isLive(lease, now)) return state;
  if (lease) {
    const { run, resumable, released } = lease;
    const deaths = lease.deaths + (released ? 0 : 1);
    if (!resumable || deaths > MOST_DEATHS || !mayRepeat(run, now)) return claimed(abandoned(state, now), token, now);
    const again = { ...run, attempts: run.attempts + 1 };
    return { ...state, lease: { token, expiresAt: now + LEASE_MS, run: again, deaths, resumable } };
  }
  const tick = definition.paused ? undefined : latestTick(definition, state.tickedTo, now);
  return tick === undefined ? state : { ...started(state, newRun(token, now, tick), true, now), tickedTo: now };
}

/** The job must have no live lease. The first token of a lease is its run's id. */
export function started(state: JobState, run: Run, resumable: boolean, now: number): JobState {
  return { ...abandoned(state, now), lease: { token: run.id, expiresAt: now + LEASE_MS, run, deaths: 0, resumable } };
}

function abandoned(state: JobState, now: number): JobState {
  if (!state.lease) return state;
  const error = unavailable("RUN_INTERRUPTED", "The process that was running it stopped, and the run was given up");
  return ended(state, finished(state.lease.run, "failed", now, error), now);
}

export function ended({ lease, ...state }: JobState, run: Run, now: number): JobState {
  const { status } = run;
  if (lease?.revoked || status === "running") return state;
  const room = { worked: KEPT_RUNS, skipped: KEPT_SKIPPED_RUNS };
  return {
    ...state,
    runs: [run, ...state.runs].filter((other) => room[other.status === "skipped" ? "skipped" : "worked"]-- > 0),
    totals: { ...state.totals, [status]: state.totals[status] + 1 },
    failuresInARow: status === "failed" ? state.failuresInARow + 1 : 0,
    ...(status === "succeeded" && { lastSuccessAt: now }),
    ...(status === "failed" && { lastFailureAt: now }),
  };
}

/** Newest first, with the one that is under way. */
export function runsOf({ lease, runs }: JobState): readonly Run[] {
  return lease && !lease.revoked ? [lease.run, ...runs] : runs;
}
