// npm run bench -- [--rows 10000000] [--runs 5] [--keep DIR] [--varve-only] [--no-spark] [SUITE…]
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { openLake } from "../dist/index.js";
import { Bench } from "./bench.js";
import { Report } from "./report.js";
import { largeLog } from "./suites/large-log.js";
import { s3Costs } from "./suites/s3-costs.js";
import { health, queries, smallUpserts } from "./suites/service.js";
import { spilling } from "./suites/spilling.js";
import { load, scd2, upserts } from "./suites/writes.js";

const SUITES = { load, upserts, scd2, smallUpserts, largeLog, queries, spilling, health, s3Costs };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rows: { type: "string", default: "10000000" },
    runs: { type: "string", default: "5" },
    keep: { type: "string" },
    "varve-only": { type: "boolean" },
    "no-spark": { type: "boolean" },
  },
});
const unknown = positionals.find((name) => !Object.hasOwn(SUITES, name));
if (unknown) throw new Error(`There is no suite ${unknown}. The suites are ${Object.keys(SUITES).join(", ")}`);

const home = values.keep ? resolve(values.keep) : mkdtempSync(join(tmpdir(), "varve-bench-"));
mkdirSync(home, { recursive: true });
const lake = await openLake(join(home, "lake"), { allow: [home], cacheDir: join(home, "cache") });
const settings = {
  rows: Number(values.rows),
  runs: Number(values.runs),
  varveOnly: values["varve-only"],
  noSpark: values["no-spark"],
};
const [bench, report] = [new Bench(home, lake, settings), new Report()];
try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(SUITES)) await SUITES[name](bench, report);
} finally {
  await lake.close();
  rmSync(values.keep ? join(lake.location, "runs") : home, { recursive: true, force: true });
}
const machine = `${cpus().length} cores (${cpus()[0].model}), ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`;
console.log(
  `${settings.rows.toLocaleString("en")} rows, the median of ${settings.runs} runs, on ${machine}.\n\n${report}`,
);
