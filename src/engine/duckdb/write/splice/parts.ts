// The files from whose row groups a new one is put together.
import { required } from "../../../../core/errors.js";
import type { Relation, ScanFile } from "../../../../plan/relation.js";
import type { Compression } from "../../../engine.js";
import type { RowRange, ScanPart } from "../../print/context.js";
import { pinFiles } from "../../scan/open-scan.js";
import { copyToParquet, type Layout } from "../copy.js";
import type { OutputFiles } from "../output-files.js";
import { type MovableFile, openMovable } from "./movable-file.js";
import { within } from "./stretches.js";

/** The file stays on the local disk meanwhile. Undefined when its row groups cannot be moved. */
export async function withOldFile<T>(
  { location, size }: ScanFile,
  compression: Compression,
  { options, runner }: OutputFiles,
  work: (old: MovableFile) => Promise<T | undefined>,
): Promise<T | undefined> {
  const pinned = await pinFiles([{ location, size }], options.localFiles, runner.signal);
  try {
    const old = await openMovable(required(pinned.paths[0]), compression);
    return old && (await work(old));
  } finally {
    pinned.release();
  }
}

export async function writePart(plan: Relation, layout: Layout, output: OutputFiles): Promise<MovableFile | undefined> {
  const path = output.newPath();
  await copyToParquet(output.runner, plan, layout, path);
  return openMovable(path, layout.compression);
}

/** Makes a scan of the file read only some of its rows. */
export function rowsBetween(file: ScanFile, range: RowRange): Pick<ScanPart, "files" | "range"> {
  if (range.start === range.end) return { files: [] };
  const skipped = within(required(file.skippedRows).toArray(), range);
  return { files: [{ ...file, skippedRows: { count: skipped.length, toArray: () => skipped } }], range };
}
