import { canWrite, READ_ONLY_HINT } from "../../api/access.js";
import { problemOf } from "../../api/http.js";
import { refreshTables } from "../../api/tables.js";
import { fill, h } from "../../lib/dom.js";
import { size } from "../../lib/format.js";
import { button, muted, pageHeader } from "../../parts/controls.js";
import { empty, errorNotice, notice } from "../../parts/states.js";
import { runTask } from "../../parts/task.js";
import { chooseFile, chosenFile, FILE_CHOSEN } from "./chosen-file.js";
import { loadForm } from "./load-form.js";
import { appliedView, previewView } from "./outcome.js";
import { peek, sendFile } from "./send-file.js";

/** @import { Visit } from "../../shapes.js" */
/** @import { Load } from "./send-file.js" */

const PEEKED_LINES = 6;
const UNSURE = "It may have committed. Applying it again is safe: it will not be written twice.";

/** Apply is offered only for the very file and options that were previewed. @param {Visit} visit */
export function loadPage(visit) {
  const header = pageHeader("Load a file", "Preview what it would change, then apply it as one commit.");
  if (!canWrite()) return [header, empty(READ_ONLY_HINT, h("p", {}, "Loading needs the server's write token."))];
  const picker = h("input", { type: "file", "aria-label": "File", onchange: pick });
  const chosen = h("span", { class: "stack close" });
  const start = h("pre", { class: "panel peek", tabindex: 0, "aria-label": "The start of the file" });
  const output = h("div", { class: "stack outcome" });
  const form = loadForm(visit, { onChange: forgetPreview, onSubmit: preview });
  let previewing = new AbortController();

  function pick() {
    if (picker.files?.[0]) chooseFile(picker.files[0]);
    // So that the same file can be chosen again once it is corrected.
    picker.value = "";
  }

  function forgetPreview() {
    previewing.abort();
    previewing = new AbortController();
    // An error stays in view while the user acts on it.
    if (output.querySelector("[role=alert]") && !output.querySelector("button")) return;
    fill(
      output,
      empty("No preview yet", h("p", {}, "It counts the rows that would change, and lists any new columns.")),
    );
  }

  async function showFile() {
    const file = chosenFile();
    const about = file
      ? `${size(file.size)} · drop or choose another`
      : "CSV, TSV, JSON, NDJSON, Parquet, Arrow or Excel";
    fill(chosen, h("strong", {}, file?.name ?? "Drop a file here, or choose one"), muted(about));
    if (file) form.suggestName(file);
    const text = file && (await peek(file).catch(() => undefined));
    fill(start, text?.split(/\r\n?|\n/, PEEKED_LINES).join("\n"));
  }

  async function preview() {
    const file = chosenFile();
    forgetPreview();
    form.pointAt([]);
    if (!file) return fill(output, notice("warn", "Choose a file first."));
    const load = { file, ...form.values() };
    const left = AbortSignal.any([visit.signal, previewing.signal]);
    await runTask(output, { label: "Previewing…", cancelled: "The preview was cancelled.", left }, async (signal) => {
      const result = await sendFile(load, { dryRun: true }, signal).catch((error) => {
        form.pointAt(optionsNamedBy(error));
        throw error;
      });
      const key = `console-${crypto.getRandomValues(new Uint32Array(4)).join("-")}`;
      const action = button("Apply", () => apply(load, key), { class: "button primary" });
      return previewView(result, load.breaksHistory, action);
    });
    if (!left.aborted) output.scrollIntoView({ block: "nearest" });
  }

  /** @param {Load} load @param {string} idempotencyKey */
  async function apply(load, idempotencyKey) {
    form.element.inert = true;
    await runTask(output, { label: "Applying…", cancelled: UNSURE, left: visit.signal }, async (signal) => {
      try {
        const result = await sendFile(load, { idempotencyKey }, signal);
        if (chosenFile() === load.file) chooseFile(undefined);
        showFile();
        return appliedView(result, load.mode);
      } catch (error) {
        const again = button("Apply again", () => apply(load, idempotencyKey));
        const wasAnswered = problemOf(error)?.requestId !== undefined;
        if (wasAnswered) return errorNotice(error, again);
        return [!signal.aborted && errorNotice(error), notice("warn", h("p", {}, UNSURE), again)];
      }
    });
    form.element.inert = false;
    output.querySelector("a")?.focus();
    refreshTables();
  }

  function changeFile() {
    showFile();
    if (form.element.inert) return;
    fill(output);
    forgetPreview();
  }

  window.addEventListener(FILE_CHOSEN, changeFile, { signal: visit.signal });
  changeFile();
  // The form must know of a table that has come to keep history since the console opened.
  refreshTables();
  const inputs = h("div", { class: "stack" }, h("label", { class: "drop" }, picker, chosen), start, form.element);
  return [header, h("div", { class: "halves" }, inputs, output)];
}

/** An error about a file says which option settles it, as in "Pass dateFormat=dd/MM/yyyy". @param {unknown} error */
function optionsNamedBy(error) {
  const { option, detail = "" } = problemOf(error) ?? {};
  if (option) return [option];
  const unquoted = detail.replace(/"[^"]*"/g, "");
  return unquoted.match(/\w+(?==)|(?<=[Pp]ass (?:the option )?)\w+|\b[a-z]+[A-Z]\w+/g) ?? [];
}
