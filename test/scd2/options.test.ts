import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { rowsOf, textFile, tuplesOf, useLake } from "../support/lake.js";
import { day, timeline } from "./support.js";

const held = useLake();
const keys = ["id"];

async function dimension(options = {}, ids = [1, 2, 3, 4]) {
  const table = await held.table();
  await table.scd2(
    ids.map((id) => ({ id, v: "a", region: id <= 2 ? "eu" : "us" })),
    { keys, effectiveAt: day(2), ...options },
  );
  return table;
}
const eu = (id, v = "a") => ({ id, v, region: "eu" });

test("the hash is the MD5 of each tracked column's name and value, with their lengths", async () => {
  const table = await held.table("id int, B string, a decimal(4,2), none int, at timestamp, list array<int>");
  await table.scd2([{ id: 1, B: "é😀", a: "1.5", none: null, at: "1970-01-01T00:00:01Z", list: [7, null] }], { keys });
  const text = "1:a=4:1.502:at=7:10000001:b=2:é😀4:list=4:1:7-";
  expect((await rowsOf(table))[0].row_hash).toBe(createHash("md5").update(text).digest("hex"));
});

test("values that are equal open no version, whatever their type", async () => {
  const table = await held.table(
    "id int, d double, z double, m map<string, array<int>>, s struct<m: map<int, string>>, b binary",
  );
  const row = { id: 1, d: Number.NaN, z: 0, m: { a: [1], b: null }, s: { m: { 1: "x" } }, b: Buffer.from("x") };
  await table.scd2([row], { keys });
  expect((await table.scd2([{ ...row, z: -0, m: { b: null, a: [1] } }])).committed).toBe(false);
  expect((await table.scd2([{ ...row, s: { m: { 1: "y" } } }])).metrics.changed).toBe(1);
});

test("a change of track opens no false version, and is remembered", async () => {
  const table = await dimension();
  expect((await table.scd2([eu(1)], { track: ["v"] })).metrics).toMatchObject({ changed: 0, unchanged: 1 });
  expect((await table.scd2([{ ...eu(1), region: "us" }])).committed).toBe(false);
});

test("exclude leaves a column out, though other options may use it", async () => {
  const table = await held.table();
  const options = { keys, exclude: ["op", "n"], deleteWhen: "op = 'D'", orderBy: "n" };
  await table.scd2(
    [
      { id: 1, v: "new", op: "U", n: 2 },
      { id: 1, v: "old", op: "D", n: 1 },
    ],
    options,
  );
  expect((await table.describe()).schema.map(({ name }) => name)).toEqual([
    "id",
    "v",
    "row_hash",
    "start_date",
    "end_date",
    "is_current",
  ]);
  expect((await table.scd2([{ id: 1, op: "D" }])).metrics.deleted).toBe(1);
});

test("scope limits what a snapshot closes", async () => {
  const table = await dimension();
  const { metrics } = await table.scd2([eu(1)], { missing: "close", scope: "region = 'eu'" });
  expect(metrics).toMatchObject({ deleted: 1, unchanged: 1 });
  expect(await table.rows({ where: "is_current", columns: ["id"], orderBy: "id" }).collect()).toEqual([
    { id: 1 },
    { id: 3 },
    { id: 4 },
  ]);
});

test("a dry run reports what the real one does, and commits nothing", async () => {
  const table = await dimension();
  const [batch, options] = [[eu(1, "b"), eu(2), eu(2), eu(9), { id: 3, v: "a", region: "us" }], { missing: "close" }];
  const dry = await table.scd2(batch, { ...options, dryRun: true });
  expect(dry).toMatchObject({
    committed: false,
    version: 0,
    metrics: { inserted: 1, changed: 1, unchanged: 2, deleted: 1, duplicatesDropped: 1 },
  });
  expect((await table.scd2(batch, options)).metrics).toEqual(dry.metrics);
});

test("a clock that is behind is moved forward", async () => {
  const table = await dimension({ effectiveAt: "2999-01-01" });
  await table.scd2([eu(1, "b")]);
  expect((await table.versions({ id: 1 }).collect())[1].start_date).toBe("2999-01-01T00:00:00.000001Z");
});

test("effectiveAt may be earlier than the changes of other keys, but not than a returning key's end", async () => {
  const table = await dimension({ deleteWhen: "v = 'gone'" });
  await table.scd2([eu(1, "gone")], { effectiveAt: day(9) });
  await table.scd2([eu(7)], { effectiveAt: day(1) });
  await expect(table.scd2([eu(1)], { effectiveAt: day(5) })).rejects.toThrow(/{"id":1} last changed at 2026-01-09/);
});

test.each([
  ["timestamp", "2026-01-05 10:00", "2026-01-05T01:00:00.000000Z"],
  ["timestamp", "2026-01-05", "2026-01-04T15:00:00.000000Z"],
  ["timestamp", "2026-01-05T10:00:00-01:00", "2026-01-05T11:00:00.000000Z"],
  ["timestamp", new Date(day(5)), "2026-01-05T00:00:00.000000Z"],
  ["timestamp_ntz", "2026-01-05 10:00", "2026-01-05T10:00:00.000000"],
  ["date", "2026-01-05", "2026-01-05"],
])("with timezone, effectiveAt is read as a %s in the data is: %s", async (type, effectiveAt, stored) => {
  const table = await held.table();
  const schema = `id int, at ${type}, start_date ${type}, end_date ${type}`;
  await table.scd2([{ id: 1, at: effectiveAt }], { keys, schema, effectiveAt, timezone: "Asia/Tokyo" });
  expect(await rowsOf(table)).toMatchObject([{ at: stored, start_date: stored }]);
});

test("a run reads no file of closed rows", async () => {
  const table = await dimension();
  for (let at = 3; at < 8; at++) {
    const { metrics } = await table.scd2([eu(1, `v${at}`)], { effectiveAt: day(at) });
    expect(metrics).toMatchObject({ filesScanned: 1, filesRemoved: 1, filesAdded: 2 });
  }
});

test("that holds for a table with more columns than get statistics by default", async () => {
  const table = await held.table();
  const wide = (v) => [{ ...Object.fromEntries(Array.from({ length: 40 }, (_, at) => [`c ${at}`, v])), id: 1 }];
  for (const v of [1, 2, 3])
    expect((await table.scd2(wide(v), { keys, effectiveAt: day(v) })).metrics.filesScanned).toBe(Math.min(1, v - 1));
});

test.each([
  [[eu(1, "b")], { effectiveAt: day(2) }, "EFFECTIVE_TIME_INVALID"],
  [[eu(1, "b")], { effectiveAt: "soon" }, "INVALID_OPTION"],
  [[eu(1, "b")], { effectiveAt: "2026-03-29 02:30", timezone: "Europe/Berlin" }, "INVALID_OPTION"],
  [
    { sql: "SELECT 1 AS id, 'b' AS v, 'eu' AS region" },
    { effectiveAt: "2026-03-01", timezone: "Mars" },
    "INVALID_OPTION",
  ],
  [[eu(1)], { missing: "close" }, "SNAPSHOT_REFUSED"],
  [[], { missing: "close", maxCloseFraction: 0.99 }, "SNAPSHOT_REFUSED"],
  [textFile("id,v,region\n"), { missing: "close" }, "SNAPSHOT_REFUSED"],
  [[eu(1)], { missing: "close", onBadRow: "skip" }, "INVALID_OPTION"],
  [[eu(1)], { scope: "true" }, "INVALID_OPTION"],
  [[{ id: 1, v: "b" }], {}, "MISSING_COLUMN"],
  [[{ ...eu(1), end_date: "x" }], {}, "RESERVED_COLUMN"],
  [[eu(1)], { keys: ["v"] }, "SCD2_SETTING_CHANGED"],
  [[eu(1)], { openEnd: "9999-12-31" }, "SCD2_SETTING_CHANGED"],
  [[eu(1)], { columns: { start: "since" } }, "SCD2_SETTING_CHANGED"],
  [[eu(1)], { track: ["nope"] }, "UNRESOLVED_COLUMN"],
  [[eu(1)], { exclude: ["id"] }, "INVALID_OPTION"],
  [[eu(1)], { deleteWhen: "rand() < 1" }, "NON_DETERMINISTIC"],
  [[{ ...eu(1), at: null }], { effectiveFrom: "at", exclude: ["at"] }, "EFFECTIVE_TIME_INVALID"],
])("refuses %j with %j", async (data, options, code) => {
  const table = await dimension();
  await expect(table.scd2(data, options)).rejects.toMatchObject({ code });
  expect((await table.describe()).version).toBe(0);
});

describe("with effectiveFrom", () => {
  const event = (id, v, number) => ({ id, v, at: day(number) });

  test("remembered events survive a checkpoint, compaction and vacuum, and go back with a restore", async () => {
    const table = await held.table();
    await table.scd2([event(1, "A", 1)], { keys, effectiveFrom: "at" });
    for (let at = 10; at < 20; at++) await table.scd2([event(1, "A", at)]);
    await table.checkpoint();
    await table.optimize();
    await table.vacuum({ retainHours: 0, force: true });
    const { version } = await table.scd2([event(1, "B", 5)]);
    expect(await timeline(table, 1)).toEqual(["A 1-5", "B 5-10", "A 10-"]);
    await table.scd2([event(1, "A", 25)]);
    await table.restore({ version });
    await table.scd2([event(1, "B", 22)]);
    expect(await timeline(table, 1)).toEqual(["A 1-5", "B 5-10", "A 10-22", "B 22-"]);
  });

  test("a snapshot closes absent keys, and opens again one that returns with its old time", async () => {
    const table = await held.table();
    const [one, two] = [event(1, "A", 1), event(2, "A", 1)];
    for (const [at, rows] of [[one, two], [two], [one, two]].entries()) {
      await table.scd2(rows, { keys, effectiveFrom: "at", missing: "close", effectiveAt: day(at + 5) });
    }
    expect(await timeline(table, 1)).toEqual(["A 1-6", "A 7-"]);
  });

  test("untracked values of the current row follow the latest event, not the latest to arrive", async () => {
    const table = await held.table();
    const options = { keys, effectiveFrom: "at", track: ["v"], untracked: "update" };
    for (const at of [1, 5, 3]) await table.scd2([{ ...event(1, "A", at), note: `of ${at}` }], options);
    expect(await rowsOf(table)).toMatchObject([{ note: "of 5", start_date: expect.stringMatching(/^2026-01-01/) }]);
  });

  test("an orderBy column that is not stored settles one batch, and no more", async () => {
    const table = await held.table();
    await table.scd2(
      [
        { ...event(1, "A", 1), n: 1 },
        { ...event(1, "B", 1), n: 2 },
      ],
      { keys, effectiveFrom: "at", orderBy: "n", exclude: ["n"] },
    );
    expect((await tuplesOf(table))[0].slice(0, 2)).toEqual([1, "B"]);
    await expect(table.scd2([{ ...event(1, "C", 1), n: 3 }])).rejects.toMatchObject({ code: "DUPLICATE_KEY" });
  });
});
