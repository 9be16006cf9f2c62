import { describe, expect, test } from "vitest";
import { forbidden, unavailable } from "../../src/core/errors.js";
import { CREDENTIALS, LAKE, mockS3, refuse } from "../storage/mock-s3.js";
import { replacing } from "../support/faulty-store.js";
import { tuplesOf } from "../support/lake.js";
import { testServer } from "../support/server.js";
import { filesIn, impatient, impatientLake, lakeBeside } from "./support.js";

const timeOut = () => Promise.reject(unavailable("STORAGE_FAILED", "timed out"));
const diskFull = () => Promise.reject(unavailable("DISK_FULL", "The disk is full"));

async function lakeWithOneRow() {
  const lake = await impatientLake();
  await lake.table("t").append([{ id: 1 }]);
  return { lake, ids: async () => (await tuplesOf(lake.table("t"), "id")).flat() };
}

/** Stores the object, gives `answer` in place of the real one, and from then on cannot read it. */
const blindAfterPut = (answer) => (store) => {
  const hidden = new Set();
  return {
    putIfAbsent(location, bytes) {
      hidden.add(location);
      return store.putIfAbsent(location, bytes).then(answer);
    },
    get: (location, range) => (hidden.has(location) ? timeOut() : store.get(location, range)),
  };
};

describe("a commit whose answer is lost", () => {
  test.each([
    ["a time-out", timeOut],
    ["the 412 of its own retry", async () => "exists"],
  ])("succeeds once after %s", async (_, answer) => {
    const { lake, ids } = await lakeWithOneRow();
    const other = await lakeBeside(lake, (store) => ({
      putIfAbsent: (location, bytes) => store.putIfAbsent(location, bytes).then(answer),
    }));
    expect(await other.table("t").append([{ id: 2 }])).toMatchObject({ version: 1, committed: true });
    expect(await ids()).toEqual([1, 2]);
  });

  test.each([
    ["a time-out", timeOut],
    ["a disk that filled as the folder was synced", diskFull],
    ["a denial", () => Promise.reject(forbidden("STORAGE_ACCESS_DENIED", "no"))],
  ])("is unknown after %s when it cannot be read back, and keeps its files", async (_, answer) => {
    const { lake, ids } = await lakeWithOneRow();
    const append = (to) => to.table("t").append([{ id: 2 }], { idempotencyKey: "k" });
    const other = await lakeBeside(lake, blindAfterPut(answer));
    await expect(append(other)).rejects.toMatchObject({ code: "COMMIT_UNKNOWN", details: { version: 1 } });
    expect(await append(lake)).toMatchObject({ version: 1, replayed: true });
    expect(await ids()).toEqual([1, 2]);
  });

  test("is unknown when S3 refuses only the retry, since the first request may still land", async () => {
    let commits = 0;
    const { endpoint, requests } = await mockS3(({ method, url }, response) => {
      if (method !== "PUT" || !url.includes("_delta_log")) return false;
      return commits++ === 0 ? refuse(response, 504, "GatewayTimeout") : refuse(response, 403, "AccessDenied");
    });
    const lake = await impatientLake({
      location: LAKE,
      s3: { endpoint, region: "us-east-1", credentials: CREDENTIALS },
    });
    const deletes = () => requests.filter(({ method, url }) => method === "DELETE" || url.includes("?delete"));
    await expect(lake.table("t").append([{ id: 1 }])).rejects.toMatchObject({ code: "COMMIT_UNKNOWN" });
    expect(deletes()).toEqual([]);
    await expect(lake.table("t").append([{ id: 1 }])).rejects.toMatchObject({ code: "STORAGE_ACCESS_DENIED" });
    expect(deletes()).toHaveLength(1);
  });
});

test("a server that ignores If-None-Match is found out before any file of a table is stored", async () => {
  const { endpoint, requests } = await mockS3(({ method }, response) => method === "PUT" && response.end());
  const lake = await impatientLake({ location: LAKE, s3: { endpoint, region: "us-east-1", credentials: CREDENTIALS } });
  await expect(lake.table("t").append([{ id: 1 }])).rejects.toMatchObject({
    code: "CONDITIONAL_WRITES_UNSUPPORTED",
    message: expect.stringContaining("If-None-Match"),
  });
  expect(requests.filter(({ method, url }) => method === "PUT" && url.includes("/default/t/"))).toEqual([]);
});

test.each(["upload", "putIfAbsent"])("a disk that is full at %s is named, and nothing is left", async (method) => {
  const { lake } = await lakeWithOneRow();
  const before = filesIn(lake.location);
  const other = await lakeBeside(lake, () => ({ [method]: diskFull }));
  await expect(other.table("t").append([{ id: 2 }])).rejects.toMatchObject({ code: "DISK_FULL" });
  expect(filesIn(lake.location)).toEqual(before);
});

test("a table that was created at a location, but could not be named, says how to go on", async () => {
  const lake = await impatientLake();
  const other = await lakeBeside(lake, (store) => ({
    putIfAbsent: (location, bytes) => (location.includes("/_varve/") ? diskFull() : store.putIfAbsent(location, bytes)),
  }));
  const location = `${lake.location}/far/away/t`;
  await expect(other.createTable("t", { schema: "id int", location })).rejects.toMatchObject({
    code: "DISK_FULL",
    message: expect.stringContaining(`The table was created at ${location}`),
  });
  expect(await (await lake.createTable("t", { location })).describe()).toMatchObject({ location, version: 0 });
});

test("over HTTP, only a write that surely failed invites a retry", async () => {
  let failure = diskFull;
  const wrapStore = replacing(() => ({ putIfAbsent: () => failure() }));
  const server = await testServer({ lake: { wrapStore, runtime: impatient } });
  const append = async () => {
    const { status, json, headers } = await server.post("/v1/tables/t/append", { rows: [{ id: 1 }] });
    return [status, json.code, headers["retry-after"]];
  };
  expect(await append()).toEqual([503, "DISK_FULL", "1"]);
  failure = timeOut;
  expect(await append()).toEqual([503, "COMMIT_UNKNOWN", undefined]);
});

test("a repeated script does not run a statement that changed nothing the first time", async () => {
  const { lake, ids } = await lakeWithOneRow();
  const reload = "DELETE FROM t WHERE id = 2; INSERT INTO t VALUES (2)";
  for (const _ of ["first", "repeat"]) {
    await lake.sql(reload, [], { idempotencyKey: "k" });
    expect(await ids()).toEqual([1, 2]);
  }
});

describe("a record, such as a view or a job", () => {
  const recordIn = (lake) => lake.session.services.catalog.record("counter");
  const raise = (lake) => recordIn(lake).update((value = 0) => value + 1);

  test("changes once when a request that timed out lands late", async () => {
    const lake = await impatientLake();
    const delayed = [];
    const other = await lakeBeside(lake, (store) => ({
      async putIfAbsent(location, bytes) {
        if (delayed.push(() => store.putIfAbsent(location, bytes)) === 1) return timeOut();
        await delayed[0]();
        return store.putIfAbsent(location, bytes);
      },
    }));
    expect([await raise(other), await recordIn(lake).read()]).toEqual([1, 1]);
  });

  test("is not said to be unchanged when it cannot be read back", async () => {
    const other = await lakeBeside(await impatientLake(), blindAfterPut(timeOut));
    await expect(raise(other)).rejects.toMatchObject({ code: "COMMIT_UNKNOWN" });
  });

  test("is not changed twice by a writer that stalls while others change it many times", async () => {
    const lake = await impatientLake();
    let rivals = 32;
    const other = await lakeBeside(lake, (store) => ({
      async putIfAbsent(location, bytes) {
        const outcome = await store.putIfAbsent(location, bytes);
        for (; rivals > 0; rivals--) await raise(lake);
        return outcome;
      },
    }));
    await expect(raise(other)).rejects.toMatchObject({ code: "COMMIT_UNKNOWN" });
    expect(await recordIn(lake).read()).toBe(33);
  });
});
