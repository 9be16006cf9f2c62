// A job as callers see it: its definition, with how it is doing.

import { malformed } from "../core/errors.js";
import { sameName } from "../core/names.js";
import { isRecord } from "../core/records.js";
import { DEFAULTS, type JobDefinition } from "./definition.js";
import { type JobState, nextRunAt, runsOf } from "./job-state.js";
import { type Run, timeText } from "./run.js";

interface JobStatus {
  readonly name: string;
  readonly savedAt: string;
  /** Null when it is paused or has no schedule. In the past when a tick is waiting for its turn. */
  readonly nextRunAt: string | null;
  readonly lastRun: Run | null;
  readonly lastSuccessAt: string | null;
  readonly lastFailureAt: string | null;
  readonly failuresInARow: number;
  /** Of all its finished runs, not only those that are still listed. */
  readonly totals: JobState["totals"];
}

export type Job = JobStatus & JobDefinition;

export interface UnreadableJob {
  readonly name: string;
  readonly error: string;
}

export const STATUS_MEMBERS: readonly string[] = [
  "name",
  "savedAt",
  "nextRunAt",
  "lastRun",
  "lastSuccessAt",
  "lastFailureAt",
  "failuresInARow",
  "totals",
] satisfies (keyof JobStatus)[];

const timeOrNull = (time: number | undefined): string | null => (time === undefined ? null : timeText(time));

export function describeJob(name: string, state: JobState, definition: JobDefinition): Job {
  return {
    name,
    // What was given comes first, and then the defaults of the rest.
    ...Object.assign({ ...definition }, DEFAULTS, { paused: false }, definition),
    savedAt: timeText(state.savedAt),
    nextRunAt: timeOrNull(nextRunAt(state)),
    lastRun: runsOf(state)[0] ?? null,
    lastSuccessAt: timeOrNull(state.lastSuccessAt),
    lastFailureAt: timeOrNull(state.lastFailureAt),
    failuresInARow: state.failuresInARow,
    totals: state.totals,
  };
}

/** So that a job can be fetched, edited and sent back. */
export function withoutStatus(name: string, body: unknown): unknown {
  if (!isRecord(body)) return body;
  if ("name" in body && !sameName(String(body.name), name)) {
    const message = `The definition is named ${JSON.stringify(String(body.name).slice(0, 300))}, and the job is ${name}`;
    throw malformed("INVALID_OPTION", message, { option: "name" });
  }
  return Object.fromEntries(Object.entries(body).filter(([member]) => !STATUS_MEMBERS.includes(member)));
}
