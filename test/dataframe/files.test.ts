import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { col, lit, udf } from "../../src/index.js";
import { codeOf, sorted, tuples, typesOf, useLibrary, valuesOf } from "./support.js";

const t = useLibrary();
const at = (path) => join(t.lake.location, path);
const listed = (path) =>
  readdirSync(at(path), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => name)
    .sort();
const partText = (path) => readFileSync(join(at(path), listed(path).at(-1)), "utf8");

function put(path, text) {
  mkdirSync(dirname(at(path)), { recursive: true });
  writeFileSync(at(path), text);
  return path;
}

describe("reading", () => {
  test("CSV has no header and is text, unless asked", async () => {
    const path = put("in/a.csv", "n,big,x,day\n1,3000000000,1.5,2026-01-05\n");
    const { lake } = t;
    expect(await typesOf(lake.read.csv(path))).toBe("_c0 string, _c1 string, _c2 string, _c3 string");
    expect(await tuples(lake.read.option("HEADER", true).csv(path))).toEqual([
      ["1", "3000000000", "1.5", "2026-01-05"],
    ]);
    expect(await typesOf(lake.read.csv(path, { header: true, inferSchema: true }))).toBe(
      "n int, big bigint, x double, day date",
    );
    const declared = lake.read.format("csv").schema("a int, b long, c decimal(3,2), d date").option("header", "true");
    expect(await declared.load(path).collect()).toEqual([{ a: 1, b: 3e9, c: "1.50", d: "2026-01-05" }]);
  });

  test("enforceSchema: false matches a schema to the header by name, and means nothing without a schema", async () => {
    const path = put("in/named.csv", "a,b\n1,2\n");
    const options = { header: true, enforceSchema: false };
    expect(await t.lake.read.schema("b int, a int").csv(path, options).first()).toEqual({ a: 1, b: 2 });
    expect(await t.lake.read.csv(path, options).first()).toEqual({ a: "1", b: "2" });
  });

  test("options are taken as they are when they are given", async () => {
    const options = { header: true };
    const reader = t.lake.read.options(options);
    options.header = false;
    expect(await reader.csv(put("in/header.csv", "a\n1\n")).columns()).toEqual(["a"]);
  });

  test.each([2, 20_000])("a row of empty fields is a row of NULLs, in a file of %i pairs", async (pairs) => {
    const path = put(`in/gaps-${pairs}.csv`, `,\n${"1000000000,some words to take up room\n".repeat(pairs)}\n,\n`);
    const frame = t.lake.read.csv(path, { inferSchema: true });
    expect(await tuples(frame.selectExpr("count(*)", "count(_c0)"))).toEqual([[pairs + 2, pairs]]);
  });

  test("a bad row fails the read, unless it may be dropped", async () => {
    const path = put("in/b.csv", "1;a\nx;b\n");
    const read = (options) => tuples(t.lake.read.schema("n int, s string").csv(path, { sep: ";", ...options }));
    await expect(read()).rejects.toThrow(/line 2/i);
    expect(await read({ mode: "DROPMALFORMED" })).toEqual([[1, "a"]]);
    expect(await codeOf(() => read({ comment: "#" }))).toBe("UNSUPPORTED");
  });

  test("JSON has its fields sorted, and a schema picks among them", async () => {
    const path = put("in/c.json", '{"z":1,"day":"2026-01-05","s":{"y":1,"b":"q"}}\n');
    expect(await typesOf(t.lake.read.json(path))).toBe("day string, s struct<b:string,y:bigint>, z bigint");
    expect(await tuples(t.lake.read.json(path))).toEqual([["2026-01-05", { b: "q", y: 1 }, 1]]);
    const picked = t.lake.read.schema("z int, absent date, s struct<y:int>").json(path);
    expect(await picked.collect()).toEqual([{ z: 1, absent: null, s: { y: 1 } }]);
  });

  test("a schema over Parquet goes by name at every depth, and rounds nothing", async () => {
    await t.frame([{ x: 1.5, s: { a: 1, b: 2, c: 3 } }]).write.parquet("in/typed");
    const read = (schema) => t.lake.read.schema(schema).parquet("in/typed").collect();
    expect(await read("s struct<b:int,a:int>")).toEqual([{ s: { a: 1, b: 2 } }]);
    expect(await codeOf(() => read("x int"))).toBe("VALUE_DOES_NOT_FIT");
  });

  test("each action sees the files as they are, and a cache spares reading them", async () => {
    put("drop/1.csv", "a\n");
    const frame = t.lake.read.csv("drop").cache();
    expect(await frame.count()).toBe(1);
    const stage = vi.spyOn(t.lake.session.services.inputs, "stage");
    expect(await frame.union(frame).count()).toBe(2);
    expect(stage).not.toHaveBeenCalled();
    stage.mockRestore();
    put("drop/2.csv", "b\n");
    expect(await valuesOf(frame.orderBy("_c0"))).toEqual(["a", "b"]);
  });
});

describe("writing files", () => {
  const SCHEMA = "id int, s string, x double, d decimal(20,2), at timestamp, part string";
  const PARTS = ["a b", "a/b", "%20", "k=v", "ü", "..", "x.tmp", "__HIVE_DEFAULT_PARTITION__", null];
  const rows = PARTS.map((part, id) => [
    id,
    ['say "a,b"\n', "", null][id % 3],
    id / 4,
    "123456789012345678.90",
    "2026-01-05T10:00:00.000001Z",
    part,
  ]);

  test.each(["parquet", "csv", "json"])(
    "%s comes back as it was written, whatever the folders' values",
    async (format) => {
      const options = format === "csv" ? { header: true } : {};
      await t.frame(rows, SCHEMA).write.format(format).options(options).partitionBy("part").save(`round/${format}`);
      expect(await sorted(t.lake.read.format(format).schema(SCHEMA).load(`round/${format}`, options))).toEqual(rows);
    },
  );

  test("text is laid out as asked", async () => {
    const frame = t.frame(
      [
        [1, null],
        [2, "a|b"],
      ],
      "n int, s string",
    );
    await frame.write.csv("text/csv", { header: true, sep: "|", nullValue: "-" });
    await frame.write.json("text/json");
    expect(partText("text/csv")).toBe('n|s\n1|-\n2|"a|b"\n');
    expect(partText("text/json")).toBe('{"n":1}\n{"n":2,"s":"a|b"}\n');
  });

  test("modes", async () => {
    const write = (mode, start) =>
      t.lake
        .range(start, start + 1)
        .write.mode(mode)
        .parquet("modes");
    const there = () => t.lake.read.parquet("modes");
    await write("error", 1);
    expect(await codeOf(() => write("errorifexists", 2))).toBe("PATH_ALREADY_EXISTS");
    await write("ignore", 3);
    await write("append", 4);
    expect(await sorted(there())).toEqual([[1], [4]]);
    await there().select(col("id").plus(1).alias("id")).write.mode("overwrite").parquet("modes");
    expect(await sorted(there())).toEqual([[2], [5]]);
    await there().limit(0).write.mode("overwrite").parquet("modes");
    expect([await typesOf(there()), await there().count(), listed("modes").length]).toEqual(["id bigint", 0, 2]);
  });

  test("a dynamic overwrite replaces only the folders that it writes", async () => {
    const write = (given, how) =>
      t
        .frame(given, "s string, year int")
        .write.mode("overwrite")
        .partitionBy("year")
        .parquet("years", { partitionOverwriteMode: how });
    await write(
      [
        ["a", 1],
        ["b", 12],
      ],
      "static",
    );
    await write([["c", 1]], "dynamic");
    expect(await sorted(t.lake.read.parquet("years"))).toEqual([
      ["b", 12],
      ["c", 1],
    ]);
    expect(await typesOf(t.lake.read.parquet("years"))).toBe("s string, year int");
    await write([["d", 2]], "static");
    expect(await sorted(t.lake.read.parquet("years"))).toEqual([["d", 2]]);
  });

  test("an overwrite deletes nothing that is not its own, and nothing when it fails", async () => {
    const overwrite = (path, frame = t.lake.range(1)) => codeOf(() => frame.write.mode("overwrite").parquet(path));
    await t.lake.range(1).write.saveAsTable("kept.numbers");
    await t.lake.range(1).write.parquet("outputs/first");
    await t.lake.range(1).write.parquet("outputs/first-too");
    put("papers/notes.txt", "mine");
    const before = listed(".");
    for (const path of ["kept", "kept/numbers", "kept/numbers/a=1", "kept/numbers/_delta_log"]) {
      expect(await overwrite(path), path).toBe("PATH_IS_A_TABLE");
    }
    for (const path of [".", "..", "_varve/views"]) expect(await overwrite(path), path).toBe("INVALID_LOCATION");
    for (const path of ["papers", "outputs"]) expect(await overwrite(path), path).toBe("PATH_HOLDS_OTHER_FILES");
    expect(await overwrite("papers/notes.txt")).toBe("PATH_ALREADY_EXISTS");
    expect(await overwrite("outputs/first", t.lake.range(1).select(udf(() => "x", "int")("id")))).toBe("UDF_FAILED");
    expect(listed(".")).toEqual(before);
    await overwrite("outputs/first");
    expect(listed("outputs/first-too")).toHaveLength(2);
  });

  test("a link does not lead an overwrite into a table", async () => {
    await t.loans().write.partitionBy("member").saveAsTable("linked.loans");
    mkdirSync(at("with-link"));
    symlinkSync(at("linked/loans/member=ada"), at("shortcut"));
    symlinkSync(at("linked/loans/member=ada"), at("with-link/member=ada"));
    const writer = () => t.loans().write.mode("overwrite").partitionBy("member");
    const before = listed("linked");
    for (const path of ["shortcut", "shortcut/new"]) {
      expect(await codeOf(() => writer().parquet(path)), path).toBe("PATH_IS_A_TABLE");
    }
    await writer().parquet("with-link");
    expect(listed("linked")).toEqual(expect.arrayContaining(before));
  });

  test("paths stay inside the lake, through links too", async () => {
    put("../outside/part-00000-a.csv", "1\n");
    symlinkSync(at("../outside"), at("link"));
    for (const path of ["../outside", "link"]) {
      expect(await codeOf(() => t.lake.read.csv(path).count())).toBe("OUTSIDE_LAKE");
      expect(await codeOf(() => t.lake.range(1).write.mode("overwrite").csv(path))).toBe("OUTSIDE_LAKE");
      expect(await codeOf(() => t.lake.range(1).write.save(path))).toBe("OUTSIDE_LAKE");
    }
    expect(listed("../outside")).toEqual(["part-00000-a.csv"]);
  });

  test("what a format cannot hold is refused", async () => {
    expect(
      await codeOf(() =>
        t.lake
          .range(1)
          .select(lit([1]))
          .write.csv("never"),
      ),
    ).toBe("UNSUPPORTED");
    expect(await codeOf(() => t.lake.range(1).select("id", "id").write.json("never"))).toBe("COLUMN_ALREADY_EXISTS");
    expect(() => t.loans().write.bucketBy(8, "id")).toThrow(/Z-order/);
    expect(existsSync(at("never"))).toBe(false);
  });
});

describe("Delta", () => {
  test("a path: modes, time travel and the change feed", async () => {
    const write = (start) => t.lake.range(start, start + 1).write.format("delta");
    await write(1).option("delta.enableChangeDataFeed", true).save("numbers");
    expect(await codeOf(() => write(2).save("numbers"))).toBe("TABLE_ALREADY_EXISTS");
    await write(3).mode("ignore").save("numbers");
    await write(4).mode("append").save("numbers");
    await write(5).mode("overwrite").option("replaceWhere", "id > 3").save("numbers");
    expect(await sorted(t.lake.read.load("numbers"))).toEqual([[1], [5]]);
    expect(await sorted(t.lake.read.option("versionAsOf", 1).load(at("numbers")))).toEqual([[1], [4]]);
    const changes = t.lake.read.load("numbers", { readChangeFeed: true, startingVersion: 2 });
    expect(await sorted(changes.select("id", "_change_type"))).toEqual([
      [4, "delete"],
      [5, "insert"],
    ]);
  });

  test("saveAsTable goes by name, and insertInto by position", async () => {
    const pair = (a, b, names = ["b", "a"]) => t.frame([[a, b]], names).write;
    await pair("1", "x", ["a", "b"]).partitionBy("b").saveAsTable("pairs");
    await pair("y", "2").mode("append").saveAsTable("pairs");
    await pair("3", "z").insertInto("pairs");
    expect(await sorted(t.lake.read.table("pairs"))).toEqual([
      ["1", "x"],
      ["2", "y"],
      ["3", "z"],
    ]);
    const session = t.lake.newSession();
    session.conf.set("spark.sql.sources.partitionOverwriteMode", "dynamic");
    await session.createDataFrame([["4", "x"]]).write.insertInto("pairs", true);
    await session
      .createDataFrame([{ a: "5", b: "y", c: true }])
      .write.mode("overwrite")
      .option("mergeSchema", true)
      .saveAsTable("pairs");
    expect(await sorted(t.lake.read.table("pairs"))).toEqual([
      ["3", "z", null],
      ["4", "x", null],
      ["5", "y", true],
    ]);
    expect(await codeOf(() => pair("1", "2").insertInto("absent"))).toBe("TABLE_NOT_FOUND");
  });
});

test("a writer gives the warnings of its write", async () => {
  const { write } = t.frame([{ id: 1, shop: "" }]);
  const warned = { warnings: [expect.stringContaining('"shop" is NULL')] };
  expect(await write.insertInto((await t.table("id int, shop string", { partitionBy: ["shop"] })).name)).toEqual(
    warned,
  );
  for (const mode of ["error", "append", "overwrite"]) {
    expect(await write.mode(mode).partitionBy("shop").saveAsTable("warned"), mode).toEqual(warned);
  }
  expect(await write.mode("ignore").saveAsTable("warned")).toEqual({ warnings: [] });
  expect(await write.json("unwarned")).toEqual({ warnings: [] });
});
