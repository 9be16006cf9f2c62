import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { BIKES, lakeAfter } from "./support.js";

describe("CREATE TABLE", () => {
  const RICH = `CREATE TABLE s.rich (
      id bigint NOT NULL COMMENT 'it\\'s the key', \`short name\` varchar(3), at timestamp,
      day date GENERATED ALWAYS AS (CAST(at AS date)), CONSTRAINT positive CHECK (id > 0))
    USING delta PARTITIONED BY (day) COMMENT 'all parts' TBLPROPERTIES ('owner.team' = 'north')`;

  it("enforces what it declares", async () => {
    const { lake, rows } = await lakeAfter(`${RICH}; INSERT INTO s.rich (id, at) VALUES (1, '2026-01-05 10:00:00')`);
    expect(await rows("SELECT day FROM s.rich")).toEqual([["2026-01-05"]]);
    for (const values of ["(NULL, 'a')", "(0, 'a')", "(2, 'abcd')"]) {
      await expect(lake.sql(`INSERT INTO s.rich (id, \`short name\`) VALUES ${values}`)).rejects.toMatchObject({
        kind: "refused",
      });
    }
  });

  it("is shown as text that makes the same table, as LIKE does", async () => {
    const { lake, column } = await lakeAfter(`${RICH}; CREATE TABLE s.copy LIKE s.rich`);
    const [text] = await column("SHOW CREATE TABLE s.rich");
    await lake.sql(text.replace("s.rich", "s.again"));
    const { name: _, location: __, ...definition } = await lake.table("s.rich").describe();
    expect(definition).toMatchObject({ comment: "all parts", partitionBy: ["day"] });
    for (const name of ["s.copy", "s.again"]) {
      expect(await lake.table(name).describe()).toMatchObject(definition);
      expect(await column(`SHOW CREATE TABLE ${name}`)).toEqual([text.replace("s.rich", name)]);
    }
  });

  it("takes a query's rows, and replaces a table in one commit that keeps its history", async () => {
    const { rows, refuses } = await lakeAfter(`${BIKES};
      CREATE TABLE IF NOT EXISTS bikes AS SELECT 1 AS other;
      CREATE OR REPLACE TABLE bikes PARTITIONED BY (n) AS SELECT shop, count(*) AS n FROM bikes GROUP BY shop`);
    expect(await rows("TABLE bikes ORDER BY n")).toEqual([
      ["west", 1],
      ["east", 2],
    ]);
    expect(await rows("SELECT count(colour) FROM bikes VERSION AS OF 1")).toEqual([[2]]);
    await refuses("CREATE TABLE bikes (a int)", "TABLE_ALREADY_EXISTS");
    await refuses("REPLACE TABLE other (a int)", "TABLE_NOT_FOUND");
  });

  it("leaves no table when it is refused", async () => {
    const { rows, refuses } = await lakeAfter();
    await refuses("CREATE TABLE t AS SELECT 1 / (id - 2) AS q FROM range(3)", "DIVIDE_BY_ZERO");
    await refuses("CREATE TABLE t", "EMPTY_SCHEMA");
    await refuses("CREATE TABLE t (a int) USING csv", "UNSUPPORTED");
    await refuses("CREATE TABLE t (a int DEFAULT 1)", "UNSUPPORTED");
    await refuses("CREATE TABLE t (a int, CONSTRAINT c CHECK (b > 0))", "UNRESOLVED_COLUMN");
    await refuses("CREATE TABLE t (a int, CONSTRAINT c CHECK (a IN (SELECT 1)))", "INVALID_CONSTRAINT");
    await refuses("CREATE TABLE t (a int, b double GENERATED ALWAYS AS (rand()))", "INVALID_CONSTRAINT");
    await refuses("CREATE TABLE global_temp.t (a int)", "INVALID_NAME");
    await refuses("CREATE TABLE `../t` (a int)", "INVALID_NAME");
    expect(await rows("SHOW TABLES")).toEqual([]);
  });

  it("binds parameters in its query, but in nothing that the table keeps", async () => {
    const { lake, column } = await lakeAfter();
    expect(await column("CREATE TABLE t AS SELECT :n AS a; TABLE t", { n: 5 })).toEqual([5]);
    for (const text of [
      "ALTER TABLE t ADD CONSTRAINT c CHECK (a <= :n)",
      "CREATE TABLE u (a int, b int GENERATED ALWAYS AS (a + :n))",
    ]) {
      await expect(lake.sql(text, { n: 5 })).rejects.toMatchObject({ code: "UNBOUND_SQL_PARAMETER" });
    }
  });

  it("takes the session's default properties", async () => {
    const { rows } = await lakeAfter(
      "SET spark.databricks.delta.properties.defaults.appendOnly = true; CREATE TABLE t (a int)",
    );
    expect(await rows("SHOW TBLPROPERTIES t ('delta.appendOnly')")).toEqual([["delta.appendOnly", "true"]]);
  });
});

describe("a table at a LOCATION", () => {
  it("can be named again, renamed and dropped, and its files stay", async () => {
    const { lake, column, refuses } = await lakeAfter(`
      CREATE TABLE s.a LOCATION 'some/other/place' AS SELECT 7 AS n;
      CREATE TABLE s.b (N int) USING delta LOCATION 'some/other/place';
      ALTER TABLE s.a RENAME TO c;
      DROP TABLE s.b`);
    expect(await column("SELECT * FROM s.c JOIN delta.`some/other/place` USING (n)")).toEqual([7]);
    expect((await lake.sql("SHOW TABLES IN s").collect()).map((row) => row.tableName)).toEqual(["c"]);
    await refuses("CREATE TABLE d (n string) LOCATION 'some/other/place'", "TABLE_DEFINITION_MISMATCH");
    await refuses("CREATE TABLE d LOCATION 'nothing/here'", "TABLE_NOT_FOUND");
    await refuses("ALTER TABLE s.c RENAME TO global_temp.c", "INVALID_NAME");
  });

  it("keeps its name when its files are gone, until it is dropped", async () => {
    const { lake, column, refuses } = await lakeAfter(
      "CREATE TABLE a (n int); CREATE TABLE s.b LOCATION 'default/a'; DROP TABLE a",
    );
    expect(await lake.tables()).toEqual([{ name: "s.b", error: expect.stringContaining("no Delta table at") }]);
    await refuses("CREATE VIEW s.b AS SELECT 1", "TABLE_ALREADY_EXISTS");
    expect(await column("DROP SCHEMA s CASCADE; CREATE VIEW s.b AS SELECT 1; TABLE s.b")).toEqual([1]);
  });

  it("outlives a table whose folder holds it", async () => {
    const { column } = await lakeAfter(`${BIKES}; CREATE TABLE t LOCATION 'default/bikes/inner' AS SELECT 7 AS n`);
    expect(await column("DROP TABLE bikes; TABLE t")).toEqual([7]);
  });

  it("can be read as Parquet and converted", async () => {
    const { lake, column } = await lakeAfter(
      `${BIKES}; CREATE TABLE t LOCATION 'raw/a/b' AS SELECT 7 AS n; DROP TABLE t`,
    );
    rmSync(join(lake.location, "raw/a/b/_delta_log"), { recursive: true });
    expect(await column("SELECT n FROM parquet.`raw/a/b`")).toEqual([7]);
    expect(await column("CONVERT TO DELTA parquet.`raw/a/b`; SELECT n FROM delta.`raw/a/b`")).toEqual([7]);
  });

  it("must lie in the lake or an allowed root", async () => {
    const { lake } = await lakeAfter();
    for (const text of ["TABLE delta.`../x`", "TABLE parquet.`../x`", "CREATE TABLE t (a int) LOCATION '../x'"]) {
      await expect(lake.sql(text).collect()).rejects.toMatchObject({ kind: "forbidden" });
    }
  });
});

describe("ALTER TABLE", () => {
  it("changes columns, comments, constraints and properties", async () => {
    const { rows, refuses } = await lakeAfter(`${BIKES};
      ALTER TABLE bikes SET TBLPROPERTIES ('delta.columnMapping.mode' = 'name', delta.enableTypeWidening = true, a = 'b');
      ALTER TABLE bikes ADD COLUMNS (size struct<h: int> FIRST, spare int);
      ALTER TABLE bikes ADD COLUMN size.w int;
      ALTER TABLE bikes RENAME COLUMN colour TO paint;
      ALTER TABLE bikes DROP COLUMN spare;
      ALTER TABLE bikes ALTER COLUMN id TYPE bigint;
      ALTER TABLE bikes ADD CONSTRAINT small CHECK (id < 10);
      ALTER TABLE bikes UNSET TBLPROPERTIES (a);
      COMMENT ON COLUMN bikes.paint IS 'top coat';
      COMMENT ON TABLE bikes IS 'for hire'`);
    expect((await rows("DESCRIBE bikes")).slice(0, 3)).toEqual([
      ["size", "struct<h:int,w:int>", null],
      ["id", "bigint", "frame number"],
      ["paint", "string", "top coat"],
    ]);
    expect(await rows("DESCRIBE EXTENDED bikes")).toContainEqual(["Comment", "for hire", ""]);
    expect(await rows("SHOW TBLPROPERTIES bikes")).not.toContainEqual(["a", "b"]);
    await refuses("UPDATE bikes SET id = 10", "CONSTRAINT_VIOLATED");
    await refuses("ALTER TABLE bikes RENAME TO cycles", "UNSUPPORTED");
    expect(await rows("ALTER TABLE bikes DROP CONSTRAINT small; UPDATE bikes SET id = 10 WHERE paint = 'red'")).toEqual(
      [[1]],
    );
  });
});

describe("schemas", () => {
  it("exist once they are created or hold something", async () => {
    const { lake, rows, column, refuses } = await lakeAfter(`
      CREATE DATABASE Gold COMMENT 'reports' WITH DBPROPERTIES (a = 1); CREATE SCHEMA IF NOT EXISTS gold;
      ALTER SCHEMA gold SET PROPERTIES (b = 2);
      CREATE TABLE silver.t AS SELECT 1 AS n; CREATE VIEW shown.v AS TABLE silver.t`);
    expect(await column("SHOW SCHEMAS")).toEqual(["default", "gold", "shown", "silver"]);
    expect(await column("SHOW DATABASES LIKE 's*r|GOLD'")).toEqual(["gold", "silver"]);
    expect(Object.fromEntries(await rows("DESCRIBE SCHEMA EXTENDED gold"))).toMatchObject({
      Comment: "reports",
      Properties: "((a,1), (b,2))",
    });
    expect(await rows("USE silver; SELECT n, current_schema() FROM t")).toEqual([[1, "silver"]]);
    expect(await lake.newSession().sql("SHOW CURRENT SCHEMA").collect()).toMatchObject([{ namespace: "default" }]);
    await refuses("CREATE SCHEMA silver", "SCHEMA_ALREADY_EXISTS");
    await refuses("USE bronze", "SCHEMA_NOT_FOUND");
  });

  it("are dropped with their contents only by CASCADE", async () => {
    const { lake, column, refuses } = await lakeAfter(
      "CREATE SCHEMA s; CREATE TABLE s.t AS SELECT 1 AS n; CREATE VIEW s.v AS TABLE s.t",
    );
    await refuses("DROP SCHEMA s", "SCHEMA_NOT_EMPTY");
    await refuses("DROP SCHEMA default CASCADE", "UNSUPPORTED");
    expect(await column("DROP SCHEMA s CASCADE; DROP SCHEMA IF EXISTS s; SHOW SCHEMAS")).toEqual(["default"]);
    expect(existsSync(join(lake.location, "s/t/_delta_log/00000000000000000000.json"))).toBe(false);
    await refuses("TABLE s.v", "TABLE_NOT_FOUND");
    await refuses("DROP TABLE s.t", "TABLE_NOT_FOUND");
  });
});

describe("inspection", () => {
  it("describes a table, its partitions and its columns", async () => {
    const { lake, rows, column, refuses } = await lakeAfter(
      `${BIKES}; ANALYZE TABLE bikes COMPUTE STATISTICS FOR ALL COLUMNS`,
    );
    expect(await column("DESCRIBE bikes")).toEqual([
      "id",
      "colour",
      "shop",
      "# Partition Information",
      "# col_name",
      "shop",
    ]);
    expect(await rows("DESCRIBE EXTENDED bikes")).toContainEqual([
      "Statistics",
      expect.stringMatching(/^\d+ bytes, 3 rows$/),
      "",
    ]);
    expect(Object.fromEntries(await rows("DESCRIBE EXTENDED bikes colour"))).toEqual({
      ...{ col_name: "colour", data_type: "string", comment: "NULL", min: "blue", max: "red" },
      ...{ num_nulls: "1", distinct_count: "2", avg_col_len: "4", max_col_len: "4" },
    });
    expect(await lake.sql("DESCRIBE DETAIL bikes").collect()).toMatchObject([
      { format: "delta", name: "default.bikes", partitionColumns: ["shop"], numFiles: 2, minWriterVersion: 2 },
    ]);
    expect(await column("SHOW COLUMNS IN bikes")).toEqual(["id", "colour", "shop"]);
    expect(await column("SHOW PARTITIONS bikes")).toEqual(["east", "west"]);
    expect(await column("SHOW PARTITIONS bikes PARTITION (shop = 'west')")).toEqual(["west"]);
    expect(await rows("DESCRIBE SELECT id / 2 FROM bikes")).toEqual([["(id / 2)", "double", null]]);
    await refuses("ANALYZE TABLE bikes COMPUTE STATISTICS FOR COLUMNS color", "UNRESOLVED_COLUMN");
  });

  it("lists functions", async () => {
    const { column, refuses } = await lakeAfter();
    expect(await column("SHOW FUNCTIONS 'current_d*|upper'")).toEqual(["current_database", "current_date", "upper"]);
    expect(await column("DESCRIBE FUNCTION explode")).toEqual(["Function: explode", "Kind: generator"]);
    await refuses("DESCRIBE FUNCTION uper", "UNRESOLVED_ROUTINE");
  });
});
