import { requestJson } from "../../api/http.js";
import { h } from "../../lib/dom.js";
import { counted, number, valueText } from "../../lib/format.js";
import { muted } from "../../parts/controls.js";
import { notice } from "../../parts/states.js";

/** @import { Table, Validation } from "../../shapes.js" */
/** @import { Key } from "./keys.js" */

const LISTED_KEYS = 12;
/** @type {Record<string, string>} */
const MEANINGS = {
  multiple_current: "More than one current row",
  no_current: "No current row",
  overlap: "Two versions in force at once",
  empty_interval: "A version that does not end after it starts",
  flag_mismatch: "A flag that disagrees with its end",
};

/** @param {Table} table @param {(key: Key) => HTMLElement} keyLink @param {AbortSignal} signal */
export async function validation(table, keyLink, signal) {
  /** @type {Validation} */
  const found = await requestJson(["tables", table.name, "scd2", "validate"], { signal });
  const counts = `${counted(found.keys, "key")} · ${number(found.currentRows)} current · ${number(found.closedKeys)} closed`;
  if (found.ok) {
    return notice("good", h("strong", {}, `The history is valid at version ${found.version}`), muted(counts));
  }
  const kinds = [...new Set(found.violations.map(({ kind }) => kind))].map((kind) => {
    const own = found.violations.filter((violation) => violation.kind === kind);
    const links = own
      .slice(0, LISTED_KEYS)
      .map(({ key }) => keyLink(Object.entries(key).map(([name, value]) => [name, valueText(value)])));
    return h("p", { class: "row tight" }, `${MEANINGS[kind] ?? kind}:`, links, own.length > LISTED_KEYS && "and more");
  });
  const title = h("strong", {}, `The history is broken for ${counted(found.invalidKeys, "key")}`);
  return notice("bad", h("div", { class: "stack close" }, title, kinds), muted(counts));
}
