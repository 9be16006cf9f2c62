import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, it } from "vitest";
import { decodeCheckpoint } from "../../src/log/checkpoint-decoder.js";

const text = (name, repetition_type = "OPTIONAL") => ({
  name,
  repetition_type,
  type: "BYTE_ARRAY",
  converted_type: "UTF8",
});
const long = (name) => ({ name, repetition_type: "OPTIONAL", type: "INT64" });
const struct = (name, ...members) => [
  { name, repetition_type: "OPTIONAL", num_children: members.length },
  ...members.flat(),
];
const map = (name) => [
  { name, repetition_type: "OPTIONAL", converted_type: "MAP", num_children: 1 },
  { name: "key_value", repetition_type: "REPEATED", num_children: 2 },
  text("key", "REQUIRED"),
  text("value"),
];
const SCHEMA = struct(
  "checkpoint",
  struct(
    "add",
    text("path"),
    map("partitionValues"),
    long("size"),
    text("stats"),
    map("tags"),
    struct("stats_parsed", long("numRecords")),
  ),
  struct("remove", text("path")),
).with(0, { name: "checkpoint", num_children: 2 });

/** With pages of a few values each. */
async function decoded(rows) {
  const columnData = ["add", "remove"].map((name) => ({ name, data: rows.map((row) => row[name] ?? null) }));
  const bytes = new Uint8Array(parquetWriteBuffer({ columnData, schema: SCHEMA, pageSize: 40, rowGroupSize: 150 }));
  const found = { actions: [], files: [] };
  await decodeCheckpoint(bytes, {
    actions: (batch) => found.actions.push(...batch),
    files: (batch) => found.files.push(...batch),
  });
  return found;
}

it("keeps each member with its file, when actions are mixed and members come and go", async () => {
  const files = Array.from({ length: 200 }, (_, at) => ({
    path: at % 50 === 0 ? `é${"x".repeat(at)}` : `f${"x".repeat(at)}`,
    partitionValues: [{}, { a: `${at >> 4}`, b: null }, { b: "1", a: "1" }][(at >> 2) % 3],
    size: at,
    stats: at % 7 > 0 ? `{"numRecords":${at}}` : undefined,
    tags: at > 120 && at % 9 < 3 ? [{}, { k: "v" }, { k: "v" }][at % 9] : undefined,
  }));
  const rows = files.flatMap((file) => [
    { add: { ...file, size: BigInt(file.size), stats_parsed: file.size % 2 ? null : { numRecords: 0n } } },
    ...(file.size % 3 === 0 ? [{ remove: { path: `gone${file.size}` } }] : []),
  ]);
  const fallback = ({ size }) => (size % 2 ? undefined : '{"numRecords":0}');
  expect(await decoded(rows)).toEqual({
    actions: rows.filter(({ remove }) => remove),
    files: files.map((file) => ({ ...file, dataChange: false, stats: file.stats ?? fallback(file) })),
  });
});

it.each([
  [{ size: 1n }, "add has no path"],
  [{ path: "b" }, "add has no size"],
])("refuses a file that lacks a vital member: %#", async (add, why) => {
  await expect(decoded([{ add: { path: "a", size: 1n } }, { add }])).rejects.toThrow(why);
});
