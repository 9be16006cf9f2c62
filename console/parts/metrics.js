// What a write did, in the words of whichever writer recorded it.
import { h } from "../lib/dom.js";
import { counted, number } from "../lib/format.js";
import { badge } from "./controls.js";

/** @import { Metrics } from "../shapes.js" */
/** @import { Tone } from "./controls.js" */

/** Varve's name comes first, then those of Spark and delta-rs. @type {[label: string, Tone, names: string[]][]} */
const ROW_COUNTS = [
  ["inserted", "good", ["numTargetRowsInserted", "num_target_rows_inserted", "num_added_rows"]],
  ["changed", "warn", []],
  ["updated", "warn", ["numTargetRowsUpdated", "numUpdatedRows", "num_target_rows_updated", "num_updated_rows"]],
  ["deleted", "bad", ["numTargetRowsDeleted", "numDeletedRows", "num_target_rows_deleted", "num_deleted_rows"]],
  ["unchanged", "plain", []],
];
const FILE_COUNTS = {
  added: ["filesAdded", "numTargetFilesAdded", "numAddedFiles", "numFiles", "num_added_files"],
  removed: ["filesRemoved", "numTargetFilesRemoved", "numRemovedFiles", "num_removed_files"],
  deleted: ["filesDeleted"],
};

/** @param {Metrics} metrics @param {string[]} names */
const countOf = (metrics, names) => names.map((name) => metrics[name]).find((value) => typeof value === "number");

/** @param {Metrics} metrics */
export function rowCounts(metrics) {
  const known = ROW_COUNTS.flatMap(([label, tone, names]) => {
    const count = countOf(metrics, [label, ...names]);
    return count === undefined ? [] : [{ label, tone, count }];
  });
  const written = "filesAdded" in metrics ? undefined : countOf(metrics, ["numOutputRows"]);
  if (known.length === 0 && written) known.push({ label: "written", tone: "good", count: written });
  const dropped = countOf(metrics, ["duplicatesDropped"]);
  if (dropped) known.push({ label: "dropped as duplicates", tone: "plain", count: dropped });
  return known;
}

/** @param {Metrics} metrics */
export function rowBadges(metrics) {
  const shown = rowCounts(metrics).filter(({ count }) => count > 0);
  const badges = shown.map(({ label, tone, count }) => badge(`${number(count)} ${label}`, tone));
  return badges.length > 0 ? h("span", { class: "row tight" }, badges) : undefined;
}

/** @param {Metrics} metrics */
export function fileChanges(metrics) {
  return Object.entries(FILE_COUNTS)
    .flatMap(([verb, names]) => {
      const count = countOf(metrics, names);
      return count ? `${counted(count, "file")} ${verb}` : [];
    })
    .join(", ");
}
