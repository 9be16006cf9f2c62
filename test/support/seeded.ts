import { createHash } from "node:crypto";

/** A size or a seed that `VARVE_TEST_<name>` may override. */
export const setting = (name, usual) => Number(process.env[`VARVE_TEST_${name}`] ?? usual);

/** Numbers from 0 up to but not including 1, the same for the same seed. */
export function seededRandom(seed) {
  let drawn = 0;
  return () => createHash("sha256").update(`${seed}:${drawn++}`).digest().readUInt32BE() / 2 ** 32;
}
