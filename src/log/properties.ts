import { findByName, quoteName } from "../core/names.js";
import type { Field } from "../core/types.js";
import type { Metadata } from "./actions.js";
import { type MappingMode, mappingMode, storedField } from "./column-mapping.js";
import { valueAt } from "./json.js";
import { corruptLog } from "./log-errors.js";
import {
  type Codec,
  parseBoolean,
  parseBytes,
  parseCodec,
  parseColumnPaths,
  parseDuration,
  parseInteger,
} from "./property-values.js";
import { parseSchema } from "./schema.js";
import { allFields } from "./schema-walk.js";

export const CONSTRAINT_PREFIX = "delta.constraints.";
export const STATS_COLUMNS = "delta.dataSkippingStatsColumns";
/** The key of a string field's metadata that says `varchar(n)` or `char(n)`. */
export const SIZED_STRING = "__CHAR_VARCHAR_TYPE_STRING";
export const DAY_MS = 86_400_000;

export interface Constraint {
  readonly name: string;
  readonly sql: string;
}

export interface TableSettings {
  readonly appendOnly: boolean;
  readonly changeDataFeed: boolean;
  readonly deletionVectors: boolean;
  readonly inCommitTimestamps: boolean;
  readonly typeWidening: boolean;
  /** When unset, it grows with the table. */
  readonly checkpointInterval: number | undefined;
  readonly targetFileBytes: number | undefined;
  readonly autoCompact: boolean;
  /** How many leading leaf columns get statistics. May be `Infinity`. */
  readonly indexedColumns: number;
  /** Paths of stored names. When set, it replaces `indexedColumns`. */
  readonly statsColumns: readonly (readonly string[])[] | undefined;
  readonly compression: Codec;
  readonly deletedFileRetentionMs: number;
  readonly logRetentionMs: number;
  readonly transactionRetentionMs: number;
  readonly expiredLogCleanup: boolean;
  /** All that must be true of every row: CHECK constraints, column invariants and `varchar` lengths. */
  readonly constraints: readonly Constraint[];
}

const cache = new WeakMap<Metadata, TableSettings>();

export function tableSettings(metadata: Metadata): TableSettings {
  const settings = cache.get(metadata) ?? readSettings(metadata);
  cache.set(metadata, settings);
  return settings;
}

function readSettings(metadata: Metadata): TableSettings {
  const values = new Map(Object.entries(metadata.configuration).map(([key, value]) => [key.toLowerCase(), value]));
  const read = <T>(key: string, parse: (text: string) => T | undefined): T | undefined => {
    const text = values.get(key.toLowerCase());
    return text === undefined ? undefined : parse(text);
  };
  const flag = (key: string): boolean => read(key, parseBoolean) ?? false;
  // A retention that we cannot read must not make us delete anything.
  const retention = (key: string): number | undefined => read(key, (text) => parseDuration(text) ?? Infinity);
  const schema = parseSchema(metadata.schemaString);
  const indexed = read("delta.dataSkippingNumIndexedCols", (text) => parseInteger(text, -1)) ?? 32;
  return {
    appendOnly: flag("delta.appendOnly"),
    changeDataFeed: flag("delta.enableChangeDataFeed"),
    deletionVectors: flag("delta.enableDeletionVectors"),
    inCommitTimestamps: flag("delta.enableInCommitTimestamps"),
    typeWidening: flag("delta.enableTypeWidening"),
    checkpointInterval: read("delta.checkpointInterval", (text) => parseInteger(text, 1)),
    targetFileBytes: read("delta.targetFileSize", parseBytes),
    autoCompact: read("delta.autoOptimize.autoCompact", (text) => /^(true|auto|legacy)$/i.test(text)) ?? false,
    indexedColumns: indexed < 0 ? Infinity : indexed,
    statsColumns: read(STATS_COLUMNS, parseColumnPaths)
      ?.map((path) => storedPath(schema, path, mappingMode(metadata)))
      .filter((path) => path !== undefined),
    compression: read("delta.parquet.compression.codec", parseCodec) ?? "snappy",
    deletedFileRetentionMs: retention("delta.deletedFileRetentionDuration") ?? 7 * DAY_MS,
    logRetentionMs: retention("delta.logRetentionDuration") ?? 30 * DAY_MS,
    transactionRetentionMs: retention("delta.setTransactionRetentionDuration") ?? Infinity,
    expiredLogCleanup: read("delta.enableExpiredLogCleanup", parseBoolean) ?? true,
    constraints: [...checkConstraints(metadata.configuration), ...invariants(schema), ...lengthLimits(schema)],
  };
}

/** The stored names of a path through structs, or undefined when there is no such field. */
export function storedPath(fields: readonly Field[], path: readonly string[], mode: MappingMode): string[] | undefined {
  const [name, ...rest] = path;
  if (name === undefined) return [];
  const found = findByName(fields, name);
  const below = found && storedPath(found.type.kind === "struct" ? found.type.fields : [], rest, mode);
  return below && [storedField(found, mode).name, ...below];
}

export function checkConstraints(configuration: Metadata["configuration"]): Constraint[] {
  return Object.entries(configuration)
    .filter(([key]) => key.toLowerCase().startsWith(CONSTRAINT_PREFIX))
    .map(([key, sql]) => ({ name: key.slice(CONSTRAINT_PREFIX.length), sql }));
}

export function invariants(schema: readonly Field[]): Constraint[] {
  return allFields(schema).flatMap(({ field, path }) => {
    const text = field.metadata?.["delta.invariants"];
    if (text === undefined) return [];
    const name = `invariant of ${path.join(".")}`;
    try {
      return [{ name, sql: String(valueAt(JSON.parse(String(text)), ["expression", "expression"])) }];
    } catch (error) {
      throw corruptLog(`the ${name} is not JSON`, error);
    }
  });
}

/** Spark stores `varchar(n)` as a string with a note, and expects writers to keep to the length. */
function lengthLimits(fields: readonly Field[], parent = ""): Constraint[] {
  return fields.flatMap(({ name, type, metadata }) => {
    const column = parent + quoteName(name);
    if (type.kind === "struct") return lengthLimits(type.fields, `${column}.`);
    const [declared, length] = /^(?:var)?char\((\d+)\)$/.exec(String(metadata?.[SIZED_STRING])) ?? [];
    const sql = `${column} IS NULL OR length(rtrim(${column})) <= ${length}`;
    return declared ? [{ name: `${declared} of ${column}`, sql }] : [];
  });
}
