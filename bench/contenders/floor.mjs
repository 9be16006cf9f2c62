// Bare DuckDB, doing only the reading and writing that no implementation can avoid. It commits nothing.
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { runTask } from "./timed.mjs";

const connection = await (await DuckDBInstance.create()).connect();
const list = (paths) => `read_parquet([${paths.map((path) => `'${path}'`)}], hive_partitioning = false)`;

async function write(select, folder, options = "") {
  await connection.run(
    `COPY (${select}) TO '${folder}' (FORMAT parquet, COMPRESSION snappy, DICTIONARY_SIZE_LIMIT 12288${options})`,
  );
}

await runTask({
  load: ({ table, source }) => write(`FROM ${list([source])}`, table, ", FILE_SIZE_BYTES '64MiB'"),
  async rewrite({ table, files }) {
    await write(`FROM ${list(files)}`, join(table, "floor"), ", FILE_SIZE_BYTES '64MiB'");
  },
  /** With deletion vectors: find the rows' places, and write the new ones. */
  async mask({ table, files, source, columns }) {
    const found = `SELECT ${columns} FROM ${list(files)} WHERE id IN (SELECT id FROM ${list([source])})`;
    await write(found, join(table, "old.parquet"));
    await write(`FROM ${list([source])}`, join(table, "new.parquet"));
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
