// A driver and two executor processes, with a lake on the S3 server and one on the disk.
import { existsSync, readdirSync } from "node:fs";
import { ListObjectsV2Command } from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { newTable, openTestLake, tempLake } from "../../support/lake.js";
import { s3Options, sendToS3, tempBucket, useS3Server } from "../../support/s3.js";
import { s3Settings, startSparkServer } from "../support/spark-server.js";

const CLUSTER = {
  "spark.master": "local-cluster[2,1,600]",
  "spark.executor.memory": "600m",
  "spark.scheduler.minRegisteredResourcesRatio": "1",
  "spark.cores.max": "2",
  "spark.scheduler.maxRegisteredResourcesWaitingTime": "300s",
  "spark.sql.shuffle.partitions": "2",
};
const ENDLESS = "SELECT id AS n FROM range(10000000000000) WHERE id % 7 = 9";

useS3Server();
const held = {};
beforeAll(async () => {
  held.server = await startSparkServer({ ...CLUSTER, ...s3Settings(s3Options()) });
  held.lake = await openTestLake({ spark: held.server.address, engine: "spark" });
});
afterAll(async () => {
  await held.server.kill();
  await held.lake.close();
});

test("SCD2 runs on a partitioned table in S3", async () => {
  const { bucket, lake: location, s3 } = await tempBucket();
  const lake = await tempLake({ location, s3, spark: held.server.address, engine: "spark" });
  const table = await newTable(lake);
  const source = (count, name) => ({ sql: `SELECT id, ${name} AS name, id % 2 AS side FROM range(${count})` });
  const options = { keys: ["id"], partitionBy: ["side"], properties: { "delta.enableDeletionVectors": "true" } };
  await table.scd2(source(2000, "'a'"), options);
  const { metrics } = await table.scd2(source(2010, "if(id < 100, 'b', 'a')"));
  expect(metrics).toMatchObject({ inserted: 10, changed: 100, unchanged: 1900 });
  expect(await table.validate({ engine: "duckdb" })).toMatchObject({ ok: true, currentRows: 2010 });
  expect(await lake.sql(`SELECT count(*) AS n, sum(side) AS odd FROM ${table.name}`).collect()).toEqual([
    { n: 2110, odd: 1055 },
  ]);

  const { Contents } = await sendToS3(new ListObjectsV2Command({ Bucket: bucket }));
  const isKept = (key) => /^lake\/default\/.*\.(parquet|json|bin|crc)$|conditional-write-probe$/.test(key);
  expect(Contents.map(({ Key }) => Key).filter((key) => !isKept(key))).toEqual([]);
});

test("a cancelled query frees both executors", async () => {
  const stopped = held.lake.sql(ENDLESS).collect({ signal: AbortSignal.timeout(2000) });
  await expect(stopped).rejects.toMatchObject({ kind: "cancelled" });
  expect(await held.lake.sql("SELECT sum(id) AS n FROM range(10)").collect()).toEqual([{ n: 45 }]);
});

test("a write commits nothing when Spark dies under it, or is down", async () => {
  const table = await newTable(held.lake, "n bigint");
  await table.append([{ n: 1 }], { engine: "duckdb" });
  const { location, version } = await table.describe();
  const [before, staging] = [readdirSync(location), `${location}/../../_varve/staging`];
  const failure = { kind: "unavailable", code: "SPARK_UNAVAILABLE" };

  const dying = expect(table.append({ sql: ENDLESS })).rejects.toMatchObject(failure);
  await vi.waitUntil(() => existsSync(staging) && readdirSync(staging).length > 0, { timeout: 120_000 });
  await held.server.kill();
  await dying;
  await expect(table.append([{ n: 2 }])).rejects.toMatchObject(failure);

  expect([(await table.describe()).version, readdirSync(location), readdirSync(staging)]).toEqual([
    version,
    before,
    [],
  ]);
  expect(await table.toDF().collect({ engine: "duckdb" })).toEqual([{ n: 1 }]);
});
