import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, it } from "vitest";
import { collect } from "../../src/core/concurrency.js";
import { tempLake } from "../support/lake.js";
import { tempBucket } from "../support/s3.js";
import { allRows, FEED, VECTORS } from "../table/maintenance/support.js";

it("converts, changes, optimizes, restores and vacuums a table on S3", async () => {
  const { lake: location, s3 } = await tempBucket();
  const lake = await tempLake({ location, s3 });
  const { store } = lake.session.services.storage;
  for (const [at, folder] of ["p=a%2Fb c+d", "p=a%2Fb c+d", "p=ü"].entries()) {
    const data = Array.from({ length: 3000 }, (_, id) => at * 3000 + id);
    const bytes = new Uint8Array(parquetWriteBuffer({ columnData: [{ name: "id", data, type: "INT32" }] }));
    await store.put(`${location}/default/t/${folder}/${at}.parquet`, bytes);
  }
  await lake.convert("t", { partitionBy: "p string" });
  const table = lake.table("t");
  await table.alter({ kind: "set-properties", properties: { ...VECTORS, ...FEED } });
  await table.delete({ where: "id % 5 = 0" });
  const rows = await allRows(table);
  expect([rows.length, (await table.changes({ from: 1 }).collect()).length]).toEqual([7200, 1800]);

  expect((await table.optimize()).metrics).toMatchObject({ filesAdded: 2, rowsPurged: 1800 });
  await table.restore({ version: 2 });
  await table.optimize({ zorderBy: ["id"] });
  await table.checkpoint();
  await table.vacuum({ retainHours: 0, force: true });
  const left = await collect(store.list(`${location}/default/t`, { recursive: true }));
  expect(left.filter((object) => !object.location.includes("/_delta_log/"))).toHaveLength(2);
  expect(await allRows(table)).toEqual(rows);
});
