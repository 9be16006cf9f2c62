import { isMistake, request } from "../../api/http.js";
import { requestResult } from "../../api/results.js";
import { scd2SettingsOf } from "../../api/tables.js";
import { form, h } from "../../lib/dom.js";
import { link, remember } from "../../lib/route.js";
import { quoted } from "../../lib/sql-text.js";
import { field, linkButton, submitButton, textInput } from "../../parts/controls.js";
import { downloadBar } from "../../parts/download.js";
import { grid, resultSummary } from "../../parts/grid.js";
import { notice, slot } from "../../parts/states.js";

/** @import { Sort } from "../../parts/grid.js" */
/** @import { Table, Visit } from "../../shapes.js" */

const LIMIT = 500;

/** @param {Table} table @param {Visit} visit */
export function rowsTab(table, { params, signal: left }) {
  const given = (/** @type {string} */ name) => params.get(name) ?? undefined;
  const inputs = {
    where: textInput({ class: "mono", value: given("where"), placeholder: "A Spark SQL condition" }),
    at: textInput({
      value: given("at"),
      placeholder: "Any time",
      title: "2026-01-05 or 2026-01-05 10:30, in UTC",
      size: 16,
    }),
    version: h("input", { type: "number", min: 0, value: given("version"), placeholder: "Latest" }),
  };
  const sorted = given("sort");
  /** @type {Sort | undefined} */
  let sort = sorted ? { column: sorted, descending: params.has("desc") } : undefined;
  const output = slot(left);

  function chosen() {
    const [where, at, version] = Object.values(inputs).map(({ value }) => value.trim() || undefined);
    return { where, at, version };
  }

  function apply() {
    remember({ ...chosen(), sort: sort?.column, desc: sort?.descending ? 1 : undefined });
    show();
  }

  /** @param {Sort | undefined} next */
  function onSort(next) {
    sort = next;
    apply();
  }

  function show() {
    const filter = chosen();
    output.show((signal) =>
      rowsView(filter, sort, signal).catch((error) => {
        // The sorted column may not be in this version, and with no grid there would be no heading to undo the order.
        if (sort && isMistake(error)) return rowsView(filter, undefined, signal);
        throw error;
      }),
    );
  }

  /** @param {ReturnType<typeof chosen>} filter @param {Sort | undefined} order @param {AbortSignal} signal */
  async function rowsView(filter, order, signal) {
    const orderBy = order && JSON.stringify([`${quoted(order.column)} ${order.descending ? "desc" : "asc"}`]);
    const query = { ...filter, orderBy };
    const path = ["tables", table.name, ...(filter.at ? ["scd2", "as-of"] : ["rows"])];
    const result = await requestResult(path, { query: { ...query, limit: LIMIT }, signal });
    const bar = downloadBar(resultSummary(result, LIMIT), table.name, left, (format, downloading) =>
      request(path, { query: { ...query, format }, signal: downloading }),
    );
    return [pastNotice(table, filter.version), ...bar, grid("Rows", result, { sort: order, onSort })];
  }

  show();
  const filters = form(
    { class: "row filters" },
    apply,
    h("div", { class: "grows" }, field("Where", inputs.where)),
    scd2SettingsOf(table) && field("In force at", inputs.at),
    field("Version", inputs.version),
    submitButton("Show"),
  );
  return [filters, output.element];
}

/** @param {Table} table @param {string | undefined} version */
function pastNotice(table, version) {
  if (version === undefined || Number(version) >= table.version) return undefined;
  const text = `This is the table as it was at version ${version}. The latest is ${table.version}.`;
  return notice("warn", h("p", {}, text), linkButton("Show the latest", link(["tables", table.name, "rows"]), "small"));
}
