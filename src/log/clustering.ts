import { valueAt } from "./json.js";
import { corruptLog } from "./log-errors.js";
import type { Snapshot } from "./snapshot.js";

/** The paths, in stored names, by which another writer clusters the table. */
export function clusteringColumns({ domains }: Snapshot): string[][] {
  let columns: unknown;
  try {
    columns = valueAt(JSON.parse(domains.get("delta.clustering")?.configuration ?? "{}"), ["clusteringColumns"]);
  } catch (error) {
    throw corruptLog("its clustering columns are not JSON", error);
  }
  // Each is a name, or a list of names.
  return Array.isArray(columns) ? columns.map((column) => [column].flat().map(String)) : [];
}
