import { expect, test } from "vitest";
import { treatAsLarge, useReader } from "./support.js";
import { workbookOf, zipOf } from "./workbooks.js";

const { read, refusal, column } = useReader();
const withCell = (cell, settings?) =>
  workbookOf(
    {
      Data: [
        ["id", "v"],
        [1, cell],
      ],
    },
    settings,
  );
const PEOPLE = [
  ["id", "name"],
  [1, "Ada"],
];

test.each([
  ["text", "007", "007"],
  ["a number with 17 digits", { value: "1.1000000000000001" }, 1.1],
  ["a number that looks like thousands", 1.234, 1.234],
  ["a long integer", { value: "9007199254740993" }, 9007199254740993n],
  ["a code padded by its format", { value: 501, format: "00000" }, "00501"],
  ["an amount whose format holds letters", { value: 5, format: '[Red]0.00" days"' }, 5],
  ["a boolean", true, true],
  ["a date", { value: 46_027, format: 14 }, "2026-01-05"],
  ["a date before the false leap day", { value: 59, format: "d-mmm-yy" }, "1900-02-28"],
  ["a date whose format hides its time", { value: 46_027.5, format: 14 }, "2026-01-05T12:00:00.000000Z"],
  ["a timestamp", { value: "46027.416678240741", format: "yyyy-mm-dd hh:mm:ss" }, "2026-01-05T10:00:01.000000Z"],
  ["a span of time", { value: 1.5, format: "[h]:mm" }, "36:00:00"],
  ["a formula's result", { xml: "><f>0.1+0.2</f><v>0.30000000000000004</v>" }, 0.3],
  ["a formula that gives nothing", { xml: ' t="str"><f>""</f><v></v>' }, null],
  [
    "rich text",
    { xml: ' t="inlineStr"><is><r><t>a &amp;</t></r><r><t> b_x000D_c</t></r><rPh><t>x</t></rPh></is>' },
    "a & b\rc",
  ],
])("reads %s", async (_, cell, value) => {
  expect(await column(withCell(cell))).toEqual([value]);
  treatAsLarge();
  expect(await column(withCell(cell))).toEqual([value]);
});

test("counts days from 1904 when the workbook does", async () => {
  expect(await column(withCell({ value: 44_565, format: 14 }, { properties: 'date1904="1"' }))).toEqual(["2026-01-05"]);
});

test("finds a table under titles and beside empty columns", async () => {
  const rows = [["Customers"], [], [null, " ID ", "Name"], [null, 1, "Ada"], [], [null, 2]];
  const expected = [
    { id: 1, name: "Ada" },
    { id: 2, name: null },
  ];
  expect((await read(workbookOf({ Data: rows }), { table: "id int, name string" })).rows).toEqual(expected);
  expect((await read(workbookOf({ Data: rows }), { skipRows: 2 })).schema).toBe("ID bigint, Name string");
});

test("takes the one sheet that holds a table, and otherwise asks", async () => {
  const covered = await read(workbookOf({ Cover: [["Export"]], "(Old)": PEOPLE, People: PEOPLE, Empty: [] }));
  expect([covered.rowCount, covered.warnings]).toEqual([
    1,
    [expect.stringContaining('"People" was read, and not "Cover"')],
  ]);
  const two = workbookOf({
    People: PEOPLE,
    Shops: [
      ["shop", "city"],
      [7, "Oslo"],
    ],
  });
  expect((await refusal(two)).message).toMatch(/"People", "Shops".*option sheet/);
  for (const options of [{ sheet: "shops" }, { sheet: 2 }, { table: "shop int" }])
    expect(await column(two, options)).toEqual(["Oslo"]);
  expect((await refusal(two, { sheet: "3" })).code).toBe("SHEET_NOT_FOUND");
});

test("refuses a formula that failed or was never worked out", async () => {
  const failed = withCell({ xml: ' t="e"><f>NA()</f><v>#N/A</v>' });
  expect(await refusal(failed)).toMatchObject({ code: "FAILED_FORMULA", details: { row: 2, column: "v" } });
  expect(await column(failed, { nullValue: "#N/A" })).toEqual([null]);
  expect((await refusal(withCell({ xml: "><f>1+1</f><v/>" }))).message).toMatch(/no stored result/);
});

test("a number may stand for NULL, as it may in CSV", async () => {
  expect(await column(withCell(-999), { nullValue: "-999" })).toEqual([null]);
});

test("refuses a value beside the table by its cell", async () => {
  expect((await refusal(workbookOf({ Data: [...PEOPLE, [2, "Bo", null, "note"]] }))).message).toMatch(/cell D3/);
});

test("warns of merged cells and of numbers that a spreadsheet has cut", async () => {
  const { warnings } = await read(
    withCell({ value: "1.23456789012345E+18" }, { afterRows: '<mergeCell ref="A2:A3"/>' }),
  );
  expect(warnings).toEqual([expect.stringContaining("A2:A3"), expect.stringContaining("15 digits")]);
});

test("refuses what is damaged, of another kind or too large when unpacked", async () => {
  const workbook = withCell("x".repeat(100_000));
  expect((await refusal(workbook, { limits: { uploadBytes: 50_000 } })).code).toBe("INPUT_TOO_LARGE");
  expect((await refusal(workbook.subarray(0, -30))).code).toBe("INVALID_XLSX");
  expect((await refusal(withCell({ xml: "><v>" }))).code).toBe("INVALID_XLSX");
  expect((await refusal(zipOf({ "a.csv": "a\n1\n" }))).message).toMatch(/zip file of another kind/);
  workbook[workbook.indexOf("PK\x01\x02") + 16] ^= 1;
  expect((await refusal(workbook)).message).toMatch(/is damaged/);
});
