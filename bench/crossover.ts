// Times the same work on both engines, at several sizes. See docs/scaling.md.
// Usage: node --import tsx bench/crossover.ts 10000 1000000
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Lake, openLake } from "../src/index.js";
import { startSparkServer } from "../test/interop/support/spark-server.js";

const ENGINES = ["duckdb", "spark"] as const;
const ROUNDS = 3;
const WARM_UP_ROWS = 100_000;

type Engine = (typeof ENGINES)[number];
type Times = { wall: number; cpu: number };

/** Every `step`th customer, as of `round`. Each round takes other keys, since rows that have changed lie together. */
const customers = (rows: number, step: number, round: number) => ({
  sql: `SELECT id, concat('name ', id) AS name, md5(string(id)) AS email, concat('city ', id % 1000) AS city,
          'tier ${round}' AS tier, CAST(id % 10000 AS decimal(12,2)) AS balance, timestamp_seconds(id) AS seen
        FROM range(${round}, ${rows}, ${step})`,
});

const server = await startSparkServer({
  "spark.driver.memory": "4g",
  "spark.driver.extraJavaOptions": "-XX:+UseParallelGC",
  "spark.sql.shuffle.partitions": "4",
});
const jvm = execFileSync("pgrep", ["-g", String(server.processGroup), "java"], { encoding: "utf8" }).trim();

/** Of this process, and for Spark also of the JVM and its children. */
function cpuSeconds(engine: Engine): number {
  const { user, system } = process.cpuUsage();
  const ticks = engine === "duckdb" ? [] : readFileSync(`/proc/${jvm}/stat`, "utf8").split(" ").slice(13, 17);
  return (user + system) / 1e6 + ticks.reduce((sum, count) => sum + Number(count), 0) / 100;
}

async function timed(engine: Engine, work: () => Promise<unknown>): Promise<Times> {
  const [wall, cpu] = [performance.now(), cpuSeconds(engine)];
  await work();
  return { wall: (performance.now() - wall) / 1000, cpu: cpuSeconds(engine) - cpu };
}

const median = (values: number[]): string => String(values.sort((a, b) => a - b)[values.length >> 1]?.toFixed(2));

function workloads(lake: Lake, rows: number, engine: Engine) {
  const [plain, history] = [lake.table(`plain_${engine}`), lake.table(`history_${engine}`)];
  const options = { keys: ["id"], engine };
  return {
    upsert: (round: number) => plain.upsert(customers(rows, round === 0 ? 1 : 100, round), options),
    scd2: (round: number) => history.scd2(customers(rows, round === 0 ? 1 : 100, round), options),
    aggregate: () => lake.sql(`SELECT city, sum(balance) FROM ${plain.name} GROUP BY city`).collect({ engine }),
  };
}

/** The engines take turns, so that a busy machine slows both. Round 0 loads the tables. */
async function measure(rows: number): Promise<string[]> {
  const folder = await mkdtemp(join(tmpdir(), "varve-crossover-"));
  const lake = await openLake(folder, { spark: server.address });
  try {
    const lines: string[] = [];
    for (const name of ["upsert", "scd2", "aggregate"] as const) {
      const times: Record<Engine, Times[]> = { duckdb: [], spark: [] };
      for (let round = 0; round <= ROUNDS; round++) {
        for (const engine of ENGINES)
          times[engine].push(await timed(engine, () => workloads(lake, rows, engine)[name](round)));
      }
      const cells = (["wall", "cpu"] as const).flatMap((clock) =>
        ENGINES.map((engine) => median(times[engine].slice(1).map((time) => time[clock]))),
      );
      lines.push(`| ${[rows, name, ...cells].join(" | ")} |`);
    }
    return lines;
  } finally {
    await lake.close();
    await rm(folder, { recursive: true });
  }
}

try {
  await measure(WARM_UP_ROWS);
  console.log("| Rows | Work | DuckDB | Spark | DuckDB CPU | Spark CPU |\n|---|---|---|---|---|---|");
  for (const size of process.argv.slice(2)) console.log((await measure(Number(size))).join("\n"));
} finally {
  await server.kill();
}
