import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openTestLake, rowsOf, textFile, tuplesOf, useLake } from "../support/lake.js";

const held = useLake();

test("every type goes in and comes out, through a rewrite too", async () => {
  const columns = {
    tinyint: -128,
    smallint: 32767,
    int: 7,
    bigint: 2n ** 63n - 1n,
    float: 0.1,
    double: Number.NEGATIVE_INFINITY,
    "decimal(38,10)": "1234567890123456789012345678.0123456789",
    string: "a'\"\\\0😀",
    binary: new Uint8Array([0, 255]),
    boolean: true,
    date: "0001-01-01",
    timestamp: "9999-12-31T23:59:59.999999Z",
    timestamp_ntz: "2026-01-05T10:00:00.000001",
    "array<struct<`a b`: int>>": [{ "a b": 1 }, null],
    "map<string, array<date>>": { k: ["2026-01-05"], none: null },
  };
  const table = await held.table([
    { name: "id", type: "int" },
    ...Object.keys(columns).map((type) => ({ name: type, type })),
  ]);
  const nulls = Object.fromEntries(Object.keys(columns).map((name) => [name, null]));
  await table.append([{ id: 1, ...columns }, { id: 2 }]);
  await table.update({ where: "true", set: { id: "id * 10" } });
  const rows = (await rowsOf(table, "id")).map((row) => ({ ...row, binary: row.binary && new Uint8Array(row.binary) }));
  expect(rows).toEqual([
    { id: 10, ...columns },
    { id: 20, ...nulls },
  ]);
});

describe("a value from a query", () => {
  const store = async (type, value) => {
    const table = await held.table([{ name: "v", type }]);
    await table.append({ sql: `SELECT ${value} AS v` });
    return (await rowsOf(table))[0].v;
  };

  test.each([
    ["int", "7.00", 7],
    ["tinyint", "127L", 127],
    ["float", "0.1D", 0.1],
    ["double", "9007199254740992L", 2 ** 53],
    ["decimal(3,1)", "1.5D", "1.5"],
    ["decimal(3,1)", "'1.50'", "1.5"],
    ["date", "TIMESTAMP'2026-01-05 00:00:00'", "2026-01-05"],
    ["string", "12", "12"],
    ["struct<a: int, b: bigint>", "named_struct('B', 1)", { a: null, b: 1 }],
    ["array<tinyint>", "array(1, NULL)", [1, null]],
    ["map<bigint, string>", "map(1, 2)", { 1: "2" }],
  ])("fits %s: %s", async (type, value, stored) => expect(await store(type, value)).toEqual(stored));

  test.each([
    ["decimal(2,1)", "30.1"],
    ["decimal(3,1)", "1.25"],
    ["decimal(3,1)", "'1.25'"],
    ["int", "7.5"],
    ["int", "'seven'"],
    ["int", "double('NaN')"],
    ["tinyint", "128"],
    ["float", "0.123456789D"],
    ["float", "16777217"],
    ["double", "9007199254740993L"],
    ["date", "TIMESTAMP'2026-01-05 10:00:00'"],
    ["date", "'2026-01-05 10:00:00'"],
    ["array<struct<a: tinyint>>", "array(named_struct('a', 300))"],
  ])("is refused, not rounded, for %s: %s", (type, value) =>
    expect(store(type, value)).rejects.toMatchObject({ code: "VALUE_DOES_NOT_FIT" }),
  );

  test("that does not fit is told what would settle it", async () => {
    await expect(store("tinyint", "128")).rejects.toThrow(/CAST.*a wider type/);
    await expect(store("date", "TIMESTAMP'2026-01-05 10:00:00'")).rejects.toThrow(/CAST[^.]*$/);
  });

  test.each([
    ["int", "true", "TYPE_MISMATCH"],
    ["timestamp", "1", "TYPE_MISMATCH"],
    ["string", "array(1)", "TYPE_MISMATCH"],
    ["struct<a: int>", "named_struct('b', 1)", "UNKNOWN_COLUMN"],
    ["struct<a: int not null>", "named_struct('a', NULL)", "NOT_NULL_VIOLATED"],
    ["array<struct<a: int not null>>", "array(named_struct('a', NULL))", "NOT_NULL_VIOLATED"],
    ["varchar(2)", "'abc'", "CONSTRAINT_VIOLATED"],
  ])("cannot go into %s: %s", (type, value, code) => expect(store(type, value)).rejects.toMatchObject({ code }));
});

describe("append", () => {
  test("adds columns and nested fields only with mergeSchema, as nullable", async () => {
    const table = await held.table("id int not null, s struct<a: int>");
    await table.append([{ id: 1, s: { a: 1 } }]);
    const wider = { sql: "SELECT 2 AS id, named_struct('a', 2, 'b', 'x') AS s, 5 AS n" };
    await expect(table.append(wider)).rejects.toMatchObject({ code: "UNKNOWN_COLUMN" });
    await table.append(wider, { mergeSchema: true });
    expect(await rowsOf(table, "id")).toEqual([
      { id: 1, s: { a: 1, b: null }, n: null },
      { id: 2, s: { a: 2, b: "x" }, n: 5 },
    ]);
    expect((await table.describe()).schema.map(({ nullable }) => nullable)).toEqual([false, true, true]);
  });

  test("keeps to the lengths in a text schema, also in a column that mergeSchema adds", async () => {
    const schema = "`a,<` map<string, decimal(3,1)>, n decimal(4, 2), `char(1)` string, b VARCHAR (2) not null";
    const table = await held.table(schema);
    await table.append([{ "char(1)": "long", b: "ab" }]);
    await expect(table.append([{ b: "abc" }])).rejects.toThrow(/varchar\(2\) of b/);
    const wider = { mergeSchema: true, schema: `${schema}, c char(1)` };
    await expect(table.append([{ b: "ab", c: "ab" }], wider)).rejects.toThrow(/char\(1\) of c/);
  });

  test("warns only of the properties that the table does not have already", async () => {
    const table = await held.table();
    const properties = {
      "delta.appendOnly": true,
      "delta.enablechangedatafeed": "TRUE",
      "delta.feature.timestampNtz": "supported",
      size: 7,
    };
    await table.append([{ id: 1 }], { properties });
    const others = { owner: "me", "delta.columnMapping.mode": "id" };
    const { warnings } = await table.append([{ id: 2 }], { properties: { ...properties, ...others } });
    expect(warnings).toEqual(Object.keys(others).map((key) => expect.stringContaining(key)));
  });

  test("computes generated columns, and refuses a given value that differs", async () => {
    const schema = [
      { name: "at", type: "timestamp" },
      { name: "day", type: "date", generatedAs: "date(at)" },
    ];
    const table = await held.table(schema, { partitionBy: ["day"] });
    await table.append([{ at: "2026-01-05T10:00:00Z" }]);
    await table.update({ where: "true", set: { at: "at + INTERVAL 1 DAY" } });
    expect((await rowsOf(table))[0].day).toBe("2026-01-06");
    await expect(table.append([{ at: "2026-01-05T10:00:00Z", day: "2026-01-01" }])).rejects.toThrow(
      /generated column "day"/,
    );
  });

  test("a dry run checks every value, and creates nothing", async () => {
    const table = await held.table();
    const result = await table.append(textFile("id,code\n1,007\n"), { dryRun: true });
    expect(result).toMatchObject({
      version: -1,
      committed: false,
      metrics: { inserted: 1 },
      inferred: [{ type: "bigint" }, { type: "string" }],
    });
    await expect(table.append([{ id: null }], { dryRun: true, schema: "id int not null" })).rejects.toMatchObject({
      code: "NOT_NULL_VIOLATED",
    });
    expect(existsSync(join(held.lake.location, ...table.name.split(".")))).toBe(false);
  });

  test("no rows commit nothing, and a refused write leaves no file", async () => {
    const table = await held.table("id int not null, p int", { partitionBy: ["p"] });
    expect(await table.append([])).toMatchObject({ committed: false, version: 0 });
    await expect(table.append([], { alwaysCommit: true })).rejects.toMatchObject({ code: "INVALID_OPTION" });
    await expect(table.append({ sql: "SELECT nullif(id, 9) AS id, id % 3 AS p FROM range(10)" })).rejects.toThrow(
      /"id" cannot be NULL.*p = 0/,
    );
    await expect(table.append([{ id: 1 }], { partitionBy: ["id"] })).rejects.toMatchObject({
      code: "PARTITIONING_MISMATCH",
    });
    expect(
      readdirSync((await table.describe()).location, { recursive: true }).filter((name) => name.endsWith(".parquet")),
    ).toEqual([]);
  });

  test("many at once all land, though the first creates the table", async () => {
    const table = await held.table();
    const results = await Promise.all(Array.from({ length: 12 }, (_, id) => table.append([{ id }])));
    expect(results.map(({ version }) => version).sort((left, right) => left - right)).toEqual([...results.keys()]);
    expect((await tuplesOf(table, "id")).flat()).toEqual([...results.keys()]);
  });
});

describe("overwrite", () => {
  async function sales(properties = {}) {
    const table = await held.table("id int, p string", { partitionBy: ["p"], properties });
    await table.append([
      { id: 1, p: "a" },
      { id: 2, p: "a" },
      { id: 3, p: "b" },
    ]);
    return table;
  }

  test.each([
    [{}, [[9, "a"]]],
    [
      { partitionOverwrite: "dynamic" },
      [
        [3, "b"],
        [9, "a"],
      ],
    ],
    [
      { replaceWhere: "id >= 2" },
      [
        [1, "a"],
        [9, "a"],
      ],
    ],
  ])("with %j", async (options, expected) => {
    const table = await sales();
    expect((await table.overwrite([{ id: 9, p: "a" }], options)).metrics).toMatchObject({
      inserted: 1,
      deleted: 4 - expected.length,
    });
    expect(await tuplesOf(table, "id")).toEqual(expected);
    expect(await table.toDF({ version: 1 }).collect()).toHaveLength(3);
  });

  test("refuses a row outside replaceWhere", async () => {
    await expect((await sales()).overwrite([{ id: 9, p: "b" }], { replaceWhere: "p = 'a'" })).rejects.toThrow(
      /outside replaceWhere.*"p":"b"/,
    );
  });

  test("replaces the schema only when asked to, and may read the table that it replaces", async () => {
    const table = await sales();
    const totals = { sql: `SELECT count(*) AS n FROM ${table.name}` };
    await expect(table.overwrite(totals)).rejects.toMatchObject({ code: "UNKNOWN_COLUMN" });
    await table.overwrite(totals, { overwriteSchema: true });
    expect(await rowsOf(table)).toEqual([{ n: 3 }]);
  });

  test("is refused, like every change of rows, on an append-only table", async () => {
    const table = await sales({ "delta.appendOnly": "true" });
    for (const change of [
      () => table.overwrite([]),
      () => table.delete({ where: "id = 1" }),
      () => table.upsert([{ id: 1, p: "c" }], { keys: ["id"] }),
    ]) {
      await expect(change()).rejects.toMatchObject({ code: "APPEND_ONLY" });
    }
    expect((await table.upsert([{ id: 4, p: "c" }], { keys: ["id"] })).committed).toBe(true);
  });
});

describe("a repeated write", () => {
  test("is known by its key on another replica, after a checkpoint, and for 24 hours", async () => {
    const table = await held.table("id int");
    const first = await table.append([{ id: 1 }], { idempotencyKey: "k" });
    await table.append([{ id: 2 }]);
    await table.checkpoint();
    for (const [hours, expected] of [
      [23, { ...first, committed: false, replayed: true }],
      [25, { version: 3, committed: true }],
    ]) {
      const runtime = { ...held.lake.session.services.runtime, now: () => Date.now() + hours * 3_600_000 };
      const replica = await openTestLake({ location: held.lake.location, runtime });
      expect(
        await replica
          .table(table.name)
          .append([{ id: 1 }], { idempotencyKey: "k" })
          .finally(() => replica.close()),
      ).toMatchObject(expected);
    }
  });

  test("is applied once when both copies run at the same time", async () => {
    const table = await held.table("id int");
    const results = await Promise.all([1, 2, 3].map(() => table.append([{ id: 1 }], { idempotencyKey: "k" })));
    expect(results.map(({ version }) => version)).toEqual([1, 1, 1]);
    expect(await rowsOf(table)).toHaveLength(1);
  });

  test("is known by a txn version that the table has reached", async () => {
    const table = await held.table("id int");
    const write = (version) => table.append([{ id: version }], { txn: { appId: "feed", version } });
    expect([await write(5), await write(5), await write(4), await write(6)].map(({ committed }) => committed)).toEqual([
      true,
      false,
      false,
      true,
    ]);
    expect(await tuplesOf(table, "id")).toEqual([[5], [6]]);
  });
});

test("a sequence runs on from one file of a write to the next", async () => {
  const [source, table] = [await held.table(), await held.table()];
  await source.append({ sql: "SELECT id, md5(string(id)) AS text FROM range(9000)" });
  const sql = `SELECT monotonically_increasing_id() AS number, rand(1) AS drawn, text FROM ${source.name}`;
  const { metrics } = await table.append({ sql }, { properties: { "delta.targetFileSize": "100000" } });
  expect(metrics.filesAdded).toBeGreaterThan(1);
  const counts = `SELECT count(DISTINCT number) AS numbers, count(DISTINCT drawn) AS draws FROM ${table.name}`;
  expect(await held.lake.sql(counts).collect()).toEqual([{ numbers: 9000, draws: 9000 }]);
});
