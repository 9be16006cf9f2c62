import { expect, test } from "vitest";
import { Jobs } from "../../src/jobs/jobs.js";
import { tuplesOf, useLake } from "../support/lake.js";

const t = useLake();

test.each(["SELECT 1 AS n; -- x", "SELECT 1 AS n;; /* ; */", "SELECT 1 AS n -- x;"])(
  "%s is a source of a write and of a job",
  async (sql) => {
    const table = await t.table();
    await table.append({ sql });
    expect(await tuplesOf(table, "n")).toEqual([[1]]);
    const job = await new Jobs(t.lake).save("job", { kind: "append", table: table.name, source: { sql } });
    expect(job.source).toEqual({ sql });
  },
);

test.each(["", "SELECT 1; SELECT 2", "DROP TABLE t"])("%j is no source", async (sql) => {
  await expect(t.lake.table("t").append({ sql })).rejects.toThrow("A source must be one query");
});

function* reusing() {
  const row = { nested: { list: [0] }, map: new Map(), at: new Date(0), bytes: Buffer.alloc(1) };
  for (const n of [1, 2]) {
    row.nested.list[0] = row.bytes[0] = n;
    row.map.set("k", n);
    row.at.setUTCSeconds(n);
    yield row;
  }
}

test.each([
  ["append", reusing],
  ["createDataFrame", () => t.lake.createDataFrame(reusing())],
])("%s takes each row as it was when the generator gave it", async (_, data) => {
  const table = await t.table();
  await table.append(data());
  const parts = table.toDF().selectExpr("concat_ws(' ', nested.list[0], map['k'], second(at), hex(bytes)) AS s");
  expect(await parts.orderBy("s").collect()).toEqual([{ s: "1 1 1 01" }, { s: "2 2 2 02" }]);
});

test("createDataFrame refuses a row that holds itself", () => {
  const row = { list: [] };
  row.list.push(row);
  expect(() => t.lake.createDataFrame([row])).toThrow(/Row 1: .* holds itself/);
});

test("a column that only a skipped row names is left alone by an upsert", async () => {
  const table = await t.table("id int, n int, note string");
  await table.append([{ id: 1, n: 1, note: "kept" }]);
  const rows = [
    { id: 2, note: "lost", n: "bad" },
    { id: 1, n: 2 },
  ];
  await table.upsert(rows, { keys: ["id"], onBadRow: "skip" });
  expect((await table.upsert(rows.slice(0, 1), { keys: ["id"], onBadRow: "skip" })).committed).toBe(false);
  expect(await tuplesOf(table, "id")).toEqual([[1, 2, "kept"]]);
});
