// The flags that every command takes to open a lake. This file loads nothing heavy until `openLakeFrom` runs.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Command, Option } from "commander";
import { malformed, messageOf } from "../core/errors.js";
import { DEFAULT_LIMITS, type Limits } from "../core/limits.js";
import type { Lake } from "../lake/lake.js";
import type { LakeOptions } from "../lake/services.js";
import { sizeText } from "./output/words.js";
import { addList, addSwitch, positiveNumber, setting, size, wholeNumber } from "./settings.js";

/** As commander gives them, among a command's other flags. */
export interface LakeFlags extends Omit<LakeOptions, "limits" | "s3"> {
  readonly lake: string;
  readonly cacheSize?: number;
  readonly defaultEngine?: LakeOptions["engine"];
  readonly udf?: readonly string[];
}

const LIMIT_FLAGS: Readonly<Record<keyof Limits, readonly [string, string, (text: string) => number]>> = {
  uploadBytes: ["--max-upload <size>", "one input, after decompression", size],
  jsonBodyBytes: ["--max-json-body <size>", "a JSON request object", size],
  nestingDepth: ["--max-nesting <n>", "depth of JSON values and nested types", wholeNumber],
  columns: ["--max-columns <n>", "columns of an input", wholeNumber],
  sqlLength: ["--max-sql-length <n>", "characters of SQL text", wholeNumber],
  querySeconds: ["--max-query-seconds <n>", "running time of a query or a write", positiveNumber],
  runningOperations: ["--max-running <n>", "queries and writes that run at once", wholeNumber],
  queuedOperations: ["--max-queued <n>", "those that wait; more are refused", wholeNumber],
};

/** With `brief`, the help lists only `--lake` and `--allow`; the others still work. */
export function addLakeFlags(command: Command, { brief = false } = {}): Command {
  command.optionsGroup("Lake:");
  command.addOption(setting("--lake <location>", "a folder, or s3://bucket/prefix").default("./lake"));
  addList(command, "--allow <location>", "another folder or prefix that tables and sources may lie in; repeatable");
  const shown = command.options.length;
  addSwitch(command, "--create-bucket", "create the lake's bucket if it is missing");
  command
    .addOption(setting("--cache-dir <folder>", "for scratch files and cached S3 files"))
    .addOption(setting("--cache-size <size>", "of the cache of S3 files (default: 10GiB)").argParser(size))
    .addOption(setting("--memory-limit <size>", "of the embedded engine, such as 2GB; work beyond it spills to disk"))
    .addOption(setting("--threads <n>", "of the embedded engine (default: one for each core)").argParser(wholeNumber))
    .addOption(setting("--spark <address>", "a Spark Connect server: sc://host:port"))
    .addOption(setting("--default-engine <name>", "for work that names none").choices(["duckdb", "spark"]));
  addList(command, "--udf <module>", "a module whose default export registers functions on the lake; repeatable");
  command.optionsGroup("Limits:");
  for (const [limit, [flags, description, parse]] of Object.entries(LIMIT_FLAGS)) {
    const value = DEFAULT_LIMITS[limit as keyof Limits];
    const text = parse === size ? sizeText(value).replace(/(?:\.0)? /, "") : String(value);
    command.addOption(setting(flags, description).argParser(parse).default(value, text));
  }
  if (brief) for (const option of command.options.slice(shown)) option.hideHelp();
  return command.optionsGroup("Options:");
}

/** `alsoAllow` holds the roots that a command has named by itself. */
export async function openLakeFrom(flags: LakeFlags, alsoAllow: readonly string[] = []): Promise<Lake> {
  const limits = Object.entries(LIMIT_FLAGS).map(([limit, [name]]) => [
    limit,
    Reflect.get(flags, new Option(name).attributeName()),
  ]);
  const { openLake } = await import("../lake/lake.js");
  const lake = await openLake(flags.lake, {
    allow: [...(flags.allow ?? []), ...alsoAllow],
    createBucket: flags.createBucket,
    cacheDir: flags.cacheDir,
    cacheBytes: flags.cacheSize,
    memoryLimit: flags.memoryLimit,
    threads: flags.threads,
    spark: flags.spark,
    engine: flags.defaultEngine,
    limits: Object.fromEntries(limits),
  });
  try {
    for (const path of flags.udf ?? []) await loadUdfs(lake, path);
    return lake;
  } catch (error) {
    await lake.close();
    throw error;
  }
}

async function loadUdfs(lake: Lake, path: string): Promise<void> {
  try {
    const { default: register } = await import(pathToFileURL(resolve(path)).href);
    if (typeof register !== "function") throw new Error("its default export must be a function that takes the lake");
    await register(lake);
  } catch (error) {
    throw malformed("INVALID_UDF_MODULE", `Cannot load the functions of ${path}: ${messageOf(error)}`);
  }
}
