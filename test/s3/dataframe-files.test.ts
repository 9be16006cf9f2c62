import { expect, test } from "vitest";
import { col } from "../../src/index.js";
import { tempLake } from "../support/lake.js";
import { tempBucket } from "../support/s3.js";

test("files are written, overwritten and read in a bucket, beside a table and a folder with a longer name", async () => {
  const bucket = await tempBucket();
  const lake = await tempLake({ location: bucket.lake, s3: bucket.s3 });
  const write = (start) =>
    lake
      .range(start, start + 2)
      .withColumn("part", col("id").mod(2))
      .write.mode("overwrite");
  await write(0).partitionBy("part").parquet("out/a");
  await write(0).csv("out/ab");
  await write(0).save("out/table");
  await write(4).partitionBy("part").parquet("out/a");
  expect(await lake.read.parquet("out/a").orderBy("id").collect()).toEqual([
    { id: 4, part: 0 },
    { id: 5, part: 1 },
  ]);
  expect(await lake.read.csv("out/ab").count()).toBe(2);
  for (const path of ["out", "out/table/part=0"]) {
    await expect(write(0).json(path)).rejects.toMatchObject({ code: "PATH_IS_A_TABLE" });
  }
});
