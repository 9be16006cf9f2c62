import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { delimiter, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { cleanEnv, lastWordsOf } from "../../support/child-process.js";
import { makeFolder } from "../../support/temp.js";
import { mavenJar, sparkHome } from "./jars.js";
import { LITTLE_PLANNING, ON_LOOPBACK } from "./spark-settings.js";

/** The versions that pyspark's Hadoop was built with. */
const S3_JARS = [
  "org.apache.hadoop:hadoop-aws:3.5.0",
  "software.amazon.awssdk:bundle:2.35.4",
  "software.amazon.s3.analyticsaccelerator:analyticsaccelerator-s3:1.3.1",
];
const QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xverify:none";
/** Kills its own process group, executors included, when the server ends or the test does, in whatever way. */
const UNTIL_INPUT_ENDS = '("$@"; kill -KILL 0) & read _; kill -KILL 0';

export const FOR_TINY_TABLES = {
  ...LITTLE_PLANNING,
  "spark.buffer.pageSize": "256k",
  "spark.broadcast.compress": "false",
  "spark.sql.artifact.isolation.enabled": "false",
  "spark.sql.ui.explainMode": "simple",
  // Hadoop starts a `chmod` process for each file and folder that it makes, so it should make few.
  "spark.hadoop.fs.file.impl": "org.apache.hadoop.fs.RawLocalFileSystem",
  "spark.hadoop.mapreduce.fileoutputcommitter.algorithm.version": "2",
};

export function s3Settings({ endpoint, region, credentials }) {
  const jars = S3_JARS.map(mavenJar).join(delimiter);
  return {
    "spark.driver.extraClassPath": jars,
    "spark.executor.extraClassPath": jars,
    "spark.hadoop.fs.s3a.endpoint": endpoint,
    "spark.hadoop.fs.s3a.endpoint.region": region,
    // Ceph 16 refuses an empty object that is signed in chunks.
    "spark.hadoop.fs.s3a.signing-algorithm": "AWS4UnsignedPayloadSignerType",
    "spark.hadoop.fs.s3a.path.style.access": "true",
    "spark.hadoop.fs.s3a.aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
    "spark.hadoop.fs.s3a.access.key": credentials.accessKeyId,
    "spark.hadoop.fs.s3a.secret.key": credentials.secretAccessKey,
  };
}

/** The Connect server that pyspark ships, on loopback. It sees none of the caller's AWS settings. */
export async function startSparkServer(given = {}) {
  const home = sparkHome();
  const [scratch, port] = [makeFolder(), await freePort()];
  const settings = {
    ...ON_LOOPBACK,
    "spark.master": "local[2]",
    "spark.driver.memory": "1g",
    "spark.driver.extraJavaOptions": QUICK_JVM,
    "spark.executor.extraJavaOptions": QUICK_JVM,
    "spark.connect.grpc.binding.address": "127.0.0.1",
    "spark.connect.grpc.binding.port": port,
    "spark.local.dir": scratch,
    "spark.hadoop.hadoop.tmp.dir": scratch,
    "spark.log.level": "ERROR",
    ...given,
  };
  const env = cleanEnv({
    SPARK_HOME: home,
    SPARK_LOCAL_IP: "127.0.0.1",
    SPARK_SCALA_VERSION: "2.13",
    LC_ALL: "C.UTF-8",
  });
  const options = Object.entries(settings).flatMap(([name, value]) => ["--conf", `${name}=${value}`]);
  const main = ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "spark-internal"];
  const command = [join(home, "bin/spark-submit"), ...options, ...main];
  const child = spawn("sh", ["-c", UNTIL_INPUT_ENDS, "sh", ...command], { cwd: scratch, env, detached: true });
  let running = true;
  const exited = once(child, "close").then(() => {
    running = false;
  });
  const lastWords = lastWordsOf(child.stdout, child.stderr);
  while (!(await isListening(port))) {
    if (!running) throw new Error(`Spark ended: ${lastWords()}`);
    await setTimeout(100);
  }
  return {
    port,
    processGroup: child.pid,
    address: `sc://127.0.0.1:${port}`,
    async kill() {
      child.stdin.destroy();
      await exited;
      rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function isListening(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
