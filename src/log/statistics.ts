import { parse, stringify } from "lossless-json";
import { required } from "../core/errors.js";
import { isRecord } from "../core/records.js";
import { type DataType, type Field, isFloating, isNested } from "../core/types.js";
import type { Value } from "../core/values.js";
import type { AddFile, DeletionVectorDescriptor, RemoveFile } from "./actions.js";
import { formatBound, parseBound } from "./bounds.js";
import { parseKeepingDigits, valueAt } from "./json.js";
import type { TableSettings } from "./properties.js";

/** A part that is present is true of every live row. `min` and `max` need not occur in the file. */
export interface Bounds {
  readonly min?: Value;
  readonly max?: Value;
  readonly nullCount?: number;
}

export interface FileStatistics {
  /** Rows in the Parquet file, counting those that a deletion vector hides. */
  readonly rowCount?: number;
  /** `path` holds stored names. A caller that asks many files can pass their `boundsKey`, computed once. */
  bounds(path: readonly string[], type: DataType, key?: string): Bounds;
}

export function boundsKey(path: readonly string[], type: DataType): string {
  return [type.kind, type.kind === "decimal" ? type.scale : "", ...path].join("\0");
}

type Leaf = { readonly path: readonly string[]; readonly type: DataType };

/** A floating column's `max` must be absent when it holds NaN. */
export function serializeStatistics(
  rowCount: number,
  columns: readonly (Bounds & { readonly path: readonly string[] })[],
  storedDataFields: readonly Field[],
  settings: Pick<TableSettings, "indexedColumns" | "statsColumns">,
): string {
  const known = new Map(columns.map((column) => [column.path.join("\0"), column]));
  const leaves = indexedLeaves(storedDataFields, settings).filter(({ type }) => !isNested(type));
  const section = (format: (bounds: Bounds, type: DataType) => string | undefined): string =>
    nestedJson(leaves.map(({ path, type }) => [path, format(known.get(path.join("\0")) ?? {}, type)]));
  const minValues = section(({ min = null }, type) => (min === null ? undefined : formatBound(min, type, "min")));
  const maxValues = section(({ max = null }, type) => (max === null ? undefined : formatBound(max, type, "max")));
  const nullCount = section((bounds) => bounds.nullCount?.toString());
  // Our own addition, which other readers ignore. Without it no floating maximum can be trusted.
  const nanCount = section(({ max }, type) => (isFloating(type) && Number.isFinite(max) ? "0" : undefined));
  const standard = `"numRecords":${rowCount},"minValues":${minValues},"maxValues":${maxValues},"nullCount":${nullCount}`;
  return nanCount === "{}" ? `{${standard}}` : `{${standard},"nanCount":${nanCount}}`;
}

function indexedLeaves(
  fields: readonly Field[],
  { indexedColumns, statsColumns }: Pick<TableSettings, "indexedColumns" | "statsColumns">,
): Leaf[] {
  const leaves = leavesOf(fields, []);
  if (!statsColumns) return leaves.slice(0, indexedColumns);
  return leaves.filter(({ path }) => statsColumns.some((chosen) => chosen.every((name, at) => name === path[at])));
}

function leavesOf(fields: readonly Field[], parent: readonly string[]): Leaf[] {
  return fields.flatMap(({ name, type }) =>
    type.kind === "struct" ? leavesOf(type.fields, [...parent, name]) : [{ path: [...parent, name], type }],
  );
}

type PlacedJson = readonly [path: readonly string[], json: string | undefined];

function nestedJson(entries: readonly PlacedJson[]): string {
  const groups = new Map<string, PlacedJson[]>();
  for (const [[name, ...rest], json] of entries) {
    if (name === undefined) return required(json);
    if (json !== undefined) groups.set(name, [...(groups.get(name) ?? []), [rest, json]]);
  }
  return `{${[...groups].map(([name, group]) => `${JSON.stringify(name)}:${nestedJson(group)}`).join(",")}}`;
}

const cache = new WeakMap<AddFile, FileStatistics>();

/** Statistics that are absent or unreadable say nothing. */
export function readStatistics(add: AddFile): FileStatistics {
  let statistics = cache.get(add);
  if (!statistics) {
    statistics = new LazyStatistics(add);
    cache.set(add, statistics);
  }
  return statistics;
}

const LEADING_ROW_COUNT = /^\{"numRecords": ?(\d+)[,}]/;

class LazyStatistics implements FileStatistics {
  private parsed: Record<string, unknown> | undefined;
  private count: number | undefined;
  private answers: Map<string, Bounds> | undefined;

  constructor(private readonly add: AddFile) {}

  get rowCount(): number | undefined {
    this.count ??= countOf(LEADING_ROW_COUNT.exec(this.add.stats ?? "")?.[1] ?? this.json().numRecords);
    return this.count;
  }

  bounds(path: readonly string[], type: DataType, key = boundsKey(path, type)): Bounds {
    this.answers ??= new Map();
    let bounds = this.answers.get(key);
    if (!bounds) {
      // Writers disagree on what the null count of an array or a map counts.
      bounds = isNested(type) ? {} : this.read(path, type);
      this.answers.set(key, bounds);
    }
    return bounds;
  }

  private read(path: readonly string[], type: DataType): Bounds {
    const json = this.json();
    const freeOfNaN = valueAt(json.nanCount, path) === 0;
    const nulls = countOf(valueAt(json.nullCount, path));
    const wide = this.add.deletionVector !== undefined || json.tightBounds === false;
    return {
      min: parseBound(valueAt(json.minValues, path), type, "min", freeOfNaN),
      max: parseBound(valueAt(json.maxValues, path), type, "max", freeOfNaN),
      nullCount: !wide || nulls === 0 || nulls === this.rowCount ? nulls : undefined,
    };
  }

  private json(): Record<string, unknown> {
    this.parsed ??= recordOrEmpty(this.add.stats, parseKeepingDigits);
    return this.parsed;
  }
}

function countOf(json: unknown): number | undefined {
  return (typeof json === "number" || typeof json === "string") && Number(json) >= 0 ? Number(json) : undefined;
}

function recordOrEmpty(text: string | undefined, read: (text: string) => unknown): Record<string, unknown> {
  try {
    const json = read(text ?? "{}");
    return isRecord(json) ? json : {};
  } catch {
    return {};
  }
}

/** The protocol demands a row count beside a deletion vector: pass `rowCount` when the file's statistics have none. */
export function withDeletionVector(add: AddFile, deletionVector: DeletionVectorDescriptor, rowCount?: number): AddFile {
  const numRecords = required(readStatistics(add).rowCount ?? rowCount, "a row count for a deletion vector");
  const stats = stringify({ ...recordOrEmpty(add.stats, parse), numRecords, tightBounds: false });
  return { ...add, dataChange: true, stats, deletionVector };
}

export function removeAction(add: AddFile, now: number, dataChange: boolean): RemoveFile {
  const { path, partitionValues, size, tags, deletionVector, baseRowId, defaultRowCommitVersion } = add;
  return {
    path,
    deletionTimestamp: now,
    dataChange,
    extendedFileMetadata: true,
    partitionValues,
    size,
    tags,
    deletionVector,
    baseRowId,
    defaultRowCommitVersion,
  };
}
