import { isDeepStrictEqual } from "node:util";
import { malformed, refused, type VarveError } from "../core/errors.js";
import { findByName, firstRepeatedName, sameName } from "../core/names.js";
import type { Runtime } from "../core/runtime.js";
import { formatType } from "../core/type-text.js";
import { containsType, type DataType, type Field, isNested } from "../core/types.js";
import type { Metadata, Protocol } from "./actions.js";
import { assignMapping, MAX_COLUMN_ID, mappingMode, requestedMode, withoutMapping } from "./column-mapping.js";
import { assertWritable, withFeatures } from "./features.js";
import { checkConstraints, STATS_COLUMNS, storedPath, tableSettings } from "./properties.js";
import { FEATURE_PREFIX, normalizeProperty } from "./property-rules.js";
import { parseColumnPaths } from "./property-values.js";
import { parseSchema, serializeSchema } from "./schema.js";
import { allFields, findAnnotated, structsIn } from "./schema-walk.js";
import { TYPE_CHANGES } from "./type-widening.js";

export interface TableDefinition {
  readonly protocol: Protocol;
  readonly metadata: Metadata;
}

/** Each part that is given replaces the old one whole. */
export interface DefinitionChange {
  readonly schema?: readonly Field[];
  readonly partitionColumns?: readonly string[];
  readonly configuration?: Readonly<Record<string, string>>;
  /** The empty string removes it. */
  readonly description?: string;
}

export const CHANGE_FEED_COLUMNS = ["_change_type", "_commit_version", "_commit_timestamp"] as const;

const LOWEST_PROTOCOL: Protocol = { minReaderVersion: 1, minWriterVersion: 2 };

/** Makes a new or changed definition, checked, with the protocol that it needs. Unchanged parts are `base`'s own. */
export function defineTable(
  base: TableDefinition | undefined,
  change: DefinitionChange,
  runtime: Runtime,
): TableDefinition {
  const before = base?.metadata ?? blankMetadata(runtime);
  const previous = parseSchema(before.schemaString);
  const properties = checkedProperties(before.configuration, change.configuration ?? before.configuration);
  const configuration = Object.fromEntries(properties.filter(([key]) => !isProtocolRequest(key)));
  let schema = change.schema ?? previous;
  if (schema !== previous || !base) checkSchema(schema, previous);

  const mode = requestedMode(configuration);
  if (base) checkModeChange(before, mode);
  if (mode === "none") {
    schema = withoutMapping(schema);
  } else {
    const mapped = assignMapping(schema, previous, Number(before.configuration[MAX_COLUMN_ID]) || 0, runtime);
    schema = mapped.fields;
    configuration[MAX_COLUMN_ID] = String(mapped.maxId);
  }

  const schemaString = serializeSchema(schema);
  const { description: oldDescription, ...rest } = before;
  const description = change.description === undefined ? oldDescription : change.description || undefined;
  const changed: Metadata = {
    ...rest,
    ...(description !== undefined && { description }),
    schemaString: schemaString === serializeSchema(previous) ? before.schemaString : schemaString,
    partitionColumns: checkedPartitioning(schema, change.partitionColumns ?? before.partitionColumns),
    configuration,
  };
  const metadata = isDeepStrictEqual(changed, before) ? before : changed;
  if (metadata !== before) checkColumnSettings(metadata, schema);
  const needed = metadata === before ? [] : neededFeatures(metadata, schema);
  const protocol = withFeatures(base?.protocol ?? LOWEST_PROTOCOL, [...needed, ...requestedFeatures(properties)]);
  assertWritable(protocol, metadata);
  return { protocol, metadata };
}

function blankMetadata(runtime: Runtime): Metadata {
  return {
    id: runtime.uuid(),
    format: { provider: "parquet", options: {} },
    schemaString: serializeSchema([]),
    partitionColumns: [],
    configuration: {},
    createdTime: runtime.now(),
  };
}

/** Only new values are checked: what another writer set stays as it is. */
function checkedProperties(before: Metadata["configuration"], after: Metadata["configuration"]): [string, string][] {
  const kept = Object.entries(before).filter(([key]) =>
    /^delta\.(inCommitTimestampEnablement|rowTracking\.)/.test(key),
  );
  const checked = Object.entries(after).map(([key, value]): [string, string] =>
    before[key] === value ? [key, value] : normalizeProperty(key, String(value)),
  );
  return [...checked, ...kept];
}

/** These ask for a protocol, and are not stored. Versions follow from the features in use. */
function isProtocolRequest(key: string): boolean {
  return key.startsWith(FEATURE_PREFIX) || key === "delta.minReaderVersion" || key === "delta.minWriterVersion";
}

function requestedFeatures(properties: readonly [string, string][]): string[] {
  return properties.filter(([key]) => key.startsWith(FEATURE_PREFIX)).map(([key]) => key.slice(FEATURE_PREFIX.length));
}

function invalidSchema(message: string, column?: string): VarveError {
  return refused("INVALID_SCHEMA", message, column === undefined ? {} : { column });
}

function checkSchema(schema: readonly Field[], previous: readonly Field[]): void {
  if (schema.length === 0) throw invalidSchema("A table needs at least one column");
  const fields = allFields(schema);
  for (const siblings of [schema, ...fields.flatMap(({ field }) => structsIn(field.type))]) {
    const repeated = firstRepeatedName(siblings.map(({ name }) => name));
    if (repeated === undefined) continue;
    throw invalidSchema(`The column name "${repeated}" is repeated: names must differ by more than case`, repeated);
  }
  for (const { field, path } of fields) {
    if (field.name === "")
      throw invalidSchema(`A column has an empty name${path.length > 1 ? ` in "${path[0]}"` : ""}`);
    if (field.name.includes("\0")) throw invalidSchema(`The column name ${JSON.stringify(field.name)} holds a NUL`);
    if (/\p{Surrogate}/u.test(field.name)) {
      throw invalidSchema(`The column name ${JSON.stringify(field.name)} holds half of a surrogate pair`);
    }
  }
  for (const { name, type } of schema) {
    if (!containsType(type, isUnstorable) || isDeepStrictEqual(type, findByName(previous, name)?.type)) continue;
    throw invalidSchema(
      `The column "${name}" has the type ${formatType(type)}, which a table cannot hold: cast it or give a schema`,
      name,
    );
  }
}

function isUnstorable(type: DataType): boolean {
  return type.kind === "void" || type.kind === "interval" || (type.kind === "struct" && type.fields.length === 0);
}

function checkModeChange(before: Metadata, mode: string): void {
  const old = mappingMode(before);
  if (mode === old || (old === "none" && mode === "name")) return;
  throw refused(
    "INVALID_PROPERTY",
    `delta.columnMapping.mode cannot change from ${old} to ${mode}: an existing table can only go from none to name`,
  );
}

function checkedPartitioning(schema: readonly Field[], names: readonly string[]): string[] {
  const invalid = (column: string, why: string): VarveError =>
    malformed("INVALID_PARTITIONING", `Cannot partition by "${column}": ${why}`, { column });
  const repeated = firstRepeatedName(names);
  if (repeated !== undefined) throw invalid(repeated, "it is listed twice");
  return names.map((name) => {
    const column = findByName(schema, name);
    if (!column) throw invalid(name, `the columns are ${schema.map((field) => field.name).join(", ")}`);
    if (isNested(column.type)) throw invalid(name, `its type is ${formatType(column.type)}`);
    if (names.length >= schema.length) throw invalid(name, "at least one column must be left for the data files");
    return column.name;
  });
}

function checkColumnSettings(metadata: Metadata, schema: readonly Field[]): void {
  const reserved = schema.find(({ name }) => CHANGE_FEED_COLUMNS.some((column) => sameName(column, name)));
  if (reserved && tableSettings(metadata).changeDataFeed) {
    throw invalidSchema(`The change data feed needs the name "${reserved.name}": rename that column`, reserved.name);
  }
  const unknown = parseColumnPaths(metadata.configuration[STATS_COLUMNS] ?? "").find(
    (path) => !storedPath(schema, path, "none"),
  );
  if (unknown) {
    throw malformed("INVALID_PROPERTY", `${STATS_COLUMNS} names "${unknown.join(".")}", which is not a column`);
  }
}

function neededFeatures(metadata: Metadata, schema: readonly Field[]): string[] {
  const settings = tableSettings(metadata);
  const needs = {
    appendOnly: settings.appendOnly,
    // Spark counts NOT NULL as an invariant, and refuses a table that has one without the feature.
    invariants: findAnnotated(schema, "delta.invariants") || allFields(schema).some(({ field }) => !field.nullable),
    checkConstraints: checkConstraints(metadata.configuration).length > 0,
    changeDataFeed: settings.changeDataFeed,
    generatedColumns: findAnnotated(schema, "delta.generationExpression"),
    columnMapping: mappingMode(metadata) !== "none",
    deletionVectors: settings.deletionVectors,
    timestampNtz: schema.some(({ type }) => containsType(type, ({ kind }) => kind === "timestamp_ntz")),
    typeWidening: settings.typeWidening || findAnnotated(schema, TYPE_CHANGES),
    inCommitTimestamp: settings.inCommitTimestamps,
    v2Checkpoint: metadata.configuration["delta.checkpointPolicy"] === "v2",
  };
  return Object.entries(needs).flatMap(([name, needed]) => (needed ? [name] : []));
}
