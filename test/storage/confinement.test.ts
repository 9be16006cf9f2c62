import { lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { collect } from "../../src/core/concurrency.js";
import { parseLocation } from "../../src/storage/location.js";
import { failure, tempStorage } from "../support/storage.js";
import { tempFolder } from "../support/temp.js";
import { LAKE, mockS3 } from "./mock-s3.js";

const BYTES = Buffer.from("new content");

/** The error codes of every call that takes a location. */
async function refusals({ store, localFiles, scratch, presignUpload }, location) {
  const source = () => {
    const path = scratch.file("");
    writeFileSync(path, BYTES);
    return path;
  };
  const calls = [
    store.get(location),
    store.head(location),
    store.put(location, BYTES),
    store.putIfAbsent(location, BYTES),
    collect(store.list(location)),
    store.listFolders(location),
    store.delete([location]),
    store.upload(source(), location),
    store.download(location, scratch.file("")),
    localFiles.pin([{ location, size: 12 }]),
    localFiles.publish(source(), location),
    presignUpload(location),
  ];
  return [...new Set((await Promise.all(calls.map(failure))).map(({ code }) => code))];
}

/** A lake, and beside it a folder whose name begins the same. */
async function lakeWithNeighbour(allowed = () => []) {
  const home = tempFolder();
  const outside = `${home}/lake2`;
  mkdirSync(`${outside}/inner`, { recursive: true });
  writeFileSync(`${outside}/file`, "private text");
  const storage = await tempStorage({ lake: `${home}/lake`, allow: allowed(outside) });
  const links = {
    "to-file": `${outside}/file`,
    "to-folder": "../lake2",
    "to-inner": `${outside}/inner`,
    dangling: `${outside}/new`,
    chain: "to-file",
    "up-from-link": "to-inner/../file",
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, `${storage.lake}/${name}`);
  return { ...storage, home, outside };
}

describe("a local lake", () => {
  test.each([
    "lake2/file",
    "lake/../lake2/file",
    "lake/absent/../../lake2/file",
    "lake/to-file",
    "lake/to-folder/file",
    "lake/to-folder/new/deep",
    "lake/to-inner/../file",
    "lake/dangling",
    "lake/chain",
    "lake/up-from-link",
  ])("refuses %s in every call", async (path) => {
    const storage = await lakeWithNeighbour();
    expect(await refusals(storage, `${storage.home}/${path}`)).toEqual(["OUTSIDE_LAKE"]);
    expect(readdirSync(storage.outside).sort()).toEqual(["file", "inner"]);
    expect(readFileSync(`${storage.outside}/file`, "utf8")).toBe("private text");
  });

  test("refuses a loop of links, and a NUL", async () => {
    const storage = await tempStorage();
    symlinkSync("loop", `${storage.lake}/loop`);
    for (const name of ["loop", "a\0b"]) {
      expect(await refusals(storage, `${storage.lake}/${name}`)).toEqual(["INVALID_LOCATION"]);
    }
  });

  test("an allowed root can be used, also through a link", async () => {
    const { store, lake, outside } = await lakeWithNeighbour((root) => [root]);
    for (const location of [`${outside}/file`, `${lake}/chain`]) expect(await store.get(location)).toHaveLength(12);
  });

  test("the lake itself may be a link", async () => {
    const [real, home] = [tempFolder(), tempFolder()];
    symlinkSync(real, `${home}/lake`);
    const { store, lake } = await tempStorage({ lake: `${home}/lake` });
    await store.put(`${lake}/t/a`, BYTES);
    expect(readFileSync(`${real}/t/a`)).toEqual(BYTES);
  });

  test("a recursive listing enters no linked folder, and tells nothing of a file outside", async () => {
    const { store, lake } = await lakeWithNeighbour();
    await store.put(`${lake}/own`, BYTES);
    symlinkSync("own", `${lake}/to-own`);
    const listed = await collect(store.list(lake, { recursive: true }));
    const linkSize = (name) => [name, lstatSync(`${lake}/${name}`).size];
    expect(listed.map(({ location, size }) => [location.slice(lake.length + 1), size])).toEqual([
      linkSize("chain"),
      ["own", 11],
      linkSize("to-file"),
      ["to-own", 11],
      linkSize("up-from-link"),
    ]);
  });

  test("a delete with one location outside deletes nothing", async () => {
    const { store, lake, outside } = await lakeWithNeighbour();
    await store.put(`${lake}/own`, BYTES);
    await expect(store.delete([`${lake}/own`, `${outside}/file`])).rejects.toMatchObject({ code: "OUTSIDE_LAKE" });
    expect(await store.head(`${lake}/own`)).toBeDefined();
  });
});

test("an S3 lake refuses other prefixes, buckets and local files without a request", async () => {
  const storage = await mockS3();
  const outside = [
    `${LAKE}2/a`,
    `${LAKE}/../a`,
    `${LAKE}//a`,
    "s3://bucket",
    "s3://other/lake/a",
    `${storage.folder}/a`,
  ];
  for (const location of outside) expect(await refusals(storage, location), location).toEqual(["OUTSIDE_LAKE"]);
  expect(storage.requests).toEqual([]);
});

describe("reading a location", () => {
  test.each([
    ["a/./b/../c/", "/base", "/base/a/c"],
    ["../../..", "/base", "/"],
    ["a%20b", "/base", "/base/a%20b"],
    ["file:///a%20b/c#d", LAKE, "/a b/c#d"],
    ["S3A://bucket//a/", "/base", "s3://bucket/a"],
    ["../other", LAKE, "s3://bucket/other"],
  ])("%s from %s is %s", (text, base, location) => expect(parseLocation(text, base)).toBe(location));

  test.each([
    "",
    "a\0",
    "s3://",
    "s3:/bucket/lake",
    5,
    "s3://127.0.0.1:9000/b",
    "s3://key:a-secret@b/c",
    "s3://key:a-secret/x@b",
    "ftp://me:a-secret@127.0.0.1/",
  ])("%j is refused, and no password is repeated", (text) => {
    const refusal = { code: "INVALID_LOCATION", message: expect.not.stringContaining("a-secret") };
    expect(() => parseLocation(text)).toThrow(expect.objectContaining(refusal));
  });

  test("no path leads into another bucket", () => {
    expect(() => parseLocation("../../other/a", LAKE)).toThrow("leads out of its bucket");
  });
});
