import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parquetMetadata } from "hyparquet";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROW_GROUP } from "../../src/engine/duckdb/write/copy.js";
import { useLake } from "../support/lake.js";

/** DuckDB takes a group that is within 2,048 rows of the wanted size for a full one, so no less will do. */
const GROUP = 2 * ROW_GROUP.leastRows;
const ROWS = 2 * GROUP;
const { mostRows } = ROW_GROUP;
const held = useLake();
beforeAll(() => {
  ROW_GROUP.mostRows = GROUP;
});
afterAll(() => {
  ROW_GROUP.mostRows = mostRows;
});

/** Against this target a file of these rows is large. Against the default it is small, and is always rewritten. */
const LARGE = { "delta.targetFileSize": "2000000" };
const SCHEMA = "id bigint, text string, n int, nested struct<tags: array<string>, at: timestamp>, part int";

const source = (where = "true", n = "0") => ({
  sql: `SELECT id, sha2(string(id), 256) AS text, int(${n}) AS n,
    named_struct('tags', array('a'), 'at', TIMESTAMP'2026-01-01') AS nested, 0 AS part FROM range(${ROWS}) WHERE ${where}`,
});

async function twins({ properties = {}, schema = SCHEMA, ...options } = {}) {
  const tables = [
    await held.table(schema, { ...options, properties: { ...properties, ...LARGE } }),
    await held.table(schema, { ...options, properties }),
  ];
  for (const table of tables) await table.append(source());
  return tables;
}

async function filesOf(table) {
  const { table: stored, snapshot } = await held.lake.session.services.catalog.find(table.name.split("."));
  return snapshot.files.map((file) => {
    const bytes = readFileSync(join(stored.location, decodeURIComponent(file.path)));
    const groups = parquetMetadata(new Uint8Array(bytes).buffer).row_groups;
    return { ...file, sizes: groups.map((group) => Number(group.num_rows)) };
  });
}

/** A rewrite moves changed rows to the end. */
async function isInPlace(table) {
  const ids = (await table.rows({ columns: ["id"] }).collect()).map(({ id }) => Number(id));
  return ids.slice(0, ROWS).every((id, at) => id === at);
}

/** The rows that one table has more often than the other. */
const differences = ({ name: left }, { name: right }) =>
  held.lake
    .sql(`(SELECT * FROM ${left} EXCEPT ALL SELECT * FROM ${right})
      UNION ALL (SELECT * FROM ${right} EXCEPT ALL SELECT * FROM ${left})`)
    .collect();

const sql = (text) => (table) => held.lake.sql(text.replace("$t", table.name));

const UPDATES = {
  "an UPDATE of scattered rows": (table) =>
    table.update({ where: "id % 7 = 1", set: { n: "if(id % 2 = 0, id, NULL)" } }),
  "an UPDATE of every row": (table) => table.update({ where: "true", set: { n: "-1" } }),
  "an UPDATE of a nested field": sql("UPDATE $t SET nested.tags = array(NULL, 'b'), n = 9 WHERE id % 2048 = 5"),
  "an upsert of some columns": (table) =>
    table.upsert({ sql: `SELECT id, 5 AS n FROM range(1, ${ROWS}, 50)` }, { keys: ["id"] }),
  "a MERGE with several updates": sql(`MERGE INTO $t t USING range(0, 4000, 3) s ON t.id = s.id
    WHEN MATCHED AND t.id % 2 = 0 THEN UPDATE SET n = 1 WHEN MATCHED THEN UPDATE SET nested = NULL
    WHEN NOT MATCHED BY SOURCE AND t.id = 5000 THEN UPDATE SET n = 3`),
};

const STYLES = [
  {},
  { partitionBy: ["part"], properties: { "delta.enableChangeDataFeed": "true" } },
  { properties: { "delta.columnMapping.mode": "id", "delta.parquet.compression.codec": "zstd" } },
];

test.each(Object.keys(UPDATES).map((name, at) => [name, STYLES[at % STYLES.length]]))(
  "%s leaves rows in place, with the values and statistics of a rewrite",
  async (name, style) => {
    const [patched, rewritten] = await twins(style);
    for (const table of [patched, rewritten]) await UPDATES[name](table);
    expect(await differences(patched, rewritten)).toEqual([]);
    expect(await isInPlace(patched)).toBe(true);
    const [[file], [other]] = [await filesOf(patched), await filesOf(rewritten)];
    const figures = ({ stats }) => stats.replace(/col-[\w-]+/g, "column");
    expect([file.sizes, figures(file)]).toEqual([[GROUP, GROUP], figures(other)]);
  },
);

test("a file is rewritten when most of its bytes change, or rows leave it", async () => {
  const changes = [
    sql("UPDATE $t SET text = 'x' WHERE id % 100 = 1"),
    sql("UPDATE $t SET part = 1 WHERE id % 100 = 1"),
    sql(`MERGE INTO $t t USING range(1, 9) s ON t.id = s.id
      WHEN MATCHED AND s.id = 4 THEN DELETE WHEN MATCHED THEN UPDATE SET n = 1`),
    async (table) => {
      await sql("ALTER TABLE $t ADD COLUMN more int")(table);
      await sql("UPDATE $t SET more = 1 WHERE id % 100 = 1")(table);
    },
  ];
  for (const change of changes) {
    const [table, twin] = await twins({ partitionBy: ["part"] });
    for (const each of [table, twin]) await change(each);
    expect([await isInPlace(table), await differences(table, twin)]).toEqual([false, []]);
  }
});

test("a key that changes, though it is equal to its match, is written", async () => {
  const table = await held.table("id double, text string", { properties: LARGE });
  await table.append({ sql: `SELECT double(id) AS id, sha2(string(id), 256) AS text FROM range(${ROWS})` });
  await table.upsert({ sql: "SELECT -0.0D AS id UNION ALL SELECT -5D" }, { keys: ["id"] });
  expect((await table.rows({ where: "id = 0" }).collect())[0].id).toBe(-0);
});

test("a column whose name a file cannot spell is refused, and is updated if another writer made it", async () => {
  const name = "half \ud800";
  await expect(held.table([{ name, type: "int" }])).rejects.toMatchObject({ code: "INVALID_SCHEMA" });
  const table = await held.table("id bigint, text string, placeholder int", { properties: LARGE });
  const { location } = await table.describe();
  const commit = (version) => join(location, "_delta_log", `${String(version).padStart(20, "0")}.json`);
  const metadata = readFileSync(commit(0), "utf8").match(/^{"metaData".*/m)[0];
  writeFileSync(commit(1), metadata.replace("placeholder", "half \\ud800"));
  await sql(`INSERT INTO $t SELECT id, text, n FROM (${source().sql})`)(table);
  await table.update({ where: "id = 3", set: { [name]: "4" } });
  expect(await table.rows({ where: "id = 3", columns: [name] }).collect()).toEqual([{ [name]: 4 }]);
});

test("constraints and generated columns hold for rows that stay in place", async () => {
  const table = await held.table(
    [
      { name: "id", type: "bigint" },
      { name: "text", type: "string" },
      { name: "n", type: "int" },
      { name: "twice", type: "int", generatedAs: "n * 2" },
    ],
    { properties: LARGE },
  );
  await table.append({ sql: `SELECT id, text, n FROM (${source().sql})` });
  await sql("ALTER TABLE $t ADD CONSTRAINT small CHECK (n < 10)")(table);
  await expect(table.update({ where: "id = 3", set: { n: "10" } })).rejects.toThrow(/small/);
  await table.update({ where: "id = 3", set: { n: "4" } });
  expect([await isInPlace(table), await table.rows({ where: "twice = 8", columns: ["id"] }).collect()]).toEqual([
    true,
    [{ id: 3 }],
  ]);
});

test("SCD2 closes rows in place until a quarter of a file is closed, and then moves them out", async () => {
  const [patched, rewritten] = [await held.table(), await held.table()];
  await patched.scd2(source(), { keys: ["id"], effectiveAt: "2026-01-01", properties: LARGE });
  await rewritten.scd2(source(), { keys: ["id"], effectiveAt: "2026-01-01" });
  const layouts = [];
  for (const [day, where] of ["id % 16 = 0", "id % 16 = 0", "id % 16 = 1", "id % 8 = 2", "id = 7"].entries()) {
    for (const table of [patched, rewritten]) {
      await table.scd2(source(where, day + 1), { effectiveAt: `2026-02-0${day + 1}` });
    }
    const [current, ...closed] = (await filesOf(patched)).sort((left, right) => !!left.tags - !!right.tags);
    layouts.push([JSON.parse(current.stats).numRecords - ROWS, closed.length]);
    if (closed.length === 0) expect(current.sizes).toEqual([GROUP, GROUP, 512 * (day + 1)]);
  }
  expect(layouts).toEqual([
    [512, 0],
    [1024, 0],
    [1536, 0],
    [0, 2],
    [1, 2],
  ]);
  expect(await differences(patched, rewritten)).toEqual([]);
  expect(await patched.validate()).toMatchObject({ ok: true, currentRows: ROWS });
});
