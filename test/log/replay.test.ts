import { writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { add, file, newLog, paths, remove, vector, withCommits, write } from "./support.js";

describe("snapshots", () => {
  it("never change, and share their files with later ones", async () => {
    const { log } = await newLog();
    const one = await write(log, [add("a"), add("b"), { txn: { appId: "s", version: 1n } }]);
    const two = await write(log, [remove(file("a")), add("c"), { txn: { appId: "s", version: 2n } }]);
    expect([paths(one), paths(two)]).toEqual([
      ["a", "b"],
      ["b", "c"],
    ]);
    expect(two.files[0]).toBe(one.files[1]);
    expect([one, two].map(({ transactions }) => transactions.get("s").version)).toEqual([1n, 2n]);
    expect(await log.latest()).toBe(two);
  });

  it("tell a file from itself with another deletion vector, in either order", async () => {
    const { log } = await newLog();
    const [plain, first, second] = [undefined, vector("x"), vector("y")].map((deletionVector) =>
      file("a", { deletionVector }),
    );
    await write(log, [{ add: plain }]);
    await write(log, [{ add: first }, remove(plain)]);
    const snapshot = await write(log, [remove(first), { add: second }]);
    expect([snapshot.files, snapshot.tombstones.length]).toEqual([[second], 2]);
  });

  it("catch up with many commits, and cost no listing when there are none", async () => {
    const { log, open, store } = await newLog();
    let listings = 0;
    const follower = open({ list: (...args) => ++listings && store.list(...args) });
    await follower.latest();
    for (let version = 1; version <= 12; version++) await write(log, [add(`f${version}`)]);
    expect(paths(await follower.latest())).toEqual(paths(await log.latest()));
    await log.settle();
    listings = 0;
    await write(follower, [add("last")]);
    await Promise.all([log.settle(), follower.settle()]);
    expect(listings).toBe(0);
  });

  it("read null as absent, and name the line of a damaged commit", async () => {
    const { log, logFile } = await newLog();
    const nulls = { tags: null, deletionVector: null, stats: null, partitionValues: { part: null } };
    writeFileSync(logFile(1), `${JSON.stringify(add("a", nulls))}\r\n\n{"future":{}}`);
    expect((await log.latest()).files).toEqual([file("a", { partitionValues: { part: null } })]);
    writeFileSync(logFile(2), '{"commitInfo":{}}\n{"add":{"pa');
    await expect(log.latest()).rejects.toThrow(/line 2 of 0+2\.json/);
  });
});

describe("time travel", () => {
  it("finds each version by the time that its history gives", async () => {
    const { log } = await withCommits(5, { "delta.checkpointInterval": "2" });
    const history = await log.history();
    for (const { version, timestamp } of history) {
      expect((await log.atTime(timestamp)).files.length).toBe(version);
      if (version > 0) expect((await log.atTime(timestamp - 1)).version).toBe(version - 1);
    }
    await expect(log.atTime(history.at(-1).timestamp - 1)).rejects.toMatchObject({ code: "VERSION_NOT_FOUND" });
    await expect(log.at(6)).rejects.toThrow("versions 0 to 5");
    await expect(log.at(-1)).rejects.toMatchObject({ code: "INVALID_VERSION" });
  });

  it("reports operations and their metrics, newest first", async () => {
    const { log } = await newLog();
    await write(log, [add("a")], { operation: "MERGE", parameters: { on: "x" }, metrics: { inserted: 3 } });
    expect(await log.history(1)).toMatchObject([
      { version: 1, operation: "MERGE", parameters: { on: "x" }, metrics: { inserted: 3 } },
    ]);
  });
});
