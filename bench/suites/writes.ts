import { delimiter, join } from "node:path";
import { deltaJars } from "../../test/interop/support/delta-spark.js";
import { duckdb } from "../data.js";
import { megabytes, ratio, seconds } from "../report.js";

const AT = "2026-02-01T00:00:00+00:00";
/** Enough for a quarter of each file to be closed, and moved out. */
const SERIES_RUNS = 35;
const REWRITE = { task: "rewrite" };
export const UPSERT = { task: "upsert", base: "customers", source: "scattered", keys: ["id"] };
export const SCD2 = { task: "scd2", base: "dimension", source: "scattered", missing: "keep", at: AT };
export const SNAPSHOT = { ...SCD2, source: "snapshot", missing: "close" };

/** The files that hold a key of the source. */
async function touched(files, source) {
  const table = `read_parquet([${files.map((file) => `'${file}'`)}], filename = true, hive_partitioning = false)`;
  return (await duckdb(`SELECT DISTINCT filename FROM ${table} WHERE id IN (SELECT id FROM '${source}')`)).flat();
}

function record(report, workload, tool, { seconds: time, peakBytes, bytesWritten, streamed }) {
  report.add("Writes", {
    Workload: workload,
    Tool: streamed === undefined ? tool : `${tool}, streamed_exec=${streamed}`,
    Time: seconds(time),
    "Peak memory": megabytes(peakBytes),
    Written: megabytes(bytesWritten),
  });
}

/**
 * Races one job in every tool. Each of `forms` is a way for Varve to store the table, by title: what it changes in the
 * job, its floor's task, and how many times as fast as delta-rs it should be. `others` are more jobs for the same race.
 */
async function compare(bench, report, job, forms, others = {}) {
  const { varveOnly } = bench.settings;
  const jobs = varveOnly ? {} : { deltaRs: { ...job, contender: "deltaRs" } };
  for (const [title, { base = job.base, floor }] of Object.entries(forms)) {
    jobs[title] = { ...job, base };
    if (!varveOnly) jobs[`${title}: floor`] = { ...job, contender: "floor", touched, ...floor };
  }
  const results = await bench.race({ ...jobs, ...others });
  const { deltaRs } = results;
  for (const [at, [title, { faster }]] of Object.entries(forms).entries()) {
    const varve = results[title];
    record(report, title, "Varve", varve);
    if (varveOnly) continue;
    bench.agree(title, varve.rows, deltaRs.rows);
    if (at === 0) record(report, title, "delta-rs", deltaRs);
    record(report, title, "floor", results[`${title}: floor`]);
    report.atLeast(`${title}: at least ${faster}x delta-rs's speed`, deltaRs.seconds / varve.seconds, faster);
    if (job.task === "load") continue;
    report.atMost(`${title}: at most half of delta-rs's memory`, varve.peakBytes / deltaRs.peakBytes, 0.5);
  }
  return results;
}

export async function load(bench, report) {
  const title = "Bulk load";
  const results = await compare(bench, report, { task: "load", source: "base" }, { [title]: { faster: 1 } });
  const floor = results[`${title}: floor`];
  if (floor) report.atMost(`${title}: within 1.2x of the floor`, results[title].seconds / floor.seconds, 1.2);
}

export async function upserts(bench, report) {
  const scattered = "Upsert of 1% scattered keys";
  const forms = {
    [scattered]: { faster: 1.5, floor: REWRITE },
    "The same with deletion vectors": {
      base: "customers_vectors",
      faster: 10,
      floor: { task: "mask", columns: "file_row_number" },
    },
  };
  const { [scattered]: whole, tenth } = await compare(bench, report, UPSERT, forms, {
    tenth: { ...UPSERT, data: bench.tenth },
  });
  report.atMost("Upsert with ten times the rows: at most 12x the time", whole.seconds / tenth.seconds, 12);

  const narrow = {
    "Upsert of 1% neighbouring keys": { ...UPSERT, source: "neighbouring" },
    "Upsert into 1 of 100 partitions": { ...UPSERT, base: "regional", source: "oneRegion", keys: ["region", "id"] },
  };
  for (const [title, job] of Object.entries(narrow)) {
    const { metrics } = (await compare(bench, report, job, { [title]: { faster: 2, floor: REWRITE } }))[title];
    const measured = `${metrics.filesScanned} of ${(await bench.data.table(job.base)).numFiles} read`;
    report.target(`${title}: other files not opened`, measured, metrics.filesScanned === metrics.filesRemoved);
  }
}

export async function scd2(bench, report) {
  const [batch, masked] = ["SCD2, batch of 1%", "SCD2, batch of 1%, deletion vectors"];
  const forms = {
    [batch]: { faster: 2, floor: { task: "close", columns: "*" } },
    [masked]: { base: "dimension_vectors", faster: 10, floor: { task: "mask", columns: "*" } },
  };
  const results = await compare(bench, report, SCD2, forms, {
    shallow: { ...SCD2, base: "dimension_shallow" },
    deep: { ...SCD2, base: "dimension_deep" },
    tenth: { ...SCD2, data: bench.tenth },
  });
  const { [batch]: plain, shallow, deep, tenth, deltaRs } = results;
  report.atMost("SCD2 with ten times the closed history: at most 1.2x the time", deep.seconds / shallow.seconds, 1.2);
  report.atMost("SCD2 with ten times the rows: at most 12x the time", plain.seconds / tenth.seconds, 12);
  await series(bench, report, deltaRs);

  if (!bench.settings.varveOnly && !bench.settings.noSpark) {
    const spark = await bench.once({ ...SCD2, contender: "spark", settings: sparkSettings(bench) });
    bench.agree("SCD2 on Spark", plain.rows, spark.rows);
    record(report, batch, "Spark, two passes", spark);
    report.atLeast(`${batch}: at least 10x Spark's speed`, spark.seconds / plain.seconds, 10);
  }
  await compare(bench, report, SNAPSHOT, {
    "SCD2, snapshot with 1% changed": { faster: 2, floor: { task: "closeBySnapshot" } },
  });
}

/** Closed rows stay in their files until a later run moves them out, so the first run alone would flatter. */
async function series(bench, report, deltaRs) {
  const sources = [];
  for (let day = 1; day <= SERIES_RUNS; day++) sources.push(await bench.data.batch(day));
  const { times } = await bench.once({ ...SCD2, task: "scd2Series", sources });
  const mean = times.reduce((sum, time) => sum + time) / times.length;
  const measured = `${seconds(mean)} on average, ${seconds(Math.max(...times))} at most`;
  const target = `SCD2, ${SERIES_RUNS} batches in a row: on average at least 2x delta-rs's speed on the first`;
  if (deltaRs) report.target(target, `${ratio(deltaRs.seconds / mean)}: ${measured}`, deltaRs.seconds / mean >= 2);
  else console.error(`${target}: ${measured}`);
}

function sparkSettings({ home }) {
  return {
    "spark.driver.extraClassPath": deltaJars().join(delimiter),
    "spark.driver.memory": "8g",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.local.dir": join(home, "spark"),
    "spark.sql.warehouse.dir": join(home, "spark", "warehouse"),
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.shuffle.partitions": "8",
    "spark.databricks.delta.snapshotPartitions": "2",
  };
}
