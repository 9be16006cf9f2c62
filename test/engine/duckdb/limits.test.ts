import { readdirSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { BIGINT, INT, STRING } from "../../../src/core/types.js";
import { translateError } from "../../../src/engine/duckdb/errors.js";
import { resourcesOf } from "../../../src/engine/duckdb/resources.js";
import { queryAll } from "../../../src/engine/engine.js";
import * as E from "../../../src/plan/expressions.js";
import * as R from "../../../src/plan/relations.js";
import { openTestEngine } from "../../support/engine.js";
import { fieldsOf, range, scanOf, table, writeRequest } from "../../support/engine-plans.js";
import { tempFolder } from "../../support/temp.js";

async function open(options?) {
  const context = await openTestEngine(options);
  onTestFinished(context.close);
  return context;
}

function endless() {
  const input = range(1e13);
  return R.aggregate(input, [], [R.bind("n", E.countRows(E.compare(input.output[0], ">", E.literal(5n, BIGINT))))]);
}

/** An id, and a string of its own of about `width` bytes. */
function wideRows(count: number, width: number) {
  const input = range(count);
  const text = E.call("concat", [E.cast(input.output[0], STRING), E.stringLiteral("x".repeat(width))], STRING);
  return R.extend(input, [R.bind("text", text)]);
}

describe("confinement", () => {
  test("no statement reaches a file outside the allowed folders, or changes a setting", async () => {
    const { database, lake } = await open();
    const outside = join(tempFolder(), "other.csv");
    writeFileSync(outside, "a\n1\n");
    for (const sql of [
      `FROM read_csv('${outside}')`,
      `FROM read_csv('${lake}/../..${outside.slice(outside.indexOf("/varve-test-"))}')`,
      `COPY (SELECT 1) TO '${outside}.out'`,
      `COPY (SELECT 1) TO '${lake}-sibling.csv'`,
      `ATTACH '${outside}.db'`,
    ]) {
      await expect(database.run(sql), sql).rejects.toMatchObject({ code: "LOCATION_NOT_ALLOWED" });
    }
    for (const setting of ["enable_external_access = true", "allowed_directories = ['/']", "memory_limit = '1TB'"]) {
      await expect(database.run(`SET GLOBAL ${setting}`)).rejects.toThrow(/locked/);
    }
  });

  test("a scan or a write outside the lake is refused", async () => {
    const { query, withSession } = await open();
    const root = tempFolder();
    const reading = query(scanOf([{ location: join(root, "a.parquet") }], fieldsOf("a:int")));
    await expect(reading).rejects.toMatchObject({ code: "OUTSIDE_LAKE" });
    const writing = withSession((session) => session.write(writeRequest(range(1), root)));
    await expect(writing).rejects.toMatchObject({ code: "OUTSIDE_LAKE" });
    expect(readdirSync(root)).toEqual([]);
  });
});

describe("a memory limit", () => {
  test("is passed by spilling, when sorting and writing", async () => {
    const { withSession, lake } = await open({ memoryLimit: "80MB" });
    const input = wideRows(400_000, 300);
    const request = writeRequest(R.sort(input, [E.descending(input.output[0])]), lake, { targetFileBytes: 2e6 });
    const files = await withSession((session) => session.write(request));
    expect(files.reduce((sum, file) => sum + file.rowCount, 0)).toBe(400_000);
    expect(files[0].columns[0].max).toBe(399_999n);
  });

  test("makes row groups smaller when rows are wide", async () => {
    const { withSession, lake } = await open({ memoryLimit: "64MB" });
    const [file] = await withSession((session) => session.write(writeRequest(wideRows(30_000, 3000), lake)));
    expect(file.rowCount).toBe(30_000);
  });

  test("that cannot be kept is named, and the engine works on", async () => {
    const { query } = await open({ memoryLimit: "16MB" });
    const input = range(1e8);
    const list = E.aggregateCall("collect_list", input.output, { kind: "array", element: BIGINT });
    const failure = { kind: "limit", code: "OUT_OF_MEMORY" };
    await expect(query(R.aggregate(input, [], [R.bind("all", list)]))).rejects.toMatchObject(failure);
    expect(await query(range(1))).toEqual([[0n]]);
  });

  test("is read in decimal or binary units, and a low one means fewer threads", () => {
    expect(resourcesOf({ memoryLimit: "0.2GB" })).toEqual({ memoryBytes: 2e8, threads: 1 });
    expect(resourcesOf({ memoryLimit: "64 MiB", threads: 3 })).toEqual({ memoryBytes: 2 ** 26, threads: 3 });
  });

  test.each([{ memoryLimit: "lots" }, { memoryLimit: "-1" }, { memoryLimit: 0 }, { threads: 0 }, { threads: 1.5 }])(
    "%j is refused on opening",
    (options) => expect(() => resourcesOf(options)).toThrow(expect.objectContaining({ code: "INVALID_OPTION" })),
  );
});

test.each([
  ['IO Error: Could not write file "/cache/1.parquet": No space left on device', "DISK_FULL"],
  [
    "Out of Memory Error: failed to offload data block. This limit was set by the 'max_temp_directory_size'",
    "DISK_FULL",
  ],
  ["Conversion Error: Could not convert string 'No space left on device' to INT32", "CAST_FAILED"],
])("%s becomes %s", (message, code) => {
  expect(translateError(new Error(message)).code).toBe(code);
});

describe("sessions", () => {
  test("leave no table or scratch file behind, whether they end or fail", async () => {
    const { withSession, database, storage, lake } = await open();
    const rows = table(
      "id:int,g:int",
      Array.from({ length: 5000 }, (_, id) => [id, id % 2]),
    );
    const failing = R.extend(rows, [R.bind("no", E.raise("NO", E.stringLiteral("no"), INT))]);
    await withSession(async (session) => {
      await session.write(writeRequest(rows, lake, { folders: ["a", "b"], group: rows.output[1] }));
      await expect(session.materialize(failing)).rejects.toMatchObject({ code: "NO" });
      await expect(session.write(writeRequest(failing, lake))).rejects.toMatchObject({ code: "NO" });
      await session.query(rows)[Symbol.asyncIterator]().next();
    });
    expect(await database.run("SELECT table_name FROM duckdb_tables()")).toEqual([]);
    expect(readdirSync(storage.scratch.path)).toEqual([]);
  });

  test("that run long leave room for file reads and short queries", async () => {
    const { withSession, query } = await open();
    const controller = new AbortController();
    const long = Array.from({ length: 8 }, () =>
      withSession((session) => queryAll(session, endless()), controller.signal).catch((error) => error.code),
    );
    onTestFinished(() => controller.abort());
    for (let round = 0; round < 3; round++) {
      expect(await query(range(1))).toEqual([[0n]]);
      const keeping = withSession((session) => Promise.all([1, 2].map((count) => session.materialize(range(count)))));
      expect(await keeping).toMatchObject([{ rowCount: 1 }, { rowCount: 2 }]);
      expect(await readFile(import.meta.filename, "utf8")).toContain("leave room");
    }
    controller.abort();
    expect(await Promise.all(long)).toEqual(new Array(8).fill("CANCELLED"));
  });

  test("that had to start without a thread take the next free one, whatever started after them", async () => {
    const { database } = await open({ threads: 1 });
    const sum = (rows, signal?) => database.run(`SELECT sum(range % 2) FROM range(${rows})`, { signal });
    const [earlier, later] = [new AbortController(), new AbortController()];
    const endlessly = ({ signal }) => sum(10 ** 13, signal).catch(() => {});
    await Promise.all([sum(1), sum(1), sum(1), sum(1)]);
    const long = [endlessly(earlier), endlessly(earlier)];
    const waiting = sum(10 ** 7);
    long.push(endlessly(later));
    await setTimeout(20);
    earlier.abort();
    expect(await waiting).toEqual([[5_000_000n]]);
    later.abort();
    await Promise.all(long);
  });

  test("are stopped when the engine closes", async () => {
    const { query, close } = await open();
    await query(range(1));
    const running = expect(query(endless())).rejects.toMatchObject({ code: "CLOSED" });
    await new Promise(setImmediate);
    await close();
    await running;
  });
});
