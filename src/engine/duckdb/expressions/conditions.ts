// Small pieces of conditional SQL. An operand that is used twice must be repeatable.
import { computeOnce } from "./share.js";

/** `CASE` from pairs of a condition and a result. */
export function cases(branches: readonly (readonly [string, string])[], otherwise = "NULL"): string {
  return `(CASE ${branches.map(([condition, result]) => `WHEN ${condition} THEN ${result}`).join(" ")} ELSE ${otherwise} END)`;
}

export const when = (condition: string, result: string, otherwise?: string): string =>
  cases([[condition, result]], otherwise);

export const anyNull = (...values: string[]): string => values.map((value) => `${value} IS NULL`).join(" OR ");
export const allPresent = (...values: string[]): string => values.map((value) => `${value} IS NOT NULL`).join(" AND ");

/** For a DuckDB function that would pass over a NULL argument. */
export const unlessNull = (values: readonly string[], result: string): string =>
  when(anyNull(...values), "NULL", result);

/** `result`, which is NULL where it could not be computed. Where `given` holds, that is a failure. */
export const orFail = (result: string, given: string, failure: string): string =>
  `coalesce(${result}, CASE WHEN ${given} THEN ${failure} END)`;

/** Unlike `greatest`, keeps a NULL. */
export const atLeast = (value: string, least: number): string => when(`${value} < ${least}`, String(least), value);

export const isAscii = (text: string): string => `strlen(${text}) = length(${text})`;

/** NULL where `body` fails. The values are computed outside the attempt, so their own failures still count. */
export function attempt(values: readonly string[], body: (...names: string[]) => string): string {
  return computeOnce(values, (...names) => `TRY(${body(...names)})`);
}
