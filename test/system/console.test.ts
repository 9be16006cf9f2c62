import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cellsOf, dropFile, follow, press, sees, useBrowser } from "../support/browser.js";
import { ENDLESS_SQL, ok } from "../support/http-client.js";
import { startServerProcess } from "../support/server-process.js";
import { until } from "../support/until.js";

const openConsole = useBrowser();

/** A double would round it to its neighbour, which is a key too. */
const [LONG, NEIGHBOUR] = ["9007199254740993", "9007199254740992"];
const HOSTILE = "<img src=x onerror=alert(1)>";
const COLUMN = "<b>city</b> `&`";
const CREATE = "CREATE TABLE t (id bigint, part string) PARTITIONED BY (part); INSERT INTO t VALUES (1, 'a'), (2, 'b')";

const csv = (...rows) => `id,${COLUMN},joined\n${rows.map((row) => `${row},03/04/2024\n`).join("")}`;
const markup = (page) => page.locator("main :is(img, b, script)").count();

async function run(page, sql) {
  await page.getByLabel("SQL", { exact: true }).fill(sql);
  await page.keyboard.press("Control+Enter");
}

/** The server does the work, and the page sees a broken connection. */
const loseNextAnswer = (page) =>
  page.evaluate(() => {
    const { fetch } = window;
    window.fetch = async (...request) => {
      window.fetch = fetch;
      await fetch(...request);
      throw new TypeError("Failed to fetch");
    };
  });

async function download(page, format) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, `Download ${format}`)]);
  return readFileSync(await file.path(), "utf8");
}

test("from a dropped file to a key's timeline, its commits and its past", async () => {
  const server = await startServerProcess();
  const page = await openConsole(server);
  await sees(page, "This lake has no tables yet");

  await dropFile(page, "People.csv", csv(`${LONG},Lisbon`, `${NEIGHBOUR},Oslo`));
  await until(() => page.getByLabel("Table", { exact: true }).inputValue()).toBe("people");
  await page.getByRole("radio", { name: "SCD2" }).check();
  await page.getByLabel("Keys", { exact: true }).fill("id");
  await page.getByLabel("Effective at").fill("2025-01-01");
  await page.getByLabel("A full snapshot").check();
  await press(page, "Preview");
  await sees(page, "AMBIGUOUS_DATE");
  // The option that settles it has the keyboard.
  await page.keyboard.type("dd/MM/yyyy");
  await page.keyboard.press("Enter");
  await sees(page, "This would create default.people");
  expect(await cellsOf(page, "New columns")).toEqual([
    ["id", "bigint"],
    [COLUMN, "string"],
    ["joined", "date"],
  ]);
  expect(await ok(server.get("/v1/tables"))).toEqual({ tables: [] });
  await press(page, "Apply");
  await sees(page, "Committed version 0 of default.people");

  const snapshots = [
    ["2025-02-01", [`${LONG},${HOSTILE}`], "1 changed"],
    ["2025-03-01", [], "1 deleted"],
    ["2025-05-01", [`${LONG},${HOSTILE}`], "1 inserted"],
  ];
  for (const [index, [day, rows, figure]] of snapshots.entries()) {
    const buffer = Buffer.from(csv(...rows, `${NEIGHBOUR},Oslo`));
    await page.getByLabel("File", { exact: true }).setInputFiles({ name: `${day}.csv`, mimeType: "text/csv", buffer });
    await page.getByLabel("Effective at").fill(day);
    await press(page, "Preview");
    await sees(page, figure);
    await press(page, "Apply");
    await sees(page, `Committed version ${index + 1} of default.people`);
  }

  await follow(page, "Open the timeline");
  await follow(page, "Load a file");
  await dropFile(page, "late.csv", csv("7,Graz").replace("03/04/2024", "2024-04-03"));
  await page.getByRole("radio", { name: "Overwrite" }).check();
  for (const replacesColumns of [false, true]) {
    await page.getByLabel("Replace the columns too").setChecked(replacesColumns);
    await press(page, "Preview");
    await sees(page, "This would write");
    expect(await page.getByText("SCD2 history").count()).toBe(1);
  }

  await page.goBack();
  await sees(page, "The history is valid at version 3");
  await sees(page, `id = ${LONG}`);
  expect((await cellsOf(page, "Versions")).map((cells) => cells.toSpliced(3, 1))).toEqual([
    ["1 ", "2025-01-01", "2025-02-01", "Lisbon", "2024-04-03"],
    ["2 ", "2025-02-01", "2025-03-01", `${HOSTILE} Lisbon`, "2024-04-03"],
    ["absent", "2025-03-01", "2025-05-01", "No version in force"],
    ["3 ", "2025-05-01", "current", HOSTILE, "2024-04-03"],
  ]);
  expect(await page.locator("ins, .bar.changed").allTextContents()).toEqual([HOSTILE, HOSTILE]);
  expect(await markup(page)).toBe(0);
  await page.getByRole("link", { name: NEIGHBOUR }).click();
  await page.reload();
  await sees(page, `id = ${NEIGHBOUR}`);
  await sees(page, "1 version · current");

  await follow(page, "History");
  await follow(page, "v1 SCD2");
  await until(async () => (await cellsOf(page, "Changed rows")).map((cells) => cells.slice(0, 3))).toEqual([
    ["removed", LONG, "Lisbon"],
    ["added", LONG, "Lisbon"],
    ["added", LONG, HOSTILE],
  ]);
  const differing = await page.locator(".differs").allTextContents();
  expect(differing).toEqual(["2025-02-01 00:00:00", "false", HOSTILE]);
  await follow(page, "Older");
  await sees(page, "2 rows removed or added");
  await follow(page, "Table at v0");
  await sees(page, "as it was at version 0");
  await page.getByRole("button", { name: COLUMN }).click();
  await page.reload();
  await until(async () => (await cellsOf(page, "Rows")).map((cells) => cells.slice(0, 2))).toEqual([
    [LONG, "Lisbon"],
    [NEIGHBOUR, "Oslo"],
  ]);

  await ok(server.sql(`INSERT INTO people SELECT * FROM people WHERE id = ${LONG} AND is_current`));
  await follow(page, "Timeline");
  await sees(page, `More than one current row:${LONG}`);
  await sees(page, "4 overlaps");

  await page.setViewportSize({ width: 360, height: 700 });
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
});

test("SQL runs only when asked, keeps every digit, marks its errors and can be cancelled", async () => {
  const server = await startServerProcess();
  const page = await openConsole(server, `#/sql?${new URLSearchParams({ q: CREATE })}`);
  await sees(page, "runs the selection");
  expect(await ok(server.get("/v1/tables"))).toEqual({ tables: [] });
  await press(page, "Run");
  await page.getByRole("navigation", { name: "Tables by schema" }).getByRole("link", { name: "t" }).waitFor();
  await press(page, "Download CSV");
  await sees(page, "this text writes");
  expect((await ok(server.get("/v1/tables/t"))).numRows).toBe(2);

  await run(
    page,
    `SELECT ${LONG} AS \`2\`, array(${LONG}) AS \`1\`, '],"\\\\' AS s, '' AS e, NULL AS n FROM t WHERE part = 'a'`,
  );
  await sees(page, "1 row · 1 of 2 files scanned");
  expect(await cellsOf(page, "Result")).toEqual([[LONG, `[${LONG}]`, '],"\\', "empty", "NULL"]]);
  expect(await download(page, "CSV")).toBe(`2,1,s,e,n\n${LONG},[${LONG}],"],""\\","",\n`);

  await run(page, "SELECT 1;\nSELECT '😀', `<b>x</b>` FROM t");
  await sees(page, "line 2, column 14");
  expect(await page.locator(".fault").textContent()).toBe("`<b>x</b>`");
  expect(await markup(page)).toBe(0);

  await run(page, "INSERT INTO t VALUES (3, '')");
  await sees(page, '"part" is NULL');

  await run(page, "SHOW CREATE TABLE t");
  await until(() => page.locator("pre").allTextContents()).toEqual([expect.stringContaining("\nPARTITIONED BY")]);

  await run(page, "SELECT id, repeat('x', 1000) FROM range(1000000000)");
  await sees(page, "The first 10,000 rows of a long result");
  await page.getByRole("button", { name: "Open row 1", exact: true }).press("ArrowDown");
  await page.keyboard.press("Enter");
  expect(await page.getByRole("dialog", { name: "Row 2" }).textContent()).toContain("x".repeat(1000));
  await page.keyboard.press("Escape");

  const metrics = async () => (await server.get("/metrics")).text;
  await until(metrics).toContain('varve_operations{state="running"} 0');
  await run(page, ENDLESS_SQL);
  await until(metrics).toContain('varve_operations{state="running"} 1');
  await press(page, "Cancel");
  await sees(page, "Cancelled");
  await until(metrics).toContain('varve_operations{state="running"} 0');
  await page.reload();
  expect(await page.getByLabel("SQL", { exact: true }).inputValue()).toBe(ENDLESS_SQL);
});

test("a table is found by the keyboard, and takes other loads, each applied once", async () => {
  const server = await startServerProcess();
  await ok(server.sql(CREATE));
  const page = await openConsole(server, "#/jobs");
  await sees(page, "No jobs yet");
  await page.keyboard.press("/");
  await page.getByRole("navigation", { name: "Tables by schema" }).getByRole("link").waitFor();
  await page.keyboard.press("Enter");
  await follow(page, "Schema");
  await until(() => cellsOf(page, "Partitions")).toEqual([
    ["a", "1"],
    ["b", "1"],
  ]);

  // A file is data, even one that looks like a request.
  await dropFile(page, "request.json", '{"source": {"sql": "SELECT 7 AS id"}}');
  await press(page, "Preview");
  await sees(page, /UNKNOWN_COLUMN/);
  await dropFile(page, "rows.ndjson", '{"id": 1, "part": "c"}\n{"id": 3, "part": "c"}\n');
  await page.getByRole("radio", { name: "Overwrite" }).check();
  await press(page, "Preview");
  await sees(page, "2 deleted");
  await page.getByRole("radio", { name: "Upsert" }).check();
  expect(await page.getByRole("button", { name: "Apply" }).count()).toBe(0);
  await page.getByLabel("Keys", { exact: true }).fill("id");
  await press(page, "Preview");
  await sees(page, "1 updated");
  await loseNextAnswer(page);
  await press(page, "Apply");
  await sees(page, "It may have committed");
  await press(page, "Apply again");
  await sees(page, "Committed version 2");
  await sees(page, "1 updated");
});

test("jobs are run and paused, and their runs say what they did", async () => {
  const server = await startServerProcess();
  await ok(server.sql(`${CREATE}; DELETE FROM t WHERE id = 2`));
  const folder = join(server.lake, "staging");
  mkdirSync(folder);
  writeFileSync(join(folder, "1.csv"), "id,part\n4,d\n");
  const job = { kind: "append", table: "t", source: { path: "staging" }, schedule: "0 0 29 2 *", description: HOSTILE };
  const { nextRunAt } = await ok(server.put("/v1/jobs/feed", job));
  const page = await openConsole(server, "#/jobs");
  await follow(page, "feed");
  await sees(page, `${nextRunAt.slice(0, 10)} 00:00:00 UTC`);
  await press(page, "Run now");
  await sees(page, "1 succeeded");
  writeFileSync(join(folder, "2.csv"), `id,part\n${HOSTILE},d\n`);
  await press(page, "Run now");
  await sees(page, "1 failed");
  await until(async () => (await cellsOf(page, "Runs")).map((cells) => [cells[0], cells[3]])).toEqual([
    ["failed", expect.stringContaining(HOSTILE)],
    ["succeeded", expect.stringContaining("1 inserted")],
  ]);
  expect(await markup(page)).toBe(0);
  await press(page, "Pause");
  await sees(page, "paused");
  await ok(server.put("/v1/jobs/tidy", { kind: "vacuum", table: "t", options: { retainHours: 0, force: true } }));
  await follow(page, "Jobs");
  await follow(page, "tidy");
  await sees(page, "It has not run yet");
  await press(page, "Run now");
  await sees(page, /\d files? deleted/);

  await server.stop();
  await follow(page, "Tables");
  await sees(page, "The server did not answer");
});

test("an order that cannot be kept does not hide the rows, and a mistake is not offered again", async () => {
  const server = await startServerProcess();
  await ok(server.sql("CREATE TABLE t AS SELECT 1 AS id, map('a', 1) AS tags; ALTER TABLE t ADD COLUMN later int"));
  const page = await openConsole(server, "#/tables/t/rows?sort=later&version=0");
  await until(() => cellsOf(page, "Rows")).toEqual([["1", '{"a":1}']]);
  expect(await page.locator("th button .name").allTextContents()).toEqual(["id"]);
  await page.getByLabel("Where").fill("nope > 1");
  await press(page, "Show");
  await sees(page, "There is no column nope");
  expect(await page.getByRole("button", { name: "Try again" }).count()).toBe(0);
});

test("a token is asked for, and a read token is offered no writes", async () => {
  const env = { VARVE_TOKEN: "write-0123456789", VARVE_READ_TOKEN: "read-0123456789" };
  const server = await startServerProcess({ env });
  await ok(server.post("/v1/tables/t/append", [{ id: 1 }]));
  await ok(server.put("/v1/jobs/compact", { kind: "optimize", table: "t" }));
  const page = await openConsole(server, "#/tables/t");
  const urls = [];
  page.on("request", (request) => urls.push(request.url()));
  const signIn = async (token) => {
    await page.getByLabel("Token").fill(token);
    await page.keyboard.press("Enter");
  };

  await signIn("wrong");
  await sees(page, "does not accept that token");
  await signIn(env.VARVE_READ_TOKEN);
  await sees(page, "Read-only");
  await press(page, "Theme: auto");
  await press(page, "Theme: light");
  await page.reload();
  await until(() => cellsOf(page, "Rows")).toEqual([["1"]]);
  expect(await page.evaluate("getComputedStyle(document.documentElement).colorScheme")).toBe("dark");
  expect(await download(page, "NDJSON")).toBe('{"id":1}\n');
  expect(await page.getByRole("link", { name: "Load a file" }).count()).toBe(0);
  await follow(page, "Jobs");
  expect(await page.getByRole("button", { name: "Run now" }).isDisabled()).toBe(true);
  await follow(page, "SQL");
  await run(page, "DELETE FROM t");
  await sees(page, "READ_ONLY");
  await follow(page, "Load");
  await sees(page, "Loading needs the server's write token");

  await press(page, "Forget token");
  await page.reload();
  await signIn(env.VARVE_TOKEN);
  await sees(page, "Drop a file here");
  expect([...urls, page.url(), await page.evaluate("JSON.stringify(localStorage)")].join()).not.toContain("0123456789");
});
