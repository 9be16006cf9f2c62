import { beforeAll, expect, test } from "vitest";
import { useLake } from "../support/lake.js";

// A small relation joined to this many rows filters their scan by its keys.
const ROWS = 60_000;
const held = useLake();
const sql = (text) => held.lake.sql(text).collect();

beforeAll(async () => {
  const columns = (id) =>
    `${id} AS n, decimal(${id}) AS d, 'k' || ${id} AS s, timestamp_seconds(${id}) AS t, int(${id} % 2) AS p`;
  await sql(`
    CREATE TABLE large PARTITIONED BY (p) TBLPROPERTIES ('delta.enableTypeWidening' = 'true')
      AS SELECT ${columns("int(nullif(id, 4))")} FROM range(${ROWS});
    ALTER TABLE large ALTER COLUMN n TYPE bigint;
    ALTER TABLE large ALTER COLUMN d TYPE decimal(22, 2);
    ALTER TABLE large ADD COLUMN added int;
    INSERT INTO large SELECT ${columns("-1")}, 7;
    CREATE TABLE small AS SELECT * FROM large WHERE n IN (-1, 3, 30001, 59999) OR n IS NULL`);
});

test.each([
  ["l.n = s.n", 4],
  ["l.n <=> s.n", 5],
  ["l.d = s.d", 4],
  ["l.s = s.s", 4],
  ["l.t = s.t", 4],
  ["l.p = s.p AND l.n = s.n", 4],
  ["l.added = s.added", 1],
  ["l.added <=> s.added AND l.s <=> s.s", 5],
])("a look-up on %s finds its rows in widened, absent and partition columns", async (on, found) => {
  for (const type of ["INNER", "SEMI"]) {
    expect(await sql(`SELECT count(*) AS n FROM large l ${type} JOIN small s ON ${on}`)).toEqual([{ n: found }]);
  }
});

test("a look-up inside a correlated subquery sees each outer row", async () => {
  const matches = "SELECT count(*) FROM large l JOIN (SELECT n FROM small WHERE n > o.id) s ON l.n = s.n";
  const rows = await sql(`SELECT (${matches}) AS n FROM range(2, 5) o ORDER BY id`);
  expect(rows.map(({ n }) => n)).toEqual([3, 2, 2]);
});
