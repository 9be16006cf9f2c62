import { randomUUID } from "node:crypto";
import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { rowsOf, useLake } from "../support/lake.js";

const held = useLake();
const inLake = (...segments) => join(held.lake.location, ...segments);
const namesIn = async (schema) =>
  (await held.lake.tables()).map(({ name }) => name).filter((name) => name.startsWith(`${schema}.`));

test("a table is created, described, listed, found in any case, and dropped", async () => {
  const { lake } = held;
  const schema = [
    { name: "Order Id", type: "bigint", nullable: false, comment: "From the shop" },
    { name: "day", type: "date", nullable: true },
  ];
  await lake.createTable("Shop.Orders", { schema, partitionBy: ["DAY"], properties: { owner: "sales" } });
  await expect(lake.createTable("shop.orders", { schema })).rejects.toMatchObject({ kind: "conflict" });
  expect(await lake.table("SHOP.orders").describe()).toEqual({
    name: "shop.orders",
    location: inLake("shop", "orders"),
    version: 0,
    schema,
    partitionBy: ["day"],
    properties: { owner: "sales" },
    protocol: { minReaderVersion: 1, minWriterVersion: 2 },
    numFiles: 0,
    sizeBytes: 0,
    numRows: 0,
  });
  expect(await namesIn("shop")).toEqual(["shop.orders"]);
  await lake.table("shop.orders").append([{ "order id": 1 }]);
  await lake.table("shop.orders").drop();
  expect(await namesIn("shop")).toEqual([]);
  await expect(lake.table("shop.orders").drop()).rejects.toMatchObject({ kind: "missing" });
  expect((await lake.table("shop.orders").append([{ other: "x" }])).version).toBe(0);
});

test("history and time travel agree", async () => {
  const table = await held.table();
  for (const id of [1, 2]) await table.append([{ id }]);
  await table.delete({ where: "id = 1" });
  const history = await table.history();
  expect(history.map(({ version, operation }) => `${version} ${operation}`)).toEqual([
    "2 DELETE",
    "1 WRITE",
    "0 WRITE",
  ]);
  expect(history[0]).toMatchObject({ parameters: { predicate: '["id = 1"]' }, metrics: { deleted: 1 } });
  for (const [index, count] of [1, 2, 1].entries()) {
    const { version, timestamp } = history[index];
    expect(await table.rows({ version }).collect()).toHaveLength(count);
    expect(await table.rows({ timestamp, orderBy: "id" }).collect()).toEqual(
      await table.rows({ version, orderBy: "id" }).collect(),
    );
  }
  await expect(table.rows({ version: 3 }).collect()).rejects.toMatchObject({ kind: "missing" });
  await expect(table.rows({ timestamp: "2001-01-01" }).collect()).rejects.toMatchObject({ kind: "missing" });
});

test("rows takes column names as they are, and expressions too", async () => {
  const table = await held.table();
  await table.append([1, 2, 3].map((n) => ({ "a b": n, "x.y": -n })));
  const options = { where: "`a b` < 3", columns: ["x.y", "`a b` * 2 AS twice"], orderBy: ["a b desc"], limit: 1 };
  expect(await table.rows(options).collect()).toEqual([{ "x.y": -2, twice: 4 }]);
});

test("another tool's folder is a table, in whatever case it is spelt", async () => {
  const table = await held.table();
  await table.append([{ id: 1 }]);
  cpSync((await table.describe()).location, inLake("Gold", "Totals"), { recursive: true });
  mkdirSync(inLake("Gold", "no_table"));
  await held.lake.table("gold.totals").append([{ id: 2 }]);
  expect(await held.lake.table("gold.totals").describe()).toMatchObject({
    location: inLake("Gold", "Totals"),
    numRows: 2,
  });
  expect(await namesIn("gold")).toEqual(["gold.totals"]);
});

test("a table elsewhere is registered, and a drop takes only its name", async () => {
  const { lake } = held;
  await (await lake.createTable("ext.first", { schema: "id int", location: "some/deep/place" })).append([{ id: 1 }]);
  await lake.table("ext.first").drop();
  expect(await rowsOf(await lake.createTable("ext.second", { location: "some/deep/place" }))).toEqual([{ id: 1 }]);
  expect(await namesIn("ext")).toEqual(["ext.second"]);
  await expect(lake.createTable("ext.third", { location: "some/nothing" })).rejects.toMatchObject({ kind: "missing" });
  await expect(lake.createTable("ext.third", { location: "some", schema: "id int" })).rejects.toMatchObject({
    code: "LOCATION_NOT_EMPTY",
  });
  for (const untrue of [{ partitionBy: ["id"] }, { properties: { "delta.appendOnly": "true" } }]) {
    await expect(lake.createTable("ext.third", { location: "some/deep/place", ...untrue })).rejects.toMatchObject({
      code: "TABLE_DEFINITION_MISMATCH",
    });
  }
  for (const location of [".", "_varve/x", "_VARVE/x", "some/deep/place/_delta_log/x", "../outside"]) {
    await expect(lake.createTable("ext.third", { location, schema: "id int" })).rejects.toMatchObject({
      kind: "forbidden",
    });
  }
});

test("a table is not made over a user's files, but is over those of a first write that never committed", async () => {
  mkdirSync(inLake("staging", "people"), { recursive: true });
  writeFileSync(inLake("staging", "people", "today.csv"), "id\n1\n");
  const table = held.lake.table("staging.people");
  await expect(table.append({ path: "staging/people" })).rejects.toThrow(/holds other files, such as today.csv/);
  expect(readdirSync(inLake("staging", "people"))).toEqual(["today.csv"]);
  renameSync(
    inLake("staging", "people", "today.csv"),
    inLake("staging", "people", `part-${randomUUID()}.snappy.parquet`),
  );
  expect((await table.append([{ id: 1 }])).version).toBe(0);
});

test("a damaged table is listed with its fault, and can be dropped", async () => {
  mkdirSync(inLake("bad", "t", "_delta_log"), { recursive: true });
  writeFileSync(inLake("bad", "t", "_delta_log", `${"0".repeat(20)}.json`), "{nonsense");
  expect(await held.lake.tables()).toContainEqual({ name: "bad.t", error: expect.stringMatching(/damaged/) });
  await held.lake.table("bad.t").drop();
  expect(existsSync(inLake("bad", "t", "_delta_log", `${"0".repeat(20)}.json`))).toBe(false);
});

test.each(["", "a/b", "..", "a.b.c.d", "_varve.jobs", "a\0b", "x".repeat(300), "`../x`"])(
  "%j is no table name",
  (name) => {
    expect(() => held.lake.table(name)).toThrow(/cannot name/);
  },
);

test("a record loses no update among many writers, and keeps few revisions", async () => {
  const { catalog, storage } = held.lake.session.services;
  const count = async () => {
    for (let step = 0; step < 10; step++) await catalog.record("counter").update((value = 0) => value + 1);
  };
  await Promise.all([count(), count(), count(), count()]);
  expect(await catalog.record("counter").read()).toBe(40);
  expect(await storage.store.head(catalog.ownLocation("counter", `${"0".repeat(20)}.json`))).toBeUndefined();
});
