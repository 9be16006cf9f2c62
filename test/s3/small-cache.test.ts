import { expect, test } from "vitest";
import { newTable, tempLake } from "../support/lake.js";
import { tempBucket } from "../support/s3.js";

test.each(["false", "true"])(
  "a table larger than the cache is merged and read, deletion vectors: %s",
  async (vectors) => {
    const { lake: location, s3 } = await tempBucket();
    const lake = await tempLake({ location, s3, cacheBytes: 40_000 });
    const properties = { "delta.targetFileSize": "20000", "delta.enableDeletionVectors": vectors };
    const table = await newTable(lake, "id bigint, text string, n int", { properties });
    await table.append({ sql: "SELECT id, md5(string(id)) AS text, 0 AS n FROM range(4000)" });
    expect((await table.describe()).sizeBytes).toBeGreaterThan(120_000);

    const { metrics } = await table.upsert({ sql: "SELECT id, 1 AS n FROM range(0, 4100, 100)" }, { keys: ["id"] });
    expect(metrics).toMatchObject({ updated: 40, inserted: 1 });
    await table.delete({ where: "id % 1000 = 1" });
    const totals = `SELECT count(*) AS total, sum(n) AS changed, count_if(text = md5(string(id))) AS intact FROM ${table.name}`;
    expect(await lake.sql(totals).collect()).toEqual([{ total: 3997, changed: 41, intact: 3996 }]);
  },
);
