import { expect, test } from "vitest";
import { keyHistory } from "../../console/pages/scd2/key-history.js";

/** Each row is a start, an end and perhaps a flag. */
function periodsOf(rows, more = {}) {
  const columns = ["From", "To", "Current"].slice(0, rows[0].length).map((name) => ({ name, type: "date" }));
  const settings = { keys: [], columns: { start: "from", end: "to", hash: "hash", current: "current" }, ...more };
  return keyHistory({ columns, rows }, settings).periods.map((one) => [one.fault ?? one.kind, one.start, one.end]);
}

test("a gap of one microsecond is a gap, and a closed key ends in one", () => {
  const [a, b, c, d] = [0, 1, 2, 3].map((micros) => `2026-01-05T10:00:00.00000${micros}Z`);
  expect(
    periodsOf([
      [a, b],
      [c, d],
    ]),
  ).toEqual([
    ["version", a, b],
    ["gap", b, c],
    ["version", c, d],
    ["gap", d, null],
  ]);
});

test("openEnd counts as no end", () => {
  const periods = periodsOf([["2026-01-01", "9999-12-31"]], { openEnd: "9999-12-31T00:00:00.000000" });
  expect(periods).toEqual([["version", "2026-01-01", null]]);
});

test("faulty versions are named, and make no false gaps", () => {
  const rows = [
    [null, "2026-01-01"],
    ["2026-01-01", "2026-06-01"],
    ["2026-02-01", "2026-03-01"],
    ["2026-06-01", "2026-06-01"],
    ["2026-06-01", null],
  ];
  expect(periodsOf(rows).map(([kind]) => kind)).toEqual([
    "never in force",
    "version",
    "overlaps",
    "never in force",
    "version",
  ]);
});

test.each([
  [null, "true", "version"],
  [null, "false", "wrong flag"],
  ["2026-02-01", "false", "version"],
  ["2026-02-01", "true", "wrong flag"],
  ["2026-02-01", null, "wrong flag"],
])("an end of %s with a flag of %s is drawn as: %s", (end, flag, kind) => {
  expect(periodsOf([["2026-01-01", end, flag]])[0]).toEqual([kind, "2026-01-01", end]);
});
