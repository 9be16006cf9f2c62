import { randomUUID } from "node:crypto";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { write } from "../../log/support.js";
import { allRows, before, DAY, FEED, ids, newTable, VECTORS } from "./support.js";

const NOW = { retainHours: 0, force: true };

function plant({ folder, age }, path, days) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), "x");
  age(path, days);
  return path;
}

async function overwritten(properties) {
  const made = await newTable({ schema: "id bigint", properties });
  await made.table.append(ids(0, 3));
  const [old] = made.onDisk();
  await made.table.overwrite(ids(3, 6));
  return { ...made, old };
}

describe("vacuum", () => {
  it("deletes a replaced file once the retention has passed, and a dry run only names it", async () => {
    const { table, runtime, onDisk, old } = await overwritten();
    expect((await table.vacuum()).paths).toEqual([]);
    runtime.ahead = 8 * DAY;
    expect(await table.vacuum({ dryRun: true })).toMatchObject({ dryRun: true, filesDeleted: 1, paths: [old] });
    expect(onDisk()).toContain(old);
    expect((await table.vacuum()).paths).toEqual([old]);
    expect([onDisk().includes(old), await allRows(table)]).toEqual([false, ids(3, 6)]);
  });

  it("wants force for a retention below the table's own", async () => {
    const { table, old } = await overwritten({ "delta.deletedFileRetentionDuration": "interval 2 hours" });
    await expect(table.vacuum({ retainHours: 1 })).rejects.toMatchObject({ code: "RETENTION_TOO_SHORT" });
    await expect(table.vacuum({ retainHours: -1, force: true })).rejects.toMatchObject({ code: "INVALID_OPTION" });
    expect([(await table.vacuum({ retainHours: 2 })).paths, (await table.vacuum(NOW)).paths]).toEqual([[], [old]]);
  });

  it("keeps an old file that was compacted away today, live deletion vectors and fresh files", async () => {
    const made = await newTable({ schema: "id bigint, part int", partitionBy: ["part"], properties: VECTORS });
    const { table, onDisk, age } = made;
    await table.append({ sql: "SELECT id, 1 AS part FROM range(5000)" });
    await table.delete({ where: "id % 5 = 0" });
    for (const id of [1, 2]) await table.append([{ id, part: 2 }]);
    expect(onDisk().filter((path) => path.endsWith(".bin"))).toHaveLength(1);
    for (const path of onDisk()) age(path, 30);
    await table.optimize({ where: "part = 2" });
    plant(made, "part=1/fresh.parquet", 1);
    const stale = plant(made, "part=1/stale.parquet", 8);
    expect((await table.vacuum()).paths).toEqual([stale]);
    expect(await allRows(table, { version: 4 })).toHaveLength(4002);
  });

  it("honours a long retention after a checkpoint has forgotten the tombstone", async () => {
    const { table, runtime, age, old } = await overwritten();
    age(old, 60);
    runtime.ahead = 10 * DAY;
    await table.checkpoint();
    expect((await table.vacuum({ retainHours: 20 * 24 })).paths).toEqual([]);
    expect((await table.vacuum()).paths).toEqual([old]);
  });

  it("spares what a running write has not committed yet, even when forced", async () => {
    const made = await overwritten();
    plant(made, `part-${randomUUID()}.parquet`, 0);
    const abandoned = plant(made, `part-${randomUUID()}.parquet`, 1);
    const { paths, warnings } = await made.table.vacuum(NOW);
    expect([paths.toSorted(), warnings.length]).toEqual([[abandoned, made.old].sort(), 1]);
  });

  it("spares a file that a restore brings back while it looks", async () => {
    const { table, open, runtime } = await overwritten();
    runtime.ahead = 8 * DAY;
    let looks = 0;
    const restoreAtThirdLook = () => ++looks === 3 && table.restore({ version: 1 });
    const slow = (await open({ wrapStore: before("get", /0+3\.json$/, restoreAtThirdLook, Infinity) })).table("t");
    expect([(await slow.vacuum()).paths, await allRows(table)]).toEqual([[], ids(0, 3)]);
  });

  it("leaves hidden folders and other tables alone, but not old change data", async () => {
    const made = await newTable({ schema: "id bigint, _p int", partitionBy: ["_p"], properties: FEED });
    const kept = ["_checkpoints/0", ".git/x", "a/_SUCCESS", "_varve/other", "in/_delta_log/0.json", "in/a.parquet"];
    const stale = ["_change_data/a.parquet", "_p=1/a.parquet", "_varve/events/a.parquet"];
    for (const path of [...kept, ...stale]) plant(made, path, 30);
    expect((await made.table.vacuum()).paths).toEqual(stale);
    await made.table.append([1, 2].map((id) => ({ id, _p: 1 })));
    await made.table.delete({ where: "id = 1" });
    expect((await made.table.vacuum(NOW)).paths).toEqual([expect.anything(), expect.anything()]);
  });

  it("keeps a live file that the log names by another way to the same folder", async () => {
    const { table, log, root, folder } = await overwritten();
    symlinkSync(folder, join(root, "link"));
    const [file] = (await log.latest()).files;
    const actions = [
      { remove: { path: file.path, deletionTimestamp: 1, dataChange: false } },
      { add: { ...file, path: `file://${root}/link/${file.path}` } },
    ];
    await write(log, actions);
    expect((await table.vacuum(NOW)).paths).not.toContain(file.path);
  });

  it("refuses a table with a feature that may give files another meaning", async () => {
    const { table, folder } = await overwritten();
    const protocol = { minReaderVersion: 1, minWriterVersion: 7, writerFeatures: ["icebergCompatV2"] };
    writeFileSync(`${folder}/_delta_log/${"3".padStart(20, "0")}.json`, JSON.stringify({ protocol }));
    await expect(table.vacuum(NOW)).rejects.toThrow("icebergCompatV2");
    expect(await allRows(table)).toEqual(ids(3, 6));
  });

  it.each([
    ["string", ["a b", "a/b", "%20", "a=b", "ü", "..", "_x", null]],
    ["timestamp", ["2026-01-05T10:00:00.123456Z", "1969-12-31T23:59:59.000000Z"]],
  ])("really deletes the old files of awkward %s partitions", async (type, values) => {
    const { table, onDisk } = await newTable({ schema: `id bigint, v int, p ${type}`, partitionBy: ["p"] });
    const rows = (v) => values.map((p, id) => ({ id, v, p }));
    for (const v of [1, 2]) await table.upsert(rows(v), { keys: ["id"] });
    expect((await table.vacuum(NOW)).filesDeleted).toBe(values.length);
    expect([await allRows(table), onDisk().length]).toEqual([rows(2), values.length]);
  });
});
