import type { Tuple, Value } from "../../core/values.js";
import type { AddFile } from "../../log/actions.js";
import type { TableLayout } from "../layout.js";

/** A list's files by partition, as chains of places in the list. */
interface PartitionIndex {
  readonly layout: TableLayout;
  /** The first file of each partition. */
  readonly firsts: readonly number[];
  /** The values of each partition, in the same order. */
  readonly partitions: readonly Tuple[];
  /** For each file, the next of its partition, or 0 after the last. */
  readonly next: Uint32Array;
  /** For the partition columns that have been searched, `firsts` by their value. */
  readonly byColumn: Map<number, Map<Value, number[]>>;
}

/** A value that one partition column must have. It is no object, so it can be looked up. */
export interface PinnedValue {
  readonly column: number;
  readonly value: Value;
}

const indexes = new WeakMap<readonly AddFile[], PartitionIndex>();

/** Asks `isWanted` about one file of each partition, and keeps the order of `files`, which must never change. */
export function filesOfPartitions(
  layout: TableLayout,
  files: readonly AddFile[],
  isWanted: (file: AddFile) => boolean,
  pinned: PinnedValue | undefined,
): AddFile[] {
  const known = indexes.get(files);
  const index = known?.layout === layout ? known : indexOf(layout, files);
  indexes.set(files, index);
  const places: number[] = [];
  const firsts = pinned ? firstsWith(pinned, index) : index.firsts;
  for (let at of firsts.filter((first) => isWanted(files[first] as AddFile))) {
    do {
      places.push(at);
      at = index.next[at] ?? 0;
    } while (at > 0);
  }
  return places.sort((left, right) => left - right).map((at) => files[at] as AddFile);
}

function firstsWith({ column, value }: PinnedValue, index: PartitionIndex): number[] {
  let byValue = index.byColumn.get(column);
  if (!byValue) {
    byValue = new Map();
    for (let at = 0; at < index.firsts.length; at++) {
      const first = index.firsts[at] as number;
      const own = index.partitions[at]?.[column] ?? null;
      const others = byValue.get(own);
      if (others) others.push(first);
      else byValue.set(own, [first]);
    }
    index.byColumn.set(column, byValue);
  }
  return byValue.get(value) ?? [];
}

function indexOf(layout: TableLayout, files: readonly AddFile[]): PartitionIndex {
  const firsts: number[] = [];
  const next = new Uint32Array(files.length);
  const lasts = new Map<Tuple, number>();
  for (let at = 0; at < files.length; at++) {
    const file = files[at] as AddFile;
    const partition = layout.partitionOf(file);
    const last = lasts.get(partition);
    if (last === undefined) firsts.push(at);
    else next[last] = at;
    // Neighbours from a checkpoint share their values, and need no look-up.
    for (; files[at + 1]?.partitionValues === file.partitionValues; at++) next[at] = at + 1;
    lasts.set(partition, at);
  }
  return { layout, firsts, partitions: [...lasts.keys()], next, byColumn: new Map() };
}
