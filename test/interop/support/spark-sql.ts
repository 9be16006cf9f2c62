import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cleanEnv, lastWordsOf } from "../../support/child-process.js";
import { makeFolder } from "../../support/temp.js";
import { conversation, revive } from "./conversation.js";
import { sparkHome } from "./jars.js";
import { LITTLE_PLANNING, ON_LOOPBACK } from "./spark-settings.js";

const OPENED_PACKAGES = [
  "java.lang",
  "java.lang.invoke",
  "java.net",
  "java.nio",
  "java.util",
  "sun.nio.ch",
  "sun.util.calendar",
];

/** For a short life: little compiling and checking, and enough room from the start. */
const QUICK_JVM = [
  ...["-Xms1g", "-Xmx1g", "-XX:MetaspaceSize=256m", "-XX:ReservedCodeCacheSize=256m"],
  ...[
    "-XX:TieredStopAtLevel=1",
    "-XX:+UseSerialGC",
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
  ],
];

const SETTINGS = {
  ...ON_LOOPBACK,
  ...LITTLE_PLANNING,
  "file.encoding": "UTF-8",
  "user.timezone": "UTC",
  "spark.master": "local[1]",
  "spark.sql.session.timeZone": "UTC",
  "spark.sql.debug.maxToStringFields": "10000",
  // It would compute a projection whole, and stop at the first row that fails.
  "spark.sql.optimizer.excludedRules": "org.apache.spark.sql.catalyst.optimizer.ConvertToLocalRelation",
};

/** A JVM over the jars that pyspark ships. */
export function spawnSparkSql() {
  const home = sparkHome();
  const scratch = makeFolder();
  const options = [
    ...QUICK_JVM,
    ...["-cp", join(home, "jars", "*")],
    ...OPENED_PACKAGES.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    ...Object.entries({ ...SETTINGS, "spark.local.dir": scratch }).map(([name, value]) => `-D${name}=${value}`),
  ];
  const child = spawn("java", [...options, fileURLToPath(new URL("SparkSqlPeer.java", import.meta.url))], {
    cwd: scratch,
    env: cleanEnv({ SPARK_LOCAL_IP: "127.0.0.1" }),
  });
  const lastWords = lastWordsOf(child.stderr);
  return conversation({
    requests: child.stdin,
    answers: child.stdout,
    closed: once(child, "close").then(() => rmSync(scratch, { recursive: true, force: true })),
    ended: () => `Spark ended: ${lastWords()}`,
  });
}

function connectSparkSql(path) {
  const socket = connect(path);
  const ended = () => `The Spark at ${path} has gone`;
  return conversation({ requests: socket, answers: socket, closed: once(socket, "close"), ended });
}

/** Spark 4 in ANSI mode and UTC: a new one, or the one that `ask-spark.ts --serve` holds at VARVE_SPARK_SOCKET. */
export function startSparkSql() {
  const path = process.env.VARVE_SPARK_SOCKET;
  const { exchange, close } = path ? connectSparkSql(path) : spawnSparkSql();
  return {
    /**
     * Gives `{columns: [{name, type}], rows}`, with values as `Value` describes, or `{error: {code, message}}`, which
     * has `columns` too when the query was analysed. In a plain projection, a row that fails is `{code, message}`.
     * `saveAs` keeps the rows as a view.
     */
    ask: async (sql, saveAs?) => JSON.parse(await exchange(JSON.stringify({ sql, saveAs })), revive),
    close,
  };
}
