import { canWrite, READ_ONLY_HINT } from "../api/access.js";
import { ApiError, problemOf, request } from "../api/http.js";
import { requestResult } from "../api/results.js";
import { refreshTables } from "../api/tables.js";
import { h } from "../lib/dom.js";
import { duration } from "../lib/format.js";
import { remember } from "../lib/route.js";
import { stored } from "../lib/stored.js";
import { button, muted, pageHeader } from "../parts/controls.js";
import { downloadBar } from "../parts/download.js";
import { sqlEditor } from "../parts/editor.js";
import { grid, resultSummary } from "../parts/grid.js";
import { notice } from "../parts/states.js";
import { runTask } from "../parts/task.js";

/** @import { Result, Visit } from "../shapes.js" */

const LINKED_CHARACTERS = 8000;
const draft = stored("sessionStorage", "sql");

/** A link fills the editor, and never runs anything. @param {Visit} visit */
export function sqlPage({ params, signal: left }) {
  const output = h("div", { class: "stack" });
  const editor = sqlEditor(params.get("q") ?? draft.get(), { onInput: keep, onRun: run });
  const runButton = button("Run", run, { class: "button primary" });

  /** A reload must bring back the draft, not the query that last ran. @param {string} text */
  function keep(text) {
    draft.set(text);
    remember({});
  }

  async function run() {
    const [text, sql] = [editor.text(), editor.toRun()];
    if (runButton.ariaDisabled || sql.trim() === "") return;
    runButton.ariaDisabled = "true";
    draft.set(text);
    remember({ q: text.length <= LINKED_CHARACTERS ? text : undefined });
    editor.clearFault();
    const task = { label: "Running…", cancelled: "Cancelled. A write that had already committed stays.", left };
    await runTask(output, task, (signal) =>
      resultView(sql, signal, left).catch((error) => {
        const position = problemOf(error)?.position;
        if (position && editor.text() === text) editor.markFault(position.offset);
        throw error;
      }),
    );
    runButton.ariaDisabled = null;
    if (canWrite() && /\b(?:create|drop|alter|convert)\b/i.test(sql)) refreshTables();
  }

  const keys = h("kbd", {}, /Mac|iP/.test(navigator.platform) ? "⌘ Enter" : "Ctrl Enter");
  return [
    pageHeader("SQL", `Spark SQL, in UTC. ${canWrite() ? "Each write commits by itself" : READ_ONLY_HINT}.`),
    editor.element,
    h("div", { class: "row" }, runButton, muted(keys, " runs the selection, or everything")),
    output,
  ];
}

/** @param {string} sql @param {AbortSignal} signal @param {AbortSignal} left */
async function resultView(sql, signal, left) {
  const started = performance.now();
  const result = await requestResult(["sql"], { json: { sql }, signal });
  const took = duration(performance.now() - started);
  const warnings = result.warnings.map((warning) => notice("warn", warning));
  if (result.columns.length === 0) return [...warnings, notice("good", `Done in ${took}.`)];
  const bar = downloadBar(`${resultSummary(result)} · ${took}`, "result", left, (format, downloading) =>
    request(["sql"], { json: { sql, format, readOnly: true }, signal: downloading }).catch(explainRefusal),
  );
  return [...warnings, ...bar, loneText(result) ?? grid("Result", result)];
}

/** A plan or a statement, as EXPLAIN and SHOW CREATE TABLE give, cannot be read on one line. @param {Result} result */
function loneText({ columns, rows }) {
  const text = columns.length === 1 && rows.length === 1 ? rows[0]?.[0] : undefined;
  if (!text?.includes("\n")) return undefined;
  return h("pre", { class: "panel padded scrolls tall", tabindex: 0, "aria-label": "Result" }, text.trimEnd());
}

/** @param {unknown} error @returns {never} */
function explainRefusal(error) {
  if (problemOf(error)?.code !== "READ_ONLY") throw error;
  const detail = "A download runs the text again, and this text writes. Select only the query, and run that first.";
  throw new ApiError({ code: "READ_ONLY", detail });
}
