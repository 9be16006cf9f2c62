import { megabytes, seconds } from "../report.js";
import { SNAPSHOT, UPSERT } from "./writes.js";

/** DuckDB needs about this much to write Parquet at all. */
const LEAST_LIMIT = 100e6;

export async function spilling(bench, report) {
  const { plain } = await bench.data.sizes();
  const memoryLimit = Math.round(Math.max(LEAST_LIMIT, plain / 5));
  const jobs = { "An upsert of every row": { ...UPSERT, source: "everything" }, "An SCD2 snapshot": SNAPSHOT };
  for (const [title, job] of Object.entries(jobs)) {
    const target = `${title}, ${megabytes(plain)} of values a side, finishes with a memory limit of ${megabytes(memoryLimit)}`;
    const limited = await bench.once({ ...job, memoryLimit }).catch((error) => {
      if (!/OUT_OF_MEMORY/.test(error.message)) throw error;
    });
    if (limited) bench.agree(title, (await bench.once(job)).rows, limited.rows);
    report.target(
      target,
      limited ? `${seconds(limited.seconds)}, ${megabytes(limited.peakBytes)} peak` : "out of memory",
      limited !== undefined,
    );
  }
}
