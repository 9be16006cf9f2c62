import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { collect } from "../../src/core/concurrency.js";
import { withFile } from "../../src/storage/files.js";
import { COMPILED } from "../support/compile.js";
import { failure, tempStorage } from "../support/storage.js";
import { tempFolder } from "../support/temp.js";

const BYTES = Buffer.from("new");
const moduleUrl = (path) => JSON.stringify(pathToFileURL(`${COMPILED}/${path}.js`));

/** Runs statements in another process, which has `storage` open on a local lake. */
function inOtherProcess(folder, statements) {
  const script = `
    import { createRequire } from "node:module";
    import { openStorage } from ${moduleUrl("storage/open-storage")};
    import { systemRuntime as runtime } from ${moduleUrl("core/runtime")};
    const storage = await openStorage({ lake: process.argv[1] + "/lake", cacheDir: process.argv[1] + "/cache", runtime });
    ${statements}`;
  return promisify(execFile)(process.execPath, ["--input-type=module", "--eval", script, folder]);
}

function backdate(path, hours) {
  const time = new Date(Date.now() - hours * 3_600_000);
  utimesSync(path, time, time);
}

test("a local lake loads no S3 client", async () => {
  const { stdout } = await inOtherProcess(
    tempFolder(),
    `await storage.store.put(storage.lake + "/a", new Uint8Array(1));
     await storage.localFiles.pin([{ location: storage.lake + "/a", size: 1 }]);
     await storage.store.delete([storage.lake + "/a"]);
     await storage.close();
     const clients = () => Object.keys(createRequire(import.meta.url).cache).some((path) => /aws-sdk|minio/.test(path));
     const before = clients();
     await import(${moduleUrl("storage/s3/s3-store")});
     console.log(JSON.stringify([before, clients()]));`,
  );
  expect(JSON.parse(stdout)).toEqual([false, true]);
});

describe("scratch files", () => {
  test("those of a killed process go when the next one starts, and those of a live one stay", async () => {
    const live = await tempStorage();
    const kept = await live.scratch.folder();
    const dying = `process.stdout.write((await storage.scratch.folder()).path, () => process.kill(process.pid, "SIGKILL"))`;
    const { stdout: left } = await failure(inOtherProcess(live.folder, dying));
    expect(existsSync(left)).toBe(true);
    await tempStorage({ cacheDir: live.cacheDir });
    expect([left, kept.path].map(existsSync)).toEqual([false, true]);
  });

  test("those from another container go once its heartbeat has stopped, and nothing else does", async () => {
    const { scratch, cacheDir } = await tempStorage();
    const names = ["000000000000-7-1-silent", "000000000000-7-1-active", "not-ours"];
    const paths = names.map((name) => `${dirname(scratch.path)}/${name}`);
    for (const path of paths) mkdirSync(path);
    for (const path of [paths[0], paths[2]]) backdate(path, 1);
    await tempStorage({ cacheDir });
    expect(paths.map(existsSync)).toEqual([false, true, true]);
  });

  test("closing removes them", async () => {
    const { scratch, close } = await tempStorage();
    writeFileSync(scratch.file("csv"), "");
    await close();
    expect(readdirSync(dirname(scratch.path))).toEqual([]);
  });
});

describe("the disk store", () => {
  test.each(["writeFile", "sync"])("a disk that fills at %s gives a clear error and changes nothing", async (step) => {
    const { store, lake } = await tempStorage();
    await store.put(`${lake}/old`, Buffer.from("older"));
    const fileHandles = await withFile(`${lake}/old`, "r", async (file) => Object.getPrototypeOf(file));
    const full = vi.spyOn(fileHandles, step).mockRejectedValue(Object.assign(new Error(), { code: "ENOSPC" }));
    onTestFinished(() => full.mockRestore());
    const refusal = { code: "DISK_FULL", message: expect.stringContaining(`The disk is full: cannot write ${lake}/`) };
    await expect(store.putIfAbsent(`${lake}/t/_delta_log/0.json`, BYTES)).rejects.toMatchObject(refusal);
    await expect(store.put(`${lake}/old`, BYTES)).rejects.toMatchObject(refusal);
    expect(readdirSync(lake)).toEqual(["old"]);
    expect(await store.get(`${lake}/old`)).toHaveLength(5);
  });

  test("what a killed writer left is never listed, and goes after a day", async () => {
    const { store, lake } = await tempStorage();
    for (const name of ["fresh", "old"]) writeFileSync(`${lake}/.varve-unfinished-${name}`, "half");
    backdate(`${lake}/.varve-unfinished-old`, 25);
    expect(await collect(store.list(lake, { recursive: true }))).toEqual([]);
    expect(readdirSync(lake)).toEqual([".varve-unfinished-fresh"]);
  });

  test("a write succeeds while deletes keep emptying its folder", async () => {
    const { store, lake } = await tempStorage();
    const churn = async (name) => {
      for (let round = 0; round < 25; round++) {
        expect(await store.putIfAbsent(`${lake}/a/b/${name}`, BYTES)).toBe("created");
        await store.delete([`${lake}/a/b/${name}`]);
      }
    };
    await Promise.all(["x", "y", "z"].map(churn));
    expect(readdirSync(lake)).toEqual([]);
  });

  test("a file in the way of a folder, and a name that is too long, are named", async () => {
    const { store, lake } = await tempStorage();
    await store.put(`${lake}/a`, BYTES);
    await expect(store.put(`${lake}/a/b`, BYTES)).rejects.toMatchObject({ code: "NOT_A_FOLDER" });
    await expect(store.put(`${lake}/${"n".repeat(300)}`, BYTES)).rejects.toMatchObject({ code: "INVALID_LOCATION" });
  });
});
