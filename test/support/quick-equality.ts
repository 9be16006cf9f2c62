// A set-up file. Vitest is slow to compare long lists, and what Node finds strictly equal is equal to every matcher.
import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";

const LONG = 100;
const ADDED = Symbol.for("varve.quickEquality");

const isLong = (value) => (Array.isArray(value) || value instanceof Uint8Array) && value.length >= LONG;

/** Any other pair is left to Vitest. */
const longAndSame = (left, right) => (isLong(left) && isDeepStrictEqual(left, right)) || undefined;

// This runs before each file, and a worker keeps its testers.
if (!globalThis[ADDED]) expect.addEqualityTesters([longAndSame]);
globalThis[ADDED] = true;
