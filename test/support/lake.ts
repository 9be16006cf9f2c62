import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { openLake } from "../../src/index.js";
import { makeFolder } from "./temp.js";

/** A lake in a new folder, or at `options.location`. Closing it deletes the folder. */
export async function openTestLake({ location, ...options } = {}) {
  const folder = makeFolder();
  const lake = await openLake(location ?? join(folder, "lake"), { cacheDir: join(folder, "cache"), ...options });
  const close = lake.close.bind(lake);
  lake.close = async () => {
    await close();
    rmSync(folder, { recursive: true, force: true });
  };
  return lake;
}

/** One that closes when the running test ends. */
export async function tempLake(options = {}) {
  const lake = await openTestLake(options);
  onTestFinished(() => lake.close());
  return lake;
}

let lastTable = 0;

/** A table under a name that no other test uses. With a schema, it is created. */
export async function newTable(lake, schema?, options = {}) {
  const name = `t${++lastTable}`;
  return schema === undefined ? lake.table(name) : lake.createTable(name, { schema, ...options });
}

/** One lake for all tests of a file. */
export function useLake(options = {}) {
  const held = { lake: undefined, table: (schema?, tableOptions?) => newTable(held.lake, schema, tableOptions) };
  beforeAll(async () => {
    held.lake = await openTestLake(options);
  });
  afterAll(() => held.lake.close());
  return held;
}

/** A table's rows in the order of some columns. */
export const rowsOf = (table, ...orderBy) => table.rows({ orderBy }).collect();

/** The same, each as a list of values. */
export const tuplesOf = async (table, ...orderBy) => (await rowsOf(table, ...orderBy)).map(Object.values);

export function textFile(text, contentType = "text/csv") {
  return {
    stream: (async function* () {
      yield Buffer.from(text);
    })(),
    contentType,
  };
}
