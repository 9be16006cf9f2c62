import { expect, test } from "vitest";
import { BIGINT } from "../../../src/core/types.js";
import * as R from "../../../src/plan/relations.js";
import { answerText, TOPICS } from "../../sql/support/corpus.js";
import { sqlSession } from "../../sql/support/session.js";
import { openTestEngine } from "../../support/engine.js";
import { fieldsOf, range, scanOf, udfCall } from "../../support/engine-plans.js";
import { setting } from "../../support/seeded.js";
import { tempFolder } from "../../support/temp.js";

/** Every so many queries of the corpus are run. */
const STRIDE = setting("STRIDE", 14);

const FUNCTIONS = `SELECT
  timestampadd(MONTH, 1, timestamp'2024-01-31 10:00:00'), timestampdiff(DAY, date'2024-01-01', date'2024-03-01'),
  extract(YEAR FROM date'2024-01-01'), date'2024-01-01' + INTERVAL '1-2' YEAR TO MONTH, INTERVAL '1 02' DAY TO HOUR * 2,
  transform(array(1, NULL), (x, i) -> x + i), aggregate(array(1, 2), 0, (a, x) -> a + x), map('a', 1)['a'],
  from_json('{"a":[1.5]}', 'a array<decimal(3,1)>'), 'a_c' LIKE 'a!_c' ESCAPE '!', trim(BOTH 'x' FROM 'xax'),
  7 div 2, -7 % 3, 1.5 / 3, ~5, try_cast('x' AS int), named_struct('a b', NULL), regexp_replace('a.b', '\\\\.', '$0$0')`;

export function queryTests(context) {
  const queries = TOPICS.filter((topic) => !topic.columnsOnly).flatMap((topic) => topic.queries);

  test("SQL gives the same answers as on DuckDB", async ({ onTestFinished }) => {
    const embedded = await openTestEngine();
    onTestFinished(embedded.close);
    const answer = async ({ query }, text) => {
      const sql = sqlSession(query);
      const plan = await sql.analyze(text);
      return answerText(text, { columns: plan.output, rows: await sql.run(plan) });
    };
    expect(await answer(context, FUNCTIONS)).toBe(await answer(embedded, FUNCTIONS));
    for (const text of queries.filter((_, at) => at % STRIDE === 0)) {
      const [spark, duckdb] = await Promise.all(
        [context, embedded].map((it) => answer(it, text).catch(({ kind }) => kind)),
      );
      expect.soft(spark, text).toBe(duckdb);
    }
  });

  test("a JavaScript function is refused by name", async () => {
    const input = range(1);
    const plan = R.project(input, [
      R.bind(
        "out",
        udfCall(([ids]) => ids, input.output, BIGINT),
      ),
    ]);
    const refusal = { kind: "malformed", code: "UDF_NEEDS_DUCKDB", message: expect.stringContaining("custom") };
    await expect(context.query(plan)).rejects.toMatchObject(refusal);
  });

  test("a file outside the lake is refused", async () => {
    const scan = scanOf([{ location: `${tempFolder()}/a.parquet` }], fieldsOf("a:int"));
    await expect(context.query(scan)).rejects.toMatchObject({ code: "OUTSIDE_LAKE" });
  });
}
