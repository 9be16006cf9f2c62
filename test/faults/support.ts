import { readdirSync } from "node:fs";
import { join } from "node:path";
import { systemRuntime } from "../../src/core/runtime.js";
import { replacing } from "../support/faulty-store.js";
import { tempLake } from "../support/lake.js";

/** Retries follow one another at once. */
export const impatient = { ...systemRuntime, sleep: () => new Promise((resolve) => setImmediate(resolve)) };

export const impatientLake = (options = {}) => tempLake({ runtime: impatient, threads: 1, ...options });

/** Another lake on the same folder. */
export const lakeBeside = (first, replace) =>
  impatientLake({ location: first.location, wrapStore: replacing(replace) });

/** Hidden ones too. Sorted. */
export const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath ?? entry.path, entry.name))
    .sort();
