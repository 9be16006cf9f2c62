// What a JavaScript program, which has no type checker, may pass by mistake.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { openLake } from "../../src/index.js";
import { textFile, useLake } from "../support/lake.js";
import { tempFolder } from "../support/temp.js";

const held = useLake();
const ROWS = [{ id: 1 }];

beforeAll(() => held.lake.table("t").append(ROWS));

test.each([
  ["a controller for a write's signal", "signal", (table) => table.append(ROWS, { signal: new AbortController() })],
  ["one for a query's", "signal", (table) => table.toDF().collect({ signal: new AbortController() })],
  ["one for a statement's", "signal", () => held.lake.sql("DELETE FROM t", [], { signal: new AbortController() })],
  ["a misspelt option of a query", "engin", (table) => table.toDF().count({ engin: "spark" })],
  ["null for the options", "", (table) => table.append(ROWS, null)],
  ["a bigint for a count", "limit", (table) => table.history({ limit: 1n })],
  ["a lone row with a column named table", "data.id", (table) => table.append({ table: "t", id: 2 })],
  ["an empty list of paths", "data.path", (table) => table.overwrite({ path: [] })],
  ["a number for a path", "data.path", (table) => table.append({ path: 5 })],
  ["a misspelt read option", "data.delimeter", (table) => table.append({ path: "a.csv", delimeter: ";" })],
  ["a read option beside a stream", "data.header", (table) => table.append({ ...textFile("id\n2"), header: false })],
  ["bytes for a stream", "data.stream", (table) => table.append({ stream: Buffer.from("id\n2") })],
])("%s is refused by name, changes nothing and holds no place", async (_, option, call) => {
  const table = held.lake.table("t");
  await expect(call(table)).rejects.toMatchObject({ code: "INVALID_OPTION", details: { option } });
  expect((await table.describe()).version).toBe(0);
  expect(held.lake.session.services.operations.counts.running).toBe(0);
});

test.each([
  ["memorylimit", { memorylimit: "1GB" }],
  ["allow", { allow: "elsewhere" }],
  ["limits", { limits: 5 }],
  ["s3.timeout", { s3: { timeout: 5 } }],
])("openLake refuses a wrong %s before it makes a folder", async (option, options) => {
  const location = join(tempFolder(), "lake");
  await expect(openLake(location, options)).rejects.toMatchObject({ code: "INVALID_OPTION", details: { option } });
  expect(existsSync(location)).toBe(false);
});

test("openLake refuses options in place of the location", async () => {
  await expect(openLake({ threads: 1 })).rejects.toMatchObject({ details: { option: "location" } });
});

test("a setting takes no missing value", () => {
  expect(() => held.lake.conf.set("a", undefined)).toThrow(/setting's value/);
});

test("text with no greatest length is refused in plain words when it is empty", async () => {
  const change = { kind: "add-constraint", name: "", check: "true" };
  await expect(held.lake.table("t").alter(change)).rejects.toThrow("must have 1 or more characters");
});
