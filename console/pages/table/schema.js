import { query } from "../../api/results.js";
import { placeOf, scd2SettingsOf } from "../../api/tables.js";
import { h } from "../../lib/dom.js";
import { countedUpTo } from "../../lib/format.js";
import { quoted, tableSql } from "../../lib/sql-text.js";
import { badge, facts, listing, muted, section } from "../../parts/controls.js";
import { grid } from "../../parts/grid.js";
import { scanning } from "../../parts/states.js";

/** @import { Table, Visit } from "../../shapes.js" */

const LISTED_PARTITIONS = 1000;

/** @param {Table} table @param {Visit} visit */
export function schemaTab(table, { signal }) {
  const { comment, location, protocol, partitionBy } = table;
  const features = new Set([...(protocol.readerFeatures ?? []), ...(protocol.writerFeatures ?? [])]);
  const properties = Object.entries(table.properties);
  const counts = () => scanning(table, "Count the rows", signal, (counting) => partitions(table, counting));
  return [
    listing("Columns", ["Column", "Type", "Role", "Comment"], columnLines(table)),
    partitionBy.length > 0 && section("Partitions", counts()),
    section(
      "Table",
      facts([
        ["Comment", comment],
        ["Location", h("code", {}, location)],
        ["Protocol", `Reader ${protocol.minReaderVersion}, writer ${protocol.minWriterVersion}`],
        ["Features", [...features].join(", ")],
      ]),
    ),
    properties.length > 0 &&
      section("Properties", facts(properties.map(([key, value]) => [key, h("code", {}, value)]))),
  ];
}

/** @param {Table} table */
function columnLines(table) {
  const { keys = [], columns = {}, surrogateKey } = scd2SettingsOf(table) ?? {};
  const roles = Object.entries({
    key: keys,
    partition: table.partitionBy,
    history: /** @type {string[]} */ (Object.values(columns)),
    "surrogate key": surrogateKey ? [surrogateKey] : [],
  });
  return table.schema.map((column) => {
    const own = roles.filter(([, names]) => names.some((name) => placeOf([column], name) === 0));
    const badges = own.map(([role]) => badge(role, role === "history" ? "plain" : "accent"));
    return [
      h("strong", {}, column.name),
      h("code", {}, column.type, !column.nullable && muted(" not null")),
      h("span", { class: "row tight" }, badges),
      [column.comment, column.generatedAs && h("p", {}, muted("Always "), h("code", {}, column.generatedAs))],
    ];
  });
}

/** @param {Table} table @param {AbortSignal} signal */
async function partitions({ name, partitionBy }, signal) {
  const columns = partitionBy.map(quoted).join(", ");
  const places = partitionBy.map((_, index) => index + 1).join(", ");
  const sql = `SELECT ${columns}, count(*) AS rows FROM ${tableSql(name)} GROUP BY ${places} ORDER BY ${places}`;
  const result = await query(`${sql} LIMIT ${LISTED_PARTITIONS}`, signal);
  return [muted(countedUpTo(result.rowCount, "partition", LISTED_PARTITIONS)), grid("Partitions", result)];
}
