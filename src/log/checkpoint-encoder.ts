import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import { isRecord } from "../core/records.js";
import { hasFeature } from "./features.js";
import { inBatches } from "./pacing.js";
import { writeRowGroup } from "./parquet/write-row-group.js";
import type { Snapshot } from "./snapshot.js";

type SchemaElement = ParquetWriter["schema"][number];
type Shape = "string" | "int" | "long" | "boolean" | "map" | "list" | { readonly [name: string]: Shape };

const DELETION_VECTOR: Shape = {
  storageType: "string",
  pathOrInlineDv: "string",
  offset: "int",
  sizeInBytes: "int",
  cardinality: "long",
};
const FILE = {
  path: "string",
  partitionValues: "map",
  size: "long",
  dataChange: "boolean",
  deletionVector: DELETION_VECTOR,
  baseRowId: "long",
  defaultRowCommitVersion: "long",
} as const;
const SHAPES = {
  protocol: { minReaderVersion: "int", minWriterVersion: "int", readerFeatures: "list", writerFeatures: "list" },
  metaData: {
    id: "string",
    name: "string",
    description: "string",
    format: { provider: "string", options: "map" },
    schemaString: "string",
    partitionColumns: "list",
    configuration: "map",
    createdTime: "long",
  },
  txn: { appId: "string", version: "long", lastUpdated: "long" },
  domainMetadata: { domain: "string", configuration: "string", removed: "boolean" },
  add: { ...FILE, modificationTime: "long", stats: "string", tags: "map", clusteringProvider: "string" },
  remove: { ...FILE, deletionTimestamp: "long", extendedFileMetadata: "boolean" },
} as const satisfies Record<string, Shape>;
const V2_SHAPES = {
  ...SHAPES,
  checkpointMetadata: { version: "long", tags: "map" },
  sidecar: { path: "string", sizeInBytes: "long", modificationTime: "long", tags: "map" },
} as const satisfies Record<string, Shape>;

/** A column of a row group is encoded in one go, so this bounds how long the event loop waits. */
const GROUP_ROWS = 4096;

/** One Parquet file with the whole snapshot. On a table with V2 checkpoints it follows that spec, with no sidecars. */
export async function encodeCheckpoint(snapshot: Snapshot): Promise<{ bytes: Uint8Array; actions: number }> {
  const v2 = hasFeature(snapshot.protocol, "v2Checkpoint");
  const shapes = Object.entries<Shape>(v2 ? V2_SHAPES : SHAPES);
  const schema = [{ name: "checkpoint", num_children: shapes.length }, ...shapes.flatMap(elementsOf)];
  const output = new ByteWriter();
  const writer = new ParquetWriter({ writer: output, schema, statistics: false });
  const rows = rowsOf(snapshot, v2);
  for (let start = 0; start < rows.length; start += GROUP_ROWS) {
    const group = rows.slice(start, start + GROUP_ROWS);
    const columns = new Map<string, unknown[] | undefined>();
    for (const [name, shape] of shapes) columns.set(name, await columnOf(group, name, shape));
    await writeRowGroup(writer, group.length, columns);
  }
  await writer.finish();
  return { bytes: new Uint8Array(output.getBuffer()), actions: rows.length };
}

type Row = readonly [action: keyof typeof V2_SHAPES, body: object];

function rowsOf(snapshot: Snapshot, v2: boolean): Row[] {
  const tagged = (action: Row[0], bodies: readonly object[]): Row[] => bodies.map((body) => [action, body]);
  return tagged("protocol", [snapshot.protocol]).concat(
    tagged("metaData", [snapshot.metadata]),
    tagged("checkpointMetadata", v2 ? [{ version: snapshot.version }] : []),
    tagged("domainMetadata", snapshot.domains.values()),
    tagged("txn", snapshot.transactions.values()),
    tagged("add", snapshot.files),
    tagged("remove", snapshot.tombstones),
  );
}

async function columnOf(group: readonly Row[], name: string, shape: Shape): Promise<unknown[] | undefined> {
  if (!group.some(([action]) => action === name)) return undefined;
  const column: unknown[] = [];
  await inBatches(group, (batch) => {
    for (const [action, body] of batch) column.push(action === name ? stored(body, shape) : null);
  });
  return column;
}

function stored(value: unknown, shape: Shape): unknown {
  if (value === undefined || value === null) return null;
  if (shape === "long") return typeof value === "bigint" ? value : BigInt(Math.trunc(Number(value)));
  if (shape === "map") return Object.entries(value).map(([key, entry]) => ({ key, value: entry }));
  if (typeof shape === "string" || !isRecord(value)) return value;
  const struct: Record<string, unknown> = {};
  // Restating the table changes no data.
  for (const name in shape) struct[name] = name === "dataChange" ? false : stored(value[name], shape[name] as Shape);
  return struct;
}

function elementsOf([name, shape]: readonly [string, Shape]): SchemaElement[] {
  const optional = { name, repetition_type: "OPTIONAL" } as const;
  const text = { type: "BYTE_ARRAY", converted_type: "UTF8" } as const;
  switch (shape) {
    case "string":
      return [{ ...optional, ...text }];
    case "int":
      return [{ ...optional, type: "INT32" }];
    case "long":
      return [{ ...optional, type: "INT64" }];
    case "boolean":
      return [{ ...optional, type: "BOOLEAN" }];
    case "list":
      return [
        { ...optional, converted_type: "LIST", num_children: 1 },
        { name: "list", repetition_type: "REPEATED", num_children: 1 },
        ...elementsOf(["element", "string"]),
      ];
    case "map":
      return [
        { ...optional, converted_type: "MAP", num_children: 1 },
        { name: "key_value", repetition_type: "REPEATED", num_children: 2 },
        { name: "key", repetition_type: "REQUIRED", ...text },
        ...elementsOf(["value", "string"]),
      ];
    default:
      return [{ ...optional, num_children: Object.keys(shape).length }, ...Object.entries(shape).flatMap(elementsOf)];
  }
}
