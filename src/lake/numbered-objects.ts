// Varve's own records are folders of JSON objects that never change, named by a rising number.
import { collect } from "../core/concurrency.js";
import { refused } from "../core/errors.js";
import { joinLocation, nameOf } from "../storage/location.js";
import type { Location, ObjectStore } from "../storage/object-store.js";

const NAME = /^\d{20}\.json$/;

export function numberedLocation(folder: Location, number: number): Location {
  return joinLocation(folder, `${String(number).padStart(20, "0")}.json`);
}

export function isNumberedName(name: string): boolean {
  return NAME.test(name);
}

/** In rising order. */
export async function listNumbers(store: ObjectStore, folder: Location): Promise<number[]> {
  const names = (await collect(store.list(folder))).map(({ location }) => nameOf(location));
  return names.filter(isNumberedName).map((name) => Number.parseInt(name, 10));
}

/** An object of another format is refused, never guessed at. */
export async function readFormatted<T extends { readonly format: number }>(
  store: ObjectStore,
  location: Location,
  format: number,
): Promise<T> {
  const text = Buffer.from(await store.get(location)).toString();
  let value: T | null;
  try {
    value = JSON.parse(text);
  } catch {
    throw refused("CORRUPT_RECORD", `${location} is not JSON`);
  }
  if (value?.format === format) return value;
  throw refused("UNSUPPORTED_FORMAT", `${location} has format ${value?.format}, and this Varve reads format ${format}`);
}
