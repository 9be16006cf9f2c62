import { mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ENDLESS_SQL, ok } from "../support/http-client.js";
import { testServer } from "../support/server.js";
import { until } from "../support/until.js";

const LOAD = { kind: "append", table: "t", source: { path: "in" }, schedule: "0 0 1 1 *" };

function drop({ lake }, name, text) {
  mkdirSync(join(lake.location, "in"), { recursive: true });
  writeFileSync(join(lake.location, "in", name), text);
  utimesSync(join(lake.location, "in", name), 0, 0);
}

test("a job is saved, run, measured, paused and deleted", async () => {
  const server = await testServer();
  const job = await ok(server.put("/v1/jobs/load", LOAD));
  expect(job).toMatchObject({ ...LOAD, name: "load", nextRunAt: expect.stringMatching(/-01-01T00:00:00.000Z$/) });
  expect((await ok(server.put("/v1/jobs/load", { ...job, retries: 0 }))).nextRunAt).toBe(job.nextRunAt);
  expect((await server.put("/v1/jobs/load", { ...LOAD, schedule: "soon" })).json).toMatchObject({
    status: 400,
    code: "INVALID_SCHEDULE",
  });

  drop(server, "a.csv", "id\n1\n");
  const run = await ok(server.post("/v1/jobs/load/runs?wait=true"));
  expect(run).toMatchObject({ status: "succeeded", scheduledFor: null, version: 0, metrics: { inserted: 1 } });
  drop(server, "b.csv", "id\nx\n");
  const failed = await ok(server.post("/v1/jobs/load/runs?wait=true"));
  expect(failed).toMatchObject({ status: "failed", error: { file: "b.csv", line: 2 } });
  expect(await ok(server.get("/v1/jobs/load/runs"))).toEqual({ runs: [failed, run] });
  expect(await ok(server.get(`/v1/jobs/load/runs/${run.id}`))).toEqual(run);
  expect(server.logs).toContainEqual(expect.objectContaining({ level: "warn", job: "load", run: failed.id }));

  const { text } = await server.get("/metrics");
  expect(text).toContain('varve_job_runs_total{name="load",status="failed"} 1');
  expect(text).toContain('varve_job_failures_in_a_row{name="load"} 1');
  expect(text).toMatch(/varve_job_last_success_timestamp_seconds\{name="load"\} \d{10}/);

  await ok(server.post("/v1/jobs/load/pause"));
  expect((await ok(server.get("/v1/jobs"))).jobs).toMatchObject([{ paused: true, nextRunAt: null, lastRun: failed }]);
  expect((await server.delete("/v1/jobs/load")).status).toBe(204);
  expect((await server.post("/v1/jobs/load/runs")).json).toMatchObject({ status: 404, code: "JOB_NOT_FOUND" });
  expect((await server.get("/metrics")).text).not.toContain('name="load"');
});

test("a run that is under way refuses another, and stops when its job is deleted", async () => {
  const server = await testServer();
  await ok(server.put("/v1/jobs/long", { kind: "sql", options: { sql: ENDLESS_SQL } }));
  expect(await server.post("/v1/jobs/long/runs")).toMatchObject({ status: 202, json: { status: "running" } });
  expect((await server.post("/v1/jobs/long/runs")).json).toMatchObject({ status: 409, code: "JOB_RUNNING" });
  await until(server.counts).toMatchObject({ running: 1 });
  await server.delete("/v1/jobs/long");
  expect(server.counts().running).toBe(0);
});

test("a read token can look at jobs, and neither save nor run one", async () => {
  const server = await testServer({ token: "write-0123456789", readToken: "read-0123456789" });
  await ok(server.put("/v1/jobs/load", LOAD));
  const reader = server.as("read-0123456789");
  expect((await ok(reader.get("/v1/jobs/load"))).name).toBe("load");
  const calls = [reader.put("/v1/jobs/load", LOAD), reader.delete("/v1/jobs/load")];
  calls.push(...["runs", "pause", "resume"].map((verb) => reader.post(`/v1/jobs/load/${verb}`)));
  expect((await Promise.all(calls)).map(({ status }) => status)).toEqual(Array(5).fill(403));
});
