import { knownTables, TABLES_LISTED } from "../../api/tables.js";
import { fill, form, h } from "../../lib/dom.js";
import { field, muted, submitButton, textInput } from "../../parts/controls.js";
import { MODES, optionFields, READ_OPTIONS, showOptionsOf, TABLE_OPTIONS, WRITE_OPTIONS } from "./options.js";

/** @import { Visit } from "../../shapes.js" */

/** @param {Visit} visit @param {{onChange(): void, onSubmit(): void}} handlers */
export function loadForm({ params, signal }, { onChange, onSubmit }) {
  const names = h("datalist", { id: "table-names" });
  const table = textInput({
    name: "table",
    list: names.id,
    required: true,
    placeholder: "schema.name, new or existing",
    value: params.get("table") ?? "",
  });
  const modes = Object.entries(MODES).map(([value, [label, meaning]]) => ({
    input: h("input", { type: "radio", name: "mode", value, onclick: keepMode }),
    text: [h("strong", {}, label), muted(meaning)],
  }));
  const choices = modes.map(({ input, text }) => h("label", { class: "mode" }, input, h("span", {}, text)));
  const element = form(
    { class: "stack panel padded", oninput: changed },
    onSubmit,
    field("Table", table),
    names,
    h("div", { class: "modes", role: "radiogroup", "aria-label": "How to write" }, choices),
    optionFields(WRITE_OPTIONS),
    h("details", {}, h("summary", {}, "Reading the file"), optionFields(READ_OPTIONS)),
    h("details", {}, h("summary", {}, "More about the table"), optionFields(TABLE_OPTIONS)),
    h("div", { class: "row" }, submitButton("Preview"), muted("A dry run, which commits nothing")),
  );
  let isModeChosen = false;
  let isNameChosen = params.has("table");

  const currentMode = () => modes.find(({ input }) => input.checked)?.input.value;

  function keepMode() {
    isModeChosen = true;
  }

  /** Any other write would break an SCD2 table's history, so that is its default. */
  function update() {
    const name = table.value.trim().toLowerCase();
    const found = knownTables().find((other) => [name, `default.${name}`].includes(other.name.toLowerCase()));
    const isScd2 = found !== undefined && "scd2" in found && found.scd2;
    if (!isModeChosen) for (const { input } of modes) input.checked = input.value === (isScd2 ? "scd2" : "append");
    const mode = currentMode() ?? "append";
    showOptionsOf(element, mode);
    const keys = element.elements.namedItem("keys");
    const hint = isScd2 && mode === "scd2" ? "As stored" : "Columns, with commas";
    if (keys instanceof HTMLInputElement) keys.placeholder = hint;
    return { breaksHistory: isScd2 && mode !== "scd2" };
  }

  function changed() {
    update();
    onChange();
  }

  function offerTables() {
    fill(
      names,
      knownTables().map(({ name }) => h("option", { value: name })),
    );
    const before = currentMode();
    update();
    if (before !== undefined && currentMode() !== before) onChange();
  }

  window.addEventListener(TABLES_LISTED, offerTables, { signal });
  offerTables();
  return {
    element,
    /** A name that has been used stays, so that the next file goes to the same table. */
    values() {
      isNameChosen = true;
      const target = update();
      const given = [...new FormData(element)].filter(([, value]) => value !== "");
      const texts = Object.fromEntries(given.map(([key, value]) => [key, `${value}`]));
      const { table: name = "", mode = "", ...options } = texts;
      return { table: name.trim(), mode, options, ...target };
    },
    /** @param {File} file */
    suggestName({ name }) {
      if (isNameChosen || table.value !== table.defaultValue) return;
      const stem = name.toLowerCase().replace(/\..*/, "");
      table.defaultValue = stem.replace(/[^a-z0-9]+/g, "_").replace(/^_|_$/g, "");
      update();
    },
    /** Opens the way to the options that would settle an error. @param {string[]} options */
    pointAt(options) {
      for (const control of element.querySelectorAll("input, select")) {
        const isMeant = options.includes(control.getAttribute("name") ?? "");
        control.ariaInvalid = isMeant ? "true" : null;
        if (isMeant) control.closest("details")?.toggleAttribute("open", true);
      }
      const first = element.querySelector("[aria-invalid]");
      if (first instanceof HTMLElement) first.focus();
    },
  };
}
