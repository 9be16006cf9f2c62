// Files that PyArrow writes, and results that it reads.
import { buffer } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { encodeResult } from "../../src/formats/output/encode-result.js";
import { useReader } from "../formats/support.js";
import { startPython } from "./support/python-peer.js";

const { read, stage, refusal, opened } = useReader();
const python = startPython();
afterAll(() => python.close());
beforeAll(() =>
  python.run(`
    import datetime, decimal, pyarrow as pa, pyarrow.parquet as pq
    ten = datetime.datetime(2026, 1, 5, 10)
    def written(table, form, **options):
        sink = pa.BufferOutputStream()
        if form == "parquet":
            pq.write_table(table, sink, **options)
        else:
            with getattr(pa.ipc, "new_" + form)(sink, table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
                writer.write_table(table, max_chunksize=40000)
        return sink.getvalue().to_pybytes()
  `),
);

const fileOf = (array, form, options = {}) =>
  python.run(`written(pa.table({"v": ${array}}), form, **options)`, { form, options });
const TEN = "2026-01-05T10:00:00.000000";

test.each([
  ["2**64 - 1", "pa.uint64()", "decimal(20,0)", "18446744073709551615"],
  ["ten", "pa.timestamp('s')", "timestamp_ntz", TEN],
  ["ten", "pa.timestamp('s', 'Asia/Tokyo')", "timestamp", `${TEN}Z`],
  ["ten", "pa.timestamp('ns', 'UTC')", "timestamp", `${TEN}Z`],
  ["ten.date()", "pa.date64()", "date", "2026-01-05"],
  ["ten.time()", "pa.time32('s')", "string", "10:00:00"],
  ["5", "pa.duration('s')", "bigint", 5],
  ["None", "pa.null()", "string", null],
  ["'a'", "pa.dictionary(pa.int8(), pa.string())", "string", "a"],
  ["'a' * 20", "pa.string_view()", "string", "a".repeat(20)],
  ["decimal.Decimal('1.5')", "pa.decimal256(20, 2)", "decimal(20,2)", "1.50"],
  ["bytes(16)", "pa.uuid()", "string", "00000000-0000-0000-0000-000000000000"],
  [
    "[{'at': ten}]",
    "pa.large_list(pa.struct([('at', pa.timestamp('s'))]))",
    "array<struct<at:timestamp_ntz>>",
    [{ at: TEN }],
  ],
  ["[('k', ten.date())]", "pa.map_(pa.string(), pa.date64())", "map<string,date>", { k: "2026-01-05" }],
])("%s as %s is converted", async (value, given, type, expected) => {
  for (const form of ["stream", "file", "parquet"]) {
    const staged = await read(await fileOf(`pa.array([${value}, None], ${given})`, form));
    expect([staged.schema, staged.rows], form).toEqual([`v ${type}`, [{ v: expected }, { v: null }]]);
  }
});

test.each([
  ["pa.array([1], pa.timestamp('ns', 'UTC'))", "stream", {}],
  ["pa.array([1], pa.timestamp('ns', 'UTC'))", "parquet", { compression: "zstd", data_page_version: "2.0" }],
  ["pa.array([1], pa.timestamp('ns'))", "parquet", { use_deprecated_int96_timestamps: true }],
  ["pa.array([decimal.Decimal(1)], pa.decimal256(50, 2))", "parquet", {}],
  ["pa.array([(1, 2, 3)], pa.month_day_nano_interval())", "stream", {}],
  ["pa.UnionArray.from_sparse(pa.array([0], pa.int8()), [pa.array([1])])", "file", {}],
])("%s in a %s is refused by column", async (array, form, options) => {
  expect(await refusal(await fileOf(array, form, options))).toMatchObject({
    kind: "refused",
    details: { column: "v" },
  });
});

test.each([
  { use_dictionary: true },
  { use_dictionary: false, data_page_version: "2.0", compression: "gzip" },
  { use_dictionary: false, column_encoding: "DELTA_BINARY_PACKED" },
  { use_dictionary: false, use_deprecated_int96_timestamps: true },
])("one nanosecond is found in Parquet written with %j", async (options) => {
  const lists = (last) =>
    `pa.array([[n * n * 1000, None] for n in range(3000)] + [None, [${last}]], pa.list_(pa.timestamp('ns', 'UTC')))`;
  const settings = { ...options, data_page_size: 4096, row_group_size: 2000 };
  expect((await read(await fileOf(lists(1000), "parquet", settings))).rows.at(-1)).toEqual({
    v: ["1970-01-01T00:00:00.000001Z"],
  });
  expect((await refusal(await fileOf(lists(1001), "parquet", settings))).message).toMatch(/finer than a microsecond/);
});

test("seconds that were written as INT96 are not scaled again", async () => {
  const file = await fileOf("pa.array([ten], pa.timestamp('s'))", "parquet", { use_deprecated_int96_timestamps: true });
  expect((await read(file)).rows).toEqual([{ v: `${TEN}Z` }]);
});

test.each(["lz4", "zstd"])("Arrow compressed with %s is read, and counted unpacked", async (compression) => {
  const file = await fileOf("pa.array([f'row {n * n}' for n in range(50000)])", "file", { compression });
  expect((await read(file)).rows).toEqual(Array.from({ length: 50_000 }, (_, n) => ({ v: `row ${n * n}` })));
  expect((await refusal(file, { limits: { uploadBytes: file.length + 1000 } })).code).toBe("INPUT_TOO_LARGE");
});

test("a dictionary of string views, as Polars writes, is read", async () => {
  const array =
    "pa.DictionaryArray.from_arrays(pa.array([1, None, 0], pa.uint32()), pa.array(['a', 'b' * 20], pa.string_view()))";
  expect((await read(await fileOf(array, "stream"))).rows).toEqual([{ v: "b".repeat(20) }, { v: null }, { v: "a" }]);
});

test("PyArrow validates and reads an Arrow result", async () => {
  const table = "m decimal(38,2), at timestamp, k map<string,array<int>>, s struct<b:boolean,y:binary>";
  const { relation } = await stage(
    [{ m: "-1.50", at: TEN, k: { a: [1, null] }, s: { b: true, y: "YQ==" } }, { m: null }],
    { table },
  );
  async function* batches() {
    yield* [relation.rows, relation.rows];
  }
  const { body } = await encodeResult(
    { columns: relation.output, batches },
    { format: "arrow", scratch: opened().storage.scratch },
  );
  const answer = await python.run(
    `
    import base64
    table = pa.ipc.open_stream(base64.b64decode(stream)).read_all()
    table.validate(full=True)
    [table.num_rows, table["m"].null_count, [str(value) for value in table.to_pylist()[2].values()]]
    `,
    { stream: (await buffer(body)).toString("base64") },
  );
  expect(answer).toEqual([
    4,
    2,
    ["-1.50", "2026-01-05 10:00:00+00:00", "[('a', [1, None])]", "{'b': True, 'y': b'a'}"],
  ]);
});
