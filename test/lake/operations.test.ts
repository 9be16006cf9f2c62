import { expect, onTestFinished, test } from "vitest";
import { openTestLake } from "../support/lake.js";

const ENDLESS = "SELECT count(*) FROM range(1000000000000000) WHERE id % 7 = 9";

async function lakeWith(limits) {
  const lake = await openTestLake({ limits, threads: 1 });
  onTestFinished(() => lake.close());
  return lake;
}

test("work beyond the running limit waits, and beyond the queue's is refused", async () => {
  const lake = await lakeWith({ runningOperations: 1, queuedOperations: 2 });
  const running = await lake.sql("SELECT 1").execute();
  const leaving = new AbortController();
  const [gone, waiting] = [leaving.signal, undefined].map((signal) => lake.table("t").append([{ id: 1 }], { signal }));
  await expect(lake.table("t").append([{ id: 2 }])).rejects.toMatchObject({ kind: "busy" });
  leaving.abort();
  await expect(gone).rejects.toMatchObject({ kind: "cancelled" });
  await running.close();
  expect((await waiting).version).toBe(0);
  expect(lake.session.services.operations.counts).toEqual({ running: 0, queued: 0 });
});

test("a query past the time limit is stopped", async () => {
  const lake = await lakeWith({ querySeconds: 0.05 });
  await expect(lake.sql(ENDLESS).collect()).rejects.toMatchObject({ code: "TIME_LIMIT" });
});

test("closing waits for a write that is under way, and then lets nothing in", async () => {
  const lake = await lakeWith({});
  const write = lake.table("t").append([{ id: 1 }]);
  await lake.close();
  expect((await write).committed).toBe(true);
  await expect(lake.table("t").append([{ id: 1 }])).rejects.toMatchObject({ code: "CLOSED" });
  await expect(lake.table("t").drop()).rejects.toMatchObject({ code: "CLOSED" });
});

test("a misspelt or impossible limit is refused", async () => {
  await expect(openTestLake({ limits: { rows: 1 } })).rejects.toThrow(/no limit "rows"/);
  await expect(openTestLake({ limits: { columns: 0 } })).rejects.toThrow(/above 0/);
});

test("an operation that fails as it starts keeps no place", async () => {
  const { operations } = (await lakeWith({})).session.services;
  await expect(operations.start({ signal: {} })).rejects.toThrow();
  expect(operations.counts).toEqual({ running: 0, queued: 0 });
});
