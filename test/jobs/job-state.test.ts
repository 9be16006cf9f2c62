import { describe, expect, it } from "vitest";
import { claimed, emptyState, ended, LEASE_MS, nextRunAt, saved } from "../../src/jobs/job-state.js";
import { finished, newRun } from "../../src/jobs/run.js";
import { latestTick, nextTick } from "../../src/jobs/schedule.js";
import { APPEND, HOUR, MINUTE } from "./support.js";

const START = Date.parse("2026-01-05T10:20:00Z");
const HOURLY = { ...APPEND, schedule: "0 * * * *" };
const job = saved(emptyState(START), HOURLY, START);

describe("ticks", () => {
  function ticksOf(timing, from, count) {
    let time = Date.parse(from);
    return Array.from({ length: count }, () => {
      time = nextTick(timing, time);
      return new Date(time).toISOString().slice(5, 16);
    });
  }

  it("come once a day when the clocks change", () => {
    const timing = { schedule: "30 2 * * *", timezone: "Europe/Berlin" };
    expect(ticksOf(timing, "2026-03-28T00:00Z", 3)).toEqual(["03-28T01:30", "03-29T01:00", "03-30T00:30"]);
    expect(ticksOf(timing, "2026-10-24T00:00Z", 3)).toEqual(["10-24T00:30", "10-25T00:30", "10-26T01:30"]);
  });

  it.each(["*/20 * * * *", "30 2 * * *", "0 0 L * *"])("that were missed give the latest: %s", (schedule) => {
    const timing = { schedule, timezone: "Europe/Berlin" };
    for (const change of ["2026-03-29T01:00Z", "2026-10-25T01:00Z"]) {
      const since = Date.parse(change) - 30 * HOUR;
      let expected: number | undefined;
      for (let now = Date.parse(change) - HOUR; now < Date.parse(change) + 2 * HOUR; now += 10 * MINUTE) {
        while (nextTick(timing, expected ?? since) <= now) expected = nextTick(timing, expected ?? since);
        expect(latestTick(timing, since, now), new Date(now).toISOString()).toBe(expected);
      }
    }
  });

  it("survive an edit of the job, but not a pause or a new schedule", () => {
    const later = START + 2 * HOUR;
    const next = (...changes) =>
      nextRunAt(changes.reduce((state, change) => saved(state, { ...HOURLY, ...change }, later), job));
    expect(next({ retries: 1 })).toBe(START + 40 * MINUTE);
    expect(next({ timezone: "UTC", paused: false })).toBe(START + 40 * MINUTE);
    expect(next({ paused: true })).toBeUndefined();
    expect(next({ paused: true }, { paused: false })).toBe(later + 40 * MINUTE);
    expect(next({ schedule: "30 * * * *" })).toBe(later + 10 * MINUTE);
  });

  it("are not taken again by a replica whose clock is behind", () => {
    const taken = claimed(job, "a", START + HOUR);
    const done = ended(taken, finished(taken.lease.run, "succeeded", START + HOUR), START + HOUR);
    expect(claimed(done, "b", START + 41 * MINUTE)).toBe(done);
  });
});

describe("a dead run", () => {
  const began = START + HOUR;
  const running = claimed(job, "first", began);
  const givenUp = { id: "first", status: "failed", error: { code: "RUN_INTERRUPTED" } };

  it("is given up once it has outlived four processes", () => {
    let state = running;
    for (const death of [1, 2, 3]) {
      state = claimed(state, `token ${death}`, began + death * LEASE_MS);
      expect(state.lease.run).toMatchObject({ id: "first", attempts: death + 1 });
    }
    state = claimed(state, "last", began + 4 * LEASE_MS);
    expect([state.lease, state.runs]).toMatchObject([undefined, [givenUp]]);
  });

  it("is given up when its writes would no longer be known as repeats, or the job's work has changed", () => {
    expect(claimed(running, "b", began + 24 * HOUR)).toMatchObject({ runs: [givenUp], lease: { run: { id: "b" } } });
    const edited = saved(running, { ...HOURLY, table: "other" }, began);
    expect(claimed(edited, "b", began + MINUTE).runs).toMatchObject([givenUp]);
  });
});

it("keeps a bounded history, in which skipped runs push out no others", () => {
  let state = job;
  for (let index = 0; index < 300; index++) {
    const status = index < 150 ? "failed" : "skipped";
    state = ended(state, finished(newRun(`${index}`, START), status, START, new Error("x".repeat(10_000))), START);
  }
  expect([0, 19, 20, 119, 120].map((at) => state.runs[at]?.id)).toEqual(["299", "280", "149", "50", undefined]);
  expect(state).toMatchObject({ totals: { failed: 150, skipped: 150 }, failuresInARow: 0 });
  expect(state.runs[20].error.message.length).toBeLessThan(2100);
});
