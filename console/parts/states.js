// Loading, empty and failed, the same everywhere.
import { isMistake, problemOf } from "../api/http.js";
import { fill, h, refill } from "../lib/dom.js";
import { size } from "../lib/format.js";
import { button } from "./controls.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Table } from "../shapes.js" */
/** @import { Tone } from "./controls.js" */
/** @typedef {(signal: AbortSignal) => Promise<Child>} Load */

const SCANNED_UNASKED_BYTES = 128 * 1024 * 1024;

/** @param {Child} [label] */
export const loading = (label = "Loading…") => h("p", { class: "loading", role: "status" }, label);

/** @param {string} title @param {...Child} children */
export const empty = (title, ...children) => h("div", { class: "empty panel" }, h("h2", {}, title), ...children);

/** @param {Tone} tone @param {...Child} children */
export const notice = (tone, ...children) =>
  h("div", { class: `notice ${tone}`, role: tone === "bad" ? "alert" : "status" }, ...children);

/** @param {unknown} error @param {...Child} actions */
export function errorNotice(error, ...actions) {
  const { code = "", requestId } = problemOf(error) ?? {};
  return notice(
    "bad",
    h(
      "div",
      {},
      h("p", { class: "message" }, error instanceof Error ? error.message : String(error)),
      h("p", { class: "code" }, code, code === "INTERNAL" && ` · ${requestId}`),
    ),
    ...actions,
  );
}

/** A place that shows one thing at a time. Showing another cancels the work on the last. @param {AbortSignal} left */
export function slot(left) {
  const element = h("div", { class: "stack" });
  let work = new AbortController();
  left.addEventListener("abort", () => work.abort());

  /** @param {Load} load */
  async function show(load) {
    work.abort();
    work = new AbortController();
    const { signal } = work;
    if (left.aborted) return;
    // What is there stays, dimmed, so that the page does not jump.
    if (!element.hasChildNodes()) fill(element, loading());
    element.ariaBusy = "true";
    const retry = button("Try again", () => show(load));
    const content = await load(signal).catch((error) => errorNotice(error, !isMistake(error) && retry));
    if (signal.aborted) return;
    element.ariaBusy = null;
    refill(element, content);
  }
  return { element, show };
}

/** @param {AbortSignal} left @param {Load} load */
export function loaded(left, load) {
  const { element, show } = slot(left);
  show(load);
  return element;
}

/**
 * Work that reads a whole table starts by itself only on a small one.
 * @param {Table} table
 * @param {string} label Of the button that starts it on a large one.
 * @param {AbortSignal} left
 * @param {Load} load
 */
export function scanning(table, label, left, load) {
  if (table.sizeBytes <= SCANNED_UNASKED_BYTES) return loaded(left, load);
  const ask = button(label, () => offer.replaceWith(loaded(left, load)));
  const offer = notice(
    "plain",
    h("p", {}, `This may read the whole table, which holds ${size(table.sizeBytes)}.`),
    ask,
  );
  return offer;
}
