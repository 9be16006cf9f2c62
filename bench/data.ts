// The customers, their batches and the tables that each run starts from. All are functions of the row count.
import { existsSync, mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";

const PARTITIONS = 100;
export const VECTORS = { "delta.enableDeletionVectors": "true" };

const pick = (salt, choices) => `['${choices.join("', '")}'][1 + (hash(id, ${salt}) % ${choices.length})::INT]`;
const NAMES = ["Ada", "Bo", "Chen", "Dara", "Emil", "Fatima", "Goran", "Hana", "Ivo", "June", "Kofi", "Lena"];

/** `revision` is SQL: where it is not 0, the row has another e-mail address, balance and time. */
const customers = (ids, revision = "0", extra = "") => `
  SELECT id,
    ${pick(1, NAMES)} || ' ' || substr(md5(id::TEXT), 1, 8) AS name,
    'user' || id || '.' || (${revision}) || '@' || ${pick(2, ["example.com", "example.org", "example.net"])} AS email,
    'City ' || hash(id, 3) % 2000 AS city,
    ${pick(4, ["bronze", "silver", "gold", "platinum"])} AS tier,
    ((hash(id, ${revision}) % 10000000)::BIGINT * 0.01)::DECIMAL(12, 2) AS balance,
    make_timestamptz(1700000000000000 + (hash(id, 5, ${revision}) % 31536000)::BIGINT * 1000000) AS updated_at
    ${extra}
  FROM (${ids}) ORDER BY id`;

function sourceQueries(rows) {
  const all = `SELECT range AS id FROM range(${rows})`;
  const isChanged = "hash(id, 7) % 100 = 0";
  const region = `, (id // ${Math.ceil(rows / PARTITIONS)})::INT AS region`;
  const share = Math.ceil(rows / PARTITIONS);
  return {
    base: customers(all),
    scattered: customers(`${all} WHERE ${isChanged}`, "1"),
    neighbouring: customers(`${all} WHERE id BETWEEN ${share * 42} AND ${share * 43 - 1}`, "1"),
    snapshot: customers(all, `(${isChanged})::INT`),
    everything: customers(all, "1"),
    regional: customers(all, "0", region),
    oneRegion: customers(`${all} WHERE id // ${share} = 42 AND id % 10 = 0`, "1", region),
    shuffled: `SELECT * FROM (${customers(all, "1")}) ORDER BY hash(id, 8) LIMIT 200000`,
  };
}

/** Makes each file and table on first use, and keeps it. */
export class DataSet {
  constructor(
    readonly bench,
    readonly rows,
  ) {}

  async source(name, query = sourceQueries(this.rows)[name]) {
    const path = join(this.bench.home, "sources", `${name}-${this.rows}.parquet`);
    if (existsSync(path)) return path;
    mkdirSync(join(this.bench.home, "sources"), { recursive: true });
    await duckdb(`COPY (${query}) TO '${path}' (FORMAT parquet, COMPRESSION snappy)`);
    return path;
  }

  /** Another 1% of the keys for each day. */
  batch(day) {
    const ids = `SELECT range AS id FROM range(${this.rows}) WHERE hash(range, 7) % 100 = ${day}`;
    return this.source(`day${day}`, customers(ids, "1"));
  }

  /** Of the base rows: as Parquet, and as plain values. */
  async sizes() {
    const path = await this.source("base");
    const [[plain]] = await duckdb(`SELECT sum(24 + strlen(name || email || city || tier))::DOUBLE FROM '${path}'`);
    return { parquet: statSync(path).size, plain };
  }

  async table(name) {
    const table = this.bench.lake.table(`bases.${name}_${this.rows}`);
    if (!(await table.exists())) await this.build(name, table);
    return table.describe();
  }

  async build(name, table) {
    const [kind, variant] = name.split("_");
    if (kind === "regional") return table.append({ path: await this.source(kind) }, { partitionBy: ["region"] });
    if (variant) return this.vary(await this.table(kind), variant, table);
    const data = { path: await this.source("base") };
    return kind === "dimension" ? table.scd2(data, { keys: ["id"], effectiveAt: "2026-01-01" }) : table.append(data);
  }

  async vary(original, variant, table) {
    this.bench.link(original.location, join(this.bench.lake.location, ...table.name.split(".")));
    if (variant === "vectors") return table.alter({ kind: "set-properties", properties: VECTORS });
    // Each step of depth is an earlier version of a tenth of the keys.
    const closed = "TIMESTAMP'2025-01-01' AS start_date, TIMESTAMP'2026-01-01' AS end_date, false AS is_current";
    const depth = variant === "deep" ? 10 : 1;
    return table.append({
      sql: `SELECT * EXCEPT (start_date, end_date, is_current), ${closed} FROM ${original.name} WHERE id % 10 < ${depth}`,
    });
  }
}

export async function duckdb(sql) {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(sql)).getRowsJson();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
