import { existsSync, readdirSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { add, DAY, file, newLog, paths, remove, vector, withCommits, write } from "./support.js";

const CHECKPOINT = "checkpoint.parquet";

describe("checkpoints", () => {
  it.each(["classic", "v2"])("keep everything that a snapshot holds: %s", async (policy) => {
    const { log, open, logFile } = await newLog({ "delta.checkpointPolicy": policy });
    const partitionValues = JSON.parse('{"__proto__":"x","constructor":null,"ü":"\ufeff😀"}');
    const rich = file("a%20b", {
      partitionValues,
      size: 2 ** 40,
      stats: '{"numRecords":1}',
      tags: { "varve.kind": "closed", none: null },
      deletionVector: vector("x"),
      baseRowId: 7,
      defaultRowCommitVersion: 1,
      clusteringProvider: "liquid",
    });
    const before = await write(log, [
      { add: rich },
      ...Array.from({ length: 2500 }, (_, at) => add(`f${at}`, { partitionValues: { part: `${at % 7}` } })),
      remove(file("gone", { deletionVector: vector("y") })),
      { txn: { appId: "s", version: 2n ** 63n - 1n } },
      { domainMetadata: { domain: "d", configuration: "{}", removed: false } },
    ]);
    expect((await open().latest()).transactions.get("s").version).toBe(2n ** 63n - 1n);
    expect(await log.checkpoint()).toEqual({ version: 1 });
    for (const version of [0, 1]) rmSync(logFile(version));
    const after = await open().latest();
    const restated = (actions) => actions.map((action) => ({ ...action, dataChange: false }));
    expect(after.files).toEqual(restated(before.files));
    expect(after.tombstones).toEqual(restated(before.tombstones));
    expect([after.protocol, after.metadata]).toEqual([before.protocol, before.metadata]);
    expect(after.transactions.values()).toEqual(before.transactions.values());
    expect(after.domains.values()).toEqual(before.domains.values());
    expect((await write(open(), [add("next")])).version).toBe(2);
  });

  it("forget requests after a day and tombstones after a week", async () => {
    const { log, open, runtime } = await newLog();
    await write(log, [remove(file("a"))], { markers: ["varve-request:k", "job"] });
    const remembered = async (days) => {
      runtime.ahead = days * DAY;
      await write(log, []).then(() => log.checkpoint());
      const { transactions, tombstones } = await open().latest();
      return [transactions.size, tombstones.length];
    };
    expect([await remembered(0.9), await remembered(1.1), await remembered(8)]).toEqual([
      [2, 1],
      [1, 1],
      [1, 0],
    ]);
  });

  const half = (path) => writeFileSync(path, readFileSync(path).subarray(0, 500));
  it.each([
    ["the pointer is missing", (pointer) => rmSync(pointer)],
    ["the pointer is corrupt", (pointer) => writeFileSync(pointer, '{"vers')],
    ["the pointer is stale", (pointer) => writeFileSync(pointer, '{"version":2}')],
    ["the pointer is ahead", (pointer) => writeFileSync(pointer, '{"version":90}')],
    ["the checkpoint is gone", (_, checkpoint) => rmSync(checkpoint)],
    ["the checkpoint is half written", (_, checkpoint) => half(checkpoint)],
    ["a part is missing", (_, path) => renameSync(path, path.replace(".parquet", ".0000000001.0000000002.parquet"))],
  ])("open the table when %s", async (_, damage) => {
    const { open, location, logFile } = await withCommits(5, { "delta.checkpointInterval": "2" });
    rmSync(logFile(0));
    damage(`${location}/_delta_log/_last_checkpoint`, logFile(4, CHECKPOINT));
    expect(paths(await open().latest())).toEqual(["f1", "f2", "f3", "f4", "f5"]);
  });

  it("come every ten commits by default", async () => {
    const { location } = await withCommits(11);
    const names = readdirSync(`${location}/_delta_log`).filter((name) => name.includes("checkpoint"));
    expect(names).toEqual([`00000000000000000010.${CHECKPOINT}`, "_last_checkpoint"]);
  });
});

describe("log clean-up", () => {
  const age = (logFile, versions) => {
    const old = new Date(Date.now() - 40 * DAY);
    for (const version of versions) utimesSync(logFile(version), old, old);
  };

  it("deletes nothing when the only checkpoint is after the cut-off", async () => {
    const { log, logFile } = await withCommits(4, { "delta.checkpointInterval": "4" });
    age(logFile, [0, 1, 2]);
    expect(await log.cleanUp()).toEqual({ filesDeleted: 0 });
  });

  it("keeps the newest checkpoint before the cut-off, its commit and all that follows", async () => {
    const { log, open, logFile } = await withCommits(5, { "delta.checkpointInterval": "2" });
    age(logFile, [0, 1, 2, 3]);
    expect(await log.cleanUp()).toEqual({ filesDeleted: 2 });
    expect(paths(await open().at(3))).toEqual(["f1", "f2", "f3"]);
    expect((await log.history()).map(({ version }) => version)).toEqual([5, 4, 3, 2]);
    await expect(log.at(1)).rejects.toThrow("versions 2 to 5");
  });

  it("does not rely on a damaged checkpoint", async () => {
    const { log, logFile } = await withCommits(3, { "delta.checkpointInterval": "2" });
    age(logFile, [0, 1, 2, 3]);
    writeFileSync(logFile(2, CHECKPOINT), "PAR1");
    await log.cleanUp();
    expect(existsSync(logFile(0))).toBe(true);
  });
});
