import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseQuery } from "../../../src/sql/parse.js";
import { BIKES, lakeAfter, sqlOn } from "./support.js";

describe("temporary views", () => {
  it("belong to one session, and global ones to all", async () => {
    const { lake, rows, column, refuses } = await lakeAfter(
      "CREATE TEMP VIEW mine (n) AS SELECT 1; CREATE GLOBAL TEMP VIEW ours AS SELECT n + 1 AS n FROM mine",
    );
    const other = sqlOn(lake.newSession());
    expect(await column("TABLE MINE")).toEqual([1]);
    expect(await other.column("SELECT ours.n FROM global_temp.ours")).toEqual([2]);
    expect(await rows("SHOW TABLES IN global_temp")).toEqual([
      ["global_temp", "ours", true],
      ["", "mine", true],
    ]);
    await other.refuses("TABLE mine", "TABLE_NOT_FOUND");
    await refuses("TABLE ours", "TABLE_NOT_FOUND");
    await refuses("CREATE TEMP VIEW mine AS SELECT 1", "TEMP_TABLE_OR_VIEW_ALREADY_EXISTS");
    await other.lake.sql("DROP VIEW global_temp.ours");
    await refuses("TABLE global_temp.ours", "TABLE_NOT_FOUND");
  });

  it("hide a table, but not from views made before them", async () => {
    const { column } = await lakeAfter(`${BIKES};
      CREATE TEMP VIEW early AS TABLE bikes; CREATE VIEW stored AS TABLE bikes;
      CREATE TEMP VIEW bikes AS SELECT * FROM bikes WHERE id = 1`);
    const counts = ["bikes", "default.bikes", "early", "stored"].map((name) => `(SELECT count(*) FROM ${name})`);
    expect(await column(`SELECT array(${counts})`)).toEqual([[1, 3, 3, 3]]);
    expect(await column("DROP TABLE bikes; SELECT count(*) FROM bikes")).toEqual([3]);
  });

  it("follow the views that they use, and never form a circle", async () => {
    const { lake, column, refuses } = await lakeAfter(
      "CREATE TEMP VIEW a AS SELECT 1 AS n; CREATE TEMP VIEW b AS TABLE a",
    );
    const before = lake.sql("TABLE b");
    expect(await column("ALTER VIEW a AS SELECT :n AS n; TABLE b", { n: 2 })).toEqual([2]);
    expect(await before.collect()).toEqual([{ n: 1 }]);
    await refuses("CREATE OR REPLACE TEMP VIEW a AS TABLE b", "RECURSIVE_VIEW");
    await refuses(
      "CREATE GLOBAL TEMP VIEW g AS SELECT 1; ALTER VIEW global_temp.g AS TABLE global_temp.g",
      "RECURSIVE_VIEW",
    );
    expect(await column("TABLE b")).toEqual([2]);
  });

  it("can be analysed, described and unpivoted under quoted labels", async () => {
    const { rows } = await lakeAfter(
      "CREATE TEMP VIEW v AS SELECT 3 AS jan, 4 AS feb; ANALYZE TABLE v COMPUTE STATISTICS",
    );
    expect(await rows("DESCRIBE EXTENDED v feb")).toContainEqual(["max", "4"]);
    expect(await rows("FROM v UNPIVOT (n FOR month IN (jan AS 'January', feb)) ORDER BY n")).toEqual([
      ["January", 3],
      ["feb", 4],
    ]);
  });

  it("can be replaced by a program with a query over themselves", async () => {
    const { lake, column } = await lakeAfter("CREATE TEMP VIEW v AS SELECT 1 AS n");
    lake.session.createView("v", parseQuery("SELECT n * 5 AS n FROM v"), { replace: true });
    expect(await column("TABLE v")).toEqual([5]);
  });
});

describe("permanent views", () => {
  const VIEW =
    "CREATE VIEW gold.east (frame COMMENT 'id', colour) COMMENT 'one shop' AS SELECT id, colour FROM bikes WHERE shop = 'east'";

  it("are stored in the lake with a format version, for any process to read", async () => {
    const { lake } = await lakeAfter(`${BIKES}; ${VIEW}`);
    const folder = join(lake.location, "_varve/views/gold/east");
    expect(JSON.parse(readFileSync(join(folder, readdirSync(folder)[0]), "utf8"))).toMatchObject({ format: 1 });
    const { rows, column } = await lakeAfter("USE gold", { location: lake.location });
    expect(await column("SELECT frame FROM east ORDER BY 1")).toEqual([1, 2]);
    expect(await rows("SHOW VIEWS")).toEqual([["gold", "east", false]]);
    expect(await rows("DESCRIBE east")).toEqual([
      ["frame", "int", "id"],
      ["colour", "string", null],
    ]);
  });

  it("are shown, altered, renamed and dropped", async () => {
    const { lake, rows, column, refuses } = await lakeAfter(
      `${BIKES}; ${VIEW}; ALTER VIEW gold.east SET TBLPROPERTIES (a = 'b')`,
    );
    const [text] = await column("SHOW CREATE TABLE gold.east");
    await lake.sql(`DROP VIEW gold.east; DROP VIEW IF EXISTS gold.east; ${text}`);
    expect(await column("SHOW CREATE TABLE gold.east")).toEqual([text]);
    await lake.sql("ALTER VIEW gold.east AS SELECT 5 AS n; ALTER VIEW gold.east RENAME TO five");
    expect(await column("TABLE gold.five")).toEqual([5]);
    expect(await rows("DESCRIBE EXTENDED gold.five")).toContainEqual(["Table Properties", "[a=b]", ""]);
    await refuses("DROP VIEW gold.east", "VIEW_NOT_FOUND");
  });

  it("keep their columns when the table gains one, and say when one is lost", async () => {
    const { lake, column } = await lakeAfter(
      `${BIKES}; CREATE VIEW v AS TABLE bikes; ALTER TABLE bikes ADD COLUMN a int FIRST`,
    );
    expect(await column("SHOW COLUMNS IN v")).toEqual(["id", "colour", "shop"]);
    await expect(lake.sql("REPLACE TABLE bikes (id int); TABLE v").collect()).rejects.toMatchObject({
      code: "INCOMPATIBLE_VIEW_SCHEMA_CHANGE",
      message: expect.stringContaining("colour"),
    });
  });

  it("share no name with a table, and use nothing that will not last", async () => {
    const { lake, refuses } = await lakeAfter(
      `${BIKES}; CREATE VIEW v AS TABLE bikes; CREATE VIEW w AS TABLE v; CREATE TEMP VIEW t AS SELECT 1`,
    );
    await refuses("CREATE OR REPLACE VIEW bikes AS SELECT 1", "TABLE_ALREADY_EXISTS");
    await refuses("CREATE TABLE v (a int)", "VIEW_ALREADY_EXISTS");
    await expect(lake.table("v").append([{ a: 1 }])).rejects.toMatchObject({ code: "VIEW_ALREADY_EXISTS" });
    await refuses("DROP VIEW bikes", "EXPECT_VIEW_NOT_TABLE");
    await refuses("DROP TABLE v", "EXPECT_TABLE_NOT_VIEW");
    await refuses("SELECT * FROM v VERSION AS OF 0", "UNSUPPORTED");
    await refuses("CREATE VIEW x AS TABLE t", "INVALID_TEMP_OBJ_REFERENCE");
    await refuses("CREATE VIEW x AS SELECT id, id FROM bikes", "COLUMN_ALREADY_EXISTS");
    await refuses("CREATE OR REPLACE VIEW v AS TABLE w", "RECURSIVE_VIEW");
    for (const query of ["SELECT :a", "TABLE IDENTIFIER(:a)"]) {
      await expect(lake.sql(`CREATE VIEW x AS ${query}`, { a: "bikes" })).rejects.toMatchObject({
        code: "UNBOUND_SQL_PARAMETER",
      });
    }
  });

  it("have one creator when several processes race", async () => {
    const { lake, column } = await lakeAfter();
    const rivals = await Promise.all([0, 1, 2].map(() => lakeAfter(undefined, { location: lake.location })));
    const outcomes = await Promise.allSettled(
      rivals.map((rival, n) => rival.lake.sql(`CREATE VIEW v AS SELECT ${n} AS n`)),
    );
    expect(outcomes.flatMap(({ status }, n) => (status === "fulfilled" ? [n] : []))).toEqual(await column("TABLE v"));
  });
});

describe("CACHE TABLE", () => {
  it.each([
    "CACHE TABLE c AS SELECT id, uuid() AS tag FROM bikes",
    "CREATE VIEW c AS SELECT id, uuid() AS tag FROM bikes; CACHE LAZY TABLE c",
  ])("keeps a view's rows until its table changes: %s", async (text) => {
    const { lake, column } = await lakeAfter(`${BIKES}; CACHE TABLE bikes; ${text}`);
    const tags = () => column("SELECT tag FROM c ORDER BY id");
    const first = await tags();
    expect(await tags()).toEqual(first);
    await lakeAfter("DELETE FROM bikes WHERE id = 3", { location: lake.location });
    const second = await tags();
    expect(second).toHaveLength(2);
    expect(await tags()).toEqual(second);
    await lake.sql("UNCACHE TABLE c");
    expect(await tags()).not.toEqual(await tags());
  });

  it("ends with a permanent view", async () => {
    const view = "CREATE VIEW c AS SELECT uuid() AS tag";
    const { column } = await lakeAfter(`${view}; CACHE TABLE c; DROP VIEW c; ${view}`);
    expect(await column("TABLE c")).not.toEqual(await column("TABLE c"));
  });

  it("sees a replaced inner view, and is passed by when its own table is written", async () => {
    const { column } = await lakeAfter(
      `${BIKES}; CREATE TEMP VIEW k AS SELECT 10 AS k; CACHE TABLE c AS SELECT id + k AS id FROM bikes, k`,
    );
    expect(await column("CREATE OR REPLACE TEMP VIEW k AS SELECT 20 AS k; SELECT max(id) FROM c")).toEqual([23]);
    expect(await column("INSERT INTO bikes (id) TABLE c; SELECT max(id) FROM c")).toEqual([43]);
  });

  it("keeps order and every type", async () => {
    const query = `SELECT id, 1.5F AS f, 1.25 AS d, X'00' AS b, TIMESTAMP_NTZ '2026-01-05 10:00:00' AS t,
      map(1Y, array(named_struct('a b', DATE '2026-01-05'), NULL)) AS m FROM range(3) ORDER BY id DESC`;
    const { rows } = await lakeAfter(
      `CACHE TABLE c AS ${query}; CACHE TABLE odd AS SELECT NULL AS n, INTERVAL 1 DAY AS i`,
    );
    expect(await rows("TABLE c")).toEqual(await rows(query));
    expect(await rows("SELECT count(*) FROM c, odd")).toEqual([[3]]);
  });

  it("frees its files once no query reads them", async () => {
    const { lake } = await lakeAfter("CACHE TABLE c AS SELECT * FROM range(3)");
    const files = () =>
      readdirSync(lake.session.services.storage.scratch.path).filter((name) => name.endsWith(".parquet"));
    const reading = await lake.sql("TABLE c").execute();
    await lake.sql("CLEAR CACHE");
    for await (const batch of reading.batches()) expect(batch).toHaveLength(3);
    expect(files()).toHaveLength(1);
    await reading.close();
    await expect.poll(files).toEqual([]);
  });
});
