import { describe, expect, it } from "vitest";
import { useLake } from "../support/lake.js";
import { newTable } from "./maintenance/support.js";

const held = useLake();

describe("statistics never hide a row", () => {
  const LONG = "a".repeat(80);
  it.each([
    ["timestamp", ["9999-12-31T23:59:59.999999Z"], "x = TIMESTAMP '9999-12-31 23:59:59.999999'"],
    ["double", [1, Infinity], "x > 5"],
    ["double", [1, Number.NaN], "x > 5"],
    ["float", [1, -Infinity], "x < -5"],
    ["bigint", [2n ** 53n + 1n], "x > 9007199254740992"],
    ["decimal(18,0)", ["123456789012345679"], "x > 123456789012345678"],
    ["decimal(38,16)", ["0E-16"], "x = 0"],
    ["string", [`${LONG}z`], `x > '${LONG}y'`],
    ["string", ["\uffff", "😀"], "x > '\uffff'"],
  ])("%s %s, where %s", async (type, values, where) => {
    const table = await held.table(`x ${type}`);
    await table.append(values.map((x) => ({ x })));
    expect(await table.rows({ where }).collect()).toHaveLength(1);
    expect((await table.delete({ where })).metrics.deleted).toBe(1);
  });

  it.each([undefined, '{"numRecords":2}', '{"minValues":{"x":"2026-01-05T00:00:00.000Z"}', "maximum cut"])(
    "when another writer's are %s",
    async (given) => {
      const { table, log } = await newTable({
        schema: "x timestamp",
        properties: { "delta.enableDeletionVectors": true },
      });
      await table.append([{ x: "2026-01-05T00:00:00.000999Z" }, { x: "2026-01-01T00:00:00Z" }]);
      const base = await log.latest();
      const [file] = base.files;
      const stats = given === "maximum cut" ? file.stats.replace(".000999Z", ".000Z") : given;
      await log.commit({
        base,
        actions: [{ add: { ...file, stats } }],
        operation: "WRITE",
        parameters: {},
        metrics: {},
      });
      const { metrics } = await table.delete({ where: "x > TIMESTAMP '2026-01-05 00:00:00.0005'" });
      expect([metrics.deleted, (await table.rows().collect()).length]).toEqual([1, 1]);
    },
  );
});

it("a zero is found whatever its sign, by a filter and by a key", async () => {
  for (const [stored, asked] of [
    ["-0.0", "0.0"],
    ["0.0", "-0.0"],
  ]) {
    const table = await held.table("d double, f float, n int");
    await table.append({ sql: `SELECT ${stored}D AS d, ${stored}F AS f, 1 AS n UNION ALL SELECT 5D, 5F, 2` });
    for (const where of [`d = ${asked}D`, `f = ${asked}F`, `d BETWEEN ${asked}D AND ${asked}D`, "d = 5"]) {
      expect([where, await table.rows({ where }).count()]).toEqual([where, 1]);
    }
    const { metrics } = await table.upsert({ sql: `SELECT ${asked}D AS d, 3 AS n` }, { keys: ["d"] });
    expect(metrics).toMatchObject({ inserted: 0, updated: 1 });
  }
});
