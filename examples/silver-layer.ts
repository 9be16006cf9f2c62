// A silver layer for a bike-share scheme: raw station exports become a dimension with history, and rides are
// reported against the station as it was at the time.
//
//   npm run build && npx tsx examples/silver-layer.ts [a new folder for the lake]
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { col, type DataFrame, functions as F, openLake, udf, Window } from "varve";

const EXPORTS = {
  "2026-04-01": `station_id,name,district,docks,code,edited_at
1, Mill Bridge ,old town,12,mb 01,2026-03-30 08:00:00
2,Ferry Slip,HARBOUR,20,FS-2,2026-03-30 08:05:00
2,Ferry Slip,HARBOUR,24,FS-2,2026-03-31 16:40:00
3,Orchard Gate,,8,og3,2026-03-30 09:00:00
,Test station,harbour,1,,2026-03-30 09:30:00
`,
  "2026-05-01": `station_id,name,district,docks,code,edited_at
1,Mill Bridge,Old Town,12,MB-1,2026-04-28 10:00:00
2,Ferry Slip,Harbour,24,FS-2,2026-04-28 10:00:00
3,Orchard Gate,Northfield,16,OG-3,2026-04-29 11:15:00
4,Ropewalk,Harbour,10,RW 04,2026-04-30 07:45:00
`,
};

const folder = process.argv[2] ?? mkdtempSync(join(tmpdir(), "bike-share-"));
const lake = await openLake(folder);
const stations = lake.table("silver.stations");
const latest = lake.table("silver.stations_latest");

/** `mb 01` and `MB-1` are one code. */
const tidyCode = udf((code: string | null) => {
  const [, letters, digits] = /^([a-z]+)\W*(\d+)$/i.exec(code ?? "") ?? [];
  return letters && `${letters.toUpperCase()}-${Number(digits)}`;
}, "string");

/** One tidy row for each station: its last edit. */
function cleaned(raw: DataFrame): DataFrame {
  const newestFirst = Window.partitionBy("station_id").orderBy(F.desc("edited_at"));
  return raw
    .dropna({ subset: "station_id" })
    .withColumns({ name: F.trim("name"), district: F.initcap("district"), code: tidyCode("code") })
    .fillna({ district: "Unassigned" })
    .withColumn("recency", F.row_number().over(newestFirst))
    .where(col("recency").eq(1))
    .drop("recency");
}

mkdirSync(join(folder, "_landing"), { recursive: true });
for (const [day, text] of Object.entries(EXPORTS)) {
  writeFileSync(join(folder, "_landing", `${day}.csv`), text);
  const batch = lake.read
    .schema("station_id int, name string, district string, docks int, code string, edited_at timestamp")
    .csv(`_landing/${day}.csv`, { header: true })
    .transform(cleaned)
    .cache();

  // Type 2: one commit closes the versions that changed and opens their successors.
  const { metrics } = await stations.scd2(batch, { keys: ["station_id"], exclude: ["edited_at"], effectiveAt: day });
  console.log(`${day}: ${metrics.inserted} new, ${metrics.changed} changed, ${metrics.unchanged} unchanged`);

  // Type 1, for readers that want only the present.
  await batch.limit(0).write.mode("ignore").saveAsTable(latest.name);
  await latest
    .merge(batch, "target.station_id = source.station_id")
    .whenMatchedUpdateAll({ condition: col("source.edited_at").gt(col("target.edited_at")) })
    .whenNotMatchedInsertAll()
    .execute();
  batch.unpersist();
}

const { ok, violations } = await stations.validate();
if (!ok) throw new Error(`The history is broken: ${JSON.stringify(violations)}`);

const history = stations.toDF();
await history
  .select("station_id", "district", "docks", "code", F.to_date("start_date").alias("since"), "is_current")
  .orderBy("station_id", "start_date")
  .show();

const rides = lake.createDataFrame(
  [
    [1, "2026-04-03 08:10:00", 14],
    [3, "2026-04-12 17:30:00", 22],
    [3, "2026-05-02 09:00:00", 9],
    [2, "2026-05-06 12:20:00", 31],
    [4, "2026-05-06 18:45:00", 6],
  ],
  "station_id int, began timestamp, minutes int",
);
const inForce = [
  rides.col("station_id").eq(history.col("station_id")),
  col("began").geq(col("start_date")),
  col("end_date")
    .isNull()
    .or(col("began").lt(col("end_date"))),
];
await rides
  .join(history, inForce)
  .groupBy("district")
  .pivot(F.date_format("began", "yyyy-MM"))
  .sum("minutes")
  .fillna(0)
  .write.mode("overwrite")
  .saveAsTable("gold.minutes_by_district");
await lake.read.table("gold.minutes_by_district").orderBy("district").show();

await lake.close();
