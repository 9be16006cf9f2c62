import { expect, test } from "vitest";
import { rowsOf, textFile, useLake } from "../support/lake.js";
import { day, timeline } from "./support.js";

const held = useLake();
const keys = ["id"];

test("an untracked column that a batch lacks keeps its value in the next version", async () => {
  const table = await held.table();
  await table.scd2([{ id: 1, v: "a", email: "x" }], { keys, track: ["v"] });
  await table.scd2([
    { id: 1, v: "b" },
    { id: 2, v: "b" },
  ]);
  expect((await rowsOf(table, "id", "start_date")).map(({ email }) => email)).toEqual(["x", "x", null]);
});

test("with effectiveFrom, such a column gets a warning", async () => {
  const table = await held.table();
  await table.scd2([{ id: 1, v: "a", email: "x", t: day(1) }], { keys, track: ["v"], effectiveFrom: "t" });
  expect((await table.scd2([{ id: 1, v: "b", t: day(2) }])).warnings).toEqual([expect.stringContaining('"email"')]);
});

test("a misspelt exclude gets a warning", async () => {
  const { warnings } = await (await held.table()).scd2([{ id: 1, ssn: "1" }], { keys, exclude: ["snn"] });
  expect(warnings).toEqual([expect.stringContaining('"snn"')]);
});

test("excluded columns may be empty in a whole batch", async () => {
  const table = await held.table();
  const options = { keys, deleteWhen: "gone", orderBy: "seq", exclude: ["gone", "seq"] };
  await table.scd2([{ id: 1, v: "a", gone: false, seq: 1 }], options);
  expect((await table.scd2(textFile("id,v,gone,seq\n1,b,,\n1,b,,\n"))).metrics).toMatchObject({ changed: 1 });
  expect((await table.scd2(textFile("id,v,gone,seq\n"))).committed).toBe(false);
});

test.each([
  ["numbers", 1767225600, {}, /effectiveFrom.*bigint.*dates or timestamps/],
  ["text with a timezone", "2026-01-01 10:00", { schema: "id int, t string", timezone: "Asia/Tokyo" }, /timezone/],
])("an effectiveFrom column of %s is refused by name", async (_, t, options, message) => {
  await expect((await held.table()).scd2([{ id: 1, t }], { keys, effectiveFrom: "t", ...options })).rejects.toThrow(
    message,
  );
});

test("a snapshot's newer row replaces a return that started after it", async () => {
  const table = await held.table();
  const snapshot = (at, ...rows) =>
    table.scd2([{ id: 0, v: "x", t: day(1) }, ...rows], {
      keys,
      effectiveFrom: "t",
      missing: "close",
      effectiveAt: day(at),
    });
  await snapshot(2, { id: 1, v: "a", t: day(1) });
  await snapshot(3);
  await snapshot(5, { id: 1, v: "a", t: day(1) });
  await snapshot(6, { id: 1, v: "b", t: day(4) });
  expect(await timeline(table, 1)).toEqual(["a 1-3", "b 4-5", "a 5-6", "b 6-"]);
  expect((await snapshot(7, { id: 1, v: "b", t: day(4) })).committed).toBe(false);
});

test("a random scope is refused", async () => {
  const run = (await held.table()).scd2([{ id: 1 }], { keys, missing: "close", scope: "rand() < 0.5" });
  await expect(run).rejects.toMatchObject({ code: "NON_DETERMINISTIC" });
});
