// A small input is read in JavaScript, and most of a large one by DuckDB. The two must never disagree.
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { VarveError } from "../../src/core/errors.js";
import { CsvSyntax } from "../../src/formats/csv/csv-syntax.js";
import { JsonSyntax } from "../../src/formats/json/json-syntax.js";
import { treatAsLarge, useReader } from "./support.js";

const reader = useReader();
const RUNS = { seed: Number(process.env.VARVE_FUZZ_SEED ?? 7), numRuns: Number(process.env.VARVE_FUZZ_RUNS ?? 60) };

/** For each type, usual spellings and odd ones. */
const SPELLINGS = {
  int: [
    ["1", "-25", "0", "2147483647"],
    ["007", "1.0", " 5", "1,000", "2147483648", "-0", "+3", "(4)", "1e3"],
  ],
  bigint: [
    ["12", "9007199254740993", "-9223372036854775808"],
    ["9223372036854775808", "1.5", "NULL"],
  ],
  double: [
    ["1.5", "-0.25", "3", "0.30000000000000004"],
    ["1,5", "1.234", "1e-7", "NaN", "-0.0", "0.1234567890123456789", ".5"],
  ],
  float: [
    ["1.5", "0.1", "7"],
    ["16777217", "1.1234567", "1,5"],
  ],
  "decimal(12,2)": [
    ["1.50", "-0.05", "12"],
    ["1.005", "1,25", "1.234,50", "12345678901", "1.500"],
  ],
  "decimal(38,10)": [
    ["1234567890123456.123456789", "0.1", "-0.0000001", "0.00000012"],
    ["1e20", "1234567890123456789012345"],
  ],
  "decimal(30,0)": [
    ["12", "-123456789012345678901234567890"],
    ["1.0", "0.5"],
  ],
  boolean: [
    ["true", "FALSE"],
    ["yes", "0", "maybe"],
  ],
  date: [
    ["2026-01-05", "2024-02-29", "0001-01-01"],
    ["25/01/2026", "03/04/2026", "2026-02-30", "2026-01-05 00:00:00", "5 Jan 2026"],
  ],
  timestamp: [
    ["2026-01-05T10:00:00Z", "2026-07-05 10:00:00.123456", "1500-01-01 00:00:00+02:00"],
    ["2026-01-05", "2026-03-29 02:30:00", "2026-01-05 10:00", "2026-01-05 10:00:00.1234567"],
  ],
  timestamp_ntz: [["2026-01-05 10:00:00", "9999-12-31T23:59:59.999999"], ["2026-01-05T10:00:00+01:00"]],
  string: [
    ["Ada", "NA", "é😀", "a b"],
    ["", " x ", 'say "hi"', "a,b;c|d", "two\nlines", "cr\r\nlf", "\\", "NULL", "\0", "#", "\t", "12", "\ufeffx"],
  ],
  binary: [
    ["AQI=", "XHg0MQ=="],
    ["", "!"],
  ],
  "array<int>": [
    ["[1,2]", "[]"],
    ["[null]", "[1.5]", "7"],
  ],
  "struct<a:timestamp,b:decimal(20,1)>": [
    ['{"a":"2026-01-05T10:00:00Z","b":1234567890123456789.5}', '{"b":1.5}'],
    ['{"B":2,"a":null}', '{"c":1}', "{}"],
  ],
  "map<string,double>": [
    ['{"k":1.5}', "{}"],
    ['{"k":null,"K":"NaN"}', '{"":1}'],
  ],
};

const rarely = (odd, usual) => fc.oneof({ arbitrary: usual, weight: 7 }, odd);
const flag = rarely(fc.constant(true), fc.constant(false));

const cellOf = (type) => {
  const [usual, odd] = SPELLINGS[type];
  return rarely(fc.constantFrom(null, ...odd), fc.constantFrom(...usual));
};

const tables = fc.array(fc.constantFrom(...Object.keys(SPELLINGS)), { minLength: 1, maxLength: 4 }).chain((types) =>
  fc.record({
    types: fc.constant(types),
    rows: fc.array(fc.tuple(...types.map(cellOf)), { minLength: 1, maxLength: 9 }),
    isNew: fc.boolean(),
    lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
    lastLineEnd: fc.constantFrom(undefined, "", "\n", "\n\n"),
    hasMark: flag,
    chunkBytes: fc.constantFrom(7, 40, 4096),
    options: fc.record(
      {
        strict: fc.boolean(),
        onBadRow: fc.constant("skip"),
        trim: flag,
        nullValue: rarely(fc.constantFrom("NULL", "", "0"), fc.constant(undefined)),
        timezone: rarely(fc.constant("Europe/Berlin"), fc.constant(undefined)),
      },
      { requiredKeys: [] },
    ),
  }),
);

async function outcomeOf(text, options) {
  try {
    const { schema, rows, skippedRows } = await reader.read(text, options);
    return { schema, rows, skippedRows };
  } catch (error) {
    const isEngineError = !(error instanceof VarveError) || error.kind === "internal" || error.cause !== undefined;
    if (isEngineError) throw error;
    return "refused";
  }
}

async function expectSameWhenLarge(
  lines,
  { types, isNew, lineEnd, lastLineEnd, hasMark, chunkBytes, options },
  format,
) {
  const text = (hasMark ? "\ufeff" : "") + lines.join(lineEnd) + (lastLineEnd ?? lineEnd);
  const all = { ...options, ...format, table: isNew ? undefined : types.map((type, at) => `c${at} ${type}`).join(",") };
  vi.restoreAllMocks();
  const small = await outcomeOf(text, all);
  treatAsLarge(chunkBytes);
  expect(await outcomeOf(text, all), JSON.stringify([text, all])).toEqual(small);
}

test("CSV reads the same when it is large", () => {
  const dialects = fc.record({
    delimiter: fc.constantFrom(",", ";", "\t", "|"),
    quoteAll: flag,
    padding: flag,
    header: rarely(fc.constant(false), fc.constant(true)),
  });
  return fc.assert(
    fc.asyncProperty(tables, dialects, (table, { delimiter, quoteAll, padding, header }) => {
      const quote = (cell) =>
        quoteAll || /["\r\n]|^$/.test(cell) || cell.includes(delimiter) ? `"${cell.replaceAll('"', '""')}"` : cell;
      const line = (cells) =>
        cells.map((cell) => (cell === null ? "" : quote(cell))).join(delimiter) + (padding ? delimiter : "");
      const rows = header ? [table.types.map((_, at) => `c${at}`), ...table.rows] : table.rows;
      return expectSameWhenLarge(rows.map(line), table, { format: "csv", delimiter, header });
    }),
    RUNS,
  );
});

test("JSON reads the same when it is large", () => {
  const layouts = fc.record({
    isArray: fc.boolean(),
    quoteAll: flag,
    leavesOutNulls: fc.boolean(),
    reversesOddRows: flag,
  });
  return fc.assert(
    fc.asyncProperty(tables, layouts, (table, { isArray, quoteAll, leavesOutNulls, reversesOddRows }) => {
      const value = (cell) =>
        !quoteAll && /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e-?\d+)?|true|[[{].*)$/.test(cell) ? cell : JSON.stringify(cell);
      const objects = table.rows.map((cells, row) => {
        const pairs = cells.flatMap((cell, at) => (cell === null && leavesOutNulls ? [] : `"c${at}": ${value(cell)}`));
        return `{${(reversesOddRows && row % 2 ? pairs.reverse() : pairs).join(", ")}}`;
      });
      return expectSameWhenLarge(isArray ? ["[", objects.join(`,${table.lineEnd}`), "]"] : objects, table, {});
    }),
    RUNS,
  );
});

test.each([
  ["CSV", CsvSyntax, `i,d,t,s\n${'-12,0.5,2026-01-05 10:00:00,"a,b"\n'.repeat(20)}`],
  ["JSON", JsonSyntax, '{"i":-12,"d":0.5,"t":"2026-01-05 10:00:00","s":["a"]}\n'.repeat(20)],
])("clean %s goes to DuckDB without being rewritten", async (_, syntax, text) => {
  treatAsLarge();
  const writer = vi.spyOn(syntax.prototype, "writer");
  onTestFinished(() => writer.mockRestore());
  expect((await reader.read(text)).rowCount).toBe(20);
  expect(writer).not.toHaveBeenCalled();
});
