import { describe, expect, it } from "vitest";
import { LEASE_MS } from "../../src/jobs/job-state.js";
import { storeFaults } from "../support/faulty-store.js";
import { until } from "../support/until.js";
import { APPEND, COMMIT, HOUR, IDS, jobWorld, MINUTE } from "./support.js";

const HOURLY = { kind: "sql", options: { sql: "SET a = 1" }, schedule: "0 * * * *" };

async function twoReplicas(definition) {
  const world = jobWorld();
  const [a, b] = [await world.replica(), await world.replica()];
  await a.jobs.save("j", definition);
  const statuses = async () => (await b.jobs.runs("j")).map(({ status }) => status);
  const ticks = async () =>
    (await b.jobs.runs("j")).flatMap((run) => (run.finishedAt ? run.scheduledFor?.slice(11, 16) : []));
  return { ...world, a, b, statuses, ticks };
}

describe("schedules", () => {
  it("run each tick once among replicas, and once after downtime", async () => {
    const { a, b, clock, ticks } = await twoReplicas(HOURLY);
    clock.advance(3 * HOUR);
    for (const { jobs } of [a, b]) jobs.startScheduler();
    await until(ticks).toEqual(["13:00"]);
    for (const tick of ["14:00", "15:00", "16:00"]) {
      clock.advance(HOUR);
      await until(async () => (await ticks())[0]).toBe(tick);
    }
    await Promise.all([a.jobs.close(), b.jobs.close()]);
    expect(await ticks()).toEqual(["16:00", "15:00", "14:00", "13:00"]);
    expect(await b.jobs.get("j")).toMatchObject({ nextRunAt: "2026-01-05T17:00:00.000Z", totals: { succeeded: 4 } });
    expect([...a.errors, ...b.errors]).toEqual([]);
  });

  it("keep a tick waiting while the job runs, and refuse a second run", async () => {
    const { a, b, clock, drop, statuses } = await twoReplicas({ ...APPEND, schedule: "2 20 * * * *" });
    drop("in/a.csv", "id\n1\n");
    const hold = a.gate.hold("before", "putIfAbsent", COMMIT);
    const { run } = await a.jobs.start("j");
    await hold.reached;
    clock.advance(3000);
    b.jobs.startScheduler();
    await until(clock.waits).toContain(5000);
    await expect(b.run("j")).rejects.toMatchObject({ code: "JOB_RUNNING", details: { run: run.id } });
    await expect(b.run("j", APPEND)).rejects.toMatchObject({ code: "JOB_RUNNING" });
    hold.release();
    await until(statuses).toEqual(["succeeded"]);
    await until(clock.waits).toEqual([5000]);
    clock.advance(5000);
    await until(statuses).toEqual(["skipped", "succeeded"]);
  });

  it("cost one listing for each look while nothing is due", async () => {
    const { a, clock } = await twoReplicas(HOURLY);
    for (const name of ["k", "l"]) await a.jobs.save(name, HOURLY);
    a.jobs.startScheduler();
    for (let look = 0; look < 4; look++) {
      await until(clock.waits).toEqual([5000]);
      if (look === 0) a.gate.calls.length = 0;
      if (look < 3) clock.advance(5000);
    }
    expect(a.gate.calls).toEqual(Array(3).fill(expect.stringMatching(/^list .*_varve\/jobs$/)));
  });

  it("go on beside a job whose record cannot be read", async () => {
    const { b, clock, drop, ticks } = await twoReplicas(HOURLY);
    drop("_varve/jobs/future/00000000000000000000.json", '{"format": 2}');
    clock.advance(HOUR);
    b.jobs.startScheduler();
    await until(ticks).toEqual(["11:00"]);
    expect(await b.jobs.list()).toMatchObject([
      { name: "future", error: expect.stringContaining("format 2") },
      { name: "j" },
    ]);
    expect(b.errors).toHaveLength(1);
  });
});

describe("a run whose process dies", () => {
  const points = [
    ["before", "putIfAbsent", /_varve\/progress/],
    ["before", "putIfAbsent", COMMIT],
    ["after", "putIfAbsent", COMMIT],
  ];

  it.each(points)("%s %s of %s is taken up, and applies each file once", async (...point) => {
    const { a, b, clock, drop, statuses } = await twoReplicas({ ...APPEND, source: { path: "in", each: true } });
    for (const id of [1, 2]) drop(`in/${id}.csv`, `id\n${id}\n`);
    const hold = a.gate.hold(...point);
    const active = await a.jobs.start("j");
    await a.killAt(hold, active);
    drop("in/0.csv", "id\n0\n");
    expect(await statuses()).toEqual(["running"]);
    clock.advance(LEASE_MS);
    b.jobs.startScheduler();
    await until(statuses).toEqual(["succeeded"]);
    expect((await b.jobs.runs("j"))[0]).toMatchObject({ id: active.run.id, attempts: 2 });
    expect(await b.column(IDS)).toEqual([0, 1, 2]);
  });

  it.each([
    { kind: "append", table: "t", source: { sql: "SELECT 1 AS id" } },
    { kind: "sql", source: { sql: "INSERT INTO t VALUES (1)" } },
  ])("after its commit does not repeat it: $kind", async (definition) => {
    const { a, b, clock, statuses } = await twoReplicas(definition);
    await a.lake.sql("CREATE TABLE t (id int)");
    await a.killAt(a.gate.hold("after", "putIfAbsent", COMMIT), await a.jobs.start("j"));
    clock.advance(MINUTE);
    b.jobs.startScheduler();
    await until(statuses).toEqual(["succeeded"]);
    expect(await b.column(IDS)).toEqual([1]);
  });

  it("is waited out by a command that starts at once", async () => {
    const { a, b, clock, drop, statuses } = await twoReplicas(APPEND);
    drop("in/1.csv", "id\n1\n");
    await a.killAt(a.gate.hold("before", "putIfAbsent", COMMIT), await a.jobs.start("j", APPEND));
    const running = b.jobs.outwaitDeadRun("j").then(() => b.run("j", APPEND));
    await until(clock.waits).toEqual([500]);
    clock.advance(LEASE_MS);
    await running;
    expect(await statuses()).toEqual(["succeeded", "failed"]);
    expect((await b.jobs.runs("j"))[1].error.code).toBe("RUN_INTERRUPTED");
  });
});

describe("a process that only stalled", () => {
  // The stalled one has a clock of its own, so it never learns that its lease has lapsed.
  it.each([
    ["after", "upload", /./],
    ["before", "putIfAbsent", COMMIT],
  ])("%s %s cannot apply its files on top of its successor's", async (...point) => {
    const world = jobWorld();
    const late = { ...world.clock, now: () => world.clock.now() + HOUR };
    for (const [round, clocks] of [
      [world.clock, late],
      [late, { ...late, now: () => world.clock.now() }],
    ].entries()) {
      const [stalled, successor] = [
        await world.replica({ runtime: clocks[0] }),
        await world.replica({ runtime: clocks[1] }),
      ];
      world.drop(`in/${round}a.csv`, `id\n${round * 2}\n`);
      const hold = stalled.gate.hold(...point);
      const active = await stalled.jobs.start("j", APPEND);
      await hold.reached;
      await successor.lake.session.services.catalog.record("jobs", "j").update(() => undefined);
      world.drop(`in/${round}b.csv`, `id\n${round * 2 + 1}\n`);
      expect((await successor.run("j", APPEND)).metrics.filesApplied).toBe(2);
      hold.release();
      expect((await active.done).status).toBe("skipped");
      expect(await successor.column(IDS)).toEqual([0, 1, 2, 3].slice(0, round * 2 + 2));
    }
  });
});

describe("stopping", () => {
  async function held() {
    const made = await twoReplicas(APPEND);
    made.drop("in/1.csv", "id\n1\n");
    const hold = made.a.gate.hold("before", "get", /1\.csv/);
    const active = await made.a.jobs.start("j");
    await hold.reached;
    return { ...made, hold, active };
  }

  it("lets a run finish in its grace", async () => {
    const { a, hold, statuses } = await held();
    const closing = a.jobs.close(MINUTE);
    await expect(a.run("j")).rejects.toMatchObject({ code: "CLOSED" });
    hold.release();
    await closing;
    expect(await statuses()).toEqual(["succeeded"]);
  });

  it("hands a longer one to another replica at once", async () => {
    const { a, b, clock, hold, statuses } = await held();
    const closing = a.jobs.close(1000);
    await until(clock.waits).toContain(1000);
    clock.advance(1000);
    hold.release();
    await closing;
    b.jobs.startScheduler();
    await until(statuses).toEqual(["succeeded"]);
    expect(await b.jobs.get("j")).toMatchObject({ lastRun: { attempts: 2 }, totals: { failed: 0 } });
  });

  it("follows a delete on another replica, and a new job of that name waits for it", async () => {
    const { a, b, clock, hold, active } = await held();
    await b.jobs.delete("j");
    await b.jobs.save("j", APPEND);
    await expect(b.run("j")).rejects.toMatchObject({ code: "JOB_RUNNING" });
    clock.advance(LEASE_MS / 4);
    await until(clock.waits).toEqual([LEASE_MS / 4]);
    hold.release();
    expect((await active.done).error.message).toBe("The job was deleted");
    expect(await b.jobs.runs("j")).toEqual([]);
    expect(await a.lake.table("t").exists()).toBe(false);
  });
});

it.each(Array.from({ length: Number(process.env.VARVE_TEST_RUNS ?? 2) }, (_, seed) => seed + 1))(
  "applies every file once on a failing store, with seed %i",
  async (seed) => {
    const world = jobWorld();
    const faults = storeFaults({ seed, rate: 0.04, maxDelayMs: 3 });
    const { wrapStore } = faults;
    const replicas = [await world.replica({ wrapStore }), await world.replica({ wrapStore })];
    const definition = { ...APPEND, source: { path: "in", each: seed % 2 === 0 }, retries: 1, retryDelaySeconds: 0 };
    const ids = Array.from({ length: 12 }, (_, id) => id);
    for (const id of ids) {
      world.drop(`in/${(id * 7) % 12}.csv`, `id\n${id}\n`);
      await Promise.allSettled(replicas.map(({ run }) => run("j", definition)));
      world.clock.advance(MINUTE);
    }
    faults.enabled = false;
    await faults.settled();
    expect((await replicas[0].run("j", definition)).error).toBeNull();
    expect(faults.injected.length).toBeGreaterThan(5);
    expect(await replicas[1].column(IDS)).toEqual(ids);
  },
);
