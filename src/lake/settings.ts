import { malformed, overLimit } from "../core/errors.js";

const MOST_SETTINGS = 1000;
const MOST_CHARACTERS = 10_000;
const NEW_TABLE_PREFIX = "spark.databricks.delta.properties.defaults.";

export const OVERWRITE_MODE = "spark.sql.sources.partitionOverwriteMode";
export const AUTO_MERGE = "spark.databricks.delta.schema.autoMerge.enabled";
export const RETENTION_CHECK = "spark.databricks.delta.retentionDurationCheck.enabled";

/** The values that each may take, with the default first. */
const CHOICES = new Map<string, readonly string[]>([
  [OVERWRITE_MODE, ["STATIC", "DYNAMIC"]],
  [AUTO_MERGE, ["false", "true"]],
  [RETENTION_CHECK, ["true", "false"]],
  ["spark.sql.ansi.enabled", ["true"]],
  ["spark.sql.caseSensitive", ["false"]],
  ["spark.sql.session.timeZone", ["UTC", "Etc/UTC", "GMT", "Z", "+00:00"]],
  ["spark.sql.sources.default", ["delta"]],
  ["spark.sql.storeAssignmentPolicy", ["ANSI"]],
  ["spark.sql.timestampType", ["TIMESTAMP_LTZ"]],
]);

/** The beginnings, after `spark.sql.`, of those that only tune Spark. Any other might change an answer, so it is refused. */
const TUNING = [
  "adaptive",
  "autoBroadcastJoinThreshold",
  "broadcastTimeout",
  "catalog",
  "cbo",
  "codegen",
  "crossJoin",
  "debug",
  "execution",
  "extensions",
  "files.max",
  "files.min",
  "files.open",
  "inMemoryColumnarStorage",
  "join",
  "optimizer",
  "parquet.compression",
  "parquet.enableVectorizedReader",
  "parquet.filterPushdown",
  "repl",
  "shuffle",
  "statistics",
  "warehouse",
];

/** What SET has set in one session. */
export class Settings {
  private readonly values = new Map<string, string>();

  get(key: string): string | undefined {
    return this.values.get(key) ?? CHOICES.get(key)?.[0];
  }

  is(key: string, value: string): boolean {
    return this.get(key)?.toLowerCase() === value;
  }

  set(key: string, value: string): void {
    checkSetting(key, value);
    if (!this.values.has(key) && this.values.size >= MOST_SETTINGS) {
      throw overLimit("TOO_MANY_SETTINGS", `A session holds at most ${MOST_SETTINGS} settings`);
    }
    this.values.set(key, value);
  }

  /** With no key, all of them. */
  reset(key?: string): void {
    if (key === undefined) this.values.clear();
    else this.values.delete(key);
  }

  entries(): [string, string][] {
    return [...this.values].sort(([left], [right]) => (left < right ? -1 : 1));
  }

  newTableProperties(): Record<string, string> {
    const defaults = [...this.values].filter(([key]) => key.startsWith(NEW_TABLE_PREFIX));
    return Object.fromEntries(defaults.map(([key, value]) => [key.replace(NEW_TABLE_PREFIX, "delta."), value]));
  }
}

function checkSetting(key: string, value: string): void {
  if (key.length + value.length > MOST_CHARACTERS) {
    throw overLimit("SETTING_TOO_LONG", `A setting holds at most ${MOST_CHARACTERS} characters`);
  }
  const choices = CHOICES.get(key);
  if (choices?.every((choice) => choice.toLowerCase() !== value.toLowerCase())) {
    throw malformed("UNSUPPORTED", `${key} = ${value} is not supported: it can be ${choices.join(" or ")}`);
  }
  if (!choices && key.startsWith("spark.sql.") && !TUNING.some((group) => key.startsWith(`spark.sql.${group}`))) {
    throw malformed("UNSUPPORTED", `The setting ${key} is not supported: answers follow Spark's defaults`);
  }
}
