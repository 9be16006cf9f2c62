import { requestJson } from "../../api/http.js";
import { h } from "../../lib/dom.js";
import { duration, number, toSecond, valueText } from "../../lib/format.js";
import { link } from "../../lib/route.js";
import { badge, facts, listing, muted, pageHeader, relativeTime, section } from "../../parts/controls.js";
import { fileChanges, rowBadges } from "../../parts/metrics.js";
import { empty } from "../../parts/states.js";
import { isRunning, jobActions, nextRun, scheduleOf, statusBadge, tableLink } from "./job-parts.js";
import { live } from "./live.js";

/** @import { Job, Run, Visit } from "../../shapes.js" */

const HEADINGS = ["Status", "Started, UTC", "#Took", "Outcome", "#Version"];

/** @param {string} name @param {Visit} visit */
export function jobPage(name, { signal }) {
  const { refusal, actionButton } = jobActions(() => view.refresh());
  const view = live(signal, async () => {
    /** @type {[Job, {runs: Run[]}]} */
    const [job, { runs }] = await Promise.all([
      requestJson(["jobs", name], { signal }),
      requestJson(["jobs", name, "runs"], { signal }),
    ]);
    const lines = runs.map((run) => runLine(job, run));
    const content = [
      pageHeader(
        [job.name, " ", badge(job.kind)],
        job.description,
        job.schedule && actionButton(job, job.paused ? "resume" : "pause"),
        actionButton(job, "runs", "primary"),
      ),
      h("div", { class: "halves" }, definitionOf(job), healthOf(job)),
      section("Runs", runs.length > 0 ? listing("Runs", HEADINGS, lines) : empty("It has not run yet")),
    ];
    return { content, isRunning: isRunning(job) || runs[0]?.status === "running" };
  });
  return [refusal, ...view.elements];
}

/** @param {Job} job */
function definitionOf(job) {
  const settings = (/** @type {Job["options"]} */ values) =>
    values &&
    Object.entries(values).map(([key, value]) => h("p", {}, muted(key), " ", h("code", {}, valueText(value))));
  return facts([
    ["Table", tableLink(job)],
    ["Source", settings(job.source)],
    ["Options", settings(job.options)],
    ["Retries", String(job.retries)],
  ]);
}

/** @param {Job} job */
function healthOf(job) {
  const totals = Object.entries(job.totals).map(([status, count]) => `${number(count)} ${status}`);
  return facts([
    ["Schedule", scheduleOf(job)],
    ["Next run", [nextRun(job), job.nextRunAt && muted(` ${toSecond(job.nextRunAt)} UTC`)]],
    ["Last success", job.lastSuccessAt ? relativeTime(job.lastSuccessAt) : muted("Never")],
    ["All runs", totals.join(", ")],
  ]);
}

/** @param {Job} job @param {Run} run */
function runLine({ table }, run) {
  const { startedAt, finishedAt, version, error } = run;
  const outcome = [
    workOf(run),
    error && h("p", { class: "run-error" }, error.message, " ", h("code", { class: "muted" }, error.code)),
    run.files.length > 0 && h("p", { class: "muted" }, run.files.join(", ")),
    ...run.warnings.map((warning) => h("p", { class: "run-warning" }, warning)),
  ];
  return [
    [statusBadge(run), run.attempts > 1 && h("p", { class: "muted unbroken" }, `${run.attempts} attempts`)],
    h("span", { class: "unbroken" }, toSecond(startedAt), " ", muted(run.scheduledFor ? "scheduled" : "on request")),
    finishedAt && duration(Date.parse(finishedAt) - Date.parse(startedAt)),
    outcome,
    table && version !== null && h("a", { href: link(["tables", table, "history", version]) }, `v${version}`),
  ];
}

/** Maintenance changes files and no rows. @param {Run} run */
function workOf({ status, metrics }) {
  if (status === "skipped") return muted("No new file");
  const wasMeasured = status === "succeeded" && Object.keys(metrics).length > 0;
  return rowBadges(metrics) ?? muted(fileChanges(metrics) || (wasMeasured && "Nothing to change"));
}
