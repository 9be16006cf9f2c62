import { Cron } from "croner";
import { malformed, messageOf, type VarveError } from "../core/errors.js";
import { invalidOption } from "../lake/options/check-options.js";
import { DEFAULTS, type JobDefinition } from "./definition.js";

type Timing = Pick<JobDefinition, "schedule" | "timezone">;

/** Croner only does the calendar's arithmetic here: with no function to call, it sets no timer. */
function cronOf({ schedule, timezone = DEFAULTS.timezone }: Timing): Cron | undefined {
  return schedule === undefined ? undefined : new Cron(schedule, { timezone });
}

/** The first tick that is later than `after`. */
export function nextTick(timing: Timing, after: number): number | undefined {
  return cronOf(timing)?.nextRun(new Date(after))?.getTime();
}

/** The latest tick that is later than `after` and has come by `now`. */
export function latestTick(timing: Timing, after: number, now: number): number | undefined {
  const first = nextTick(timing, after);
  if (first === undefined || first > now) return undefined;
  const nextSecond = new Date((Math.floor(now / 1000) + 1) * 1000);
  const last = cronOf(timing)?.previousRuns(1, nextSecond)[0]?.getTime() ?? first;
  return last > first && last <= now ? last : first;
}

export function checkTiming(timing: Timing, now: number): void {
  const { schedule, timezone } = timing;
  try {
    new Intl.DateTimeFormat("en", { timeZone: timezone });
  } catch {
    const given = JSON.stringify(timezone?.slice(0, 100));
    throw invalidOption("timezone", `must be a zone such as Europe/Berlin, not ${given}`);
  }
  if (schedule === undefined) return;
  const invalid = (why: string): VarveError =>
    malformed("INVALID_SCHEDULE", `The schedule ${JSON.stringify(schedule)} ${why}`, { option: "schedule" });
  // Croner would take a date here, and read a mistyped pattern as one.
  if (schedule.includes(":")) throw invalid('is not a cron pattern, such as "30 2 * * *"');
  let next: number | undefined;
  try {
    next = nextTick(timing, now);
  } catch (error) {
    throw invalid(`is not a cron pattern: ${messageOf(error).replace(/^Cron\w*: /, "")}`);
  }
  if (next === undefined) throw invalid("names no time in the future");
}
