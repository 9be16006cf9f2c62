import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { commandLine } from "../support/cli.js";
import { ok } from "../support/http-client.js";
import { tempLake } from "../support/lake.js";
import { tempBucket, useS3Server } from "../support/s3.js";
import { startServerProcess } from "../support/server-process.js";
import { sp500Snapshots } from "../support/sp500.js";
import { inAnyOrder } from "../support/table-styles.js";
import { hasTestData } from "../support/test-data.js";

useS3Server();

const until = (read) => expect.poll(read, { timeout: 400_000, interval: 100 });
const JOBS = {
  history: {
    ...{ kind: "scd2", table: "silver.companies", schedule: "* * * * * *" },
    source: { path: "staging/sp500", each: true },
    options: { keys: ["Symbol"], missing: "close" },
  },
  // An append shows a repeated file, which SCD2 might absorb.
  copies: { kind: "append", table: "bronze.companies", source: { path: "staging/sp500" }, schedule: "*/2 * * * * *" },
};

test.skipIf(!hasTestData)("two replicas on S3 apply every file once, though one is killed in mid-run", async () => {
  const { lake: location, s3, env } = await tempBucket();
  const lake = await tempLake({ location, s3 });
  const replicas = await Promise.all(
    [0, 1].map(() => startServerProcess({ lake: location, env, args: ["--log-level", "debug"] })),
  );
  const snapshots = sp500Snapshots();
  const history = lake.table("silver.companies");
  const applied = async () => ((await history.exists()) ? (await history.describe()).version + 1 : 0);
  async function drop(from, to, pauseMs) {
    for (const { name, path } of snapshots.slice(from, to)) {
      await lake.session.services.storage.store.put(`${location}/staging/sp500/${name}`, readFileSync(path));
      await setTimeout(pauseMs);
    }
  }

  await ok(replicas[0].put("/v1/jobs/history", JOBS.history));
  await ok(replicas[1].put("/v1/jobs/copies", JOBS.copies));
  await drop(0, 12, 400);
  await until(applied).toBe(12);
  // A backlog makes one run long enough to be killed in.
  await ok(replicas[1].post("/v1/jobs/history/pause"));
  await until(async () => (await ok(replicas[0].get("/v1/jobs/history"))).lastRun.status).not.toBe("running");
  await drop(12, 40, 0);
  await ok(replicas[0].post("/v1/jobs/history/resume"));
  await until(applied).toBeGreaterThan(13);
  // The replica that has the run is the one whose log shows the latest start.
  const lastStart = ({ output }) => output.stderr.split("\n").findLast((line) => /"history".*run started/.test(line));
  const timeOf = (replica) => JSON.parse(lastStart(replica) ?? "{}").time ?? "";
  const [survivor, victim] = replicas.sort((a, b) => timeOf(a).localeCompare(timeOf(b)));
  await victim.stop("SIGKILL");
  const killed = JSON.parse(lastStart(victim)).run;
  await drop(40, 55, 400);

  const rowCount = snapshots.reduce((sum, { rows }) => sum + rows.length, 0);
  await until(applied).toBeGreaterThanOrEqual(55);
  await until(async () => (await lake.table("bronze.companies").describe()).numRows).toBeGreaterThanOrEqual(rowCount);
  for (const name of Object.keys(JOBS)) {
    await until(async () => (await ok(survivor.get(`/v1/jobs/${name}`))).lastRun.status).toBe("skipped");
    const runs = (await ok(survivor.get(`/v1/jobs/${name}/runs`))).runs.reverse();
    expect(runs.filter(({ error }) => error)).toEqual([]);
    expect(new Set(runs.map(({ scheduledFor }) => scheduledFor)).size).toBe(runs.length);
    for (const [at, run] of runs.slice(1).entries()) expect(run.startedAt >= runs[at].finishedAt).toBe(true);
  }
  expect(await ok(survivor.get(`/v1/jobs/history/runs/${killed}`))).toMatchObject({ status: "succeeded", attempts: 2 });
  expect(await survivor.stop()).toEqual({ code: 0, signal: null });

  expect(await applied()).toBe(55);
  expect((await lake.table("bronze.companies").describe()).numRows).toBe(rowCount);
  for (const [version, { name, rows }] of snapshots.entries()) {
    const current = history.rows({ version, where: "is_current", columns: ["Symbol", "Name", "Sector"] });
    expect(inAnyOrder(await current.collect()), name).toEqual(inAnyOrder(rows));
  }
  const { json } = commandLine({ ...env, VARVE_LAKE: location });
  expect(await json(["validate", "silver.companies"])).toMatchObject({ ok: true, version: 54 });
  const last = `${location}/staging/sp500/${snapshots.at(-1).name}`;
  expect(await json(["scd2", "silver.companies", last, "--missing", "close"])).toMatchObject({ committed: false });
});
