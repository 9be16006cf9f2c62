import { systemRuntime } from "../../src/core/runtime.js";
import { parseFields } from "../../src/core/type-text.js";
import { DeltaLog } from "../../src/log/delta-log.js";
import { removeAction } from "../../src/log/statistics.js";
import { defineTable } from "../../src/log/table-definition.js";
import { DiskStore } from "../../src/storage/disk-store.js";
import { tempFolder } from "../support/temp.js";

/** Real time that a test can move forward, and no waiting. */
export function testRuntime() {
  const runtime = { ...systemRuntime, ahead: 0, now: () => Date.now() + runtime.ahead, sleep: async () => {} };
  return runtime;
}

export const DAY = 86_400_000;

export function define(columns = "id bigint, part string", change = {}, base = undefined) {
  return defineTable(base, { schema: parseFields(columns), ...change }, systemRuntime);
}

export function file(path, more = {}) {
  return { path, partitionValues: {}, size: 1, modificationTime: 1, dataChange: true, ...more };
}

export const add = (path, more) => ({ add: file(path, more) });
export const remove = (added, dataChange = true) => ({ remove: removeAction(added, Date.now(), dataChange) });
export const paths = (snapshot) => snapshot.files.map(({ path }) => path);

export function transaction(base, actions, more = {}) {
  return { base, actions, operation: "WRITE", parameters: {}, metrics: {}, ...more };
}

export function creation(configuration = {}) {
  const { protocol, metadata } = define(undefined, { configuration });
  return transaction(undefined, [{ protocol }, { metaData: metadata }]);
}

/** Commits on the latest version, and gives the new snapshot. */
export async function write(log, actions, more) {
  const outcome = await log.commit(transaction(await log.latest(), actions, more));
  if (outcome.kind !== "committed") throw new Error(outcome.reason);
  return outcome.snapshot;
}

/** A table at version 0. `open` gives another process's view of it, with some store methods replaced. */
export async function newLog(configuration = {}) {
  const [location, runtime] = [tempFolder(), testRuntime()];
  const store = new DiskStore(runtime, []);
  const open = (replaced = {}) => new DeltaLog(Object.assign(Object.create(store), replaced), location, runtime);
  const log = open();
  const { snapshot: first } = await log.commit(creation(configuration));
  const logFile = (version, suffix = "json") => `${location}/_delta_log/${String(version).padStart(20, "0")}.${suffix}`;
  return { log, first, open, store, runtime, location, logFile };
}

export async function withCommits(count, configuration) {
  const table = await newLog(configuration);
  for (let version = 1; version <= count; version++) {
    await write(table.log, [add(`f${version}`)]);
    await table.log.settle();
  }
  return table;
}

export const vector = (id) => ({ storageType: "u", pathOrInlineDv: id, offset: 1, sizeInBytes: 34, cardinality: 2 });
