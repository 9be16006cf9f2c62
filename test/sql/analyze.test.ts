// What the corpus cannot hold Varve to: answers that vary or that Spark does not give, and the words of errors.
import { afterAll, describe, expect, it } from "vitest";
import { openTestEngine } from "../support/engine.js";
import { sqlSession } from "./support/session.js";

const engine = await openTestEngine();
const sql = sqlSession(engine.query);
afterAll(() => engine.close());

describe("random values", () => {
  it("are computed once, however often their alias is used", async () => {
    const found = await sql.rows("SELECT rand() AS r, r + 0 FROM range(50) ORDER BY r");
    expect(found.every(([r, again], index) => r === again && (index === 0 || r >= found[index - 1][0]))).toBe(true);
  });

  it("are computed once, however often their CTE is used", async () => {
    const text = "WITH r AS (SELECT id, rand() AS x FROM range(20)) SELECT count(*) FROM r a JOIN r b USING (id, x)";
    expect(await sql.rows(text)).toEqual([[20]]);
  });

  it.each([
    ["sort key", "SELECT max(r) > 0.1 FROM (SELECT rand() AS r FROM range(1000) ORDER BY rand() LIMIT 20)"],
    [
      "window",
      `SELECT any(a <> b) FROM
        (SELECT row_number() OVER (ORDER BY rand()) AS a, row_number() OVER (ORDER BY rand()) AS b FROM range(50))`,
    ],
    ["aggregate", "SELECT first(uuid()) <> first(uuid()) FROM range(1)"],
  ])("are drawn afresh for each %s", async (_, text) => {
    expect(await sql.rows(text)).toEqual([[true]]);
  });

  it.each([
    "rand() BETWEEN 0.6 AND 0.4",
    "nullif(CAST(rand(1) * 2 AS int), 0.0) = 0",
    "nullif(CAST(rand() * 2 AS int), 0.0) = 0",
  ])("are drawn once in %s", async (neverTrue) => {
    expect(await sql.rows(`SELECT count_if(${neverTrue}) FROM range(200)`)).toEqual([[0]]);
  });

  it("are drawn once for each row of an aggregate", async () => {
    const [[count]] = await sql.rows("SELECT count_if(CASE WHEN rand() < 0.5 THEN true END) FROM range(4000)");
    expect(Math.abs(count - 2000)).toBeLessThan(300);
  });

  it("sample about the share asked for, and the same rows for one seed", async () => {
    const sample = () =>
      sql.rows("SELECT id FROM (FROM range(2000)) TABLESAMPLE (10 PERCENT) REPEATABLE (7) ORDER BY id");
    const first = await sample();
    expect(Math.abs(first.length - 200)).toBeLessThan(60);
    expect(await sample()).toEqual(first);
  });
});

it("types what is built from the keys of a subtotal as holding NULL", async () => {
  const text = "SELECT array(id), id NOT IN (SELECT 5L) FROM range(1) GROUP BY ROLLUP (id) HAVING id IS NULL";
  expect((await sql.analyze(text)).output[0].type.containsNull).toBe(true);
  expect(await sql.rows(text)).toEqual([[[null], false]]);
});

it("gives each level of a recursive query to a recursive query within it", async () => {
  const inner = "WITH RECURSIVE b(m) AS (TABLE a UNION ALL SELECT m + 1 FROM b WHERE m % 10 = 1) TABLE b";
  const text = `WITH RECURSIVE a(n) AS (SELECT 1 UNION ALL SELECT m + 9 FROM (${inner}) WHERE m IN (2, 12))
    SELECT n FROM a ORDER BY n`;
  expect(await sql.rows(text)).toEqual([[1], [11], [21]]);
});

it("lets a fold's lambda give other field names at any depth", async () => {
  const text = "SELECT aggregate(array(7), array(named_struct('a', 0)), (_, x) -> array(named_struct('b', x)))";
  expect(await sql.rows(text)).toEqual([[[{ a: 7 }]]]);
});

describe("mistakes", () => {
  it.each([
    ["SELECT nmae FROM staff", "UNRESOLVED_COLUMN", 8, "Did you mean name,"],
    ["SELECT s.tem FROM staff s", "UNRESOLVED_COLUMN", 8, "Did you mean s.team,"],
    ["SELECT address.cty FROM orders", "FIELD_NOT_FOUND", 8, "Did you mean city or geo?"],
    ["SELECT 1, uper(name) FROM staff", "UNRESOLVED_ROUTINE", 11, "Did you mean upper?"],
    ["SELECT * FROM stuff", "TABLE_NOT_FOUND", 15, "stuff"],
    ["SELECT hired * true FROM staff", "DATATYPE_MISMATCH", 14, "date"],
    ["SELECT team, name FROM staff GROUP BY team", "MISSING_AGGREGATION", 14, "name"],
    ["SELECT (1, max(pay)) NOT IN (SELECT 1, 2) FROM staff", "UNSUPPORTED", 1, "NOT IN over several values"],
    ["SELECT (1, lag(1) OVER (ORDER BY 1)) NOT IN (SELECT 1, 2)", "UNSUPPORTED", 1, "NOT IN over several values"],
    ["SELECT to_char(hired, 'YYYY') FROM staff", "INVALID_DATETIME_PATTERN", 8, "week-based"],
    ["SELECT constructor(1)", "UNRESOLVED_ROUTINE", 8, "constructor"],
    ["SELECT __proto__", "UNRESOLVED_COLUMN", 8, "__proto__"],
    ["SELECT upper(DISTINCT name) FROM staff", "INVALID_SQL_SYNTAX", 8, "DISTINCT"],
  ])("%s", async (text, code, column, words) => {
    await expect(sql.analyze(text)).rejects.toMatchObject({
      code,
      message: expect.stringContaining(words),
      details: { position: { column } },
    });
  });
});
