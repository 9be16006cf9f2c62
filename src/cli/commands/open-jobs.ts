// What the job commands need, loaded only when one of them runs.
import type { Jobs } from "../../jobs/jobs.js";
import type { Call } from "../command.js";
import { errorText } from "../output/errors.js";
import { counted } from "../output/words.js";
import { existingLake } from "./named-table.js";

export async function readJobFile(call: Call<unknown>): Promise<{ name: string; definition: object }> {
  return (await import("../job-file.js")).readJobFile(call.args[0] ?? "", call);
}

export async function openJobs(call: Call<unknown>, { mayCreate = false } = {}): Promise<Jobs> {
  const lake = await (mayCreate ? call.openLake() : existingLake(call));
  const { Jobs } = await import("../../jobs/jobs.js");
  let warnedOf: unknown;
  return new Jobs(lake, {
    onRun(_, { status, attempts, metrics, files, error }) {
      const applied = counted(metrics.filesApplied ?? 0, "file");
      if (files.length > 0) call.progress.note(`${applied} applied, up to ${files.at(-1)}`);
      if (status !== "running" || !error || error === warnedOf) return;
      warnedOf = error;
      call.output.warn([`Attempt ${attempts} failed, and the job will be tried again: ${error.message}`]);
    },
    onError(error) {
      call.progress.clear();
      process.stderr.write(errorText(error));
    },
  });
}
