import { createReadStream, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Table as ArrowTable, Float64, TimestampNanosecond, tableToIPC, Utf8, vectorFromArray } from "apache-arrow";
import { describe, expect, test } from "vitest";
import { textFile, useLake } from "../support/lake.js";
import { hasTestData, testData } from "../support/test-data.js";
import { useReader } from "./support.js";
import { workbookOf } from "./workbooks.js";

const held = useLake();
const newTable = held.table;
const { parquet } = useReader();
const upload = (bytes) => textFile(bytes, "");

describe("one dimension in every format", () => {
  const ROWS = [
    { id: 1, name: "Zoë", zip: "007", price: 0.1, day: "2026-01-05", at: "2026-01-05T10:00:00Z", ok: true, note: null },
    {
      id: 2,
      name: "NA",
      zip: "10115",
      price: 1200,
      day: "2026-01-25",
      at: "2026-01-25T00:00:00Z",
      ok: false,
      note: null,
    },
  ];
  const names = Object.keys(ROWS[0]);
  const valuesOf = (name) => ROWS.map((row) => row[name]);
  const files = {
    csv: () => [names, ...ROWS.map(Object.values)].map((cells) => cells.join(",")).join("\n"),
    json: () => JSON.stringify(ROWS),
    parquet: async () =>
      readFileSync(
        await parquet(`FROM (VALUES
          (1::UBIGINT, 'Zoë', '007', 0.1::DOUBLE, DATE '2026-01-05', '2026-01-05 10:00:00'::TIMESTAMP_NS, true, NULL::VARCHAR),
          (2, 'NA', '10115', 1200, '2026-01-25', '2026-01-25', false, NULL)) AS rows("${names.join('","')}")`),
      ),
    european: () =>
      `${names.join(";").toUpperCase()}\r\n1;Zoë;007;0,10;05.01.2026;05.01.2026 10:00;TRUE;\r\n2;NA;10115;1.200,00;25.01.2026;25.01.2026 00:00;FALSE;\r\n`,
    xlsx: () => workbookOf({ Data: [names, ...ROWS.map(Object.values)] }),
  };
  /** As pandas has it: dates are timestamps, and numbers and empty columns are doubles. */
  const pandas = () => {
    const times = (name) => vectorFromArray(valuesOf(name).map(Date.parse), new TimestampNanosecond());
    const typed = (type, ...columns) => columns.map((name) => [name, vectorFromArray(valuesOf(name), type)]);
    const columns = [
      ...typed(new Float64(), "id", "price", "note"),
      ...typed(new Utf8(), "name", "zip"),
      ...typed(undefined, "ok"),
    ];
    return tableToIPC(new ArrowTable({ ...Object.fromEntries(columns), day: times("day"), at: times("at") }));
  };

  test.each(["csv", "json", "parquet"])("opens no new version after %s", async (first) => {
    const table = await newTable();
    expect((await table.scd2(upload(await files[first]()), { keys: ["id"] })).metrics.inserted).toBe(2);
    for (const [format, file] of Object.entries({ ...files, pandas })) {
      const result = await table.scd2(upload(await file()), { missing: "close" });
      expect(result, format).toMatchObject({ committed: false, metrics: { unchanged: 2 } });
    }
  });
});

test("a write reports the types that it chose", async () => {
  const { inferred } = await (await newTable()).append(upload("id,zip\n1,007\n"));
  expect(inferred).toEqual([
    { name: "id", type: "bigint" },
    { name: "zip", type: "string" },
  ]);
});

test("a fraction after a first batch of whole amounts is refused with a remedy that works", async () => {
  const table = await newTable();
  await table.append([{ amount: 10 }]);
  await expect(table.append([{ amount: 10.5 }])).rejects.toThrow(/schema.*ALTER COLUMN.*delta\.enableTypeWidening/);
  await held.lake.sql(`ALTER TABLE ${table.name} SET TBLPROPERTIES ('delta.enableTypeWidening' = 'true')`).collect();
  await held.lake.sql(`ALTER TABLE ${table.name} ALTER COLUMN amount TYPE decimal(22,2)`).collect();
  expect((await table.append([{ amount: 10.5 }])).metrics.inserted).toBe(1);
});

test("a snapshot cannot skip bad rows, since their keys would be closed", async () => {
  const load = (await newTable()).scd2(upload("id,x\n1,a\n"), { keys: ["id"], missing: "close", onBadRow: "skip" });
  await expect(load).rejects.toMatchObject({ code: "INVALID_OPTION", details: { option: "onBadRow" } });
});

test.skipIf(!hasTestData)("the first S&P 500 files load, or are refused by line", async () => {
  const folder = join(testData, "sp500");
  const paths = readdirSync(folder)
    .filter((name) => name.endsWith(".csv"))
    .sort()
    .slice(0, 9)
    .map((name) => join(folder, name));
  const table = await newTable();
  const load = (path, options?) =>
    table.scd2({ stream: createReadStream(path) }, { keys: ["Symbol"], missing: "close", ...options });
  const outcomes = [];
  for (const path of paths)
    outcomes.push(
      await load(path).then(
        () => "loaded",
        ({ code, details }) => `${code} ${details.line}`,
      ),
    );
  const short = [4, 282, 281, 280, 279, 281].map((line) => `TOO_FEW_FIELDS ${line}`);
  expect(outcomes).toEqual(["TOO_MANY_FIELDS 135", "loaded", "loaded", ...short]);
  for (const path of paths.slice(3)) {
    await load(path, { padShortRows: true });
    expect(await table.validate()).toMatchObject({
      ok: true,
      currentRows: readFileSync(path, "utf8").trim().split("\n").length - 1,
    });
  }
  const current = await table.rows({ where: "is_current AND Symbol = 'LYB'", columns: ["Name", "Sector"] }).collect();
  expect(current).toEqual([{ Name: "LyondellBasell Industries N.V.", Sector: null }]);
});
