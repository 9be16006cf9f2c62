import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { unavailable } from "../../../src/core/errors.js";
import { write } from "../../log/support.js";
import { allRows, before, FEED, ids, MAPPED, newTable, VECTORS } from "./support.js";

const SCHEMA = "id bigint, part string";
const parted = (id) => ({ part: `p${id % 2}` });
const COMMIT = /_delta_log\/\d+\.json$/;

async function withBatches(count, create = {}, options = {}) {
  const made = await newTable({ schema: SCHEMA, ...create }, options);
  for (let batch = 0; batch < count; batch++) await made.table.append(ids(batch * 10, batch * 10 + 10, parted));
  return made;
}

describe("bin-packing", () => {
  it("merges each partition's files without changing a row, and then has nothing to do", async () => {
    const { table, files, commit } = await withBatches(3, { partitionBy: ["part"], properties: MAPPED });
    const rows = await allRows(table);
    expect(await table.optimize({ dryRun: true })).toMatchObject({ committed: false, metrics: { filesAdded: 2 } });
    expect(await table.optimize()).toMatchObject({ version: 4, metrics: { filesAdded: 2, filesRemoved: 6 } });
    expect([await allRows(table), (await files()).length]).toEqual([rows, 2]);
    expect(commit(4).flatMap(({ add, remove }) => (add ?? remove)?.dataChange ?? [])).toEqual(Array(8).fill(false));
    expect(await table.optimize()).toMatchObject({ version: 4, committed: false });
  });

  it("keeps to the files that `where` picks, and rewrites them whole", async () => {
    const { table } = await withBatches(3, { partitionBy: ["part"] });
    const { metrics } = await table.optimize({ where: "part = 'p1' AND id IN (1, 11)" });
    expect(metrics).toMatchObject({ filesAdded: 1, filesRemoved: 2 });
    expect(await allRows(table)).toHaveLength(30);
  });

  it("purges a deletion vector, and adds nothing to the change feed", async () => {
    const { table, files } = await withBatches(1, { properties: { ...VECTORS, ...FEED } });
    await table.delete({ where: "id = 3" });
    const { version, metrics } = await table.optimize();
    expect([metrics.rowsPurged, (await files())[0].deletionVector]).toEqual([1, undefined]);
    expect([(await allRows(table)).length, await table.changes({ from: version }).collect()]).toEqual([9, []]);
  });

  it("works on an append-only table", async () => {
    const { table } = await withBatches(2, { properties: { "delta.appendOnly": "true" } });
    expect((await table.optimize()).committed).toBe(true);
  });

  it("never mixes files whose own tags differ, and keeps the tags", async () => {
    const { table, files, log } = await withBatches(4);
    const base = await log.latest();
    const actions = base.files
      .slice(2)
      .map((file) => ({ add: { ...file, tags: { "varve.rows": "old", other: "x" } } }));
    await write(log, actions);
    await table.optimize();
    const merged = (await files()).map(({ tags, stats }) => [JSON.parse(stats).minValues.id, tags]);
    expect(merged.sort()).toEqual([
      [0, undefined],
      [20, { "varve.rows": "old" }],
    ]);
  });

  it("puts scattered rows back into the order that the largest file has", async () => {
    const { table } = await newTable({ schema: "noise int, id bigint" });
    const row = (id) => ({ noise: (id * 7919) % 101, id });
    await table.append([901, 5, 333].map(row));
    await table.append(ids(0, 500).map(({ id }) => row(id * 2)));
    await table.append([7, 1].map(row));
    await table.optimize();
    const stored = (await table.rows().collect()).map(({ id }) => id);
    expect(stored).toEqual(stored.toSorted((left, right) => left - right));
  });

  it("changes nothing when a file holds fewer rows than the log says", async () => {
    const { table, log, onDisk } = await withBatches(2);
    const base = await log.latest();
    const add = { ...base.files[0], stats: '{"numRecords":11}' };
    await write(log, [{ add }]);
    await expect(table.optimize()).rejects.toMatchObject({ code: "ROW_COUNT_MISMATCH" });
    expect(onDisk()).toHaveLength(2);
  });
});

describe("Z-order", () => {
  it("narrows the files in every column named", async () => {
    const { lake, table, files } = await newTable();
    const sql = "SELECT id % 400 AS x, named_struct('y', string(id div 400 + 100)) AS s FROM range(160000)";
    await table.append({ sql });
    const total = () => lake.sql("SELECT count(*), sum(x * int(s.y)) FROM t").collect();
    const before = await total();
    await table.optimize({ zorderBy: ["x", "s.y"], targetFileBytes: 8000 });
    const bounds = (await files()).map(({ stats }) => JSON.parse(stats));
    const share = (pick, value) =>
      bounds.filter(({ minValues, maxValues }) => pick(minValues) <= value && value <= pick(maxValues)).length /
      bounds.length;
    expect(bounds.length).toBeGreaterThan(8);
    expect(
      Math.max(
        share(({ x }) => x, 50),
        share(({ s }) => s.y, "450"),
      ),
    ).toBeLessThan(0.55);
    expect(await total()).toEqual(before);
  });

  it("takes NULL, NaN, one value alone and names with spaces", async () => {
    const { table } = await newTable({ schema: "`a b` double, c boolean, d date, e binary" });
    const values = [null, Number.NaN, -Infinity, 0, 1.5];
    await table.append(values.map((value) => ({ "a b": value, c: true, d: null, e: new Uint8Array([1]) })));
    const rows = await allRows(table);
    expect((await table.optimize({ zorderBy: ["a b", "c", "d", "e"] })).committed).toBe(true);
    expect(await allRows(table)).toEqual(rows);
  });

  it.each([
    [["part"], "partitioned by it"],
    [["tags"], "array<string>"],
    [["nope"], 'no column "nope"'],
    [["id, part"], "an item of its own"],
  ])("refuses %j", async (zorderBy, why) => {
    const { table } = await newTable({ schema: `${SCHEMA}, tags array<string>`, partitionBy: ["part"] });
    await expect(table.optimize({ zorderBy })).rejects.toThrow(why);
  });
});

describe("beside other writers", () => {
  async function raced(properties, interfere, times) {
    const made = await withBatches(3, { partitionBy: ["part"], properties });
    const slow = await made.open({ wrapStore: before("putIfAbsent", COMMIT, () => interfere(made.table), times) });
    const result = await slow.table("t").optimize();
    await made.table.vacuum({ retainHours: 0, force: true });
    return { ...made, result };
  }

  it("lets an append in first", async () => {
    const { table, files } = await raced({}, (other) => other.append(ids(100, 101, parted)));
    expect([(await allRows(table)).length, (await files()).length]).toEqual([31, 3]);
  });

  it.each([{}, VECTORS])("does not bring back a row deleted meanwhile, and leaves no stray file: %j", async (mode) => {
    const { table, files, onDisk, result } = await raced(mode, (other) => other.delete({ where: "id = 3" }));
    expect(result.committed).toBe(true);
    expect((await allRows(table)).map(({ id }) => id)).not.toContain(3);
    expect([(await allRows(table)).length, onDisk().length]).toEqual([29, (await files()).length]);
  });

  it("gives up on the files that keep changing, and merges the rest", async () => {
    const doomed = [1, 3, 11, 21];
    const { table, result } = await raced(VECTORS, (other) => other.delete({ where: `id = ${doomed.pop()}` }), 4);
    expect(result).toMatchObject({ metrics: { filesAdded: 1, filesRemoved: 3 }, warnings: [expect.any(String)] });
    expect(await allRows(table)).toHaveLength(26);
  });

  it("does not lose a column that a restore brings back meanwhile", async () => {
    const { table, open } = await withBatches(2, { properties: MAPPED });
    const rows = await allRows(table);
    await table.alter({ kind: "drop-column", path: "part" });
    const slow = await open({ wrapStore: before("putIfAbsent", COMMIT, () => table.restore({ version: 2 })) });
    await slow.table("t").optimize();
    expect(await allRows(table)).toEqual(rows);
  });

  it("keeps its files when it cannot tell whether it committed", async () => {
    const { open, onDisk } = await withBatches(2);
    const fail = () => Promise.reject(unavailable("STORAGE_FAILED", "timed out"));
    const failing = await open({ wrapStore: before("putIfAbsent", COMMIT, fail, Infinity) });
    await expect(failing.table("t").optimize()).rejects.toMatchObject({ code: "COMMIT_UNKNOWN" });
    expect(onDisk()).toHaveLength(3);
  });
});

describe("automatic compaction", () => {
  async function crowded(properties) {
    const made = await newTable({ schema: "id bigint", properties });
    await made.table.append(ids(0, 1));
    const base = await made.log.latest();
    const bytes = readFileSync(`${made.folder}/${base.files[0].path}`);
    const actions = ids(1, 49).map(({ id }) => {
      writeFileSync(`${made.folder}/copy-${id}.parquet`, bytes);
      return { add: { ...base.files[0], path: `copy-${id}.parquet` } };
    });
    await write(made.log, actions);
    return made;
  }
  const AUTO = { "delta.autoOptimize.autoCompact": "true" };

  it.each([
    [AUTO, 1],
    [{}, 50],
  ])("follows the write that makes fifty small files, if asked to: %j", async (properties, left) => {
    const { lake, table, files, open } = await crowded(properties);
    expect((await table.append(ids(1, 2))).version).toBe(3);
    await lake.close();
    expect([(await files()).length, (await allRows((await open()).table("t"))).length]).toEqual([left, 50]);
  });

  it("cannot fail the write", async () => {
    const { lake, table, files, folder } = await crowded(AUTO);
    writeFileSync(`${folder}/copy-7.parquet`, "not Parquet");
    expect((await table.append(ids(1, 2))).committed).toBe(true);
    await lake.close();
    expect(await files()).toHaveLength(50);
  });
});
