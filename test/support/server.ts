import { afterAll, beforeAll, onTestFinished } from "vitest";
import { buildApp } from "../../src/server/app.js";
import { listen } from "../../src/server/listen.js";
import { httpClient } from "./http-client.js";
import { openTestLake } from "./lake.js";

/**
 * The service in this process, on a loopback socket and a new lake. It has the methods of `httpClient`, with the write
 * token if there is one. `lake` holds the options of the lake, and the rest are the server's.
 */
async function openTestServer({ lake: lakeOptions, ...options } = {}) {
  const lake = await openTestLake(lakeOptions);
  const logs = [];
  const logStream = { write: (line) => logs.push(JSON.parse(line)) };
  const app = buildApp(lake, { logLevel: "info", logStream, ...options });
  const url = await listen(app, "127.0.0.1", 0);
  const close = async () => {
    await app.close();
    await lake.close();
  };
  const counts = () => lake.session.services.operations.counts;
  return { ...httpClient(url, options), lake, app, logs, counts, close };
}

/** One that ends with the running test. */
export async function testServer(options = {}) {
  const server = await openTestServer(options);
  onTestFinished(server.close);
  return server;
}

/** One for all tests of a file. */
export function useServer(options = {}) {
  const held = {};
  beforeAll(async () => {
    Object.assign(held, await openTestServer(options));
  });
  afterAll(() => held.close());
  return held;
}
