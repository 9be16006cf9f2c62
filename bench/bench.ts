import { deepStrictEqual } from "node:assert";
import { execFile, execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { pythonHome } from "../scripts/paths.mjs";
import { DataSet } from "./data.js";

const SCRIPTS = { varve: "varve.mjs", floor: "floor.mjs", deltaRs: "delta_rs.py", spark: "delta_spark.py" };
const WARM_UP_ROWS = 5000;

export const median = (numbers) => [...numbers].sort((left, right) => left - right)[numbers.length >> 1];

export const parquetFiles = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".parquet") && !name.startsWith("_"))
    .map((name) => join(folder, name));

/** Files that a run wrote have one name; those that it started from are links. */
function bytesWritten(folder) {
  const entries = readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)));
  return entries.reduce((sum, entry) => sum + (entry.isFile() && entry.nlink === 1 ? entry.size : 0), 0);
}

function withMedians(runs) {
  const medianOf = (name) => [name, median(runs.map((run) => run[name]))];
  return { ...runs[0], ...Object.fromEntries(["seconds", "peakBytes", "bytesWritten"].map(medianOf)) };
}

/** What the suites share: a folder, a lake in it, and the way to time a contender. */
export class Bench {
  private copies = 0;

  constructor(
    readonly home,
    readonly lake,
    readonly settings,
  ) {
    this.data = new DataSet(this, settings.rows);
    this.tenth = new DataSet(this, Math.ceil(settings.rows / 10));
    this.tiny = new DataSet(this, WARM_UP_ROWS);
  }

  link(from, to) {
    mkdirSync(dirname(to), { recursive: true });
    execFileSync("cp", ["-al", from, to]);
    // The pointer is the one file that is written in place.
    rmSync(join(to, "_delta_log", "_last_checkpoint"), { force: true });
  }

  /** A table of its own for one run: a copy of `original`, or a place for a new one. */
  scratchTable(original) {
    const name = `runs.r${process.pid}_${++this.copies}`;
    const location = join(this.lake.location, ...name.split("."));
    mkdirSync(dirname(location), { recursive: true });
    if (original) this.link(original.location, location);
    return { name, location, remove: () => rmSync(location, { recursive: true, force: true }) };
  }

  /** In a new process. */
  async run(contender, job) {
    const script = fileURLToPath(new URL(`contenders/${SCRIPTS[contender]}`, import.meta.url));
    const command = script.endsWith(".py") ? join(pythonHome, "bin/python") : process.execPath;
    const env = { ...process.env, AWS_EC2_METADATA_DISABLED: "true", SPARK_LOCAL_IP: "127.0.0.1" };
    const { stdout } = await promisify(execFile)(command, [script, JSON.stringify({ home: this.home, ...job })], {
      env,
      maxBuffer: 2 ** 26,
    });
    return JSON.parse(stdout.trim().split("\n").at(-1));
  }

  /** One run of a write, on a new copy of the table named `base`. */
  async once({ contender = "varve", base, source, data = this.data, touched, ...job }, isChecked = true) {
    const prepare = async (set) => {
      const table = this.scratchTable(base && (await set.table(base)));
      const paths = { table: table.location, source: await set.source(source) };
      if (contender !== "floor" || !base) return { table, paths };
      return { table, paths: { ...paths, files: await touched(parquetFiles(table.location), paths.source) } };
    };
    const [warmUp, real] = [await prepare(this.tiny), await prepare(data)];
    // So that no run waits for the disk to take what the one before it wrote.
    execFileSync("sync");
    const result = await this.run(contender, { ...job, ...real.paths, warmUp: warmUp.paths });
    const rows = isChecked && contender !== "floor" ? await this.checksum(real.table.name) : undefined;
    const written = bytesWritten(real.table.location);
    for (const { table } of [warmUp, real]) table.remove();
    return { ...result, bytesWritten: written, rows, streamed: job.streamed };
  }

  /** The medians of several runs of each job. The jobs take turns, so that a drift in the machine's speed hits all. */
  async race(jobs) {
    const results = Object.fromEntries(Object.keys(jobs).map((name) => [name, []]));
    for (let run = 0; run < this.settings.runs; run++) {
      for (const [name, job] of Object.entries(jobs)) {
        const [first] = results[name];
        results[name].push(await (first ? this.once({ ...job, streamed: first.streamed }, false) : this.firstRun(job)));
      }
    }
    return Object.fromEntries(Object.entries(results).map(([name, runs]) => [name, withMedians(runs)]));
  }

  /** delta-rs tries both of its ways to merge, and keeps the faster. */
  private async firstRun(job) {
    if (job.contender !== "deltaRs" || job.task === "load") return this.once(job);
    const trials = [await this.once({ ...job, streamed: true }), await this.once({ ...job, streamed: false })];
    return trials.sort((left, right) => left.seconds - right.seconds)[0];
  }

  /** Sums that tie every value to its key. The row hash is left out, since each tool has its own. */
  async checksum(name) {
    const columns = (await this.lake.table(name).describe()).schema.map((column) => column.name);
    const terms = [
      "1",
      ...["name", "email", "city", "tier"].map((text) => `length(${text}) + ascii(right(${text}, 1))`),
      "bigint(balance * 100)",
      ...["updated_at", "start_date", "end_date"]
        .filter((time) => columns.includes(time))
        .map((time) => `unix_seconds(${time}) % 1000003`),
      ...(columns.includes("is_current") ? ["int(is_current)"] : []),
    ];
    const [sums] = await this.lake
      .sql(`SELECT ${terms.map((term) => `sum((id % 997 + 1) * (${term}))`)} FROM ${name}`)
      .collect();
    return Object.values(sums).map(String);
  }

  agree(title, first, ...others) {
    for (const other of others) deepStrictEqual(other, first, `The results of "${title}" differ`);
  }
}
