import { appendFileSync, readdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { treatAsLarge, useReader } from "./support.js";

const { stage, read, rowsOf, refusal, folder, parquet, opened } = useReader();
const at = (path) => ({ kind: "locations", locations: [path] });
const scratchFiles = () => readdirSync(opened().storage.scratch.path);

describe("a folder", () => {
  test.each([false, true])("is read in name order, with its col=value folders (large: %s)", async (isLarge) => {
    if (isLarge) treatAsLarge();
    const input = folder({
      "day=2026-01-05/city=a%2Fb/part [1].csv": "id,x\n1,a\n",
      "day=2026-01-06/city=__HIVE_DEFAULT_PARTITION__/2.ndjson.gz": gzipSync('{"ID":2.5}\n'),
      "day=2026-01-06/city=c/3.csv.part": "half",
      _SUCCESS: "",
      ".hidden/4.csv": "no",
    });
    expect(await read(input)).toMatchObject({
      schema: "id double, x string, day date, city string",
      rows: [
        { id: 1, x: "a", day: "2026-01-05", city: "a/b" },
        { id: 2.5, x: null, day: "2026-01-06", city: null },
      ],
    });
    expect(readdirSync(`${input.locations[0]}/day=2026-01-05/city=a%2Fb`)).toEqual(["part [1].csv"]);
  });

  test("takes a folder's value as it stands, even when it looks like an unfinished file", async () => {
    const values = ["_a", "b.tmp", "c\\d", "e~"];
    const files = Object.fromEntries(values.map((value) => [`k=${value}/part.csv`, "id\n1\n"]));
    const { rows } = await read(folder({ ...files, ".k=f/part.csv": "no", "k=g_$folder$": "" }));
    expect(rows.map((row) => row.k)).toEqual(values);
  });

  test("names the file at fault", async () => {
    const error = await refusal(folder({ "a.csv": "a,b\n1,2\n", "b.csv": "a,b\n1\n" }));
    expect(error.details).toMatchObject({ file: "b.csv", line: 2 });
  });

  test.each([
    [{ "_delta_log/0.json": "{}", "a.csv": "a\n1\n" }, "SOURCE_IS_A_TABLE"],
    [{ _SUCCESS: "" }, "SOURCE_NOT_FOUND"],
    [{ "k=1/a.csv": "a\n1\n", "b.csv": "a\n2\n" }, "UNEVEN_FOLDERS"],
  ])("%j is refused", async (files, code) => {
    expect((await refusal(folder(files))).code).toBe(code);
  });
});

describe("a large local Parquet file", () => {
  const large = (offset) => parquet(`SELECT hash(range + ${offset}) AS id FROM range(50000)`);

  test("is not copied, and reads the same after it is replaced", async () => {
    const path = await large(0);
    const staged = await stage(at(path));
    expect(statSync(staged.relation.files[0].location).ino).toBe(statSync(path).ino);
    const before = await rowsOf(staged);
    renameSync(await large(1), path);
    expect((await rowsOf(staged))[0]).toEqual(before[0]);
    await staged.checkUnchanged();
    await staged.release();
  });

  test("is seen to change when it is written to", async () => {
    const path = await large(0);
    const staged = await stage(at(path));
    appendFileSync(path, "x");
    await expect(staged.checkUnchanged()).rejects.toMatchObject({ code: "SOURCE_CHANGED" });
    await staged.release();
    expect(readFileSync(path).at(-1)).toBe(120);
  });
});

describe("limits", () => {
  const csv = `a\n${"1\n".repeat(200_000)}`;

  test("count decompressed bytes, and a refusal leaves no file", async () => {
    const limits = { uploadBytes: csv.length - 1 };
    expect(await refusal(gzipSync(csv), { limits })).toMatchObject({ kind: "limit", code: "INPUT_TOO_LARGE" });
    const repeated = await parquet("SELECT repeat('a', 500) || range AS s FROM range(1000)");
    expect(statSync(repeated).size).toBeLessThan(limits.uploadBytes);
    expect((await refusal(at(repeated), { limits })).code).toBe("INPUT_TOO_LARGE");
    expect(scratchFiles()).toEqual([]);
  });

  test("stop an endless upload", async () => {
    async function* stream() {
      for (;;) yield Buffer.from(csv);
    }
    expect((await refusal({ kind: "stream", stream: stream() }, { limits: { uploadBytes: 2e6 } })).code).toBe(
      "INPUT_TOO_LARGE",
    );
  });

  test("cover columns and nesting", async () => {
    expect((await refusal("a,b,c\n1,2,3\n", { limits: { columns: 2 } })).code).toBe("TOO_MANY_COLUMNS");
    expect((await refusal(`{"a":${"[".repeat(100_000)}}\n`)).code).toBe("TOO_DEEP");
  });

  test("a cancelled upload leaves no file", async () => {
    const controller = new AbortController();
    async function* stream() {
      yield Buffer.from(csv.repeat(4));
      controller.abort();
      yield Buffer.from(csv);
    }
    expect((await refusal({ kind: "stream", stream: stream() }, { signal: controller.signal })).code).toBe("CANCELLED");
    expect(scratchFiles()).toEqual([]);
  });

  test("a small input never touches the disk", async () => {
    const staged = await stage(gzipSync("a\n1\n"));
    expect([staged.relation.kind, scratchFiles()]).toEqual(["rows", []]);
  });
});
