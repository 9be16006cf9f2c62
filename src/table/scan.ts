import { mapConcurrently } from "../core/concurrency.js";
import { required } from "../core/errors.js";
import { BIGINT, INT } from "../core/types.js";
import type { AddFile } from "../log/actions.js";
import { readDeletionVector } from "../log/deletion-vectors.js";
import { resolvePath } from "../log/paths.js";
import { readStatistics } from "../log/statistics.js";
import type { Attribute } from "../plan/expression.js";
import { newAttribute } from "../plan/expressions.js";
import type { FileScan, ScanColumn, ScanFile } from "../plan/relation.js";
import { earlyValuesTest } from "./early-values.js";
import type { TableLayout } from "./layout.js";
import { unionOf } from "./rows/positions.js";
import type { TableFolder } from "./stored-table.js";

export const VECTORS_AT_ONCE = 16;

/** What tells one row of a scan from every other. */
export interface RowPlace {
  /** The file's place in the list that was scanned. */
  readonly file: Attribute;
  readonly position: Attribute;
}

export function newRowPlace(): RowPlace {
  return { file: newAttribute("file", INT, false), position: newAttribute("position", BIGINT, false) };
}

/** For a scan on the side of an outer join that may have no row. */
export function nullableRowPlace(): RowPlace {
  return { file: newAttribute("file", INT), position: newAttribute("position", BIGINT) };
}

export interface ScanOptions {
  /** Output after the columns. */
  readonly place?: RowPlace;
  /** More rows to leave out, beyond those that deletion vectors hide. */
  readonly without?: ReadonlyMap<AddFile, Uint32Array>;
}

/** The live rows of some files. `columns` are matched to the table's by name. */
export async function scanFiles(
  table: Pick<TableFolder, "store" | "location">,
  layout: TableLayout,
  files: readonly AddFile[],
  columns: readonly Attribute[],
  { place, without }: ScanOptions = {},
): Promise<FileScan> {
  const hiding = files.filter((file) => file.deletionVector || without?.has(file));
  const skipped = new Map(
    await mapConcurrently(hiding, VECTORS_AT_ONCE, async (file) => {
      const positions = unionOf(await deletedPositions(table, file), without?.get(file));
      return [file, { count: positions.length, toArray: () => positions }] as const;
    }),
  );
  const sources = columns.map(({ name }): ScanColumn => {
    const field = layout.field(name);
    const index = layout.partitionFields.indexOf(field);
    return index < 0 ? { kind: "stored", field: layout.stored(field) } : { kind: "constant", index };
  });
  const mayHoldEarlyValues = earlyValuesTest(
    sources.flatMap((source) => (source.kind === "stored" ? [source.field] : [])),
  );
  const scanned = files.map(
    (file): ScanFile => ({
      location: resolvePath(table.location, file.path),
      size: file.size,
      rowCount: readStatistics(file).rowCount,
      constants: layout.partitionOf(file),
      skippedRows: skipped.get(file),
      mayHoldEarlyValues: mayHoldEarlyValues(file),
    }),
  );
  return {
    kind: "files",
    files: scanned,
    columns: place ? [...sources, { kind: "file-index" }, { kind: "row-position" }] : sources,
    output: place ? [...columns, place.file, place.position] : columns,
    matchBy: layout.mode === "id" ? "id" : "name",
  };
}

export async function deletedPositions(
  { store, location }: Pick<TableFolder, "store" | "location">,
  { deletionVector }: AddFile,
): Promise<Uint32Array> {
  return deletionVector ? readDeletionVector(store, location, deletionVector) : new Uint32Array();
}

/** Undefined when the file has no statistics. */
export function liveRowCount(file: AddFile): number | undefined {
  const { rowCount } = readStatistics(file);
  return rowCount === undefined ? undefined : rowCount - (file.deletionVector?.cardinality ?? 0);
}

export function totalLiveRows(files: readonly AddFile[]): number | undefined {
  const counts = files.map(liveRowCount);
  return counts.includes(undefined) ? undefined : counts.reduce((sum: number, count) => sum + required(count), 0);
}

export function totalBytes(files: readonly { readonly size: number }[]): number {
  return files.reduce((sum, file) => sum + file.size, 0);
}
