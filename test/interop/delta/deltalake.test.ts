import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { unpackGoldenTables } from "../../support/golden.js";
import { hasTestData } from "../../support/test-data.js";
import { allRows, FEED, ids, inAnyOrder } from "../../table/maintenance/support.js";
import { startDeltalake } from "../support/deltalake.js";
import { comparableChanges, useLakeAndPeer } from "./shared-lake.js";
import { countsIn, countsQuery, SPLICED_COUNTS, writeSplicedTable } from "./spliced-table.js";
import { EDGE_FILTERS, keepOnlyCheckpoint, WRITTEN_TABLES } from "./written-tables.js";

const shared = useLakeAndPeer(startDeltalake);
const ours = (name, options) => allRows(shared.lake.table(name), options);
const theirs = async (name, options) => inAnyOrder(await shared.peer.rows(shared.at(name), options));
const changesIn = async (name) =>
  comparableChanges(
    await shared.peer.run("arrow_rows(DeltaTable(at).load_cdf(starting_version=0).read_all())", {
      at: shared.at(name),
    }),
  );
const ourChanges = async (name) => comparableChanges(await shared.lake.table(name).changes({ from: 0 }).collect());

/** Tables that its PyArrow reader takes too: the rest have a feature that it refuses. */
const PLAIN = ["types", "partitions", "rewritten", "feed", "scd2", "overwritten", "rules", "converted"];

/** It refuses type widening. */
const READABLE = Object.keys(WRITTEN_TABLES).filter((name) => name !== "widened");

describe("deltalake reads what Varve writes", () => {
  beforeAll(() => WRITTEN_TABLES.types(shared.lake, "edges"));

  it.each(READABLE)("%s, from its commits and from its checkpoint", async (name) => {
    await WRITTEN_TABLES[name](shared.lake, name);
    const rows = await ours(name);
    expect(rows.length).toBeGreaterThan(0);
    expect(await theirs(name)).toEqual(rows);
    if (name === "feed") expect(await changesIn(name)).toEqual(await ourChanges(name));
    await keepOnlyCheckpoint(shared.lake.table(name));
    expect(await theirs(name)).toEqual(rows);
    if (PLAIN.includes(name)) expect(inAnyOrder(await shared.peer.arrowRows(shared.at(name)))).toEqual(rows);
  });

  it.each(EDGE_FILTERS)("statistics that keep the row with %s", async (where) => {
    const rows = await ours("edges", { where });
    expect([rows.length, await theirs("edges", { sql: `SELECT * FROM t WHERE ${where}` })]).toEqual([1, rows]);
  });

  it("a spliced and patched file, with filters", async () => {
    await writeSplicedTable(shared.lake.table("spliced"));
    expect(countsIn(await theirs("spliced", { sql: countsQuery("t") }))).toEqual(SPLICED_COUNTS);
    const found = await shared.peer.run(
      `
      import pyarrow.parquet as pq
      table = DeltaTable(at)
      [footer] = [pq.read_metadata(uri) for uri in table.file_uris()]
      table.to_pyarrow_table().validate(full=True)
      starts = [footer.row_group(n).column(0).statistics.min for n in range(footer.num_row_groups)]
      [starts, *(table.to_pyarrow_table(filters=[("tag", "=", tag)]).num_rows for tag in ["new", "t3"])]`,
      { at: shared.at("spliced") },
    );
    // Had the rows been encoded again, those of later groups would have moved up.
    expect(found).toEqual([expect.arrayContaining([0, 122_880, 245_760, 368_640]), 1000, 99_999]);
  });
});

describe("Varve reads and changes what deltalake writes", () => {
  it("taking turns on a table whose names hold spaces", async () => {
    const [name, { peer, lake }] = ["turns", shared];
    const [at, table] = [shared.at(name), lake.table(name)];
    const batch = (from, to, tag) => ids(from, to, (id) => ({ "full name": tag, "home town": `a b/${id % 2}%` }));
    const model = new Map();
    const upserted = (rows) => rows.map((row) => model.set(row.id, row).get(row.id));
    const turns = [
      () => peer.write(at, upserted(batch(0, 9, "a")), { partition_by: ["home town"], configuration: FEED }),
      () => table.upsert(upserted(batch(7, 12, "b")), { keys: ["id"] }),
      () =>
        peer.run(
          `(DeltaTable(at).merge(pa.Table.from_pylist(rows), "t.id = s.id", source_alias="s", target_alias="t")
            .when_matched_update_all().when_not_matched_insert_all().execute())`,
          { at, rows: upserted(batch(11, 14, "c")) },
        ),
      () => model.delete(3) && table.delete({ where: "id = 3" }),
      () => peer.run("DeltaTable(at).optimize.compact(); DeltaTable(at).create_checkpoint()", { at }),
      () => table.upsert(upserted(batch(0, 2, "d")), { keys: ["id"] }).then(() => table.checkpoint()),
      () => model.delete(8) && peer.run("DeltaTable(at).delete('id = 8')", { at }),
      () => table.optimize(),
    ];
    for (const turn of turns) {
      await turn();
      const rows = inAnyOrder([...model.values()]);
      expect([await ours(name), await theirs(name)]).toEqual([rows, rows]);
    }
    expect(await ourChanges(name)).toEqual(await changesIn(name));
    const stale = await peer.run("DeltaTable(at).vacuum(0, enforce_retention_duration=False, full=True)", { at });
    expect((await table.vacuum({ retainHours: 0, force: true })).paths.length).toBe(stale.length);
    expect(await shared.afresh(name, allRows)).toEqual(await theirs(name));
  });

  it("with statistics that are rounded, cut or blind to NaN", async () => {
    await shared.peer.run(
      `
      import datetime, decimal
      write_deltalake(at, pa.table({
        "m": pa.array([decimal.Decimal("123456789012345678.91")] * 2, pa.decimal128(20, 2)),
        "l": [2**53 + 1] * 2,
        "d": [1.0, float("nan")],
        "at": pa.array([datetime.datetime.max] * 2, pa.timestamp("us", "UTC")),
        "text": ["😀" * 100] * 2,
      }))
      `,
      { at: shared.at("foreign") },
    );
    const where = `m = 123456789012345678.91 AND l = 9007199254740993 AND d > 5
      AND at = TIMESTAMP '9999-12-31 23:59:59.999999' AND text = '${"😀".repeat(100)}'`;
    expect(await ours("foreign", { where })).toHaveLength(1);
  });

  it("and keeps history in it", async () => {
    const row = { id: 1, name: "a" };
    await shared.lake.table("dimension").scd2([row], { keys: ["id"] });
    await shared.peer.run("DeltaTable(at).optimize.z_order(['id'])", { at: shared.at("dimension") });
    await shared.lake.table("dimension").scd2([{ ...row, name: "b" }]);
    expect((await shared.lake.table("dimension").validate()).ok).toBe(true);
    expect(await theirs("dimension")).toEqual(await ours("dimension"));
  });

  it("but leaves a folder of nanosecond timestamps unconverted", async () => {
    mkdirSync(shared.at("nanos"), { recursive: true });
    const write =
      "import pyarrow.parquet as pq; pq.write_table(pa.table({'at': pa.array([1], pa.timestamp('ns'))}), at)";
    await shared.peer.run(write, { at: join(shared.at("nanos"), "1.parquet") });
    await expect(shared.lake.convert("nanos")).rejects.toThrow("nanoseconds");
  });
});

// The unit suite reads both sides with one engine. Here the expected rows come by another way.
it.skipIf(!hasTestData)("reads the golden tables as PyArrow reads their expected rows", async () => {
  for (const name of unpackGoldenTables(shared.root)) {
    const folder = join(shared.root, "readable", name);
    const read = "import pyarrow.parquet as pq; arrow_rows(pq.read_table(at, coerce_int96_timestamp_unit='us'))";
    const expected = await shared.peer.run(read, { at: join(folder, "expected") });
    const table = shared.lake.table(`delta.\`${folder}/delta\``);
    // Python has no 32-bit float, so it shows all the digits of one.
    const { schema } = await table.describe();
    const columns = schema.map(({ name, type }) => (type === "float" ? `double(${name}) AS ${name}` : name));
    expect(await allRows(table, { columns }), name).toEqual(inAnyOrder(expected));
  }
});
