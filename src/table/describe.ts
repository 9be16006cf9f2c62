import { formatType } from "../core/type-text.js";
import type { Field } from "../core/types.js";
import type { Snapshot } from "../log/snapshot.js";
import { GENERATION } from "./rows/row-rules.js";
import { totalBytes, totalLiveRows } from "./scan.js";
import type { ColumnDefinition } from "./write/options.js";

export interface TableDescription {
  /** `schema.name` */
  readonly name: string;
  readonly location: string;
  readonly version: number;
  readonly comment?: string;
  readonly schema: readonly ColumnDefinition[];
  readonly partitionBy: readonly string[];
  readonly properties: Readonly<Record<string, string>>;
  readonly protocol: {
    readonly minReaderVersion: number;
    readonly minWriterVersion: number;
    readonly readerFeatures?: readonly string[];
    readonly writerFeatures?: readonly string[];
  };
  readonly numFiles: number;
  readonly sizeBytes: number;
  /** Absent when a file has no statistics. */
  readonly numRows?: number;
}

export function describeSnapshot(name: string, snapshot: Snapshot): TableDescription {
  const { location, version, metadata, protocol, files } = snapshot;
  const numRows = totalLiveRows(files);
  return {
    name,
    location,
    version,
    ...(metadata.description !== undefined && { comment: metadata.description }),
    schema: snapshot.schema.map(describeColumn),
    partitionBy: [...metadata.partitionColumns],
    properties: { ...metadata.configuration },
    protocol: structuredClone(protocol),
    numFiles: files.length,
    sizeBytes: totalBytes(files),
    ...(numRows !== undefined && { numRows }),
  };
}

function describeColumn({ name, type, nullable, metadata = {} }: Field): ColumnDefinition {
  const { comment, [GENERATION]: generatedAs } = metadata;
  return {
    name,
    type: formatType(type),
    nullable,
    ...(typeof comment === "string" && { comment }),
    ...(typeof generatedAs === "string" && { generatedAs }),
  };
}
