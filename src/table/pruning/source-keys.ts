// Chooses a table's files by the keys that a source really holds, and not only by their range.
import { required } from "../../core/errors.js";
import { isNested } from "../../core/types.js";
import { compareValues, type Value } from "../../core/values.js";
import type { AddFile } from "../../log/actions.js";
import type { Expression } from "../../plan/expression.js";
import { aggregateCall, compare, ifElse, intLiteral, isNull, literal } from "../../plan/expressions.js";
import type { Evaluate, Relation } from "../../plan/relation.js";
import { aggregate, bind } from "../../plan/relations.js";
import type { FileChoice } from "./choose-files.js";
import { type Interval, overlapsAny, pointIntervals } from "./intervals.js";
import { type RangeReader, rangeReader, type TableColumns } from "./ranges.js";

/** The source's keys are summed up in at most this many intervals, which bounds the size of the query. */
const MOST_BUCKETS = 512;
const FEW_BUCKETS = 32;
/** Each key costs one pass over the source. */
const MOST_KEYS = 3;

/** Two expressions of one type that are equal in every pair of matching rows. */
export interface KeyPair {
  readonly target: Expression;
  readonly source: Expression;
  readonly nullsMatch?: boolean;
}

interface KeySet {
  readonly intervals: readonly Interval[];
  readonly hasNull: boolean;
}

export async function narrowByKeys(
  choice: FileChoice,
  table: TableColumns,
  source: Relation,
  pairs: readonly KeyPair[],
  evaluate: Evaluate,
): Promise<FileChoice> {
  const usable = pairs.flatMap((pair) => {
    const read = isNested(pair.target.type) ? undefined : rangeReader(pair.target, table);
    return read ? [{ ...pair, read, spread: startsOf(choice.files, read).length }] : [];
  });
  // The key that tells most files apart goes first.
  usable.sort((left, right) => right.spread - left.spread);
  let { files, mayMatch } = choice;
  for (const [rank, { source: key, nullsMatch, read }] of usable.entries()) {
    const starts = startsOf(files, read);
    const worthAQuery = files.length > 0 && (rank === 0 || (rank < MOST_KEYS && starts.length > 1));
    const keys =
      keysInMemory(source, key) ?? (worthAQuery ? await queryKeys(source, key, starts, evaluate) : undefined);
    if (!keys) continue;
    const holdsAKey = (file: AddFile): boolean => {
      const range = read(file);
      return overlapsAny(range, keys.intervals) || (nullsMatch === true && keys.hasNull && range.mayBeNull);
    };
    const before = mayMatch;
    files = files.filter(holdsAKey);
    mayMatch = (file) => before(file) && holdsAKey(file);
  }
  return { files, mayMatch };
}

/** The distinct minima of the files, ascending. */
function startsOf(files: readonly AddFile[], read: RangeReader): Value[] {
  const minima = new Set(files.map((file) => read(file).min ?? null));
  minima.delete(null);
  return [...minima].sort(compareValues);
}

function keysInMemory(source: Relation, key: Expression): KeySet | undefined {
  if (source.kind !== "rows" || key.kind !== "attribute") return undefined;
  const index = source.output.findIndex(({ id }) => id === key.id);
  const intervals = pointIntervals(source.rows.map((row) => row[index] ?? null));
  return { intervals, hasNull: intervals.length < source.rows.length };
}

/** A query with many buckets is slow to plan, so the keys' range first leaves out those that they cannot fall in. */
async function queryKeys(
  source: Relation,
  key: Expression,
  starts: readonly Value[],
  evaluate: Evaluate,
): Promise<KeySet> {
  if (starts.length <= FEW_BUCKETS) return bucketKeys(source, key, starts, evaluate);
  const whole = await bucketKeys(source, key, [], evaluate);
  const inRange = starts.filter((start) =>
    whole.intervals.some(([low, high]) => compareValues(low, start) < 0 && compareValues(start, high) <= 0),
  );
  return inRange.length === 0 ? whole : bucketKeys(source, key, inRange, evaluate);
}

/** One interval for the keys that lie between each file's minimum and the next. */
async function bucketKeys(
  source: Relation,
  key: Expression,
  starts: readonly Value[],
  evaluate: Evaluate,
): Promise<KeySet> {
  const stride = Math.ceil(starts.length / MOST_BUCKETS);
  const edges = starts.filter((_, index) => index % stride === 0);
  const bucketAmong = (first: number, last: number): Expression => {
    if (first === last) return intLiteral(first);
    const middle = (first + last) >>> 1;
    const isBelow = compare(key, "<", literal(required(edges[middle]), key.type));
    return ifElse(isBelow, bucketAmong(first, middle), bucketAmong(middle + 1, last));
  };
  const bucket = bind("bucket", ifElse(isNull(key), intLiteral(-1), bucketAmong(0, edges.length)));
  const ends = ["min", "max"].map((name) => bind(name, aggregateCall(name, [key], key.type)));
  const buckets = await evaluate(aggregate(source, [bucket], ends));
  const intervals = buckets
    .filter(([, low]) => low !== null)
    .map(([, low = null, high = null]): Interval => [low, high])
    .sort(([left], [right]) => compareValues(left, right));
  return { intervals, hasNull: intervals.length < buckets.length };
}
