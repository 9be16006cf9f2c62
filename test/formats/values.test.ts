import { describe, expect, test } from "vitest";
import { formatType, parseType } from "../../src/core/type-text.js";
import { fromJs, literalFromJs } from "../../src/formats/js-values.js";
import { parseJson } from "../../src/formats/json/parse-json.js";
import { treatAsLarge, useReader } from "./support.js";

const { read, refusal, column } = useReader();
const csvOf = (cells) => `k\tv\n${cells.map((cell) => `x\t${cell}\n`).join("")}`;

describe("a table's types rule", () => {
  test.each([
    ["string", ["007", "1.50", "true"], ["007", "1.50", "true"]],
    ["int", ["1.0", "1e3", " 7 "], [1, 1000, 7]],
    ["int", ["1,000", "12,500"], [1000, 12_500]],
    ["bigint", ["9007199254740993"], [9007199254740993n]],
    [
      "decimal(38,18)",
      ["0.1", "12345678901234567890.123456789012345678"],
      ["0.100000000000000000", "12345678901234567890.123456789012345678"],
    ],
    ["decimal(9,3)", ["1,234", "2,5"], ["1.234", "2.500"]],
    ["double", ["NaN", "-inf", "1e-7"], [Number.NaN, Number.NEGATIVE_INFINITY, 1e-7]],
    ["boolean", ["Yes", "n", "1", "FALSCH"], [true, false, true, false]],
    [
      "date",
      ["03/04/2026", "25/04/2026", "20260105", "2026-01-05 00:00:00"],
      ["2026-04-03", "2026-04-25", "2026-01-05", "2026-01-05"],
    ],
    [
      "timestamp",
      ["1/25/2026 3:04 PM", "2026-01-05T10:00:00+02:00"],
      ["2026-01-25T15:04:00.000000Z", "2026-01-05T08:00:00.000000Z"],
    ],
    ["array<date>", ['["2026-01-05"]'], [["2026-01-05"]]],
  ])("%s reads %j", async (type, cells, values) => {
    expect(await column(csvOf(cells), { table: `v ${type}` })).toEqual(values);
    treatAsLarge(8);
    expect(await column(csvOf(cells), { table: `v ${type}` })).toEqual(values);
  });

  test.each([
    ["int", ["1.5"], /rounded/],
    ["int", ["2147483648"], /out of range/],
    ["int", ["12.000"], /could be 12\.000 or 12000/],
    ["int", ["n/a"], /nullValue=n\/a/],
    ["decimal(2,1)", ["30.1"], /out of range/],
    ["decimal(9,2)", ["$5"], /not a plain number/],
    ["decimal(9,2)", ["2", "1.50", "1,25"], /"\." as its decimal mark/],
    ["float", ["16777217"], /digits would be lost/],
    ["date", ["2026-02-30"], /does not fit/],
    ["date", ["46047"], /serial number/],
    ["date", ["2026-01-05 10:00:00"], /time of day/],
    ["date", ["25/01/2026", "01/25/2026"], /dateFormat/],
    ["timestamp", ["2026-01-05 10:00:00.0000001"], /microsecond/],
    ["timestamp_ntz", ["2026-01-05 10:00:00+01:00"], /zone would be lost/],
  ])("%s refuses %j", async (type, cells, message) => {
    for (const isLarge of [false, true]) {
      if (isLarge) treatAsLarge(8);
      const error = await refusal(csvOf(cells), { table: `v ${type}` });
      expect(error.details).toMatchObject({ line: cells.length + 1, column: "v" });
      expect(error.message).toMatch(message);
    }
  });

  test.each(["2026-03-29 02:30:00", "2026-10-25 02:30:00"])("%s is no one instant in Berlin", async (time) => {
    const error = await refusal(csvOf([time]), { table: "v timestamp", timezone: "Europe/Berlin" });
    expect(error.message).toMatch(/skipped that time or showed it twice/);
  });
});

describe("a new table's types", () => {
  test.each([
    [["1", "2"], "bigint"],
    [["1", "2.5"], "double"],
    [["1", "007"], "string"],
    [["+4930123456"], "string"],
    [["12E3"], "string"],
    [["(3)", "(4)"], "string"],
    [["123456789012345678901234"], "string"],
    [["9007199254740993", "0.5"], "decimal(38,18)"],
    [["0.12345678901234567891"], "decimal(38,30)"],
    [["TRUE", "false"], "boolean"],
    [["Y", "N"], "string"],
    [["2026-01-05", "2026-01-05 10:00"], "timestamp"],
    [["20260105"], "bigint"],
    [[""], "string"],
  ])("%j gives %s", async (cells, type) => {
    const { inferred } = await read(csvOf(cells));
    expect(inferred.map((chosen) => formatType(chosen.type))).toEqual(["string", type]);
  });

  test("are chosen from every row of a large file", async () => {
    const rows = "1,1,01/02/2026,\n".repeat(20_000);
    const staged = await read(`a,b,c,d\n${rows}007,1.5,25/02/2026,true\n`);
    expect([staged.relation.kind, staged.schema]).toEqual(["files", "a string, b double, c date, d boolean"]);
    expect(staged.rows[0]).toEqual({ a: "1", b: 1, c: "2026-02-01", d: null });
  });

  test("keep JSON's strings and digits", async () => {
    const { schema, rows } = await read(
      '{"a":"1","b":12345678901234567890,"c":{"x":[1]}}\n{"c":{"y":null},"__proto__":2}\n',
    );
    expect(schema).toBe("a string, b decimal(38,0), c struct<x:array<bigint>,y:string>, __proto__ bigint");
    expect(rows[0]).toMatchObject({ a: "1", b: "12345678901234567890", c: { x: [1], y: null } });
  });
});

describe("rows", () => {
  const row = { at: new Date(0), id: 2n ** 60n, bytes: Uint8Array.of(1), tags: new Map([["a", 1]]), none: undefined };
  const plain = {
    at: "1970-01-01T00:00:00.000000Z",
    id: 2n ** 60n,
    bytes: Uint8Array.of(1),
    tags: { a: 1 },
    none: null,
  };

  test.each([
    [1, "rows"],
    [2500, "files"],
  ])("%i of them become %s", async (count, kind) => {
    const { relation, rows } = await read(new Array(count).fill(row));
    expect([relation.kind, rows.length, rows.at(-1)]).toEqual([kind, count, plain]);
  });

  test("a generator may hand out one object again", async () => {
    async function* rows() {
      const reused = { id: 0 };
      for (; reused.id < 3; reused.id++) yield reused;
    }
    expect(await column({ kind: "rows", rows: rows() })).toEqual([0, 1, 2]);
  });

  test.each([
    [[{ a: 1 }, 5], "INVALID_ROW"],
    [[{ a: 1 }, { a: new Set() }], "VALUE_DOES_NOT_FIT"],
    [[{ a: 1 }, { a: 1, A: 2 }], "DUPLICATE_COLUMN"],
    [[{ a: 1 }, { a: 2 ** 60 }], "VALUE_DOES_NOT_FIT"],
  ])("%j is refused by row", async (rows, code) => {
    expect(await refusal(rows, { table: "a bigint" })).toMatchObject({ code, details: { row: 2 } });
  });

  test("a map's keys are not NULL markers, and differ when their parts do", async () => {
    expect(await column([{ m: new Map([["NA", "NA"]]) }], { nullValue: "NA" })).toEqual([{ NA: null }]);
    const byList = new Map([["a,b"], ["a", "b"]].map((key, at) => [key, at]));
    expect(await column([{ m: byList }])).toEqual([{ '["a,b"]': 0, '["a","b"]': 1 }]);
  });

  test("a row that holds itself is refused", async () => {
    const loop = {};
    loop.self = loop;
    expect((await refusal([loop])).code).toBe("TOO_DEEP");
  });
});

test("single values are read exactly", () => {
  const [long, price] = parseJson("[9007199254740993, 1.10]", { nestingDepth: 2 });
  expect(fromJs(long, parseType("bigint"))).toBe(9007199254740993n);
  expect(fromJs(price, parseType("decimal(3,2)"))).toBe(110n);
  expect(() => fromJs(price, parseType("int"), "price")).toThrow(/"price".*does not fit/);
  const types = [7, long, "2026-01-05", new Date(0), [1.5], null].map((value) => formatType(literalFromJs(value).type));
  expect(types).toEqual(["int", "bigint", "string", "timestamp", "array<double>", "void"]);
});
