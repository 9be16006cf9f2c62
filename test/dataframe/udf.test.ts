import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openLakeFrom } from "../../src/cli/lake-flags.js";
import { batchUdf, col, functions as F, udf } from "../../src/index.js";
import { codeOf, tuples, typesOf, useLibrary, valuesOf } from "./support.js";

const t = useLibrary();

test("a scalar function sees NULL, and plain values", async () => {
  const label = udf(function label(branch, lent) {
    return branch === null ? undefined : `${branch[0]}/${lent}`;
  });
  const frame = t
    .loans()
    .where("id > 3")
    .orderBy("id")
    .select(label("branch", col("lent")));
  expect(await typesOf(frame)).toBe("label(branch, lent) string");
  expect(await valuesOf(frame)).toEqual(["n/2026-04-20", null]);
});

test("results take the declared type, nested or not", async () => {
  const parts = udf((n) => ({ half: `${n / 2}`, days: ["2026-01-05"] }), "struct<half:decimal(4,1),days:array<date>>");
  expect(await valuesOf(t.lake.range(3, 4).select(parts("id")))).toEqual([{ half: "1.5", days: ["2026-01-05"] }]);
  expect(await valuesOf(t.lake.range(2).select(udf(() => 7, "int")()))).toEqual([7, 7]);
});

test("a batch function is called for many rows at once", async () => {
  let calls = 0;
  const sums = batchUdf((left, right) => {
    calls++;
    return Float64Array.from(left, (value, at) => value + right[at]);
  }, "double");
  expect(await tuples(t.lake.range(5000).agg(F.sum(sums("id", "id"))))).toEqual([[4999 * 5000]]);
  expect(calls).toBeLessThan(10);
});

test("registered functions serve SQL, DataFrames and writes, in every session", async () => {
  const twice = t.lake.udf.register("Twice", (n) => n * 2, "bigint");
  t.lake.udf.register(
    "shout",
    batchUdf((words) => words.map((word) => `${word}!`), "string"),
  );
  expect(await tuples(t.lake.newSession().sql("SELECT twice(4), SHOUT('hey')"))).toEqual([[8, "hey!"]]);
  expect(await tuples(t.lake.range(3, 4).select(twice("id"), F.call_udf("shout", "id")))).toEqual([[6, "3!"]]);
  const table = await t.table("n bigint");
  await table.append(t.lake.range(3).toDF("n"));
  await table.update({ set: { n: twice("n") }, where: "twice(n) > 2" });
  expect(await valuesOf(table.toDF().orderBy("n"))).toEqual([0, 1, 4]);
});

test.each([
  ["throws", udf(() => JSON.parse("{")), /JSON/],
  ["gives a value that would be rounded", udf(() => 1.5, "int"), /1\.5/],
  ["gives a promise", udf(() => Promise.resolve("a")), /synchronous/],
  ["gives too few results", batchUdf(() => [1], "int"), /1 results for 3 rows/],
  ["gives no array", batchUdf(() => "abc", "string"), /must return an array/],
])("a function that %s fails the write, which commits nothing", async (_, compute, message) => {
  const table = await t.table();
  const write = table.append(t.lake.range(3).select(compute("id").alias("x")));
  await expect(write).rejects.toMatchObject({ code: "UDF_FAILED", message: expect.stringMatching(message) });
  expect(await table.exists()).toBe(false);
});

test("a built-in name and an async function are refused", async () => {
  expect(await codeOf(() => t.lake.udf.register("UPPER", String))).toBe("ROUTINE_ALREADY_EXISTS");
  expect(await codeOf(() => udf(async () => 1))).toBe("INVALID_ARGUMENT");
});

test("--udf calls a module's default export with the lake", async () => {
  const module = join(t.lake.location, "functions.mjs");
  writeFileSync(module, 'export default (lake) => { lake.udf.register("initial", (name) => name[0]); };');
  const lake = await openLakeFrom({
    lake: t.lake.location,
    cacheDir: join(t.lake.location, "../flags"),
    udf: [module],
  });
  expect(await valuesOf(lake.sql("SELECT initial('ada')")).finally(() => lake.close())).toEqual(["a"]);
});

test("a scalar function may return the same object again with other values", async () => {
  const result = { list: [0] };
  const wrap = udf((id) => {
    result.list[0] = id;
    return result;
  }, "struct<list: array<int>>");
  expect(await valuesOf(t.lake.range(2).select(wrap("id")))).toEqual([{ list: [0] }, { list: [1] }]);
});
