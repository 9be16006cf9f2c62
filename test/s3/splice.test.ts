import { parquetMetadata } from "hyparquet";
import { expect, onTestFinished, test } from "vitest";
import { openTestEngine } from "../support/engine.js";
import { fieldsOf, positions, range, scanOf, writeRequest } from "../support/engine-plans.js";
import { openTestLake } from "../support/lake.js";
import { tempBucket } from "../support/s3.js";

test("row groups of a file on S3 are copied through a cache that is smaller than the file", async () => {
  const { lake, s3 } = await tempBucket();
  const { storage, query, withSession, close } = await openTestEngine({ lake, s3, cacheBytes: 2 ** 18 });
  onTestFinished(close);
  const write = async (input) => (await withSession((session) => session.write(writeRequest(input, lake))))[0];
  const groupSizes = async ({ location }) =>
    parquetMetadata(new Uint8Array(await storage.store.get(location)).buffer).row_groups.map(
      ({ num_rows }) => num_rows,
    );

  const fields = fieldsOf("id:bigint");
  const old = await write(range(400_000));
  const file = await write(scanOf([{ ...old, skippedRows: positions([0, 1]) }], fields));
  const [first, ...rest] = await groupSizes(old);
  expect(await groupSizes(file)).toEqual([first - 2n, ...rest]);
  expect(file.columns).toEqual([{ path: ["id"], min: 2n, max: 399_999n, nullCount: 0 }]);
  const ids = await query(scanOf([file], fields));
  expect([ids.length, ids.every(([id], at) => id === BigInt(at + 2))]).toEqual([399_998, true]);
});

test("a file on S3 is updated in place through a cache that is smaller than the file", async () => {
  const { lake: location, s3 } = await tempBucket();
  const lake = await openTestLake({ location, s3, cacheBytes: 2 ** 18 });
  onTestFinished(() => lake.close());
  const table = lake.table("patched");
  const rows = { sql: "SELECT id, md5(string(id)) AS text, 0 AS n FROM range(20000)" };
  await table.append(rows, { properties: { "delta.targetFileSize": "2mb" } });
  await table.update({ where: "id % 7 = 1", set: { n: "id" } });
  // A rewrite would move the changed rows to the end.
  expect(await table.rows({ columns: ["id", "n"] }).collect()).toEqual(
    Array.from({ length: 20_000 }, (_, id) => ({ id, n: id % 7 === 1 ? id : 0 })),
  );
});
