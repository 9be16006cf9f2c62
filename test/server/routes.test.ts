import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { describe, expect, test } from "vitest";
import { acceptedFormat } from "../../src/server/response/results.js";
import { ok, withQuery } from "../support/http-client.js";
import { useServer } from "../support/server.js";
import { sp500Snapshots } from "../support/sp500.js";
import { inAnyOrder } from "../support/table-styles.js";
import { hasTestData } from "../support/test-data.js";
import { until } from "../support/until.js";

const server = useServer();

const ajv = new Ajv({ strict: false, validateFormats: false });

function expectToFit(schema, value) {
  expect(ajv.validate(schema, value) || [ajv.errorsText(), value]).toBe(true);
}

async function openApi() {
  const document = await ok(server.get("/openapi.json"));
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method: method.toUpperCase(), ...operation })),
  );
  const resolve = (part) =>
    part.$ref
      ?.split("/")
      .slice(1)
      .reduce((at, name) => at[name], document) ?? part;
  return { document, operations, resolve };
}

describe("the OpenAPI document", () => {
  test("gives every route a description, an example and its errors", async () => {
    const { document, operations, resolve } = await openApi();
    expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
    for (const { operationId, description, tags, parameters, requestBody, responses } of operations) {
      expect(description, operationId).toMatch(/\w/);
      expect(document.tags.map(({ name }) => name)).toContain(tags[0]);
      for (const parameter of parameters) expect(parameter.description, parameter.name).toMatch(/\w/);
      const request = requestBody?.content["application/json"];
      if (request) expectToFit({ ...request.schema, components: document.components }, request.example);
      expect(Object.keys(responses)).toContain("400");
      for (const [status, response] of Object.entries(responses).filter(([code]) => code !== "204")) {
        const [{ schema, example }] = Object.values(resolve(response).content);
        expect(example, `${operationId} ${status}`).toBeDefined();
        expectToFit(resolve(schema), example);
      }
    }
  });

  test("has examples that work, and whose answers have the stated shapes", async () => {
    const { operations, resolve } = await openApi();
    const call = async (id, table = "silver.customers") => {
      const { path, method, parameters, requestBody, responses } = operations.find((one) => one.operationId === id);
      const query = parameters.filter((one) => one.in === "query" && one.example).map((one) => [one.name, one.example]);
      const url = withQuery(path.replace("{table}", table), Object.fromEntries(query));
      const { status, json, text } = await server.send(method, url, requestBody?.content["application/json"].example);
      expect(status, text).toBeLessThan(300);
      const { schema, example } = responses[status].content["application/json"];
      expectToFit(resolve(schema), json);
      expect(Object.keys(json), id).toEqual(expect.arrayContaining(Object.keys(example)));
      if (json.metrics) expect(Object.keys(json.metrics).sort(), id).toEqual(Object.keys(example.metrics).sort());
      return json;
    };
    const metricsOf = async (id, table?) => (await call(id, table)).metrics;

    expect(await call("createTable")).toMatchObject({ name: "silver.customers", version: 0, partitionBy: ["region"] });
    expect(await metricsOf("append")).toMatchObject({ inserted: 2 });
    expect((await call("alter")).version).toBe(2);
    expect(await metricsOf("overwrite")).toMatchObject({ inserted: 1, deleted: 1 });
    expect(await metricsOf("upsert")).toMatchObject({ updated: 1 });
    expect(await metricsOf("merge")).toMatchObject({ updated: 1 });
    expect(await call("readRows")).toMatchObject({
      rows: [{ id: 1, email: "ada@example.org" }],
      stats: { filesTotal: 2, filesScanned: 1 },
    });
    expect(await metricsOf("update")).toMatchObject({ updated: 1 });
    expect((await call("runSql")).rows).toEqual([{ id: 1, email: "ADA@EXAMPLE.ORG" }]);
    expect(await metricsOf("delete")).toMatchObject({ deleted: 1 });
    expect((await call("readChanges")).rows.map((row) => row._change_type)).toContain("update_postimage");
    await call("optimize");
    const { version } = await call("restore");
    expect((await call("readHistory")).commits[0]).toMatchObject({ version, operation: "RESTORE" });
    expect(await call("checkpoint")).toMatchObject({ version });
    expect(await call("vacuum")).toMatchObject({ dryRun: true, filesDeleted: 0 });
    expect(await call("cleanUpLog")).toMatchObject({ filesDeleted: 0 });
    expect(await call("describeTable")).toMatchObject({ version, numRows: 2 });

    expect(await metricsOf("scd2", "dim")).toMatchObject({ inserted: 1 });
    expect(await call("validateScd2", "dim")).toMatchObject({ ok: true, keys: 1 });
    expect((await call("readAsOf", "dim")).rows).toMatchObject([{ id: 1, start_date: "2026-01-05T00:00:00.000000Z" }]);
    expect((await call("readVersions", "dim")).rows).toMatchObject([{ id: 1, is_current: true }]);

    const events = join(server.lake.location, "landing/events");
    mkdirSync(events, { recursive: true });
    writeFileSync(join(events, "a.parquet"), (await server.get("/v1/tables/dim/rows?format=parquet")).bytes);
    expect(await metricsOf("convert", "events")).toMatchObject({ rows: 1 });
    await call("dropTable");
    expect((await call("listTables")).tables.map(({ name }) => name)).toEqual(
      expect.arrayContaining(["default.events"]),
    );
    expect((await server.get("/v1/tables/silver.customers")).status).toBe(404);
    for (const id of ["health", "ready", "openApi", "openSession", "prepareUpload"]) await call(id);
  });
});

describe("results", () => {
  test.each([
    [undefined, "json"],
    ["text/html,application/xhtml+xml,*/*;q=0.8", "json"],
    ["*/*, text/csv", "csv"],
    ["text/csv;q=0.5, application/x-ndjson", "ndjson"],
    ["text/csv;q=0, */*;q=0.1", "json"],
    ["Application/vnd.apache.parquet", "parquet"],
    ["application/vnd.apache.arrow.stream", "arrow"],
  ])("Accept: %s gives %s", (accept, format) => {
    expect(acceptedFormat(accept)).toBe(format);
  });

  test("format beats Accept, and CSV protects formulas unless raw", async () => {
    const ask = (query) => server.post(`/v1/sql${query}`, "SELECT '=1+1' AS a, 2 AS a", { accept: "text/csv" });
    expect(await ask("")).toMatchObject({
      text: "a,a_1\n'=1+1,2\n",
      headers: { "content-type": "text/csv; charset=utf-8" },
    });
    expect((await ask("?raw=true")).text).toBe("a,a_1\n=1+1,2\n");
    expect((await ask("?format=ndjson")).text).toBe('{"a":"=1+1","a_1":2}\n');
  });

  test("the warnings of SQL's writes are in a header, in ASCII and within bounds", async () => {
    const warningsOf = async (column) => {
      const table = `CREATE OR REPLACE TABLE warned PARTITIONED BY (\`${column}\`) AS SELECT 1 AS n, '' AS \`${column}\``;
      return JSON.parse((await server.sql(table)).headers["varve-warnings"]);
    };
    expect(await warningsOf("市")).toEqual([expect.stringContaining('column "市" is NULL')]);
    expect(await warningsOf("市".repeat(400))).toEqual(["1 more did not fit here"]);
    expect((await server.sql("DROP TABLE warned")).headers).not.toHaveProperty("varve-warnings");
  });

  test("a query that fails before its first row gets a problem document", async () => {
    expect((await server.sql("SELECT 1 / (id - id) FROM range(3)")).json).toMatchObject({
      status: 422,
      code: "DIVIDE_BY_ZERO",
    });
  });

  test("one that fails later breaks the connection, and the log says why", async () => {
    const { outgoing, response, answer } = server.start("POST", "/v1/sql?format=csv", { "x-request-id": "late" });
    outgoing.end("SELECT id, assert_true(id < 400000) FROM range(500000)");
    expect((await response).statusCode).toBe(200);
    await expect(answer()).rejects.toMatchObject({ code: "ECONNRESET" });
    await until(() => server.logs.find(({ requestId }) => requestId === "late")).toMatchObject({
      status: 200,
      broken: true,
      code: expect.any(String),
    });
    await until(server.counts).toEqual({ running: 0, queued: 0 });
  });
});

describe("pages", () => {
  test.each(["/", "/docs"])("%s and all that it names come from this server, under a strict policy", async (path) => {
    const { status, headers, text } = await server.get(path);
    expect([status, headers["content-type"]]).toEqual([200, "text/html; charset=utf-8"]);
    expect(headers["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(headers["content-security-policy"]).not.toMatch(/unsafe|\*|http/);
    for (const [, link] of text.matchAll(/(?:src|href)="(?!data:|#)([^"]+)"/g)) {
      const { origin, pathname } = new URL(link, server.url + path);
      expect([origin, (await server.get(pathname)).status], link).toEqual([server.url, 200]);
    }
    expect((await server.get(path, { "if-none-match": headers.etag })).status).toBe(304);
  });

  test("no other file is served", async () => {
    for (const path of ["/../package.json", "/%2e%2e/package.json", "/docs/index.html"]) {
      expect((await server.get(path)).status, path).toBe(404);
    }
  });
});

test.skipIf(!hasTestData)(
  "the 55 S&P 500 files, posted as CSV, can each be read back as of its time",
  async () => {
    const table = "/v1/tables/sp500/scd2";
    const snapshots = sp500Snapshots();
    expect(snapshots).toHaveLength(55);
    for (const { path, at } of snapshots) {
      const url = `${table}?keys=Symbol&missing=close&effectiveAt=${at}`;
      await ok(server.post(url, readFileSync(path), { "content-type": "text/csv" }));
    }
    expect(await ok(server.get(`${table}/validate`))).toMatchObject({ ok: true, violations: [] });
    for (const { at, rows } of snapshots) {
      const inForce = await ok(server.get(`${table}/as-of?at=${at}&columns=Symbol,Name,Sector`));
      expect(inAnyOrder(inForce.rows), at).toEqual(inAnyOrder(rows));
    }
  },
  180_000,
);
