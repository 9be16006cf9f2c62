import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { until } from "../support/until.js";
import { APPEND, IDS, jobWorld, MINUTE } from "./support.js";

const SCD2 = { ...APPEND, kind: "scd2", options: { keys: ["id"] } };
const MERGE = { ...APPEND, kind: "merge", options: { on: "target.id = source.id", whenNotMatched: [{ insert: "*" }] } };
const withOptions = (job, options) => ({ ...job, options: { ...job.options, ...options } });

const BAD = [
  [[], /must be an object/],
  [{ ...APPEND, kind: "copy" }, /kind must be/],
  [{ ...APPEND, shedule: "@daily" }, /shedule is not an option/],
  [{ ...APPEND, name: "other" }, /named "other"/],
  [{ ...APPEND, table: undefined }, /table is required/],
  [{ ...APPEND, table: "../x" }, /cannot name/],
  [{ ...APPEND, retries: -1 }, /retries must be at least/],
  [{ ...APPEND, schedule: "every day" }, /not a cron pattern/],
  [{ ...APPEND, schedule: "2030-01-01T00:00:00" }, /not a cron pattern/],
  [{ ...APPEND, schedule: "0 0 30 2 *" }, /no time in the future/],
  [{ ...APPEND, timezone: "Mars/Olympus" }, /timezone must be/],
  [{ ...APPEND, source: undefined }, /source must have one of/],
  [{ ...APPEND, source: { path: "in", table: "u" } }, /source must have one of/],
  [{ ...APPEND, source: { table: "u", mode: "new" } }, /source.mode applies only/],
  [{ ...APPEND, source: { sql: "SELEC 1" } }, /In source.sql/],
  [{ ...APPEND, source: { path: "../outside" } }, /outside the lake/],
  [{ ...APPEND, source: { path: "in/*.csv" } }, /cannot be a pattern/],
  [{ ...APPEND, source: { path: "." } }, /place of its own/],
  [{ ...APPEND, source: { path: "default" } }, /place of its own/],
  [{ ...APPEND, source: { path: "in", each: true, mode: "all" } }, /cannot go with/],
  [{ ...APPEND, source: { path: "in", format: "docx" } }, /format must be/],
  [withOptions(APPEND, { keys: ["id"] }), /options.keys is not an option/],
  [withOptions(APPEND, { txn: { appId: "x", version: 1 } }), /options.txn is not an option/],
  [withOptions(APPEND, { alwaysCommit: true }), /options.alwaysCommit is not an option/],
  [withOptions(APPEND, { engine: "spark" }), /spark/i],
  [{ ...APPEND, kind: "upsert" }, /options.keys is required/],
  [{ ...APPEND, kind: "scd2" }, /keys is required/],
  [withOptions(SCD2, { missing: "close" }), /part of a snapshot/],
  [withOptions(SCD2, { scope: "id > 0" }), /scope needs/],
  [withOptions(SCD2, { deleteWhen: "op = " }), /In options.deleteWhen/],
  [{ ...withOptions(SCD2, { effectiveAt: "2026-01-01" }), schedule: "@daily" }, /one instant/],
  [withOptions(MERGE, { whenNotMatched: [] }), /at least one clause/],
  [withOptions(MERGE, { whenMatched: [{ update: { v: "1 +" } }] }), /In options.whenMatched\[0\].update.v/],
  [withOptions(MERGE, { whenNotMatchedBySource: [{ delete: true }] }), /part of a snapshot/],
  [{ kind: "sql" }, /options.sql or source.sql is required/],
  [{ kind: "sql", options: { sql: "SELECT 1; DROP" } }, /In options.sql/],
  [{ kind: "sql", options: { sql: " ; " } }, /holds no statement/],
  [{ kind: "sql", options: { sql: "SELECT :a", params: { a: 2n ** 60n } } }, /cannot be stored exactly/],
  [{ ...APPEND, kind: "vacuum" }, /source is not used/],
];

describe("a definition", () => {
  it("is refused, with nothing stored, when it could never work", async () => {
    const world = jobWorld();
    const { jobs } = await world.replica();
    for (const [definition, message] of BAD) {
      await expect(jobs.save("j", definition), String(message)).rejects.toMatchObject({
        kind: expect.stringMatching(/malformed|forbidden/),
        message: expect.stringMatching(message),
      });
    }
    await expect(jobs.save("../j", APPEND)).rejects.toMatchObject({ code: "INVALID_NAME" });
    expect(readdirSync(world.location)).toEqual([]);
  });

  it("can be fetched, edited and sent back, paused and deleted", async () => {
    const { jobs } = await jobWorld().replica();
    const job = await jobs.save("Nightly", { ...APPEND, schedule: "30 2 * * *", timezone: "Asia/Tokyo" });
    expect(job).toMatchObject({ name: "nightly", nextRunAt: "2026-01-05T17:30:00.000Z", retries: 0, paused: false });
    expect(await jobs.save("nightly", { ...job, retries: 2 })).toEqual({ ...job, retries: 2 });
    expect(await jobs.setPaused("NIGHTLY", true)).toMatchObject({ paused: true, nextRunAt: null });
    await jobs.delete("nightly");
    expect(await jobs.list()).toEqual([]);
    for (const call of ["get", "runs", "delete", "start"]) {
      await expect(jobs[call]("nightly")).rejects.toMatchObject({ code: "JOB_NOT_FOUND" });
    }
  });
});

describe("a run", () => {
  it("does the work of each kind", async () => {
    const { run, column, jobs } = await jobWorld().replica();
    const metricsOf = async (definition) => {
      const { error, metrics } = await run("j", { table: "t", ...definition });
      expect(error).toBeNull();
      return metrics;
    };
    const script = "CREATE TABLE t (id int, v string); USE default; INSERT INTO t VALUES (:id, 'a')";
    expect(await metricsOf({ kind: "sql", options: { sql: script, params: { id: 1 } } })).toMatchObject({
      num_inserted_rows: 1,
    });
    const source = { sql: "SELECT id + 1 AS id, v FROM t;" };
    expect(await metricsOf({ kind: "append", source })).toMatchObject({ inserted: 1 });
    expect(await metricsOf({ kind: "upsert", source, options: { keys: ["id"] } })).toMatchObject({ inserted: 1 });
    expect(await metricsOf({ ...MERGE, source })).toMatchObject({ inserted: 1 });
    expect(await metricsOf({ ...SCD2, table: "dim", source: { table: "t" } })).toMatchObject({ inserted: 4 });
    expect(await metricsOf({ kind: "optimize" })).toMatchObject({ filesAdded: 1 });
    expect(await metricsOf({ kind: "vacuum" })).toEqual({ filesDeleted: 0, bytesDeleted: 0 });
    expect(await column(IDS)).toEqual([1, 2, 3, 4]);
    const check = { kind: "sql", source: { sql: "SELECT assert_true(max(id) < 4, 'too many') FROM t" } };
    expect((await run("j", check)).error.message).toContain("too many");
    expect(await jobs.list()).toEqual([]);
    expect(await jobs.runs("j")).toHaveLength(8);
  });

  it("of a sql job has its writes' warnings, and is listed from its start", async () => {
    const { jobs } = await jobWorld().replica();
    const sql = "CREATE TABLE t PARTITIONED BY (p) AS SELECT 1 AS id, '' AS p";
    const active = await jobs.start("j", { kind: "sql", options: { sql } });
    expect(await jobs.runs("j")).toMatchObject([{ id: active.run.id }]);
    expect((await active.done).warnings).toEqual([expect.stringContaining('partition column "p"')]);
  });

  it("is retried after waits that double, and may then succeed", async () => {
    const { replica, drop, clock } = jobWorld();
    const { jobs } = await replica();
    drop("in/a.json", "[{");
    const active = await jobs.start("j", { ...APPEND, retries: 3, retryDelaySeconds: 0.5 });
    for (const wait of [500, 1000]) {
      await until(clock.waits).toContain(wait);
      expect(active.run).toMatchObject({ status: "running", error: { file: "a.json" } });
      if (wait === 1000) drop("in/a.json", '[{"id": 1}]');
      clock.advance(wait);
    }
    expect(await active.done).toMatchObject({ status: "succeeded", attempts: 3, error: null });
  });

  it("fails when its retries are used up, or its time is", async () => {
    const { replica, clock } = jobWorld();
    const { jobs, run } = await replica();
    await jobs.save("j", { kind: "optimize", table: "absent", retries: 2, retryDelaySeconds: 0 });
    expect(await run("j")).toMatchObject({ status: "failed", attempts: 3, error: { code: "TABLE_NOT_FOUND" } });
    const sql = "SELECT sum(a.id % (b.id + 1)) FROM range(1000000) a, range(1000000) b";
    const running = run("j", { kind: "sql", source: { sql }, timeoutSeconds: 2 });
    await until(clock.waits).toContain(2000);
    clock.advance(2000);
    expect((await running).error).toMatchObject({ code: "TIME_LIMIT", limit: "timeoutSeconds" });
    expect(await jobs.get("j")).toMatchObject({ failuresInARow: 2, lastSuccessAt: null, totals: { failed: 2 } });
  });

  it("can be rehearsed without a trace", async () => {
    const { replica, drop, location } = jobWorld();
    const { jobs } = await replica();
    drop("in/a.csv", "id\n1\n", MINUTE);
    const run = await jobs.rehearse("j", APPEND, new AbortController().signal);
    expect(run).toMatchObject({ status: "succeeded", version: null, metrics: { inserted: 1 }, files: ["a.csv"] });
    expect(readdirSync(location)).toEqual(["in"]);
  });
});
