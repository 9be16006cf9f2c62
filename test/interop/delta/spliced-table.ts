// A table whose one file is joined from copied and new row groups and column chunks, and what a reader must find in it.
const rows = (from, to, tag) => ({
  sql: `SELECT id, ${tag} AS tag, if(id = 7, double('NaN'), id % 100) AS x, if(id < 250000, NULL, array(id % 3)) AS list
    FROM range(${from}, ${to})`,
});

export async function writeSplicedTable(table) {
  await table.append(rows(0, 400_000, "concat('t', id DIV 100000)"), { properties: { "delta.targetFileSize": "8mb" } });
  await table.upsert(rows(130_000, 131_000, "'new'"), { keys: ["id"] });
  await table.delete({ where: "id IN (8, 399999)" });
  await table.update({ where: "id % 1000 = 99", set: { x: "-1" } });
}

/** Each condition, and how many rows pass it. Readers answer them from statistics, dictionaries and Bloom filters. */
export const SPLICED_COUNTS = {
  "id >= 0": 399_998,
  "id = 130500 AND tag = 'new'": 1,
  "id BETWEEN 245000 AND 246999": 2000,
  "tag = 'new'": 1000,
  "tag = 't1'": 99_000,
  "tag = 't3'": 99_999,
  "x = 99": 3599,
  "x = -1 AND id % 1000 = 99": 400,
  "list IS NOT NULL": 149_999,
};

export const countsQuery = (from) =>
  Object.keys(SPLICED_COUNTS)
    .map((where, at) => `SELECT ${at} AS place, count(*) AS n FROM ${from} WHERE ${where}`)
    .join(" UNION ALL ");

export const countsIn = (answer) =>
  Object.fromEntries(answer.map(({ place, n }) => [Object.keys(SPLICED_COUNTS)[place], n]));
