import { existsSync } from "node:fs";
import { missing, type VarveError } from "../../core/errors.js";
import type { Lake } from "../../lake/lake.js";
import type { Table } from "../../lake/table.js";
import { isS3, parseLocation } from "../../storage/location.js";
import type { Call } from "../command.js";

/** Undefined when the lake's folder is there, or it is in a bucket. */
export function absenceOfLake(call: Call<unknown>): VarveError | undefined {
  const location = parseLocation(call.lakeLocation);
  if (isS3(location) || existsSync(location)) return undefined;
  return missing("LAKE_NOT_FOUND", `There is no lake at ${location}. Name yours with --lake or VARVE_LAKE`);
}

/** Opening a lake makes its folder, which a command that only looks should not do after a slip in `--lake`. */
export function existingLake(call: Call<unknown>): Promise<Lake> {
  const absence = absenceOfLake(call);
  if (absence) throw absence;
  return call.openLake();
}

/** The table that the first argument names. */
export async function namedTable(call: Call<unknown>): Promise<Table> {
  return (await existingLake(call)).table(call.args[0] ?? "");
}
