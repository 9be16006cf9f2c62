// Writes other than `scd2` on a table that keeps history.
import { expect, test } from "vitest";
import { rowsOf, useLake } from "../support/lake.js";
import { day, timeline } from "./support.js";

const held = useLake();
const keys = ["id"];

test("UPDATE and MERGE change a few rows of a large file of closed rows", async () => {
  const table = await held.table();
  const batch = (v) => ({ sql: `SELECT id, sha2(string(id), 256) AS text, '${v}' AS v FROM range(200)` });
  await table.scd2(batch("a"), { keys, effectiveAt: day(1), properties: { "delta.targetFileSize": "100000" } });
  await table.scd2(batch("b"), { effectiveAt: day(2) });
  await table.update({ where: "id = 1", set: { v: "'erased'" } });
  await table
    .merge([{ id: 2 }], "target.id = source.id AND NOT is_current")
    .whenMatchedUpdate({ set: { v: "'mended'" } })
    .execute();
  expect([await timeline(table, 1), await timeline(table, 2)]).toEqual([
    ["erased 1-2", "erased 2-"],
    ["mended 1-2", "b 2-"],
  ]);
  expect((await table.scd2(batch("b"), { effectiveAt: day(3) })).metrics).toMatchObject({
    changed: 1,
    filesScanned: 1,
  });
});

async function dimension(options = {}) {
  const table = await held.table();
  await table.scd2([{ id: 1, v: "a" }], { keys, effectiveAt: day(1), ...options });
  return table;
}

test("a load warns that it does not maintain the history", async () => {
  const { warnings } = await (await dimension()).upsert([{ id: 1, v: "b" }], { keys });
  expect(warnings).toEqual([expect.stringContaining("SCD2")]);
});

test.each([
  ["overwriteSchema", (table, sql) => table.overwrite({ sql }, { overwriteSchema: true })],
  ["CREATE OR REPLACE", ({ name }, sql) => held.lake.sql(`CREATE OR REPLACE TABLE ${name} AS ${sql}`)],
])("%s with new columns ends the history, and says so", async (_, replace) => {
  const table = await dimension();
  const { warnings } = await replace(table, "SELECT 1 AS code WHERE false");
  expect(warnings).toEqual([expect.stringMatching(/SCD2 history.*version 0/)]);
  expect((await table.scd2([{ code: 1 }], { keys: ["code"] })).metrics).toMatchObject({ inserted: 1 });
});

test("the history goes on after overwriteSchema drops only its surrogate key", async () => {
  const table = await dimension({ surrogateKey: "sk" });
  const rest = { sql: `SELECT * EXCEPT (sk) FROM ${table.name}` };
  expect((await table.overwrite(rest, { overwriteSchema: true })).warnings).toEqual([]);
  await table.scd2([{ id: 1, v: "b" }], { effectiveAt: day(2) });
  expect(await timeline(table, 1)).toEqual(["a 1-2", "b 2-"]);
  expect((await rowsOf(table))[0]).not.toHaveProperty("sk");
});

test.each([
  ["id", "id"],
  ["code", undefined],
])("overwriteSchema with %s alone takes the other columns off the list that SCD2 made", async (column, listed) => {
  const table = await dimension({ properties: { "delta.dataSkippingNumIndexedCols": "2" } });
  await table.overwrite([{ [column]: 1 }], { overwriteSchema: true });
  expect((await table.describe()).properties["delta.dataSkippingStatsColumns"]).toBe(listed);
});

test("a truncated table forgets its deletes", async () => {
  const table = await held.table();
  const first = { id: 1, v: "a", t: day(1) };
  await table.scd2([first, { id: 1, v: "gone", t: day(2) }], {
    keys,
    effectiveFrom: "t",
    deleteWhen: "v = 'gone'",
    track: ["v"],
  });
  await held.lake.sql(`TRUNCATE TABLE ${table.name}`);
  await table.scd2([first]);
  expect(await timeline(table, 1)).toEqual(["a 1-"]);
});

test("events in the old types do not outlive overwriteSchema", async () => {
  const table = await held.table();
  await table.scd2(
    [1, 5].map((at) => ({ id: 1, v: 1, t: day(at) })),
    { keys, effectiveFrom: "t" },
  );
  await table.overwrite({ sql: `SELECT * EXCEPT (v), 'one' AS v FROM ${table.name}` }, { overwriteSchema: true });
  await table.scd2([{ id: 1, v: "two", t: day(3) }]);
  expect(await timeline(table, 1)).toEqual(["one 1-3", "two 3-"]);
});
