/**
 * A value inside Varve. It means something only beside its `DataType`.
 *
 * | Type | Held as |
 * |---|---|
 * | tinyint, smallint, int, float, double | number |
 * | bigint | bigint |
 * | decimal | bigint, unscaled |
 * | date | number of days since 1970 |
 * | timestamp, timestamp_ntz | bigint of microseconds since 1970 |
 * | interval | number of months, or bigint of microseconds |
 * | binary | Uint8Array |
 * | array, struct | array; a struct's fields by position |
 * | map | array of [key, value] |
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | readonly Value[];

/** One row, by column position. */
export type Tuple = readonly Value[];

/** Spark's ascending order for two values of one type: NULL first, NaN last, strings by their UTF-8 bytes. */
export function compareValues(left: Value, right: Value): number {
  if (left === right) return 0;
  if (left === null || right === null) return left === null ? -1 : 1;
  if (typeof left === "string" && typeof right === "string") return compareStrings(left, right);
  if (left instanceof Uint8Array && right instanceof Uint8Array) return Buffer.compare(left, right);
  if (Array.isArray(left) && Array.isArray(right)) return compareTuples(left, right);
  if (Number.isNaN(left) || Number.isNaN(right)) return Number(Number.isNaN(left)) - Number(Number.isNaN(right));
  if (left < right) return -1;
  return left > right ? 1 : 0;
}

function compareTuples(left: Tuple, right: Tuple): number {
  for (let index = 0; index < left.length && index < right.length; index++) {
    const order = compareValues(left[index] ?? null, right[index] ?? null);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

/** The order of UTF-8 bytes. JavaScript's `<` compares UTF-16 units, which puts characters past U+FFFF before U+E000. */
export function compareStrings(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  let at = 0;
  while (at < shared && left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}
