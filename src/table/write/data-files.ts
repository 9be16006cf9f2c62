import { required } from "../../core/errors.js";
import { type Field, field, INT, STRING } from "../../core/types.js";
import type { Tuple } from "../../core/values.js";
import type { WriteRequest, WrittenFile } from "../../engine/engine.js";
import type { AddFile, PartitionValues } from "../../log/actions.js";
import { formatPartitionValue } from "../../log/partition-values.js";
import { partitionFolder, toLogPath } from "../../log/paths.js";
import { serializeStatistics } from "../../log/statistics.js";
import { CHANGE_FEED_COLUMNS } from "../../log/table-definition.js";
import type { Attribute, SortKey } from "../../plan/expression.js";
import { and, attributeLike, compare, countRows, isNull, newAttribute } from "../../plan/expressions.js";
import type { Relation } from "../../plan/relation.js";
import { aggregate, bind, distinct, join, project, rows as rowsOf, sort } from "../../plan/relations.js";
import type { TableLayout } from "../layout.js";
import type { Draft } from "./draft.js";

export type Tags = Readonly<Record<string, string>>;

export interface FileOptions {
  /** Every partition that the rows fall in. Without it, the rows of a partitioned table are read twice. */
  readonly partitions?: readonly Tuple[];
  readonly order?: readonly SortKey[];
  readonly tags?: Tags;
  readonly targetFileBytes?: number;
}

interface PlacedFile extends WrittenFile {
  readonly partitionValues: PartitionValues;
}

/** Adds rows to the draft as new data files, and counts them. The rows have the table's columns, in its order. */
export async function addRows(draft: Draft, rows: Relation, options: FileOptions = {}): Promise<number> {
  if (draft.dryRun) return countInstead(draft, rows, options);
  const files = await writeFiles(draft, rows, "", [], options);
  for (const file of files) draft.added.push(addAction(draft, file, options.tags));
  return files.reduce((sum, file) => sum + file.rowCount, 0);
}

export function addAction({ layout, table, work, dataChange }: Draft, file: PlacedFile, tags: Tags = {}): AddFile {
  const stored = layout.dataFields.map((dataField) => layout.stored(dataField));
  return {
    path: toLogPath(table.location, file.location),
    partitionValues: file.partitionValues,
    size: file.size,
    modificationTime: work.runtime.now(),
    dataChange,
    stats: serializeStatistics(file.rowCount, file.columns, stored, layout.settings),
    ...(Object.keys(tags).length > 0 && { tags }),
  };
}

/** Where the files of a partition go, relative to the table, and how the log spells its values. */
export function placeOf(layout: TableLayout, partition: Tuple): { folder: string; partitionValues: PartitionValues } {
  const names = layout.partitionFields.map((partitionField) => layout.stored(partitionField).name);
  const texts = layout.partitionFields.map(({ type }, index) => formatPartitionValue(partition[index] ?? null, type));
  const partitionValues = Object.fromEntries(names.map((name, index) => [name, texts[index] ?? null]));
  return { folder: partitionFolder(names, texts), partitionValues };
}

/** Of rows with the table's columns, those that a data file stores. */
export function storedColumns(layout: TableLayout, rows: Relation): WriteRequest["columns"] {
  return layout.dataFields.map((dataField) => ({
    attribute: required(rows.output[layout.schema.indexOf(dataField)]),
    field: layout.stored(dataField),
  }));
}

/** The rows have the table's columns and then the kind of change. */
export async function addChangeRows(draft: Draft, rows: Relation): Promise<void> {
  if (draft.dryRun) return;
  const files = await writeFiles(draft, rows, "_change_data", [field(CHANGE_FEED_COLUMNS[0], STRING)], {});
  for (const { location, size, partitionValues } of files) {
    const path = toLogPath(draft.table.location, location);
    draft.otherActions.push({ cdc: { path, partitionValues, size, dataChange: false } });
  }
}

export async function partitionsIn(draft: Draft, rows: Relation): Promise<readonly Tuple[]> {
  const columns = draft.layout.partitionPart(rows.output);
  return columns.length === 0 ? [[]] : draft.planner.all(distinct(project(rows, columns)));
}

async function writeFiles(
  draft: Draft,
  rows: Relation,
  folder: string,
  extraFields: readonly Field[],
  options: FileOptions,
): Promise<PlacedFile[]> {
  const { layout, table, planner, work } = draft;
  const partitions = options.partitions ?? (await partitionsIn(draft, rows));
  if (partitions.length === 0) return [];
  const places = partitions.map((partition) => placeOf(layout, partition));
  const { grouped, group } = withGroups(layout, rows, partitions);
  const extras = extraFields.map((extra, index) => ({
    attribute: required(rows.output[layout.schema.length + index]),
    field: extra,
  }));
  const columns = [...storedColumns(layout, rows), ...extras];
  const kept = [...columns.map(({ attribute }) => attribute), ...(group ? [group] : [])];
  const files = await work.session.write({
    input: await planner.prepare(project(sort(grouped, options.order ?? []), kept)),
    columns,
    root: table.location,
    folders: places.map((place) => [folder, place.folder].filter((part) => part !== "").join("/")),
    group,
    targetFileBytes: options.targetFileBytes ?? layout.targetFileBytes,
    compression: layout.settings.compression,
  });
  for (const { location } of files) draft.written.push(location);
  return files.map((file) => ({ ...file, partitionValues: required(places[file.group]).partitionValues }));
}

function withGroups(
  layout: TableLayout,
  rows: Relation,
  partitions: readonly Tuple[],
): { grouped: Relation; group?: Attribute } {
  if (partitions.length === 1) return { grouped: rows };
  const group = newAttribute("group", INT, false);
  const own = layout.partitionPart(rows.output);
  const listed = own.map((column) => attributeLike({ ...column, nullable: true }));
  const groups = rowsOf(
    [group, ...listed],
    partitions.map((partition, index) => [index, ...partition]),
  );
  const same = and(...own.map((column, index) => compare(column, "<=>", required(listed[index]))));
  return { grouped: join("inner", rows, groups, same), group };
}

/** Every value is computed, so that a dry run refuses what the real one would. */
async function countInstead(draft: Draft, rows: Relation, { partitions }: FileOptions): Promise<number> {
  const { layout } = draft;
  const keys = partitions?.length === 1 ? [] : layout.partitionPart(rows.output);
  const counts = [undefined, ...rows.output.map(isNull)].map((condition) => bind("count", countRows(condition)));
  const groups = await draft.planner.all(aggregate(rows, keys, counts));
  if (keys.length > 0) for (const group of groups) placeOf(layout, group);
  const sizes = groups.map((group) => Number(group[keys.length]));
  draft.filesNotWritten += sizes.filter((size) => size > 0).length;
  return sizes.reduce((sum, size) => sum + size, 0);
}
