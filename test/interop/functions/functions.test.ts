// Set VARVE_TEST_SEED and VARVE_TEST_RANDOM_EXPRESSIONS for other, or more, random expressions.
import { afterAll, beforeAll, expect, test } from "vitest";
import { mapConcurrently } from "../../../src/core/concurrency.js";
import { asQuery, EDGE_COLUMN } from "../support/questions.js";
import { isRefusal, startComparison } from "../support/spark-comparison.js";
import { readCases } from "./cases.js";
import { readExamples } from "./examples.js";
import { KNOWN_DIFFERENCES, VARYING } from "./known-differences.js";
import { randomQueries } from "./random-expressions.js";

/** Enough to keep Spark and DuckDB busy at the same time. */
const AT_ONCE = 4;
const FILES = readCases();

let comparison: Awaited<ReturnType<typeof startComparison>>;
beforeAll(async () => {
  comparison = await startComparison();
});
afterAll(() => comparison?.close());

const verdicts = new Map();
function verdictOn(one) {
  if (!verdicts.has(one)) verdicts.set(one, comparison.compare(asQuery(one.question), { tolerance: one.tolerance }));
  return verdicts.get(one);
}

async function complaintsAbout(items, complaint) {
  return (await mapConcurrently(items, AT_ONCE, complaint)).filter(Boolean);
}

test.each(FILES)("agrees with Spark on $file", async ({ cases }) => {
  const complaints = await complaintsAbout(cases, async (one) => {
    const { question, differs } = one;
    const { outcome, detail, spark } = await verdictOn(one);
    if (/^(UNRESOLVED|PARSE_SYNTAX)/.test(spark.error?.code)) return `${question}: is misspelt: ${spark.error.message}`;
    if (differs) return outcome === "agrees" && `${question}: is marked as different, but agrees`;
    return outcome !== "agrees" && `${question}: ${detail}`;
  });
  expect(complaints).toEqual([]);
});

test("agrees with Spark on random expressions", async () => {
  const groups = [];
  for (const { cases } of FILES) {
    const exact = cases.filter(
      ({ question, tolerance }) => !tolerance && asQuery(question) !== question && EDGE_COLUMN.test(question),
    );
    const parts = await mapConcurrently(exact, AT_ONCE, async (one) => {
      const { outcome, spark } = await verdictOn(one);
      const computes = spark.columns?.length === 1 && spark.rows?.some((row) => Array.isArray(row) && row[0] !== null);
      return outcome === "agrees" && computes ? [{ question: one.question, type: spark.columns[0].type }] : [];
    });
    if (parts.flat().length > 0) groups.push(parts.flat());
  }
  const queries = randomQueries(
    groups,
    process.env.VARVE_TEST_SEED ?? 1,
    Number(process.env.VARVE_TEST_RANDOM_EXPRESSIONS ?? 300),
  );
  let computed = 0;
  const complaints = await complaintsAbout(queries, async (sql) => {
    const { outcome, detail, spark } = await comparison.compare(sql);
    if (spark.rows?.some(Array.isArray)) computed++;
    // Spark cannot parse `>>` after the word `struct`.
    return outcome === "differs" && spark.error?.code !== "PARSE_SYNTAX_ERROR" && `${sql}: ${detail}`;
  });
  expect(complaints).toEqual([]);
  expect(computed).toBeGreaterThan(queries.length * 0.7);
});

test("gives the answers of Spark's own examples, or refuses them", async () => {
  const functions = await mapConcurrently(
    await readExamples(comparison.askSpark),
    AT_ONCE,
    async ({ name, queries }) => {
      const [results, typesOnly] = [[], VARYING.includes(name)];
      for (const sql of queries) {
        const lacking = await comparison.columnsOf(sql).then(() => false, isRefusal);
        results.push({
          sql,
          ...(lacking ? { outcome: "refused" } : await comparison.compare(sql, { tolerance: 1e-14, typesOnly })),
        });
      }
      const agrees = !typesOnly && results.length > 0 && results.every(({ outcome }) => outcome === "agrees");
      return { name, agrees, difference: results.find(({ outcome }) => outcome === "differs") };
    },
  );
  const different = functions.filter(({ difference }) => difference);
  const agreeing = functions.filter(({ agrees }) => agrees).length;
  console.log(`Of Spark's ${functions.length} functions, ${agreeing} agree and ${different.length} differ`);
  const unlisted = different.filter(({ name }) => !Object.hasOwn(KNOWN_DIFFERENCES, name));
  expect(unlisted.map(({ difference }) => `${difference.sql}: ${difference.detail}`)).toEqual([]);
  expect(different.map(({ name }) => name).sort()).toEqual(Object.keys(KNOWN_DIFFERENCES).sort());
  expect(agreeing).toBeGreaterThanOrEqual(250);
});
