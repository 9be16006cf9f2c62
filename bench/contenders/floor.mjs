// Bare DuckDB, doing only the reading and writing that no implementation can avoid. It commits nothing.
import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { runTask } from "./timed.mjs";

const TRACKED = ["name", "email", "city", "tier", "balance", "updated_at"];
/** As Varve writes. */
const FORMAT = "FORMAT parquet, COMPRESSION snappy, DICTIONARY_SIZE_LIMIT 12288";

const connection = await (await DuckDBInstance.create()).connect();
const list = (paths) => `read_parquet([${paths.map((path) => `'${path}'`)}], hive_partitioning = false)`;

async function write(select, path, options = "") {
  await connection.run(`COPY (${select}) TO '${path}' (${FORMAT}${options})`);
}

/** With deletion vectors: find the old rows, and write the new ones. */
async function mask({ table, files, source, columns }) {
  const found = `SELECT ${columns} FROM ${list(files)} WHERE id IN (SELECT id FROM ${list([source])})`;
  await write(found, join(table, "old.parquet"));
  await write(`FROM ${list([source])}`, join(table, "new.parquet"));
}

/** With none, closing a row takes a new file. It cannot cost less than a copy of the old one. */
const copyAll = (files) => Promise.all(files.map((file) => copyFile(file, `${file}.copy`)));

await runTask({
  load: ({ table, source }) => write(`FROM ${list([source])}`, table, ", FILE_SIZE_BYTES '64MiB'"),
  rewrite: ({ table, files }) => write(`FROM ${list(files)}`, join(table, "floor"), ", FILE_SIZE_BYTES '64MiB'"),
  mask,
  async close(job) {
    await mask(job);
    await copyAll(job.files);
  },
  async closeBySnapshot({ table, files, source }) {
    const tracked = (side) => TRACKED.map((name) => `${side}.${name}`).join(", ");
    const pairs = `${list(files)} AS old FULL JOIN ${list([source])} AS new USING (id)`;
    const changed = `SELECT new.* FROM ${pairs} WHERE (${tracked("old")}) IS DISTINCT FROM (${tracked("new")})`;
    await write(changed, join(table, "new.parquet"));
    await copyAll(files);
  },
  async query({ files, queries }) {
    const times = [];
    for (const sql of queries) {
      const started = performance.now();
      await connection.runAndReadAll(sql.replace("customers", list(files)));
      times.push((performance.now() - started) / 1000);
    }
    return { times };
  },
});
