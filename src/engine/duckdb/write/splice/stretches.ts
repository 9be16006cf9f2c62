// Decides which of a file's row groups are copied, and which are written again.
import type { RowRange } from "../../print/context.js";

/** Below this share of the rows, what copying saves is not worth a second pass over the bytes. */
const LEAST_COPIED = 0.2;

/** Neighbouring row groups with one fate. */
export interface Stretch {
  readonly groups: RowRange;
  readonly rows: RowRange;
  readonly isCopied: boolean;
  readonly takesNewRows: boolean;
}

/**
 * Covers the file in order, or gives undefined when too little of it could be copied. `sizes` are the row counts of
 * its groups, and `skipped` is ascending.
 */
export function planStretches(
  sizes: readonly number[],
  skipped: Uint32Array,
  addsRows: boolean,
): Stretch[] | undefined {
  const starts = startsOf(sizes);
  const rowsOf = ({ start, end }: RowRange): RowRange => ({ start: starts[start] ?? 0, end: starts[end] ?? 0 });
  const written = sizes.map((_, at) => within(skipped, rowsOf({ start: at, end: at + 1 })).length > 0);
  // Rows from several places would stretch the key range of any group that took them, so they gather at the end.
  if (addsRows && runsOf(written).filter(({ start }) => written[start]).length !== 1) written.push(true);
  takeInSmallNeighbours(written, sizes);

  const runs = runsOf(written);
  const home = addsRows ? runs.findLast(({ start }) => written[start]) : undefined;
  const stretches = runs.map((run): Stretch => {
    const groups = { start: run.start, end: Math.min(run.end, sizes.length) };
    return { groups, rows: rowsOf(groups), isCopied: !written[run.start], takesNewRows: run === home };
  });
  const copied = stretches.reduce((sum, { rows, isCopied }) => sum + (isCopied ? rows.end - rows.start : 0), 0);
  return copied > 0 && copied >= (starts.at(-1) ?? 0) * LEAST_COPIED ? stretches : undefined;
}

/** The position of each group's first row, and then the number of all rows. */
export function startsOf(sizes: readonly number[]): number[] {
  const starts = [0];
  for (const size of sizes) starts.push((starts.at(-1) ?? 0) + size);
  return starts;
}

/** A written stretch may end in a small group. As it takes in those beside it, they cannot pile up. */
function takeInSmallNeighbours(written: boolean[], sizes: readonly number[]): void {
  const half = Math.max(...sizes) / 2;
  const small = [...sizes.entries()].flatMap(([at, size]) => (size < half ? [at] : []));
  for (const at of [...small, ...small.toReversed()]) written[at] ||= !!(written[at - 1] || written[at + 1]);
}

function runsOf(flags: readonly boolean[]): RowRange[] {
  const starts = [...flags.keys()].filter((at) => flags[at] !== flags[at - 1]);
  return starts.map((start, at) => ({ start, end: starts[at + 1] ?? flags.length }));
}

/** The part of ascending `positions` that lies in a range. */
export function within(positions: Uint32Array, { start, end }: RowRange): Uint32Array {
  return positions.subarray(countBelow(positions, start), countBelow(positions, end));
}

function countBelow(positions: Uint32Array, limit: number): number {
  let [low, high] = [0, positions.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((positions[middle] ?? limit) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
