import { readFileSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { makeFolder } from "../../support/temp.js";
import { mavenJar } from "./jars.js";
import { startPython } from "./python-peer.js";
import { LITTLE_PLANNING, ON_LOOPBACK } from "./spark-settings.js";

const requirements = readFileSync(new URL("../requirements.txt", import.meta.url), "utf8");
const [, sparkVersion] = /^pyspark\S*==(\d+\.\d+)/m.exec(requirements);
const [, deltaVersion] = /^delta-spark==(\S+)/m.exec(requirements);
const ARTIFACTS = [`delta-spark_${sparkVersion}_2.13`, "delta-storage", "delta-kernel-api", "delta-kernel-defaults"];

export const deltaJars = () => ARTIFACTS.map((name) => mavenJar(`io.delta:${name}:${deltaVersion}`));

/** Spark with Delta, on one core and on loopback. Snippets for `run` have `spark`. */
export async function startDeltaSpark() {
  const scratch = makeFolder();
  const settings = {
    ...ON_LOOPBACK,
    ...LITTLE_PLANNING,
    "spark.driver.extraClassPath": deltaJars().join(delimiter),
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
    "spark.local.dir": scratch,
    "spark.sql.warehouse.dir": join(scratch, "warehouse"),
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    "spark.sql.session.timeZone": "UTC",
    "spark.databricks.delta.snapshotPartitions": "1",
  };
  const python = startPython({ SPARK_LOCAL_IP: "127.0.0.1" });
  await python.run(
    `
    from pyspark.sql import SparkSession
    spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    `,
    { settings },
  );
  const sql = (text) => python.run("arrow_rows(spark.sql(text).toArrow())", { text });
  return {
    run: python.run,
    sql,
    rows: (location) => sql(`SELECT * FROM delta.\`${location}\``),
    async close() {
      await python.close();
      rmSync(scratch, { recursive: true, force: true });
    },
  };
}
