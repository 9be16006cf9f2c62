import { expect, test } from "vitest";
import { timeText } from "../../console/lib/format.js";
import { operationOf } from "../../console/pages/table/history.js";
import { fileChanges } from "../../console/parts/metrics.js";

test.each([
  ["2026-01-05T10:00:00.000000Z", "2026-01-05 10:00:00"],
  ["2026-01-05T10:00:10.000100", "2026-01-05 10:00:10.0001"],
  ["2026-01-05T10:00:00Z", "2026-01-05 10:00:00"],
  ["2020-01-10", "2020-01-10"],
])("%s is shown as %s", (instant, shown) => {
  expect(timeText(instant)).toBe(shown);
});

test.each([
  [{ filesAdded: 1, filesRemoved: 23 }, "1 file added, 23 files removed"],
  [{ numAddedFiles: 0, numRemovedFiles: 2 }, "2 files removed"],
  [{ filesDeleted: 1200 }, "1,200 files deleted"],
  [{}, ""],
])("%j is told as %j", (metrics, told) => {
  expect(fileChanges(metrics)).toBe(told);
});

test("a write is named by its mode only where that says what it did", () => {
  const names = ["Append", "Overwrite", "ErrorIfExists"].map((mode) =>
    operationOf({ operation: "WRITE", parameters: { mode } }),
  );
  expect(names).toEqual(["APPEND", "OVERWRITE", "WRITE"]);
});
