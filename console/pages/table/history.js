import { requestJson } from "../../api/http.js";
import { h } from "../../lib/dom.js";
import { toSecond } from "../../lib/format.js";
import { link } from "../../lib/route.js";
import { button, listing, muted, relativeTime } from "../../parts/controls.js";
import { fileChanges, rowBadges } from "../../parts/metrics.js";
import { slot } from "../../parts/states.js";

/** @import { Commit, Table, Visit } from "../../shapes.js" */

const FIRST_COMMITS = 50;
const HEADINGS = ["Commit", "Time, UTC", "Rows", "Files", ""];

/** Newest first. @param {Table} table @param {number} limit @param {AbortSignal} signal */
export async function readCommits({ name }, limit, signal) {
  /** @type {{commits: Commit[]}} */
  const { commits } = await requestJson(["tables", name, "history"], { query: { limit }, signal });
  return commits;
}

/** @param {Commit} commit */
export function operationOf({ operation, parameters }) {
  if (parameters.scd2) return "SCD2";
  // Spark's other modes, such as ErrorIfExists, say nothing of what was done.
  const mode = String(parameters.mode).toUpperCase();
  return operation === "WRITE" && ["APPEND", "OVERWRITE"].includes(mode) ? mode : operation;
}

/** @param {Table} table @param {Visit} visit */
export function historyTab(table, visit) {
  const output = slot(visit.signal);

  /** @param {number} limit */
  function show(limit) {
    output.show(async (signal) => {
      const commits = await readCommits(table, limit, signal);
      const lines = commits.map((commit) => line(table, commit));
      const older = button("Show older commits", () => show(limit * 4), { id: "older" });
      const rest = commits.length === limit ? older : muted("The log no longer keeps older commits.");
      return [listing("Commits", HEADINGS, lines), commits.at(-1)?.version !== 0 && h("div", {}, rest)];
    });
  }

  show(FIRST_COMMITS);
  return output.element;
}

/** @param {Table} table @param {Commit} commit */
function line({ name }, commit) {
  const { version, timestamp, metrics } = commit;
  const number = h("span", { class: "version" }, `v${version}`);
  return [
    h("a", { class: "unbroken", href: link(["tables", name, "history", version]) }, number, " ", operationOf(commit)),
    h("span", { class: "unbroken" }, toSecond(timestamp), " ", muted(relativeTime(timestamp))),
    rowBadges(metrics),
    h("span", { class: "muted unbroken" }, fileChanges(metrics)),
    h("a", { class: "unbroken", href: link(["tables", name, "rows"], { version }) }, `Table at v${version}`),
  ];
}
