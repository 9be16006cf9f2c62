import { expect, test } from "vitest";
import { useLake } from "../support/lake.js";

const held = useLake();
const ROWS = 60_000;

/** Enough rows, read in place, for their order to be looked at before they are grouped. */
async function upsert(key, more = "0") {
  const table = await held.table();
  const sql = `SELECT ${key} AS a, ${more} AS b, id AS value FROM range(${ROWS})`;
  return (await table.upsert({ sql }, { keys: ["a", "b"], dryRun: true })).metrics.inserted;
}

test("keys are distinct whether or not they ascend", async () => {
  for (const keys of [["id"], ["-id"], ["id DIV 10", "id % 10"], ["id DIV 10", "-id"]]) {
    expect(await upsert(...keys)).toBe(ROWS);
  }
});

test.each([
  ["DUPLICATE_KEY", "if(id = 2048, 2047, id)"],
  ["DUPLICATE_KEY", `least(id, ${ROWS - 2})`],
  ["DUPLICATE_KEY", "if(id = 0, -0.0D, double(id - 1))"],
  ["DUPLICATE_KEY", "id DIV 10", "if(id = 15, 4, id % 10)"],
  ["NULL_KEY", "nullif(id, 0)"],
  ["NULL_KEY", "id", "nullif(id, 500)"],
])("%s is found among keys that otherwise ascend: %s", async (code, ...keys) => {
  await expect(upsert(...keys)).rejects.toMatchObject({ code });
});
