import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createWriteStream, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { commandLine } from "../support/cli.js";
import { ENDLESS_SQL } from "../support/http-client.js";
import { cleanEnv } from "../support/server-process.js";
import { tempFolder } from "../support/temp.js";
import { until } from "../support/until.js";

const words = (text) => text.split(" ");

describe("loading", () => {
  test("takes files from anywhere, folders, links, pipes and standard input", async () => {
    const { json, ok, run, write, cwd } = commandLine();
    const elsewhere = commandLine();
    symlinkSync(join(elsewhere.cwd, elsewhere.write("real", "id,v\n1,a\n")), join(cwd, "link.csv"));
    write("parts/b.csv", "id,v\n2,b\n");
    expect(await json(words("append t link.csv parts --properties a=1,2 --properties b="))).toMatchObject({
      table: "default.t",
      version: 0,
      committed: true,
      metrics: { inserted: 2 },
    });
    const upsert = words("upsert t - --keys id --txn appId=me --txn version=9007199254740993");
    expect((await json(upsert, { input: '[{"id": 9007199254740993, "v": "c"}]' })).metrics.inserted).toBe(1);
    execFileSync("mkfifo", [join(cwd, "pipe")]);
    createWriteStream(join(cwd, "pipe")).end("id;v\n1;z\n");
    await ok(words("upsert t pipe --keys id --format csv"));

    const { bytes } = await run(["sql", "SELECT * FROM t", "--format", "parquet"]);
    await ok(["overwrite", "copy", write("lake/in/t.parquet", bytes).slice("lake/".length)]);
    expect(await ok(words("rows copy --order-by id"))).toBe("id,v\n1,z\n2,b\n9007199254740993,c\n");
    expect((await json(words("describe t"))).properties).toMatchObject({ a: "1,2", b: "" });
  });

  test("keeps SCD2 history, and validate fails on a broken one", async () => {
    const { json, ok, run } = commandLine();
    const scd2 = (input, flags) => ok(words(`scd2 dim - --missing close ${flags}`), { input, terminal: true });
    await scd2("id,v\n1,a\n2,a\n", "--keys id --effective-at 2026-01-01 --columns current=live");
    expect(await scd2("id,v\n1,b\n2,a\n", "--effective-at 2026-01-02")).toMatch(
      /default\.dim: committed version 1\n {2}changed 1, unchanged 1/,
    );
    expect(await ok(words("as-of dim 2026-01-01T12:00:00Z --columns v,live --where id=1"))).toBe("v,live\na,false\n");
    expect((await json(words("versions dim id=1 --json"))).rows).toHaveLength(2);
    expect(await json(words("validate dim"))).toMatchObject({ ok: true, keys: 2 });
    await ok(words("update dim --where true --set live=true --set end_date=NULL"));
    expect(await run(words("validate dim --format table"))).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('multiple_current  {"id":1}'),
    });
    await ok(words("restore dim --version 1"));
    expect(await ok(words("history dim --limit 1"))).toMatch(
      /^version,timestamp,operation,metrics\n3,\S+Z,RESTORE,.*\n$/,
    );
    expect(await json(words("vacuum dim --retain-hours 0 --force --dry-run"))).toMatchObject({ dryRun: true });
    expect(await ok(["tables"])).toMatch(/\ndefault\.dim,3,\d+,\d+,true\n/);
  });
});

describe("output", () => {
  const sql = "SELECT * FROM VALUES (1, '東京', :note), (1000, NULL, '=1+1') AS t(n, city, note)";
  const note = "\x1b]0;title\x07\u009b2J";

  test("is aligned and harmless on a terminal, and exact in a pipe", async () => {
    const { ok } = commandLine();
    const args = ["sql", sql, "--params", `note=${note}`];
    // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for
    const controls = /[\x00-\x09\x0b-\x1f\x7f-\x9f]/;
    expect((await ok(args, { terminal: true })).split("\n")).toEqual([
      "   n  city  note",
      "----  ----  ----------------------------",
      "   1  東京  \\u001b]0;title\\u0007\\u009b2J",
      "1000  NULL  =1+1",
      "(2 rows)",
      "",
    ]);
    const json = await ok([...args, "--format", "json"], { terminal: true });
    expect([controls.test(json), JSON.parse(json).rows[0].note]).toEqual([false, note]);
    expect(await ok(args)).toBe(`n,city,note\n1,東京,"${note}"\n1000,,'=1+1\n`);
  });

  test("stops quietly when the reader has had enough", async () => {
    const { start } = commandLine({ VARVE_LAKE: tempFolder() });
    const { child, ended } = start(["sql", "-- all of them\nSELECT * FROM range(100000000000)"]);
    await once(child.stdout, "data");
    child.stdout.destroy();
    expect(await ended).toMatchObject({ code: 0, stderr: "" });
  });

  test.each([
    ["stdout", "help", 0],
    ["stderr", "tables", 3],
  ])("a closed %s leaves varve %s its own exit status", async (stream, command, code) => {
    const { child, ended } = commandLine().start([command]);
    child[stream].destroy();
    expect(await ended).toMatchObject({ code, stderr: "" });
  });

  test("shows progress on long work, which an interrupt stops and tidies up", async () => {
    const { start, cwd } = commandLine();
    const query = start(["sql", "-"], { input: ENDLESS_SQL, terminal: true });
    const load = start(words("append t -"), { input: null, terminal: true });
    load.child.stdin.write("id\n1\n");
    for (const { child, text, ended } of [query, load]) {
      await until(() => text("stderr")).toMatch(/ \d+ s /);
      child.kill("SIGINT");
      expect(await ended).toMatchObject({ code: 130, stdout: "", stderr: expect.stringContaining("Interrupted") });
    }
    expect(readdirSync(join(cwd, "cache/scratch"))).toEqual([]);
    expect(readdirSync(join(cwd, "lake"))).toEqual([]);
  });
});

test("sql makes a missing lake only to write, and prints the write's warnings", async () => {
  const temporary = tempFolder();
  const { run, cwd } = commandLine({ TMPDIR: temporary });
  expect(await run(["sql", "SELECT 1 AS n"])).toMatchObject({ code: 0, stdout: "n\n1\n" });
  expect([existsSync(join(cwd, "lake")), readdirSync(temporary)]).toEqual([false, []]);
  const created = await run(["sql", "CREATE TABLE t PARTITIONED BY (shop) AS SELECT 1 AS id, '' AS shop"]);
  expect(created).toMatchObject({ code: 0, stderr: expect.stringMatching(/^warning: .*"shop" is NULL/) });
  expect(existsSync(join(cwd, "lake/default/t"))).toBe(true);
});

test("a mistake gets a message and its own exit status, and no stack trace", async () => {
  const { run, ok, write, cwd } = commandLine();
  await ok(["append", "t", write("a.csv", "id\n1\n")]);
  for (const [args, code, message] of [
    [words("apend t a.csv"), 2, "Did you mean append?"],
    [words("help job nope"), 2, "unknown command 'nope'"],
    [words("--lake lake tables"), 2, "options go after a command's name"],
    [["append", "t", write("wider.csv", "id,more\n1,2\n")], 1, "--merge-schema"],
    [words("upsert t a.csv"), 2, "--keys is required"],
    [words("history t --limit many"), 2, "--limit must be a whole number"],
    [["sql", "SELECT 1,\n  nope FROM t"], 2, "\n    nope FROM t\n    ^\n"],
    [words("overwrite t -"), 2, "Standard input is empty"],
    [words("append t absent.csv"), 3, "no file absent.csv"],
    [words("history t --lake typo"), 3, "no lake at"],
    [["sql", "SELECT * FROM t", "--lake", "typo"], 3, "no lake at"],
    [["sql", "SELEC 1", "--lake", "typo"], 2, "PARSE_SYNTAX_ERROR"],
    [["append", "t", write("b.csv", "id\n\x1b[2J\n")], 1, "line 2"],
    [["sql", "DROP TABLE t", "--read-only"], 6, "READ_ONLY"],
  ]) {
    const result = await run(args);
    expect(result, args.join(" ")).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
    expect(result.stderr).not.toMatch(/\n\s+at \S+.*:\d+/);
    expect(result.stderr).not.toContain("\x1b");
  }
  expect(existsSync(join(cwd, "typo"))).toBe(false);
});

describe("job", () => {
  const definition = "kind: append\ntable: t\nsource: {path: in}\nschedule: '@daily'\n";

  test("run applies new files once, and its status tells how it went", async () => {
    const { run, json, ok, write } = commandLine();
    const args = ["job", "run", write("load.yaml", definition)];
    write("lake/in/a.csv", "id\n1\n");
    expect(await json(args)).toMatchObject({ status: "succeeded", files: ["a.csv"] });
    expect(await ok(args, { terminal: true })).toContain("load: skipped");
    write("lake/in/b.json", "[{");
    expect(await run(args)).toMatchObject({ code: 1, stderr: expect.stringContaining("b.json") });
    expect(await run(["job", "run", write("bad.yaml", "kind: append\nschedule: */5 * * * *\n")])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("needs quotes"),
    });
    expect(await ok(words("job list"))).toBe("name,kind,table,schedule,next,last\n");

    write("lake/in/b.json", '[{"id": 2}]');
    await ok(words("job save -"), { input: `name: load\n${definition}` });
    expect((await json(words("job run load"))).files).toEqual(["b.json"]);
    const { runs } = await json(words("job runs load --json"));
    expect(runs.map(({ status }) => status)).toEqual(["succeeded", "failed", "skipped", "succeeded"]);
  });

  test("run does not overlap itself, and records an interrupt", async () => {
    const { start, run, write } = commandLine();
    const args = ["job", "run", write("long.json", JSON.stringify({ kind: "sql", options: { sql: ENDLESS_SQL } }))];
    const both = [start(args), start(args)];
    const second = await Promise.race(both.map((process) => process.ended.then(() => process)));
    expect(await second.ended).toMatchObject({ code: 4, stderr: expect.stringContaining("JOB_RUNNING") });
    const first = both.find((process) => process !== second);
    first.child.kill("SIGTERM");
    expect((await first.ended).code).toBe(130);
    expect((await run(words("job runs long"))).stdout).toMatch(/\n\S+,failed,1,,Interrupted\n$/);
  });
});

test("the bronze-to-silver example gives the history that its README shows", () => {
  const folder = fileURLToPath(new URL("../../examples/bronze-to-silver", import.meta.url));
  const [, shown] = /```text\n([^`]+)```/.exec(readFileSync(join(folder, "README.md"), "utf8"));
  const printed = execFileSync(join(folder, "run.sh"), [tempFolder()], { env: cleanEnv(), encoding: "utf8" });
  expect(printed).toContain(shown);
});
