// The API is called from plain JavaScript too, so what the types promise is checked.
import { inspect } from "node:util";
import { malformed, type VarveError } from "../core/errors.js";

/** An argument list that also takes its items in arrays, as PySpark's do. */
export type Several<T> = readonly (T | readonly T[])[];

export const flatten = <T>(items: Several<T>): T[] => items.flat() as T[];

export function badArgument(what: string, wanted: string, given: unknown): VarveError {
  const shown = inspect(given, { depth: 1, maxArrayLength: 5, maxStringLength: 100, breakLength: Infinity });
  return malformed("INVALID_ARGUMENT", `${what} must be ${wanted}, not ${shown}`);
}

export function checkText(given: unknown, what: string): string {
  if (typeof given === "string") return given;
  throw badArgument(what, "a string", given);
}

export const checkNames = (given: Several<string>): string[] =>
  flatten(given).map((name) => checkText(name, "A column's name"));

export function checkCount(given: unknown, what: string, least = 0): number {
  if (typeof given === "number" && Number.isSafeInteger(given) && given >= least) return given;
  throw badArgument(what, `a whole number from ${least}`, given);
}

/** A Map, a Date or a Column has no entries of its own, and would pass for an empty object. */
export function isPlainObject(given: unknown): given is Readonly<Record<string, unknown>> {
  return typeof given === "object" && given !== null && [Object.prototype, null].includes(Object.getPrototypeOf(given));
}

export function entriesOf<T>(given: Readonly<Record<string, T>>, what: string): [string, T][] {
  if (isPlainObject(given)) return Object.entries(given);
  throw badArgument(what, "a plain object", given);
}

/** An object of options, none of them misspelt. */
export function checkKeys<T extends object>(given: T, what: string, known: readonly (keyof T & string)[]): T {
  const isKnown = (key: string): boolean => known.some((name) => name === key);
  if (isPlainObject(given) && Object.keys(given).every(isKnown)) return given;
  throw badArgument(what, `an object with any of ${known.join(", ")}`, given);
}

/** Looks a word up, without regard to case or underscores. */
export function choose<T>(given: unknown, what: string, choices: Readonly<Record<string, T>>): T {
  const bare = (word: string): string => word.toLowerCase().replaceAll("_", "");
  const found = Object.entries(choices).find(([word]) => typeof given === "string" && bare(word) === bare(given));
  if (found) return found[1];
  throw badArgument(what, `one of ${Object.keys(choices).join(", ")}`, given);
}
