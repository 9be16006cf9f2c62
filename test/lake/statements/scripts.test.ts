import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { VarveError } from "../../../src/index.js";
import { STATEMENTS } from "../../sql/support/statements.js";
import { BIKES, lakeAfter, sqlOn } from "./support.js";

const COUNT = "SELECT count(*) FROM bikes";
const ADD = "INSERT INTO bikes (id) VALUES (9)";

describe("sql()", () => {
  it("runs a command once, and a last query each time", async () => {
    const { lake } = await lakeAfter(BIKES);
    const result = lake.sql(`${ADD}; SELECT count(*) AS n FROM bikes;`);
    expect(await result.collect()).toEqual([{ n: 4 }]);
    await lake.sql(ADD);
    expect(await (await result).collect()).toEqual([{ n: 5 }]);
  });

  it("stops at a failure, and says how far it got", async () => {
    const { lake, column } = await lakeAfter(BIKES);
    await expect(lake.sql(`${ADD};\nSELECT assert_true(count(*) = 3) FROM bikes; ${ADD}`)).rejects.toMatchObject({
      message: expect.stringMatching(/^In statement 2: /),
      details: { statement: 2, position: { line: 2, column: 1 } },
    });
    await expect(lake.sql(`${ADD}; SELEC 1`)).rejects.toMatchObject({ code: "PARSE_SYNTAX_ERROR" });
    expect(await column(COUNT)).toEqual([4]);
  });

  it("gives a command with no result a column, when it is asked for as Parquet", async () => {
    const { lake, column } = await lakeAfter(BIKES);
    const result = await lake.sql("CREATE SCHEMA s").execute();
    await result.toParquetFile(join(lake.location, "default/result.parquet"));
    await result.close();
    expect(await column("DESCRIBE SELECT * FROM parquet.`default/result.parquet`")).toEqual(["result"]);
  });

  it("warns of a failure that nobody awaited", async () => {
    const { lake } = await lakeAfter();
    const warning = new Promise((resolve) => {
      const spy = vi.spyOn(process, "emitWarning").mockImplementation((text) => /sql\(\)/.test(text) && resolve(text));
      onTestFinished(() => spy.mockRestore());
    });
    lake.sql("DELETE FROM nowhere");
    expect(await warning).toContain("There is no table default.nowhere");
  });

  it("gets its turn when readers of its result fill the queue", async () => {
    const { lake } = await lakeAfter(BIKES, { limits: { runningOperations: 1 } });
    const results = await Promise.all([1, 2, 3].map(() => lake.sql(`${ADD}; ${ADD}`).collect()));
    expect(results.flat()).toHaveLength(3);
  });

  it("does not repeat the writes of a text with the same key", async () => {
    const { column, rows } = await lakeAfter(BIKES);
    for (const _ of [1, 2]) expect(await rows(`${ADD}; ${ADD}`, [], { idempotencyKey: "k" })).toEqual([[1, 1]]);
    expect(await column(COUNT)).toEqual([5]);
  });

  it("takes a repeated CREATE TABLE for the one that was committed", async () => {
    const { rows, refuses } = await lakeAfter();
    const text = "CREATE TABLE t AS SELECT 1 AS n; INSERT INTO t VALUES (2); SELECT sum(n) FROM t";
    for (const _ of [1, 2]) expect(await rows(text, [], { idempotencyKey: "k" })).toEqual([[3]]);
    await refuses(text, "TABLE_ALREADY_EXISTS", { idempotencyKey: "other" });
  });

  it("gathers the warnings of all its writes", async () => {
    const { lake } = await lakeAfter(BIKES);
    const { warnings } = await lake.sql(`INSERT INTO bikes VALUES (4, 'red', ''); CONVERT TO DELTA bikes; ${COUNT}`);
    expect(warnings).toEqual([expect.stringContaining('"shop" is NULL'), expect.stringContaining("already a Delta")]);
    expect((await lake.sql(COUNT)).warnings).toEqual([]);
  });

  it("binds parameters as values or names, through the whole text", async () => {
    const { lake, rows, refuses } = await lakeAfter(BIKES);
    const hostile = "'); DROP TABLE bikes; --";
    const text = "INSERT INTO IDENTIFIER(?) (id, colour) VALUES (?, ?); SELECT colour FROM bikes WHERE id = ?";
    expect(await rows(text, ["bikes", 9, hostile, 9])).toEqual([[hostile]]);
    const values = { big: 2n ** 62n, at: new Date(0), none: null, ids: [1, 3] };
    expect(await rows("SELECT :big + 1, :at, :none, count_if(array_contains(:ids, id)) FROM bikes", values)).toEqual([
      [2n ** 62n + 1n, "1970-01-01T00:00:00.000000Z", null, 2],
    ]);
    await expect(lake.sql("TABLE IDENTIFIER(:t)", { t: "bikes; DROP TABLE bikes" })).rejects.toMatchObject({
      code: "INVALID_IDENTIFIER",
    });
    await expect(rows("SELECT :a", { a: undefined })).rejects.toMatchObject({ code: "UNBOUND_SQL_PARAMETER" });
    await refuses(" -- nothing", "PARSE_EMPTY_STATEMENT");
    await refuses(ADD, "INVALID_OPTION", { readonly: true });
  });

  it("answers every kind of statement with a result or an error of its own", async () => {
    const { lake } = await lakeAfter();
    for (const [text] of STATEMENTS) {
      await lake.sql("CREATE OR REPLACE TABLE default.t (a int, pay int, day int) PARTITIONED BY (day); USE default");
      const error = await lake
        .sql(text)
        .collect()
        .then(
          () => undefined,
          (failure) => failure,
        );
      if (error)
        expect(
          error instanceof VarveError && error.kind !== "internal" && !!error.details.position,
          `${text}: ${error.stack}`,
        ).toBe(true);
    }
  });
});

describe("read-only", () => {
  const readOnly = { readOnly: true };

  it("changes no file, whatever the statement", async () => {
    const { lake } = await lakeAfter(
      "CREATE SCHEMA s; CREATE TABLE t AS SELECT 1 AS a, 2 AS id; CREATE VIEW v AS TABLE t",
    );
    const files = () => readdirSync(lake.location, { recursive: true }).sort();
    const before = files();
    const refused = [];
    for (const [text] of STATEMENTS) {
      await lake
        .newSession()
        .sql(text, [], readOnly)
        .catch(({ code }) => code === "READ_ONLY" && refused.push(text));
    }
    expect(files()).toEqual(before);
    const changes =
      /^(?:CREATE|REPLACE|ALTER|DROP|TRUNCATE|COMMENT|INSERT|UPDATE|DELETE|MERGE|OPTIMIZE|RESTORE|CONVERT)|INSERT/;
    expect(refused).toEqual(STATEMENTS.map(([text]) => text).filter((text) => changes.test(text)));
  });

  it("is checked before the first statement runs", async () => {
    const { rows, refuses } = await lakeAfter(BIKES);
    await refuses(`SET a = 1; CREATE TEMP VIEW v AS SELECT 1; ${ADD}`, "READ_ONLY", readOnly);
    await refuses("CREATE TEMP VIEW v AS SELECT 1; DROP VIEW v; DROP VIEW v", "READ_ONLY", readOnly);
    await refuses("VACUUM bikes", "READ_ONLY", readOnly);
    expect([await rows("SET"), await rows("SHOW VIEWS")]).toEqual([[], []]);
  });

  it("allows what changes only the session", async () => {
    const { column } = await lakeAfter(BIKES);
    const text = `DROP VIEW IF EXISTS v; CREATE TEMP VIEW v AS TABLE bikes; CACHE TABLE v; DROP VIEW v; EXPLAIN ${ADD}; ${COUNT}`;
    expect(await column(text, [], readOnly)).toEqual([3]);
  });
});

it("accepts settings that tune Spark, and refuses those that would change an answer", async () => {
  const { lake, rows, refuses } = await lakeAfter(
    "SET spark.sql.shuffle.partitions = 8; SET spark.sql.cbo.enabled = true; SET TIME ZONE 'UTC'",
  );
  expect(await rows("SET spark.sql.shuffle.partitions")).toEqual([["spark.sql.shuffle.partitions", "8"]]);
  expect(await sqlOn(lake.newSession()).rows("SET spark.sql.cbo.enabled")).toEqual([
    ["spark.sql.cbo.enabled", "<undefined>"],
  ]);
  await refuses("SET spark.sql.ansi.enabled = false", "UNSUPPORTED");
  await refuses("SET TIME ZONE 'Europe/Oslo'", "UNSUPPORTED");
  await refuses("SET spark.sql.legacy.timeParserPolicy = LEGACY", "UNSUPPORTED");
  expect(await rows("RESET; SET")).toEqual([]);
});
