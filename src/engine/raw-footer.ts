// Reads a Parquet footer as raw Thrift, since readers that convert its statistics round decimals and timestamps.
import { isUtf8 } from "node:buffer";
import type { DataType, Field } from "../core/types.js";
import { compareValues, type Value } from "../core/values.js";
import type { ColumnBounds } from "./engine.js";
import { type Leaf, leavesOf, usableBound } from "./leaves.js";

/** The numbers are those of parquet.thrift. */
export interface FileMetaData {
  readonly field_2: readonly { readonly field_9?: number }[]; // schema, with each element's field_id
  readonly field_3: bigint; // num_rows
  readonly field_4?: readonly RowGroup[];
  readonly field_6?: Uint8Array; // created_by
}

export interface RowGroup {
  readonly field_1: readonly ColumnChunk[];
  readonly field_2: bigint; // total_byte_size
  readonly field_3: bigint; // num_rows
  readonly field_5?: bigint; // file_offset
  readonly field_6?: bigint; // total_compressed_size
}

export interface ColumnChunk {
  readonly field_2: bigint; // file_offset
  readonly field_3: ColumnMetaData;
}

export interface ColumnMetaData {
  readonly field_1: number; // type
  readonly field_3: readonly Uint8Array[]; // path_in_schema
  readonly field_4: number; // codec
  readonly field_5: bigint; // num_values
  readonly field_6: bigint; // total_uncompressed_size
  readonly field_7: bigint; // total_compressed_size
  readonly field_9: bigint; // data_page_offset
  readonly field_11?: bigint; // dictionary_page_offset
  readonly field_12?: Statistics;
  readonly field_14?: bigint; // bloom_filter_offset
  readonly field_15?: number; // bloom_filter_length
}

interface Statistics {
  readonly field_3?: bigint; // null_count
  readonly field_5?: Uint8Array; // max_value
  readonly field_6?: Uint8Array; // min_value
  readonly field_9?: bigint; // nan_count
}

const PHYSICAL = { int32: 1, int64: 2 };

export async function decodeFooter(footer: Uint8Array): Promise<FileMetaData> {
  const { deserializeTCompactProtocol } = await import("hyparquet/src/thrift.js");
  const view = new DataView(new Uint8Array(footer).buffer);
  return deserializeTCompactProtocol({ view, offset: 0 }) as unknown as FileMetaData;
}

export function boundsInFooter(metadata: FileMetaData, fields: readonly Field[]): ColumnBounds[] {
  const chunks = new Map<string, ColumnMetaData[]>();
  for (const { field_3: chunk } of (metadata.field_4 ?? []).flatMap((rowGroup) => rowGroup.field_1)) {
    const key = JSON.stringify(chunk.field_3.map((name) => Buffer.from(name).toString()));
    chunks.set(key, [...(chunks.get(key) ?? []), chunk]);
  }
  return leavesOf(fields).map((leaf) => boundsOf(leaf, chunks.get(JSON.stringify(leaf.path))));
}

function boundsOf({ path, type }: Leaf, chunks: readonly ColumnMetaData[] | undefined): ColumnBounds {
  if (!chunks) return { path };
  const nullCounts = chunks.map((chunk) => chunk.field_12?.field_3);
  const valued = chunks.filter((chunk, at) => nullCounts[at] !== chunk.field_5);
  const sortedBounds = (pick: (statistics: Statistics) => Uint8Array | undefined): Value[] => {
    const bounds = valued.map(({ field_1: physical, field_12: statistics }) => {
      const bytes = statistics && pick(statistics);
      return bytes && decode(Buffer.from(bytes), type, physical);
    });
    return bounds.every((bound) => bound !== undefined) ? bounds.sort(compareValues) : [];
  };
  // Spark's writer gives NaN as the maximum, or leaves it out and counts it.
  const maxima = sortedBounds((statistics) => (statistics.field_9 ? undefined : statistics.field_5));
  return {
    path,
    min: usableBound(sortedBounds((statistics) => statistics.field_6)[0]),
    max: usableBound(maxima.at(-1)),
    nullCount: nullCounts.includes(undefined) ? undefined : nullCounts.reduce((sum, count) => sum + Number(count), 0),
  };
}

function decode(bytes: Buffer, type: DataType, physical: number): Value | undefined {
  switch (type.kind) {
    case "boolean":
      return bytes[0] === 1;
    case "tinyint":
    case "smallint":
    case "int":
    case "date":
      return bytes.readInt32LE();
    case "bigint":
    case "timestamp":
    case "timestamp_ntz":
      return bytes.readBigInt64LE();
    case "float":
      return bytes.readFloatLE();
    case "double":
      return bytes.readDoubleLE();
    case "decimal":
      if (physical === PHYSICAL.int32) return BigInt(bytes.readInt32LE());
      if (physical === PHYSICAL.int64) return bytes.readBigInt64LE();
      return BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString("hex")}`));
    case "string":
      return isUtf8(bytes) ? bytes.toString() : undefined;
    default:
      return undefined;
  }
}
