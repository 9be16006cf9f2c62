import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { treatAsLarge, useReader } from "./support.js";

const { read, refusal, column } = useReader();

const TABLE = "id bigint, name string, zip string, joined date, balance double";
const CELLS = [
  ["id", "name", "zip", "joined", "balance"],
  ["1", "Zoë Müller", "00501", "2026-01-25", "1234.5"],
  ["2", "NA", "10115", "2025-03-04", "-0.25"],
];
const ROWS = [
  { id: 1, name: "Zoë Müller", zip: "00501", joined: "2026-01-25", balance: 1234.5 },
  { id: 2, name: "NA", zip: "10115", joined: "2025-03-04", balance: -0.25 },
];
const joined = (delimiter, lineEnd = "\n") => CELLS.map((row) => row.join(delimiter) + lineEnd).join("");
const CSV = joined(",");
const NDJSON = ROWS.map((row) => `${JSON.stringify(row)}\n`).join("");
const respelled = (spellings) =>
  Object.entries(spellings).reduce((text, [from, to]) => text.replace(from, to), joined(";"));

const ORDINARY = {
  "a clean file": CSV,
  "a byte-order mark": `\ufeff${CSV}`,
  "UTF-16 with a mark": iconv.encode(joined("\t", "\r\n"), "utf-16le", { addBOM: true }),
  "UTF-16 without one": iconv.encode(CSV, "utf-16be"),
  "a Windows code page": iconv.encode(CSV, "windows-1252"),
  gzip: gzipSync(CSV),
  CRLF: joined(",", "\r\n"),
  CR: joined(",", "\r"),
  "mixed line ends": CSV.replace("\n", "\r\n"),
  "no last line end": CSV.trim(),
  semicolons: joined(";"),
  tabs: joined("\t"),
  bars: joined("|"),
  "a sep= line": `sep=:\n${joined(":")}`,
  "a space after each comma": joined(", "),
  "every field in quotes": CSV.replace(/[^,\n]+/g, '"$&"'),
  "title rows": `Customer export\nMade on,2026-02-01\n\n${CSV}`,
  "blank rows": CSV.replaceAll("\n", "\n\n,,,,\n  \n"),
  "trailing empty columns": joined(",", ",,\n"),
  "spaces around names": CSV.replace("id,name,", " id , name ,"),
  "decimal commas": respelled({ "1234.5": "1234,5", "-0.25": "-0,25" }),
  "points between thousands": respelled({ "1234.5": "1.234,50", "-0.25": "-0,25" }),
  "commas between thousands": respelled({ "1234.5": "1,234.50" }),
  "spaces between thousands": respelled({ "1234.5": "1\u202f234,5", "-0.25": "\u22120,25" }),
  "a negative in brackets": respelled({ "-0.25": "(0.25)" }),
  "a trailing minus": respelled({ "-0.25": "0.25-" }),
  "full-width digits": respelled({ "1234.5": "１２３４．５" }),
  "the day first": respelled({ "2026-01-25": "25.01.2026", "2025-03-04": "04.03.2025" }),
  "the month first": respelled({ "2026-01-25": "1/25/2026", "2025-03-04": "3/4/2025" }),
  "names of months": respelled({ "2026-01-25": "25 Jan 2026", "2025-03-04": "March 4, 2025" }),
  NDJSON,
  "NDJSON with a mark, CRLF and blank lines": `\ufeff${NDJSON.replaceAll("\n", "\r\n\r\n")}`,
  "gzip of NDJSON": gzipSync(NDJSON),
  "a JSON array": JSON.stringify(ROWS, null, 2),
  "a JSON array in UTF-16": iconv.encode(JSON.stringify(ROWS), "utf-16le", { addBOM: true }),
  "JSON objects one after another": ROWS.map((row) => JSON.stringify(row, null, 2)).join("\n"),
};

test.each(Object.keys(ORDINARY))("the same table comes of %s", async (kind) => {
  const expected = { schema: TABLE, rows: ROWS };
  expect(await read(ORDINARY[kind])).toMatchObject(expected);
  expect(await read(ORDINARY[kind], { table: TABLE })).toMatchObject(expected);
  treatAsLarge();
  expect(await read(ORDINARY[kind])).toMatchObject(expected);
});

test("names take the table's case, and columns keep the file's order", async () => {
  expect((await read("NAME,Id\nAda,1\n", { table: TABLE })).schema).toBe("name string, id bigint");
});

test("text is kept as typed", async () => {
  const csv = 'id,s\n1,NA\n2,007\n3,\n4,""\n5," a ""b"",\r\nc"\n6,null\n';
  expect(await column(csv)).toEqual(["NA", "007", null, "", ' a "b",\r\nc', "null"]);
});

describe("a file is refused with the cause and the way on", () => {
  const cases = [
    ["a short row", 'a,b\n"1\n1",2\n3\n', "TOO_FEW_FIELDS", /padShortRows/, 4],
    ["a long row", "a,b\n1,2\r\n\r\n3,4,5\n", "TOO_MANY_FIELDS", /3 fields.*onBadRow=skip/, 4],
    ["an open quote", 'a,b\n1,2\n3,"x\n', "INVALID_CSV", /never closed/, 3],
    ["a repeated header", "a,b\n1,2\na,b\n", "REPEATED_HEADER", /repeats the header/, 3],
    ["a repeated name", "a,A\n1,2\n", "DUPLICATE_COLUMN", /twice/, 1],
    ["a header of two rows", "Who,,What,\nid,name,x,y\n1,a,2,3\n", "UNNAMED_COLUMN", /skipRows/, 1],
    ["two readings of a date", "id,d\n1,03/04/2026\n", "AMBIGUOUS_DATE", /dateFormat/, 2],
    ["two readings of a number", 'id,n\n1,"1,234"\n', "AMBIGUOUS_NUMBER", /1\.234 or 1234.*decimal/, 2],
    ["two separators", "a,b;c\n1,2;3\n", "AMBIGUOUS_DELIMITER", /option delimiter/, undefined],
    ["a stray byte", Buffer.concat([Buffer.from("a\nKöln\nZo"), Buffer.of(0xeb)]), "INVALID_ENCODING", /0xEB/, 3],
    [
      "an unclear code page",
      iconv.encode("a\nŁódź\n", "windows-1250"),
      "INVALID_ENCODING",
      /windows-1250 gives "Łódź"/,
      2,
    ],
    ["a comma after JSON's last item", '[{"a":1},\n]', "INVALID_JSON", /remove the comma/, 2],
    ["JSON that is cut short", '[{"a":1},\n{"a":2}', "INVALID_JSON", /the text ends/, 2],
    ["a repeated JSON key", '{"a":1}\n{"a":1,"a":2}\n', "INVALID_JSON", /repeated/, 2],
    ["JSON of two shapes", '{"a":1}\n{"a":[1]}\n', "MIXED_TYPES", /column "a"/, 2],
    ["gzip that is cut short", gzipSync(CSV).subarray(0, -6), "INVALID_GZIP", /cut short/, undefined],
    ["a web page", "<!DOCTYPE html><html></html>", "UNKNOWN_FORMAT", /HTML/, undefined],
    ["an old workbook", Buffer.from("d0cf11e0a1b11ae1", "hex"), "UNKNOWN_FORMAT", /Save it as \.xlsx/, undefined],
  ];
  test.each(cases)("%s", async (_, data, code, message, line) => {
    for (const isLarge of [false, true]) {
      if (isLarge) treatAsLarge(5);
      const error = await refusal(data);
      expect([error.code, error.details.line]).toEqual([code, line]);
      expect(error.message).toMatch(message);
    }
  });
});

test.each([
  ["a code page that was guessed", iconv.encode(CSV, "windows-1252"), /read as windows-1252/],
  ["skipped titles", `Export\n\n${CSV}`, /header is taken to be line 3/],
  ["a row of totals", "name,n\na,1\nb,2\nTotal,3\n", /line 4, looks like a total/],
  ["a row of units", "name,n\n-,kg\na,1\nb,2\n", /"kg" at line 2/],
  ["a missing header", "1,2\n3,4\n", /looks like data/],
  ["a late word among numbers", "id,n\n1,5\n2,n/a\n", /"n\/a" at line 3.*nullValue=n\/a/],
  ["an early word among numbers", "id,n\n1,n/a\n2,5\n3,6\n", /"n\/a" at line 2.*nullValue=n\/a/],
  ["rows inside an envelope", '{"page":1,"data":[{"id":1},{"id":2}]}', /rows are in "data"/],
  ["spaces around values", "id,s\n1,a \n", /trim=true/],
  ["empty fields that are all in quotes", '"id","s"\n"1",""\n', /empty nullValue/],
])("a warning tells of %s", async (_, data, message) => {
  expect((await read(data)).warnings.join("\n")).toMatch(message);
});

test.each([
  ["text", () => Readable.from([CSV])],
  ["views of bytes", () => Readable.from([new DataView(new TextEncoder().encode(CSV).buffer)])],
  ["all its bytes at once", () => Buffer.from(CSV)],
])("a stream may give %s", async (_, stream) => {
  expect((await read({ kind: "stream", stream: stream(), contentType: null })).rows).toEqual(ROWS);
});

test.each([
  ["no stream", () => ({ kind: "stream" }), /must give the bytes/],
  ["rows as a stream", () => ({ kind: "stream", stream: Readable.from(ROWS) }), /Pass rows as the data/],
  ["a stream as rows", () => ({ kind: "rows", rows: Readable.from([Buffer.from(CSV)]) }), /pass \{stream\}/],
  ["bytes as rows", () => ({ kind: "rows", rows: Buffer.from(CSV) }), /pass \{stream\}/],
])("%s is refused with the way on", async (_, input, message) => {
  expect((await refusal(input())).message).toMatch(message);
});

test.each(["PAR1", "PARE", "ORC"])("a first column named %s is not taken for a signature", async (name) => {
  expect(await column(`${name}\n1\n`)).toEqual([1]);
});

test("a clean file gets no warning", async () => {
  expect((await read(CSV)).warnings).toEqual([]);
});

test.each([
  [{ encoding: "windows-1250" }, iconv.encode("a\nŁódź\n", "windows-1250"), ["Łódź"]],
  [{ encoding: "shift_jis" }, iconv.encode("a\n東京\n", "shift_jis"), ["東京"]],
  [{ contentType: "text/csv; charset=koi8-r" }, iconv.encode("a\nОмск\n", "koi8-r"), ["Омск"]],
  [{ delimiter: ";" }, "a,b;c\n1,2;3\n", [3]],
  [{ decimal: "," }, 'n\n"1,234"\n', [1.234]],
  [{ decimal: "." }, 'n\n"1,234"\n', [1234]],
  [{ dateFormat: "MM/dd/yy" }, "d\n03/04/26\n", ["2026-03-04"]],
  [
    { timezone: "Europe/Berlin" },
    "t\n2026-07-01 12:00\n2026-07-01 12:00Z\n",
    ["2026-07-01T10:00:00.000000Z", "2026-07-01T12:00:00.000000Z"],
  ],
  [{ nullValue: "NA" }, "id,n\n1,NA\n2,5\n", [null, 5]],
  [{ nullValue: "" }, '"id","s"\n"1",""\n', [null]],
  [{ skipRows: 1 }, "x,y\na,b\n1,2\n", [2]],
  [{ header: false }, "1,2\n3,4\n", [2, 4]],
  [{ trim: true }, "id,s\n1, a \n", ["a"]],
  [{ padShortRows: true }, "a,b\n1\n2,3\n", [null, 3]],
])("the option %j settles it", async (options, data, values) => {
  expect(await column(data, options)).toEqual(values);
});

test("skipped rows are counted and named", async () => {
  const { rows, skippedRows, warnings } = await read("a,b\n1,2\n3\nx,4\n5,6\n", { onBadRow: "skip", table: "a int" });
  expect([rows.map(({ a }) => a), skippedRows]).toEqual([[1, 5], 2]);
  expect(warnings).toEqual([
    "Skipped 2 bad rows",
    expect.stringContaining("line 3"),
    expect.stringContaining("line 4"),
  ]);
});

test.each([
  { decimal: ";" },
  { timezone: "Mars/Olympus" },
  { skipRows: -1 },
  { encoding: "klingon" },
  { dateFormat: "x" },
])("the option %j is refused by name", async (options) => {
  expect(await refusal(CSV, options)).toMatchObject({
    code: "INVALID_OPTION",
    details: { option: Object.keys(options)[0] },
  });
});
