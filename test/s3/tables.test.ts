import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempLake } from "../support/lake.js";
import { tempBucket } from "../support/s3.js";
import { expectSp500History, replaySp500 } from "../support/sp500.js";
import { tempFolder } from "../support/temp.js";
import { hasTestData } from "../support/test-data.js";

const SMALL_FILES = { "delta.targetFileSize": "1mb" };

const open = ({ lake: location, s3 }, options = {}) => tempLake({ location, s3, ...options });

test.runIf(hasTestData)("the S&P 500's snapshots become a history that a lake with an empty cache reads", async () => {
  const bucket = await tempBucket();
  await replaySp500((await open(bucket)).table("sp500"));
  await expectSp500History((await open(bucket)).table("sp500"));
});

test("a table several times the size of the cache is written, merged into, compacted and read", async () => {
  const [bucket, cacheDir, cacheBytes] = [await tempBucket(), tempFolder(), 2 ** 20];
  const lake = await open(bucket, { cacheDir, cacheBytes });
  const table = await lake.createTable("big", { schema: "id bigint, text string", properties: SMALL_FILES });
  for (let start = 0; start < 240_000; start += 40_000)
    await table.append({ sql: `SELECT id, md5(string(id)) AS text FROM range(${start}, ${start + 40_000})` });
  expect((await table.describe()).sizeBytes).toBeGreaterThan(4 * cacheBytes);

  const changes = { sql: "SELECT id, 'changed' AS text FROM range(0, 241000, 1000)" };
  expect((await table.upsert(changes, { keys: ["id"] })).metrics).toMatchObject({ updated: 240, inserted: 1 });
  const check = `SELECT count(DISTINCT id) AS ids, count(*) AS n,
    count_if(text = if(id % 1000 = 0, 'changed', md5(string(id)))) AS correct FROM big`;
  const whole = [{ ids: 240_001, n: 240_001, correct: 240_001 }];
  expect(await Promise.all([1, 2].map(() => lake.sql(check).collect()))).toEqual([whole, whole]);
  expect((await table.optimize({ targetFileBytes: 64 * cacheBytes })).committed).toBe(true);
  expect(await lake.sql(check).collect()).toEqual(whole);

  await lake.close();
  const shelf = join(cacheDir, "files-v1");
  const cached = readdirSync(shelf).reduce((sum, name) => sum + statSync(join(shelf, name)).size, 0);
  expect(cached).toBeLessThanOrEqual(cacheBytes);
});
