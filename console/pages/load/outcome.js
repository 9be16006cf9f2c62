import { h } from "../../lib/dom.js";
import { number } from "../../lib/format.js";
import { link } from "../../lib/route.js";
import { linkButton, listing, section } from "../../parts/controls.js";
import { rowCounts } from "../../parts/metrics.js";
import { notice } from "../../parts/states.js";

/** @import { Child } from "../../lib/dom.js" */
/** @import { WriteResult } from "../../shapes.js" */

const BREAKS_HISTORY = "This table keeps an SCD2 history, and a write of another kind can break it.";

/** @param {WriteResult} result @param {boolean} breaksHistory @param {Child} action */
export function previewView(result, breaksHistory, action) {
  const { table, version, warnings, inferred = [] } = result;
  // The server says so itself, unless the file has the history's columns or replaces the table's.
  const isUnwarned = breaksHistory && !warnings.some((warning) => warning.includes("SCD2"));
  const types = inferred.map(({ name, type }) => [name, h("code", {}, type)]);
  return [
    summary(
      version < 0 ? `This would create ${table}` : `This would write to ${table}, now at version ${version}`,
      { ...result, warnings: isUnwarned ? [BREAKS_HISTORY, ...warnings] : warnings },
      action,
    ),
    types.length > 0 && section("New columns", listing("New columns", ["Column", "Type"], types)),
  ];
}

/** @param {WriteResult} result @param {string} mode */
export function appliedView(result, mode) {
  const { table, version, committed, replayed } = result;
  const isWritten = committed || replayed;
  return summary(isWritten ? `Committed version ${version} of ${table}` : `Nothing changed in ${table}`, result, [
    mode === "scd2" && linkButton("Open the timeline", link(["tables", table, "timeline"]), "primary"),
    linkButton("Open the table", link(["tables", table]), mode === "scd2" ? "" : "primary"),
    isWritten && linkButton("See what changed", link(["tables", table, "history", version])),
  ]);
}

/** @param {string} title @param {WriteResult} result @param {Child} actions */
function summary(title, { metrics, warnings }, actions) {
  const figures = rowCounts(metrics).map(({ label, tone, count }) =>
    h("li", { class: count > 0 ? tone : "plain" }, h("strong", {}, number(count)), " ", label),
  );
  return h(
    "div",
    { class: "stack panel padded" },
    h("h2", { role: "status" }, title),
    h("ul", { class: "figures" }, figures),
    warnings.map((warning) => notice("warn", warning)),
    h("div", { class: "row" }, actions),
  );
}
