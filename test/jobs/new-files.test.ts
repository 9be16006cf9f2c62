import { appendFileSync, cpSync, readdirSync, readFileSync, renameSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { until } from "../support/until.js";
import { APPEND, HOUR, IDS, jobWorld } from "./support.js";

async function appending(definition = {}) {
  const world = jobWorld();
  const replica = await world.replica();
  await replica.jobs.save("j", { ...APPEND, ...definition });
  return { ...world, ...replica, world, run: () => replica.run("j"), ids: () => replica.column(IDS) };
}

const pagesIn = (lake) =>
  readdirSync(join(lake, "_varve/progress"), { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );

describe("a folder's new files", () => {
  it("are each taken once, whatever order their names arrive in", async () => {
    const { drop, run, ids, lake } = await appending();
    expect(await run()).toMatchObject({
      status: "skipped",
      version: null,
      warnings: [expect.stringContaining("no data file")],
    });
    drop("in/m.csv", "id\n1\n");
    drop("in/sub/z.csv", "id\n2\n");
    for (const name of ["_SUCCESS", ".hidden.csv", "x.csv.tmp", "_temporary/0/p.csv"]) drop(`in/${name}`, "id\n99\n");
    expect(await run()).toMatchObject({
      ...{ status: "succeeded", version: 0, files: ["m.csv", "sub/z.csv"], error: null },
      metrics: { inserted: 2, filesApplied: 2 },
    });
    drop("in/a.csv", "id\n3\n");
    expect((await run()).files).toEqual(["a.csv"]);
    expect((await run()).status).toBe("skipped");
    expect(await ids()).toEqual([1, 2, 3]);
    expect(await lake.table("t").history()).toHaveLength(2);
  });

  it("keep the columns of their name=value folders, and the source's read options", async () => {
    const { drop, run, lake } = await appending({ source: { path: "in", each: true, decimal: ",", delimiter: ";" } });
    drop("in/region=eu/a.csv", "id;price\n1;2,5\n");
    await run();
    expect(await lake.sql("SELECT region, string(price) AS price FROM t").collect()).toEqual([
      { region: "eu", price: "2.5" },
    ]);
  });

  it("are held back by a bad file, which is named, until it is fixed or removed", async () => {
    const { drop, run, ids, location } = await appending({ options: { schema: "id int not null, x string" } });
    drop("in/a.csv", "id,x\n1,a\n");
    drop("in/b.csv", "id,x\n2,b\nthree,c\n");
    const nullKey = drop("in/c.csv", "id,x\n,d\n");
    drop("in/d.csv", "id,x\n4,e\n");
    expect(await run()).toMatchObject({ status: "failed", files: ["a.csv"], error: { file: "b.csv", line: 3 } });
    const pages = pagesIn(location).length;
    expect((await run()).error.message).toContain("b.csv");
    expect(pagesIn(location)).toHaveLength(pages);
    drop("in/b.csv", "id,x\n2,b\n3,c\n");
    expect((await run()).error.message).toContain("c.csv");
    rmSync(nullKey);
    expect((await run()).status).toBe("succeeded");
    expect(await ids()).toEqual([1, 2, 3, 4]);
  });

  it("fare as if they had come one by one when they cannot go together", async () => {
    const { drop, run, column } = await appending({ kind: "upsert", options: { keys: ["id"] } });
    for (const day of [1, 2, 3]) drop(`in/${day}.csv`, `id,v\n1,day ${day}\n`);
    expect(await run()).toMatchObject({ status: "succeeded", metrics: { filesApplied: 3 } });
    expect(await column("SELECT v FROM t")).toEqual(["day 3"]);
  });

  it("count as applied when they change no row", async () => {
    const { drop, run, column } = await appending({ kind: "upsert", options: { keys: ["id"] } });
    for (const [name, text] of [
      ["b", "id,v\n1,x\n"],
      ["c", "id,v\n1,x\n"],
      ["d", "id,v\n"],
      ["e", "\n"],
      ["a", "id,v\n1,y\n"],
    ]) {
      drop(`in/${name}.csv`, text);
      expect(await run()).toMatchObject({ status: "succeeded", files: [`${name}.csv`] });
    }
    expect(await column("SELECT v FROM t")).toEqual(["y"]);
  });

  it("are not held back by an empty file that comes before the table exists", async () => {
    const { drop, run, ids } = await appending({ source: { path: "in", each: true } });
    drop("in/a.csv", "");
    drop("in/b.csv", "id\n1\n");
    expect(await run()).toMatchObject({ status: "succeeded" });
    expect((await run()).status).toBe("skipped");
    expect(await ids()).toEqual([1]);
  });

  it("include one whose bytes were replaced, but not one that was only touched or has grown", async () => {
    const { drop, run, ids } = await appending();
    drop("in/a.csv", "id\n1\n");
    await run();
    drop("in/a.csv", "id\n1\n", 50_000);
    expect((await run()).status).toBe("skipped");
    const file = drop("in/a.csv", "id\n2\n", 40_000);
    expect((await run()).warnings).toEqual([expect.stringContaining("a.csv was replaced")]);
    appendFileSync(file, "3\n");
    utimesSync(file, 0, 0);
    expect((await run()).error).toMatchObject({ code: "SOURCE_FILE_GREW", file: "a.csv" });
    expect(await ids()).toEqual([1, 2]);
  });

  it("wait while they are being written", async () => {
    const { drop, run, ids, clock } = await appending();
    drop("in/a.csv", "id\n1\n", 0);
    drop("in/b.csv", "id\n2", 0);
    drop("in/c.csv", "id\n3\n");
    const running = run();
    await until(clock.waits).toContain(1000);
    drop("in/b.csv", "id\n20\n", -500);
    clock.advance(1000);
    expect((await running).files).toEqual(["a.csv"]);
    clock.advance(1000);
    await run();
    expect(await ids()).toEqual([1, 3, 20]);
  });

  it("are read again if they change before the commit", async () => {
    const { drop, run, ids, gate } = await appending();
    drop("in/a.csv", "id\n1\n");
    const hold = gate.hold("after", "upload", /./);
    const running = run();
    await hold.reached;
    drop("in/a.csv", "id\n1\n2\n");
    hold.release();
    expect((await running).status).toBe("succeeded");
    expect(await ids()).toEqual([1, 2]);
  });
});

describe("snapshots", () => {
  const scd2 = { kind: "scd2", options: { keys: ["id"], missing: "close" } };

  it("are applied one by one in name order, and a late one is pointed out", async () => {
    const { drop, run, column, lake } = await appending({ ...scd2, source: { path: "in", each: true } });
    drop("in/3.csv", "id,v\n1,c\n2,a\n");
    drop("in/1.csv", "id,v\n1,a\n2,a\n3,a\n");
    expect((await run()).metrics).toMatchObject({ inserted: 3, changed: 1, deleted: 1, filesApplied: 2 });
    drop("in/2.csv", "id,v\n1,b\n2,a\n");
    expect((await run()).warnings).toEqual([expect.stringContaining("2.csv came after 3.csv")]);
    expect(await column("SELECT v FROM t WHERE id = 1 ORDER BY start_date")).toEqual(["a", "c", "b"]);
    expect((await lake.table("t").validate()).ok).toBe(true);
  });

  it("may be a whole folder, or one file", async () => {
    const { drop, run, jobs } = await appending({ ...scd2, source: { path: "in", mode: "all" } });
    drop("in/part-0.csv", "id,v\n1,a\n");
    drop("in/part-1.csv", "id,v\n2,a\n");
    expect((await run()).metrics).toMatchObject({ inserted: 2 });
    expect((await run()).metrics).toMatchObject({ unchanged: 2, deleted: 0 });
    await jobs.save("j", { ...APPEND, ...scd2, source: { path: "whole.csv" } });
    drop("whole.csv", "id,v\n1,b\n2,b\n");
    expect((await run()).metrics.changed).toBe(2);
    await jobs.save("j", { ...APPEND, ...scd2, source: { path: "whole.csv", mode: "new" } });
    drop("whole.csv", "id,v\n1,b\n2,a\n");
    expect([(await run()).metrics.changed, (await run()).status]).toEqual([1, "skipped"]);
  });

  it("are not taken from a folder that is being written, or from one of Spark's parts", async () => {
    const { drop, run, jobs, gate, lake } = await appending({ ...scd2, source: { path: "in", mode: "all" } });
    drop("in/part-00000-a.csv", "id,v\n1,a\n");
    const unfinished = drop("in/_temporary/0/part-00001-a.csv", "id,v\n");
    expect((await run()).error.message).toContain("_temporary");
    rmSync(unfinished);
    const hold = gate.hold("after", "upload", /./);
    const running = run();
    await hold.reached;
    drop("in/part-00001-a.csv", "id,v\n2,a\n");
    hold.release();
    expect((await running).error.code).toBe("SOURCE_CHANGED");
    await jobs.save("j", { ...APPEND, ...scd2, source: { path: "in", each: true } });
    expect((await run()).error).toMatchObject({ code: "SNAPSHOT_IN_PARTS", file: "part-00000-a.csv" });
    expect(await lake.table("t").exists()).toBe(false);
  });

  it("are refused when what looked like a file turns out to be a folder of parts", async () => {
    const { drop, run } = await appending({ ...scd2, source: { path: "export.csv" } });
    drop("export.csv/part-0.csv", "id,v\n1,a\n");
    expect((await run()).error).toMatchObject({ option: "source.each" });
  });
});

describe("progress", () => {
  async function afterOneFile() {
    const made = await appending();
    made.drop("in/a.csv", "id\n1\n");
    await made.run();
    return made;
  }

  it("outlives the job, a checkpoint, a vacuum, a restore and a copy of the lake", async () => {
    const { drop, run, jobs, lake, world } = await afterOneFile();
    drop("in/b.csv", "id\n2\n");
    await run();
    await jobs.delete("j");
    await jobs.save("j", APPEND);
    await lake.table("t").restore({ version: 0 });
    await lake.table("t").checkpoint();
    await lake.table("t").vacuum();
    expect((await run()).status).toBe("skipped");
    cpSync(world.location, join(world.folder, "copy"), { recursive: true });
    world.location = join(world.folder, "copy");
    drop("in/c.csv", "id\n3\n");
    const copy = await world.replica();
    expect((await copy.run("j")).files).toEqual(["c.csv"]);
    expect(await copy.column(IDS)).toEqual([1, 3]);
  });

  it("starts afresh when the table is dropped, and is kept apart for each table and folder", async () => {
    const { drop, run, jobs, lake, ids } = await afterOneFile();
    await lake.table("t").drop();
    expect((await run()).files).toEqual(["a.csv"]);
    drop("other/a.csv", "id\n1\n");
    for (const change of [{ table: "u" }, { source: { path: "other" } }]) {
      await jobs.save("j", { ...APPEND, ...change });
      expect((await run()).files).toEqual(["a.csv"]);
    }
    await jobs.save("j", APPEND);
    expect((await run()).status).toBe("skipped");
    expect(await ids()).toEqual([1, 1]);
  });

  it("is never guessed at when it is missing or might expire", async () => {
    const { world, lake, run, location } = await afterOneFile();
    rmSync(join(location, "_varve/progress"), { recursive: true });
    expect((await (await world.replica()).run("j")).error.code).toBe("PROGRESS_LOST");
    await lake.sql("ALTER TABLE t SET TBLPROPERTIES ('delta.setTransactionRetentionDuration' = 'interval 1 day')");
    expect((await run()).error.code).toBe("PROGRESS_WOULD_EXPIRE");
  });

  it("stays small, and forgets only files that have been gone for a month", async () => {
    const { drop, run, clock, location, world } = await appending({ source: { path: "in", each: true } });
    const fill = async (prefix) => {
      for (let index = 0; index < 33; index++) drop(`in/${prefix}${index}.csv`, "id\n");
      await run();
    };
    const [gone, away] = [drop("in/-gone.csv", "id\n1\n"), drop("in/-away.csv", "id\n2\n")];
    await run();
    rmSync(gone);
    renameSync(away, `${away}.tmp`);
    await fill("a");
    renameSync(`${away}.tmp`, away);
    clock.advance(31 * 24 * HOUR);
    await fill("b");
    const pages = pagesIn(location).map(({ path, name }) => readFileSync(join(path, name), "utf8"));
    expect(pages.length).toBeLessThan(10);
    expect(pages.join()).not.toContain("-gone.csv");
    const other = await world.replica();
    expect((await other.run("j")).status).toBe("skipped");
    expect(await other.column(IDS)).toEqual([1, 2]);
  });
});
