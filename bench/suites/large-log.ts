import { copyFileSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { median, parquetFiles } from "../bench.js";
import { seconds } from "../report.js";

const FILES_PER_COMMIT = 10;
const WANTED_DAY = 7;

const commitFile = (location, version) => join(location, "_delta_log", `${String(version).padStart(20, "0")}.json`);

/** Each commit adds one partition. Only the one that is read has its files on disk. delta-rs writes the checkpoint. */
async function buildLog(bench, commits) {
  const table = bench.lake.table(`bases.log_${commits}`);
  const location = join(bench.lake.location, ...table.name.split("."));
  if (existsSync(location)) return location;
  await table.append({ sql: "SELECT id, 'a' AS name, 0 AS day FROM range(100)" }, { partitionBy: ["day"] });
  const [sample] = parquetFiles(location);
  const { stats } = readFileSync(commitFile(location, 0), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .find(({ add }) => add).add;
  mkdirSync(join(location, `day=${WANTED_DAY}`));
  for (let day = 1; day < commits; day++) {
    const adds = Array.from({ length: FILES_PER_COMMIT }, (_, at) => ({
      path: `day=${day}/part-${crypto.randomUUID()}-${at}.snappy.parquet`,
      partitionValues: { day: String(day) },
      size: statSync(sample).size,
      modificationTime: Date.now(),
      dataChange: true,
      stats,
    }));
    const actions = [{ commitInfo: { timestamp: Date.now(), operation: "WRITE" } }, ...adds.map((add) => ({ add }))];
    writeFileSync(commitFile(location, day), actions.map((action) => `${JSON.stringify(action)}\n`).join(""));
    if (day === WANTED_DAY) for (const { path } of adds) copyFileSync(sample, join(location, path));
    if (day === commits - 10) await bench.run("deltaRs", { task: "checkpoint", table: location });
  }
  return location;
}

export async function largeLog(bench, report) {
  const commits = Math.max(30, bench.settings.rows / 1000);
  const job = {
    task: "open",
    where: `day = ${WANTED_DAY}`,
    table: await buildLog(bench, commits),
    warmUp: { table: await buildLog(bench, 20) },
  };
  const results = { varve: [], deltaRs: [] };
  for (let run = 0; run < bench.settings.runs; run++) {
    for (const [contender, list] of Object.entries(results)) list.push(await bench.run(contender, job));
  }
  bench.agree("Open", 100 * FILES_PER_COMMIT, results.varve[0].rows, results.deltaRs[0].rows);
  const files = parquetFiles(join(job.table, `day=${WANTED_DAY}`));
  const { times } = await bench.run("floor", { task: "query", files, queries: new Array(11).fill("FROM customers") });
  for (const [state, figure, wanted] of [
    ["cold", "seconds", 1],
    ["warm", "warmSeconds", 10],
  ]) {
    const [ours, theirs] = Object.values(results).map((list) => median(list.map((result) => result[figure])));
    const title = `Open ${(commits * FILES_PER_COMMIT).toLocaleString("en")} files and read a partition, ${state}`;
    report.add("Service and reads", {
      Measure: title,
      Varve: seconds(ours),
      "delta-rs": seconds(theirs),
      Floor: state === "warm" ? seconds(median(times)) : "",
    });
    report.atLeast(`${title}: at least ${wanted}x delta-rs's speed`, theirs / ours, wanted);
  }
}
