import fc from "fast-check";
import { expect, test } from "vitest";
import { mapConcurrently } from "../../src/core/concurrency.js";
import { formatDate, formatTimestamp, parseDate, parseTimestamp } from "../../src/core/datetime.js";
import { formatDecimal, parseDecimal } from "../../src/core/decimal.js";
import { plainJson, toRow } from "../../src/core/plain-values.js";
import { formatType, parseFields, parseType } from "../../src/core/type-text.js";
import { compareStrings, compareValues } from "../../src/core/values.js";

const check = (arbitrary, predicate) => fc.assert(fc.property(arbitrary, predicate), { seed: 1, numRuns: 300 });

test("every date and timestamp reads back from its text", () => {
  check(fc.integer(), (days) => parseDate(formatDate(days)) === days);
  check(
    fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
    (micros) => parseTimestamp(formatTimestamp(micros)) === micros,
  );
});

test("a timestamp honours its offset, and is refused when it is no instant or too fine", () => {
  expect(parseTimestamp("1970-01-01T02:00:00+02:00")).toBe(0n);
  expect(["2026-02-30", "2026-01-01T24:00", "2026-01-01T00:00:00.0000001"].map(parseTimestamp)).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

test("decimals keep every digit, and are never rounded", () => {
  check(
    fc.tuple(fc.bigInt(), fc.nat(38)),
    ([unscaled, scale]) => parseDecimal(formatDecimal(unscaled, scale), scale) === unscaled,
  );
  expect([parseDecimal("0E-16", 2), parseDecimal("1.5e2", 0), parseDecimal("1.25", 1)]).toEqual([0n, 150n, undefined]);
});

test("strings are ordered by their UTF-8 bytes, with NULL first and NaN last", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "é", "\uE000", "\uFFFD", "😀"), maxLength: 3 });
  check(
    fc.tuple(text, text),
    ([left, right]) => Math.sign(compareStrings(left, right)) === Buffer.compare(Buffer.from(left), Buffer.from(right)),
  );
  expect([Number.NaN, 1, null, Number.POSITIVE_INFINITY].sort(compareValues)).toEqual([
    null,
    1,
    Number.POSITIVE_INFINITY,
    Number.NaN,
  ]);
});

test("a type reads back from its text", () => {
  const text = "map<string,array<struct<`a b`:decimal(12,2),c:timestamp_ntz>>>";
  expect(formatType(parseType(text))).toBe(text);
  expect(() => parseType("decimal(39,0)")).toThrow(/38/);
});

test("an interval's units must be of one kind, the larger first", () => {
  for (const text of ["interval year to month", "interval hour to second", "interval day"]) {
    expect(formatType(parseType(text))).toBe(text);
  }
  for (const units of ["second to day", "year to day", "month to day", "day to day"]) {
    expect(() => parseType(`interval ${units}`), units).toThrow(/an interval runs from/);
  }
});

test("a row as JSON keeps long integers and odd names", () => {
  const row = toRow([2n ** 63n - 1n, Number.NaN, 150n], parseFields("__proto__ bigint, x double, d decimal(4,2)"));
  expect(plainJson(row)).toBe('{"__proto__":9223372036854775807,"x":"NaN","d":"1.50"}');
});

test("after a failure, concurrent work starts no more and waits for what runs", async () => {
  const ended = [];
  const work = async (item) => {
    if (item === 1) throw new Error("broken");
    await new Promise(setImmediate);
    ended.push(item);
  };
  await expect(mapConcurrently([0, 1, 2, 3], 2, work)).rejects.toThrow("broken");
  expect(ended).toEqual([0]);
});
