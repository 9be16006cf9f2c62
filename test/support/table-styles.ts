import fc from "fast-check";
import { setting } from "./seeded.js";

/** The ways of storing a table that must never change its rows. */
export const tableStyles = (partitionColumn) =>
  fc
    .record({ partitioned: fc.boolean(), vectors: fc.boolean(), changeFeed: fc.boolean(), mapped: fc.boolean() })
    .map(({ partitioned, vectors, changeFeed, mapped }) => ({
      partitionBy: partitioned ? [partitionColumn] : [],
      properties: {
        ...(vectors && { "delta.enableDeletionVectors": "true" }),
        ...(changeFeed && { "delta.enableChangeDataFeed": "true" }),
        ...(mapped && { "delta.columnMapping.mode": "name" }),
      },
    }));

/** `VARVE_TEST_SEED` and `VARVE_TEST_RUNS` widen a seeded test by hand. */
export const seeded = (seed, runs) => ({ seed: setting("SEED", seed), numRuns: setting("RUNS", runs) });

/** Rows in an order that depends only on their content. */
export const inAnyOrder = (rows) => rows.map((row) => JSON.stringify(row)).sort();
