import { setTimeout } from "node:timers/promises";
import { median, parquetFiles } from "../bench.js";
import { duckdb } from "../data.js";
import { ratio, seconds } from "../report.js";
import { timed, withServer } from "../server.js";

const CLIENTS = 16;
const BATCH_ROWS = 100;
const PEER_WRITES = 15;

const add = (report, measure, varve, deltaRs, floor = "") =>
  report.add("Service and reads", { Measure: measure, Varve: varve, "delta-rs": deltaRs, Floor: floor });

export async function smallUpserts(bench, report) {
  const source = await bench.tenth.source("shuffled");
  const json = `SELECT to_json(r)::TEXT FROM (SELECT * REPLACE (balance::TEXT AS balance) FROM '${source}') r`;
  const rows = (await duckdb(json)).flat();
  const writes = Math.floor(rows.length / BATCH_ROWS);
  const peerWrites = Math.min(PEER_WRITES, writes);
  const original = await bench.tenth.table("customers_vectors");

  const drive = async (send, table, count) => {
    const [ends, started] = [[], performance.now()];
    let next = 0;
    const client = async () => {
      for (let write = next++; write < count; write = next++) {
        await send(
          `/v1/tables/${table.name}/upsert`,
          `{"keys":["id"],"rows":[${rows.slice(write * BATCH_ROWS, (write + 1) * BATCH_ROWS)}]}`,
        );
        ends.push((performance.now() - started) / 1000);
      }
    };
    await Promise.all(Array.from({ length: CLIENTS }, client));
    return ends;
  };
  const [short, long] = [bench.scratchTable(original), bench.scratchTable(original)];
  const ends = await withServer(bench, (send) => drive(send, short, peerWrites).then(() => drive(send, long, writes)));
  const quarter = Math.floor(writes / 4);
  const slowdown = (ends.at(-1) - ends.at(-1 - quarter)) / ends[quarter - 1];
  const rate = writes / ends.at(-1);
  report.target(
    `Small upserts: none of ${writes} fails, and no slowdown (last quarter against first, within 1.1x)`,
    ratio(slowdown),
    slowdown <= 1.1,
  );
  if (bench.settings.varveOnly) return add(report, "100-row upserts a second", rate.toFixed(1), "");

  const job = {
    contender: "deltaRs",
    task: "smallUpserts",
    base: "customers",
    source: "shuffled",
    data: bench.tenth,
    keys: ["id"],
    batchRows: BATCH_ROWS,
    writes: peerWrites,
  };
  const { peer } = await bench.race({ peer: job });
  bench.agree("Small upserts", await bench.checksum(short.name), peer.rows);
  add(report, "100-row upserts a second", rate.toFixed(1), (peerWrites / peer.seconds).toFixed(1));
  report.atLeast("Small upserts: at least 10x delta-rs's rate", rate / (peerWrites / peer.seconds), 10);
  for (const table of [short, long]) table.remove();
}

export async function queries(bench, report) {
  const { name, location } = await bench.data.table("customers");
  const { rows } = bench.settings;
  const kinds = {
    "Point read": Array.from(
      { length: 201 },
      (_, at) => `SELECT id, email, balance FROM customers WHERE id = ${(at * 7919 * 1009) % rows}`,
    ),
    Aggregate: new Array(21).fill(
      "SELECT tier, count(*) AS n, sum(balance) AS total FROM customers GROUP BY tier ORDER BY tier",
    ),
  };
  await withServer(bench, async (send) => {
    for (const [title, texts] of Object.entries(kinds)) {
      const results = [];
      for (const sql of texts) {
        results.push(await timed(() => send("/v1/sql", { sql: sql.replace("customers", name) })));
      }
      const peer = await bench.run("deltaRs", { task: "query", table: location, queries: texts });
      const floor = await bench.run("floor", { task: "query", files: parquetFiles(location), queries: texts });
      bench.agree(
        title,
        results.map(({ value }) => value.rows.map((row) => Object.values(row).map(String))),
        peer.answers,
      );
      const [ours, theirs, bare] = [results.map((result) => result.seconds), peer.times, floor.times].map(median);
      add(report, title, seconds(ours), seconds(theirs), seconds(bare));
      report.atLeast(`${title} through /v1/sql: no slower than delta-rs`, theirs / ours, 1);
      if (title === "Aggregate") report.atMost("Aggregate: within 1.3x of the floor", ours / bare, 1.3);
    }
    const empty = [];
    const sql = `SELECT id FROM ${name} WHERE id = -1`;
    while (empty.length < 51) empty.push((await timed(() => send("/v1/sql", { sql }))).seconds);
    add(report, "A query that reads no file", seconds(median(empty)), "");
  });
}

export async function health(bench, report) {
  const table = bench.scratchTable(await bench.data.table("customers"));
  const path = await bench.data.source("everything");
  const delays = [];
  await withServer(bench, async (send) => {
    await send("/v1/sql", { sql: "SELECT 1" });
    let isMerging = true;
    const merging = send(`/v1/tables/${table.name}/upsert`, { keys: ["id"], source: { path } }).finally(() => {
      isMerging = false;
    });
    const probing = async () => {
      for (; isMerging; await setTimeout(10)) delays.push((await timed(() => send("/health"))).seconds);
    };
    await Promise.all([merging, probing()]);
  });
  const p99 = delays.sort((left, right) => left - right)[Math.floor(delays.length * 0.99)];
  report.target(
    "/health during a merge of every row: 99th percentile within 50 ms",
    `${seconds(p99)} of ${delays.length} probes`,
    p99 <= 0.05,
  );
  table.remove();
}
