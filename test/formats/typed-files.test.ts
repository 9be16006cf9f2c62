import { readFileSync } from "node:fs";
import { Dictionary, Int32, Null, Table, tableFromArrays, tableToIPC, Utf8, vectorFromArray } from "apache-arrow";
import { describe, expect, test } from "vitest";
import { inflateLz4Frame } from "../../src/formats/arrow/lz4-frame.js";
import { seededRandom } from "../support/seeded.js";
import { useReader } from "./support.js";

const { read, refusal, column, folder, parquet } = useReader();
const bytesOf = async (select) => readFileSync(await parquet(select));

describe("Parquet", () => {
  test.each([
    ["255::UTINYINT", "smallint", 255],
    ["4294967295::UINTEGER", "bigint", 4_294_967_295],
    ["18446744073709551615::UBIGINT", "decimal(20,0)", "18446744073709551615"],
    ["'2026-01-05 10:00:00.000001'::TIMESTAMP_NS", "timestamp_ntz", "2026-01-05T10:00:00.000001"],
    ["'1969-12-31 23:59:59.999999'::TIMESTAMP_NS", "timestamp_ntz", "1969-12-31T23:59:59.999999"],
    ["'a'::ENUM('a', 'b')", "string", "a"],
    ["TIME '10:30:00'", "string", "10:30:00"],
    ["{a: [MAP {'k': 7::USMALLINT}]}", "struct<a:array<map<string,int>>>", { a: [{ k: 7 }] }],
  ])("holds %s as %s", async (value, type, expected) => {
    expect(await read(await bytesOf(`SELECT ${value} AS v`))).toMatchObject({
      schema: `v ${type}`,
      rows: [{ v: expected }],
    });
  });

  test.each([
    ["'2026-01-05 10:00:00.000000001'::TIMESTAMP_NS", "v", /finer than a microsecond/],
    ["{a: ['1969-01-05 10:00:00.000000001'::TIMESTAMP_NS]}", "v.a.element", /finer than a microsecond/],
    ["INTERVAL 1 MONTH", "v", /type interval/],
    ["1::VARIANT", "v", /type variant/],
  ])("refuses %s by column", async (value, name, message) => {
    const error = await refusal(await bytesOf(`SELECT 1 AS id, ${value} AS v`));
    expect(error.details.column).toBe(name);
    expect(error.message).toMatch(message);
  });

  test("reads timestamps with no zone in the one that is given", async () => {
    const summer = await bytesOf("SELECT [TIMESTAMP '2026-07-01 12:00:00'] AS v");
    for (const timezone of ["Europe/Berlin", "+02:00"]) {
      expect(await column(summer, { timezone })).toEqual([["2026-07-01T10:00:00.000000Z"]]);
    }
    expect(await column(summer, { timezone: "+02:00", table: "v array<timestamp_ntz>" })).toEqual([
      ["2026-07-01T12:00:00.000000"],
    ]);
    for (const time of ["2026-03-29 02:30:00", "2026-10-25 02:30:00"]) {
      const error = await refusal(await bytesOf(`SELECT TIMESTAMP '${time}' AS v`), { timezone: "Europe/Berlin" });
      expect(error.message).toContain(`skipped or showed twice the time ${time}`);
    }
  });

  test("files of one folder are matched by name and widened", async () => {
    const { schema, rows, warnings } = await read(
      folder({
        "k=1/a.parquet": await bytesOf("SELECT 1::INT AS id, 1.5::DECIMAL(3,1) AS m, {x: 1} AS s"),
        "k=2/b.parquet": await bytesOf(
          "SELECT {Y: 'y', X: 2} AS S, 100.25::DECIMAL(5,2) AS m, 2::BIGINT AS ID, true AS b",
        ),
      }),
    );
    expect(schema).toBe("id bigint, m decimal(5,2), s struct<x:int,Y:string>, b boolean, k bigint");
    expect(rows).toEqual([
      { id: 1, m: "1.50", s: { x: 1, Y: null }, b: null, k: 1 },
      { id: 2, m: "100.25", s: { x: 2, Y: "y" }, b: true, k: 2 },
    ]);
    expect(warnings).toEqual([expect.stringContaining('k=1/a.parquet lacks "b"')]);
  });

  test("a warning names each file that lacks a column", async () => {
    const files = { "a.parquet": await bytesOf("SELECT 1 AS x"), "b.parquet": await bytesOf("SELECT 2 AS y") };
    expect((await read(folder(files))).warnings).toEqual([
      expect.stringContaining('a.parquet lacks "y"'),
      expect.stringContaining('b.parquet lacks "x"'),
    ]);
  });

  test("files that cannot share a column are refused", async () => {
    const long = await bytesOf("SELECT 1::BIGINT AS v");
    expect(
      await refusal(folder({ "a.parquet": long, "b.parquet": await bytesOf("SELECT 1::DOUBLE AS v") })),
    ).toMatchObject({
      code: "MIXED_TYPES",
      details: { column: "v", file: "b.parquet" },
    });
    const spaced = await bytesOf('SELECT 1 AS "v "');
    expect((await refusal(folder({ "a.parquet": long, "b.parquet": spaced }))).code).toBe("DUPLICATE_COLUMN");
    expect((await refusal(folder({ "a.parquet": long, "b.csv": "v\n1\n" }))).code).toBe("MIXED_FORMATS");
  });

  test("a file with no rows still has columns, and one that is cut short is refused", async () => {
    const empty = await bytesOf("SELECT 1 AS id WHERE false");
    expect(await read(empty)).toMatchObject({ schema: "id int", rows: [] });
    expect((await refusal(empty.subarray(0, -3))).code).toBe("INVALID_PARQUET");
  });
});

describe("Arrow", () => {
  const table = new Table({
    id: vectorFromArray(Uint32Array.of(1, 2 ** 32 - 1)),
    tier: vectorFromArray(["gold", null], new Dictionary(new Utf8(), new Int32())),
    none: vectorFromArray([null, null], new Null()),
  });

  test.each(["stream", "file"])("is read as a %s", async (form) => {
    expect(await read(tableToIPC(table, form), { table: "none date" })).toMatchObject({
      schema: "id bigint, tier string, none date",
      rows: [
        { id: 1, tier: "gold", none: null },
        { id: 2 ** 32 - 1, tier: null, none: null },
      ],
    });
  });

  test("keeps its dictionaries and its order from piece to piece", async () => {
    const tier = vectorFromArray(["a", "b", "c"], new Dictionary(new Utf8(), new Int32()));
    const batchOf = (at) =>
      new Table({ tier: tier.slice(at, at + 1), pad: vectorFromArray(["x".repeat(9e6)], new Utf8()) });
    const { relation, rows } = await read(tableToIPC(batchOf(0).concat(batchOf(1), batchOf(2))));
    expect([relation.files.length, rows.map((row) => row.tier)]).toEqual([2, ["a", "b", "c"]]);
  });

  test("LZ4 blocks may be stored, have long runs and refer to earlier blocks", () => {
    const [head, end] = ["04224d18404000", "00000000"];
    const storedAb = "020000806162";
    // No literals; 4 + 15 + 255 + 1 bytes from 2 back; then 15 + 1 literals.
    const packed = `170000000f0200ff01f001${"7a".repeat(16)}`;
    const frame = Buffer.from(head + storedAb + packed + end, "hex");
    const output = Buffer.alloc(2 + 275 + 16);
    inflateLz4Frame(frame, output);
    expect(output.toString()).toBe(`${"ab".repeat(138)}a${"z".repeat(16)}`);
    expect(() => inflateLz4Frame(frame, Buffer.alloc(output.length + 1))).toThrow(/wrong length/);
  });

  test("is never silently cut short", async () => {
    const stream = tableToIPC(tableFromArrays({ id: Int32Array.of(1, 2, 3) }));
    expect((await refusal(stream.subarray(0, -12))).code).toBe("INVALID_ARROW");
    expect((await refusal(Buffer.concat([stream, stream]))).message).toMatch(/more data follows/);
    expect((await refusal(tableToIPC(table, "file").subarray(0, -1))).code).toBe("INVALID_ARROW");
    expect((await read(stream.subarray(0, -8))).warnings).toEqual([expect.stringContaining("no end mark")]);
  });

  test("a damaged length in its metadata is refused at once", async () => {
    const stream = Buffer.from(tableToIPC(table));
    const schemaBytes = 8 + stream.readInt32LE(4);
    for (let at = 8; at < schemaBytes; at += 4) {
      if (stream.readInt32LE(at) !== table.numCols) continue;
      const damaged = Buffer.from(stream);
      damaged.writeInt32LE(2 ** 31 - 1, at);
      expect((await refusal(damaged)).code).toBe("INVALID_ARROW");
    }
    expect.hasAssertions();
  });

  test("damage is refused or read, and is never a fault of ours", async () => {
    const random = seededRandom(3);
    const samples = [tableToIPC(table), await bytesOf("SELECT range AS id, [range::VARCHAR] AS s FROM range(20)")];
    for (let run = 0; run < Number(process.env.VARVE_FUZZ_RUNS ?? 12); run++) {
      const bytes = Buffer.from(samples[run % 2]);
      bytes[Math.floor(random() * bytes.length)] = Math.floor(random() * 256);
      const kind = await read(bytes).then(
        () => "read",
        (error) => error.kind ?? error,
      );
      expect(["read", "malformed", "refused", "limit"], `run ${run}`).toContain(kind);
    }
  });
});
