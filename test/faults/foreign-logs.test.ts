import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { encodeZ85 } from "../../src/log/z85.js";
import { tempFolder } from "../support/temp.js";
import { filesIn, impatientLake } from "./support.js";

const VECTORS = { "delta.enableDeletionVectors": "true", "delta.enableChangeDataFeed": "true" };
const logFile = (table, version, suffix = "json") =>
  join(table, "_delta_log", `${String(version).padStart(20, "0")}.${suffix}`);
const lines = (actions) => actions.map((action) => `${JSON.stringify(action)}\n`).join("");

/** A table with two rows, and outside the lake a copy of its data file. */
async function tableAndOutside() {
  const lake = await impatientLake();
  await lake.table("t").append([{ id: 1 }, { id: 2 }], { properties: VECTORS });
  const [table, outside] = [join(lake.location, "default/t"), tempFolder()];
  const first = readFileSync(logFile(table, 0), "utf8").trim().split("\n").map(JSON.parse);
  const { add } = first.find((action) => action.add);
  const secret = join(outside, "secret.parquet");
  copyFileSync(join(table, add.path), secret);
  symlinkSync(outside, join(table, "link"));
  return { lake, table, outside, secret, add, first };
}

const vector = (storageType, pathOrInlineDv) => ({
  deletionVector: { storageType, pathOrInlineDv, offset: 1, sizeInBytes: 34, cardinality: 1 },
});

const ESCAPES = {
  "an absolute path": ({ secret }) => ({ path: secret }),
  "a file URL": ({ secret }) => ({ path: `file://${secret}` }),
  "a path with ..": ({ table, secret }) => ({ path: relative(table, secret) }),
  "a path with an encoded ..": ({ table, secret }) => ({ path: relative(table, secret).replaceAll("..", "%2E%2E") }),
  "a symbolic link": () => ({ path: "link/secret.parquet" }),
  "a deletion vector's URL": ({ secret }) => vector("p", `file://${secret}`),
  "a deletion vector's prefix": ({ table, outside }) =>
    vector("u", relative(table, outside) + encodeZ85(Buffer.alloc(16))),
};

test.each(Object.keys(ESCAPES))(
  "a log that leaves the lake by %s is refused, and nothing there is touched",
  async (name) => {
    const made = await tableAndOutside();
    const { lake, table: folder, add, secret, outside } = made;
    const foreign = { ...add, ...ESCAPES[name](made) };
    copyFileSync(join(folder, add.path), join(folder, "second.parquet"));
    if (foreign.path === add.path) foreign.path = "second.parquet";
    writeFileSync(logFile(folder, 1), lines([{ add: foreign }]));

    const table = lake.table("t");
    for (const attempt of [
      () => table.toDF().collect(),
      () => table.upsert([{ id: 1 }], { keys: ["id"] }),
      () => table.optimize(),
    ])
      await expect(attempt()).rejects.toMatchObject({ code: "OUTSIDE_LAKE" });

    const remove = { ...foreign, deletionTimestamp: 1 };
    writeFileSync(logFile(folder, 2), lines([{ remove }]));
    await expect(table.changes({ from: 1 }).collect()).rejects.toMatchObject({ code: "OUTSIDE_LAKE" });
    await table.vacuum({ retainHours: 0, force: true });
    await table.drop();
    expect(filesIn(outside)).toEqual([secret]);
  },
);

test("a change file outside the lake is refused", async () => {
  const { lake, table, secret, add } = await tableAndOutside();
  const cdc = { path: `file://${secret}`, partitionValues: {}, size: add.size, dataChange: false };
  writeFileSync(logFile(table, 1), lines([{ cdc }]));
  await expect(lake.table("t").changes({ from: 1 }).collect()).rejects.toMatchObject({ code: "OUTSIDE_LAKE" });
});

test.each([
  ["its URL", "CORRUPT_LOG", (secret) => `file://${secret}`],
  ["an encoded path", "CORRUPT_LOG", (secret) => encodeURIComponent(secret)],
  ["a symbolic link", "OUTSIDE_LAKE", () => "linked.parquet"],
])("a sidecar that is named by %s is not read from outside the lake", async (_, code, pathOf) => {
  const { lake, table, secret, first } = await tableAndOutside();
  await lake.table("t").checkpoint();
  // It would serve as a sidecar: it lists the table's file.
  copyFileSync(logFile(table, 0, "checkpoint.parquet"), secret);
  const copy = join(lake.location, "default/copy");
  mkdirSync(join(copy, "_delta_log/_sidecars"), { recursive: true });
  symlinkSync(secret, join(copy, "_delta_log/_sidecars/linked.parquet"));
  const definition = first.filter(({ protocol, metaData }) => protocol ?? metaData);
  const sidecar = { path: pathOf(secret), sizeInBytes: 1, modificationTime: 1 };
  const checkpoint = logFile(copy, 1, "checkpoint.80a083e8-7026-4e79-81be-64bd76c43a11.json");
  writeFileSync(checkpoint, lines([{ checkpointMetadata: { version: 1 } }, ...definition, { sidecar }]));
  await expect(lake.table("copy").describe()).rejects.toMatchObject({ code });
});
