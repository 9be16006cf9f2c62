import { hasCode, type VarveError } from "../../../core/errors.js";
import { containsType, type DataType, type Field, isNested } from "../../../core/types.js";
import type { FileScan } from "../../../plan/relation.js";
import type { LocalFiles, PinnedFiles, WantedFile } from "../../../storage/local-files.js";
import { missingDataFile } from "../../errors.js";
import { estimatedRows } from "../../estimates.js";
import type { RunOptions } from "../database.js";
import type { FileRun, OpenScan } from "../print/context.js";
import { duckdbType } from "../sql-text.js";
import type { FileShapes, Shape } from "./file-shapes.js";
import { findShape, fitType, holdsZonedTimestamps } from "./fit-fields.js";

/** Below this, converting timestamps the slow way costs less than finding out how they are stored. */
const ROWS_WORTH_A_LOOK = 5000;

function storedFields(scan: FileScan, holding?: DataType["kind"]): Field[] {
  const fields = scan.columns.flatMap((column) => (column.kind === "stored" ? [column.field] : []));
  return holding ? fields.filter(({ type }) => containsType(type, ({ kind }) => kind === holding)) : fields;
}

export function pinScan(scan: FileScan, localFiles: LocalFiles, signal?: AbortSignal): Promise<PinnedFiles> {
  // A file whose columns go by id may hold them under any names.
  const columns = scan.matchBy === "id" ? undefined : storedFields(scan).map((field) => field.name);
  const wanted = scan.files.map(({ location, size }) => ({ location, size, columns }));
  return pinFiles(wanted, localFiles, signal);
}

export async function pinFiles(
  wanted: readonly WantedFile[],
  localFiles: LocalFiles,
  signal?: AbortSignal,
): Promise<PinnedFiles> {
  try {
    return await localFiles.pin(wanted, signal);
  } catch (error) {
    if (!hasCode(error, "OBJECT_NOT_FOUND")) throw error;
    throw missingDataFile(String((error as VarveError).details.location), error);
  }
}

/** Takes every file to hold its columns as the scan describes them. */
export function plainScan(paths: readonly string[]): OpenScan {
  return { paths, unzoned: new Set(), runs: [{ start: 0, end: paths.length, types: new Map() }] };
}

/** Looks into the files only where the scan's types call for it. */
export async function openScan(
  scan: FileScan,
  paths: readonly string[],
  shapes: FileShapes,
  options: RunOptions,
): Promise<OpenScan> {
  let open = plainScan(paths);
  const nested = storedFields(scan, "struct");
  if (nested.length > 0) open = { ...open, runs: runsOf(scan, nested, await shapes.of(scan.files, paths, options)) };
  const timed = storedFields(scan, "timestamp");
  if (timed.length === 0 || estimatedRows(scan) < ROWS_WORTH_A_LOOK) return open;
  // Only speed depends on this, so the largest file speaks for all.
  const at = scan.files.reduce((best, file, index, files) => (file.size > (files[best]?.size ?? 0) ? index : best), 0);
  const [largest] = await shapes.of(scan.files.slice(at, at + 1), paths.slice(at, at + 1), options);
  const unzoned = timed.filter((field) => {
    const shape = largest && findShape(largest, field, scan.matchBy);
    return shape && !holdsZonedTimestamps(shape);
  });
  return { ...open, unzoned: new Set(unzoned.map(({ name }) => name)) };
}

/** Stored names of those that some file holds in another type. DuckDB fails on them when it filters by a join's keys. */
export async function convertedColumns(
  scan: FileScan,
  paths: readonly string[],
  shapes: FileShapes,
  options: RunOptions,
): Promise<Set<string>> {
  const fields = storedFields(scan).filter(({ type }) => !isNested(type));
  const distinct = fields.length > 0 ? [...new Set(await shapes.of(scan.files, paths, options))] : [];
  const isConverted = (field: Field): boolean =>
    distinct.some((file) => {
      const held = file && findShape(file, field, scan.matchBy);
      return held && held.kind !== "zoned" && held.type !== duckdbType(field.type);
    });
  return new Set(fields.filter(isConverted).map(({ name }) => name));
}

function runsOf({ matchBy }: FileScan, fields: readonly Field[], shapes: readonly (Shape | undefined)[]): FileRun[] {
  const fit = (shape: Shape | undefined) => {
    const entries = fields.map(
      (field) => [field.name, fitType(field.type, shape && findShape(shape, field, matchBy), matchBy)] as const,
    );
    return { key: JSON.stringify(entries), types: new Map(entries) };
  };
  const fitted = new Map([...new Set(shapes)].map((shape) => [shape, fit(shape)]));
  const runs: { start: number; end: number; key: string; types: FileRun["types"] }[] = [];
  for (const [at, shape] of shapes.entries()) {
    const [last, next] = [runs.at(-1), fitted.get(shape) ?? fit(shape)];
    if (last?.key === next.key) last.end++;
    else runs.push({ start: at, end: at + 1, ...next });
  }
  return runs;
}
