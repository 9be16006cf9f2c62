// Decides how each file loses rows: it is dropped, given a deletion vector, or written again.
import { required } from "../../core/errors.js";
import type { Tuple } from "../../core/values.js";
import type { AddFile } from "../../log/actions.js";
import { readStatistics } from "../../log/statistics.js";
import type { TableLayout } from "../layout.js";
import { tupleKey } from "../rows/tuple-key.js";
import { liveRowCount, totalBytes } from "../scan.js";
import type { Tags } from "./data-files.js";

/** Past this share of dead rows, reading around them costs more than it saves. */
const MOST_DEAD = 0.5;
const SMALL_FILES_PER_TARGET = 16;
const FOLD_AT = 8;

/** Marks the files of changed rows that a table with deletion vectors gathers, so that later writes may fold them. */
export const LOOSE_ROWS: Tags = { VARVE_LOOSE_ROWS: "true" };

/** Files whose remaining rows are written again together. */
export interface Pack {
  readonly files: AddFile[];
  readonly partition: Tuple;
  readonly tags: Tags;
  readonly isSmall: boolean;
}

export interface FileFates {
  /** No row is left in them. */
  readonly emptied: readonly AddFile[];
  readonly masked: readonly AddFile[];
  readonly packs: readonly Pack[];
}

/** The tags that say what kind of rows a file holds. Files that differ in them are never mixed. */
export function rowTags({ tags }: AddFile): Tags {
  return Object.fromEntries(
    Object.entries(tags ?? {}).flatMap(([key, value]) => (key.startsWith("varve.") && value ? [[key, value]] : [])),
  );
}

export const tagsKey = (tags: Tags): string => JSON.stringify(Object.entries(tags).sort());
export const sameTags = (left: Tags = {}, right: Tags = {}): boolean => tagsKey(left) === tagsKey(right);

export const isSmallFile = (layout: TableLayout, { size }: AddFile): boolean =>
  size * SMALL_FILES_PER_TARGET < layout.targetFileBytes;

export function decideFates(
  layout: TableLayout,
  scanned: readonly AddFile[],
  leaving: ReadonlyMap<AddFile, Uint32Array>,
): FileFates {
  const left = (file: AddFile): number | undefined => {
    const live = liveRowCount(file);
    return live === undefined ? undefined : live - (leaving.get(file)?.length ?? 0);
  };
  const isSmall = (file: AddFile): boolean => isSmallFile(layout, file);
  const remaining = scanned.filter((file) => left(file) !== 0);
  const loose = remaining.filter((file) => leaving.size > 0 && file.tags?.VARVE_LOOSE_ROWS && isSmall(file));
  const folded = new Set(mixableGroups(layout, loose).flatMap(smallestTier));
  const keepsFile = (file: AddFile): boolean =>
    layout.settings.deletionVectors &&
    !folded.has(file) &&
    (left(file) ?? -1) >= (readStatistics(file).rowCount ?? 0) * (1 - MOST_DEAD);
  const rewritten = remaining.filter((file) => (leaving.has(file) || folded.has(file)) && !keepsFile(file));
  const packs = [
    ...rewritten.filter((file) => !isSmall(file)).map((file) => [file]),
    ...mixableGroups(layout, rewritten.filter(isSmall)).flatMap((files) => upToSize(files, layout.targetFileBytes)),
  ];
  return {
    emptied: scanned.filter((file) => leaving.has(file) && left(file) === 0),
    masked: remaining.filter((file) => leaving.has(file) && keepsFile(file)),
    packs: packs.map((files) => {
      const first = required(files[0]);
      return { files, partition: layout.partitionOf(first), tags: rowTags(first), isSmall: isSmall(first) };
    }),
  };
}

/**
 * The files that are worth merging now: the smallest, as long as each is no larger than those before it together.
 * So their number stays logarithmic, and so does the number of times that a row is written again.
 */
export function smallestTier<File extends { readonly size: number }>(files: readonly File[]): File[] {
  const ascending = [...files].sort((left, right) => left.size - right.size);
  let count = FOLD_AT;
  while ((ascending[count]?.size ?? Infinity) <= totalBytes(ascending.slice(0, count))) count++;
  const smallest = ascending.slice(0, count);
  const isBalanced = (smallest.at(-1)?.size ?? 0) * 2 <= totalBytes(smallest);
  return files.length >= FOLD_AT && isBalanced ? smallest : [];
}

/** Files whose rows may share a file: those of one partition, with the same tags. */
export function mixableGroups(layout: TableLayout, files: readonly AddFile[]): AddFile[][] {
  const groups = new Map<string, AddFile[]>();
  for (const file of files) {
    const key = tupleKey(layout.partitionOf(file)) + tagsKey(rowTags(file));
    const group = groups.get(key);
    if (group) group.push(file);
    else groups.set(key, [file]);
  }
  return [...groups.values()];
}

function upToSize(files: readonly AddFile[], mostBytes: number): AddFile[][] {
  const packs: AddFile[][] = [];
  let bytes = Infinity;
  for (const file of files) {
    if (bytes + file.size > mostBytes) {
      packs.push([]);
      bytes = 0;
    }
    packs.at(-1)?.push(file);
    bytes += file.size;
  }
  return packs;
}
