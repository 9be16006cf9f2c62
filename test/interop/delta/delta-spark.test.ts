import { describe, expect, it } from "vitest";
import { allRows, inAnyOrder } from "../../table/maintenance/support.js";
import { startDeltaSpark } from "../support/delta-spark.js";
import { comparableChanges, useLakeAndPeer } from "./shared-lake.js";
import { countsIn, countsQuery, SPLICED_COUNTS, writeSplicedTable } from "./spliced-table.js";
import { EDGE_FILTERS, keepOnlyCheckpoint, WRITTEN_TABLES } from "./written-tables.js";

const shared = useLakeAndPeer(startDeltaSpark);
const { afresh } = shared;
const named = (name) => `delta.\`${shared.at(name)}\``;
const sql = (text) => shared.peer.sql(text);
const theirs = async (name) => inAnyOrder(await shared.peer.rows(shared.at(name)));

async function expectSameChanges(name, from) {
  const changes = await sql(`SELECT * FROM table_changes('${named(name)}', ${from})`);
  expect(changes.length).toBeGreaterThan(0);
  expect(comparableChanges(await shared.lake.table(name).changes({ from }).collect())).toEqual(
    comparableChanges(changes),
  );
}

/** Spark is slow to open a table, so it reads each once: these from a checkpoint, and the rest from their commits. */
const CHECKPOINTED = ["types", "partitions", "vectors", "renamed", "dated_v2"];

describe("Delta Spark reads what Varve writes", () => {
  it.each(Object.keys(WRITTEN_TABLES))("%s", async (name) => {
    await WRITTEN_TABLES[name](shared.lake, name);
    const table = shared.lake.table(name);
    if (CHECKPOINTED.includes(name)) await keepOnlyCheckpoint(table);
    expect(await theirs(name)).toEqual(await allRows(table));
    if (name.startsWith("feed")) await expectSameChanges(name, 2);
    if (name === "rules") await expect(sql(`INSERT INTO ${named(name)} (id) VALUES (100)`)).rejects.toThrow("small");
    if (name !== "types") return;
    const filters = [...EDGE_FILTERS, "d > 5", "at = TIMESTAMP '9999-12-31 23:59:59.999999'"];
    const counts = await sql(
      filters.map((where) => `SELECT count(*) n FROM ${named(name)} WHERE ${where}`).join(" UNION ALL "),
    );
    expect(counts).toEqual(filters.map(() => ({ n: 1 })));
  });

  it("a spliced and patched file, with filters", async () => {
    await writeSplicedTable(shared.lake.table("spliced"));
    expect(countsIn(await sql(countsQuery(named("spliced"))))).toEqual(SPLICED_COUNTS);
  });
});

describe("Varve and Delta Spark", () => {
  it("take turns on a table with spaced names and every feature that both write", async () => {
    const [name, table] = ["turns", shared.lake.table("turns")];
    await sql(`
      CREATE TABLE ${named(name)} (id bigint, \`full name\` string, \`home town\` string)
      USING delta PARTITIONED BY (\`home town\`) TBLPROPERTIES (
        delta.columnMapping.mode = 'name', delta.enableDeletionVectors = true, delta.enableChangeDataFeed = true,
        delta.enableRowTracking = true, delta.enableInCommitTimestamps = true, delta.checkpointPolicy = 'v2',
        delta.checkpointInterval = 3, delta.checkpoint.writeStatsAsStruct = true,
        delta.checkpoint.writeStatsAsJson = false
      )`);
    await sql(`INSERT INTO ${named(name)} SELECT id, 'a', concat('a b/', id % 2) FROM range(20)`);
    await table.upsert([{ id: 1, "full name": "b" }], { keys: ["id"] });
    await sql(`DELETE FROM ${named(name)} WHERE id IN (3, 4)`);
    // From the checkpoint that Spark has just written, whose statistics are typed columns alone.
    await afresh(name, (opened) => opened.delete({ where: "id IN (5, 6)" }));
    await sql(`UPDATE ${named(name)} SET \`full name\` = 'c' WHERE id = 7`);
    await table.append([{ id: 20, "full name": "d", "home town": "ü" }]);
    await table.optimize({ where: "`home town` = 'a b/0'" });
    await expectSameChanges(name, 2);
    await keepOnlyCheckpoint(table);
    await table.vacuum({ retainHours: 0, force: true });
    await sql(`INSERT INTO ${named(name)} VALUES (21, 'e', NULL)`);

    const names = { 1: "b", 7: "c", 20: "d", 21: "e" };
    const towns = { 20: "ü", 21: null };
    const expected = Array.from({ length: 22 }, (_, id) => id)
      .filter((id) => id < 3 || id > 6)
      .map((id) => ({ id, "full name": names[id] ?? "a", "home town": id < 20 ? `a b/${id % 2}` : towns[id] }));
    const ours = await afresh(name, allRows);
    expect([ours, await theirs(name)]).toEqual([inAnyOrder(expected), inAnyOrder(expected)]);
    const [{ n }] = await sql(`SELECT count(DISTINCT _metadata.row_id) n FROM ${named(name)}`);
    expect(n).toBe(expected.length);
  });
});
