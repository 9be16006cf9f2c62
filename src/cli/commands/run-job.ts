import { existsSync, statSync } from "node:fs";
import { type ErrorKind, throwIfAborted, unavailable, VarveError } from "../../core/errors.js";
import type { Jobs } from "../../jobs/jobs.js";
import type { Run } from "../../jobs/run.js";
import type { Call } from "../command.js";
import { EXIT_CODES } from "../exit-codes.js";
import { errorText } from "../output/errors.js";
import { harmless, metricsText } from "../output/words.js";
import { openJobs, readJobFile } from "./open-jobs.js";

/** Failures that are not the job's own, and so keep their exit status. */
const OUTSIDE_THE_JOB: readonly ErrorKind[] = ["busy", "unavailable", "cancelled", "internal"];

export async function runJob(call: Call<{ dryRun?: boolean }>): Promise<void> {
  const { args, signal, output, options } = call;
  const [given = ""] = args;
  const isFile = /^-$|[./]/.test(given) || (existsSync(given) && !statSync(given).isDirectory());
  const { name, definition } = isFile ? await readJobFile(call) : { name: given, definition: undefined };
  const jobs = await openJobs(call, { mayCreate: isFile });
  const run = options.dryRun
    ? await jobs.rehearse(name, definition, signal)
    : await finish(jobs, name, definition, call);
  output.warn(run.warnings);
  await output.report(run, () => runText(name, run, options.dryRun));
  if (run.status === "running") throw unavailable("RUN_INTERRUPTED", "The run lost its hold on the job, and stopped");
  if (!run.error) return;
  const { kind, code, message } = run.error;
  // A stored error has no stack worth printing.
  process.stderr.write(errorText(new VarveError(kind === "internal" ? "refused" : kind, code, message)));
  process.exitCode = EXIT_CODES[OUTSIDE_THE_JOB.includes(kind) ? kind : "refused"];
}

async function finish(jobs: Jobs, name: string, definition: object | undefined, call: Call<unknown>): Promise<Run> {
  const { signal, progress } = call;
  // A scheduler that kills a task starts it again at once, and the dead run's lease has not lapsed by then.
  progress.note("looking for a run that is under way");
  await jobs.outwaitDeadRun(name, signal);
  progress.note("");
  throwIfAborted(signal);
  const active = await jobs.start(name, definition);
  const cancel = (): void => active.cancel("Interrupted");
  if (signal.aborted) cancel();
  signal.addEventListener("abort", cancel);
  return active.done;
}

function runText(name: string, { status, version, metrics }: Run, isDryRun = false): string {
  let outcome: string = status === "skipped" ? "skipped, since there is no new file" : status;
  if (isDryRun) outcome += " in a dry run";
  else if (version !== null) outcome += `, with the table at version ${version}`;
  return `${harmless(name)}: ${outcome}\n  ${harmless(metricsText(metrics))}`;
}
