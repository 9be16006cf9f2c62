import { requestJson } from "../../api/http.js";
import { h } from "../../lib/dom.js";
import { link } from "../../lib/route.js";
import { badge, listing, muted, pageHeader, relativeTime } from "../../parts/controls.js";
import { empty } from "../../parts/states.js";
import { isRunning, jobActions, nextRun, scheduleOf, statusBadge, tableLink } from "./job-parts.js";
import { live } from "./live.js";

/** @import { Job, Unreadable, Visit } from "../../shapes.js" */

const HEADINGS = ["Job", "Last run", "Next run", "Schedule", "Does", "#"];
const HOW =
  "A job loads each new file of a folder, or runs SQL, on a schedule. Store one with varve job save, or over HTTP:";
const EXAMPLE = `PUT /v1/jobs/customers

{
  "kind": "scd2",
  "table": "silver.customers",
  "source": { "path": "staging/customers" },
  "options": { "keys": ["id"] },
  "schedule": "30 2 * * *"
}`;

/** @param {Visit} visit */
export function jobsPage({ signal }) {
  const { refusal, actionButton } = jobActions(() => view.refresh());

  /** @param {Job | Unreadable} job */
  function line(job) {
    const name = h("a", { href: link(["jobs", job.name]), id: `job-${job.name}` }, job.name);
    if ("error" in job) return [name, [badge("Unreadable", "bad"), " ", muted(job.error)], "", "", "", ""];
    const does = [badge(job.kind), " ", tableLink(job)];
    return [name, lastRunOf(job), nextRun(job), scheduleOf(job), does, actionButton(job, "runs", "small")];
  }

  const view = live(signal, async () => {
    /** @type {{jobs: (Job | Unreadable)[]}} */
    const { jobs } = await requestJson(["jobs"], { signal });
    const how = h("p", {}, HOW);
    return {
      content:
        jobs.length > 0 ? listing("Jobs", HEADINGS, jobs.map(line)) : empty("No jobs yet", how, h("pre", {}, EXAMPLE)),
      isRunning: jobs.some((job) => !("error" in job) && isRunning(job)),
    };
  });
  return [pageHeader("Jobs", "Loads and maintenance that the server runs."), refusal, ...view.elements];
}

/** @param {Job} job */
function lastRunOf({ lastRun, failuresInARow }) {
  if (!lastRun) return muted("Never");
  return [
    h("span", { class: "unbroken" }, statusBadge(lastRun), " ", muted(relativeTime(lastRun.startedAt))),
    failuresInARow > 1 && muted(` · ${failuresInARow} failures in a row`),
    lastRun.error && h("p", { class: "run-error brief", title: lastRun.error.message }, lastRun.error.message),
  ];
}
