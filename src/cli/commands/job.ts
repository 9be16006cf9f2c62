import type { Command } from "commander";
import { plainJson } from "../../core/plain-values.js";
import type { Job } from "../../jobs/job-view.js";
import type { Jobs } from "../../jobs/jobs.js";
import { count, flag, object } from "../../lake/options/option-schemas.js";
import { addCommand, type Call } from "../command.js";
import { factsText, metricsText } from "../output/words.js";
import { openJobs, readJobFile } from "./open-jobs.js";
import { runJob } from "./run-job.js";

export function addJobCommands(program: Command): void {
  const job = program.command("job").description("run, save and look at jobs");

  addCommand<{ dryRun?: boolean }>(job, {
    usage: "run <FILE>",
    summary: "run a job once, and wait for it",
    details:
      "FILE holds the definition in YAML or JSON, or is - for standard input. It is not saved, and its schedule is " +
      "not used. The name of a saved job may stand in its place. The exit status is 0 when the run succeeded or " +
      "found nothing new, 1 when it failed, 4 when the job is already running, and 5 when the storage failed.",
    examples: ["varve job run customers.yaml --lake s3://bucket/lake", "varve job run customers.yaml --dry-run"],
    options: object({ dryRun: flag("Report what the run would do, and change nothing") }),
    prints: "report",
    run: runJob,
  });

  addCommand(job, {
    usage: "save <FILE>",
    summary: "store a job in the lake, for varve serve to run on its schedule",
    examples: ["varve job save customers.yaml"],
    prints: "report",
    async run(call) {
      const { name, definition } = await readJobFile(call);
      await reportJob(call, await (await openJobs(call, { mayCreate: true })).save(name, definition));
    },
  });

  addCommand(job, {
    usage: "list",
    summary: "list the saved jobs",
    examples: ["varve job list"],
    prints: "list",
    async run(call) {
      const jobs: (Partial<Job> & { error?: string })[] = await (await openJobs(call)).list();
      await call.output.list("jobs", jobs, {
        name: ({ name }) => name,
        kind: ({ kind }) => kind,
        table: ({ table }) => table,
        schedule: ({ schedule }) => schedule,
        next: ({ paused, nextRunAt }) => (paused ? "paused" : nextRunAt),
        last: ({ lastRun, error }) => error ?? lastRun?.status,
      });
    },
  });

  addCommand<{ limit?: number }>(job, {
    usage: "runs <NAME>",
    summary: "list a job's runs, newest first",
    examples: ["varve job runs customers --limit 5"],
    options: object({ limit: count("The most runs to list") }),
    prints: "list",
    async run(call) {
      const runs = await (await openJobs(call)).runs(call.args[0] ?? "");
      await call.output.list("runs", runs.slice(0, call.options.limit), {
        started: ({ startedAt }) => startedAt,
        status: ({ status }) => status,
        attempts: ({ attempts }) => attempts,
        version: ({ version }) => version,
        outcome: ({ error, metrics }) => error?.message ?? metricsText(metrics),
      });
    },
  });

  const named: Record<string, readonly [string, (jobs: Jobs, name: string) => Promise<Job | undefined>]> = {
    show: ["show a saved job", (jobs, name) => jobs.get(name)],
    pause: ["stop a job's schedule from starting runs", (jobs, name) => jobs.setPaused(name, true)],
    resume: ["start a job's schedule again, from now", (jobs, name) => jobs.setPaused(name, false)],
    delete: ["delete a job and its history", (jobs, name) => jobs.delete(name).then(() => undefined)],
  };
  for (const [verb, [summary, act]] of Object.entries(named)) {
    addCommand(job, {
      usage: `${verb} <NAME>`,
      summary,
      examples: [`varve job ${verb} customers`],
      prints: "report",
      async run(call) {
        const found = await act(await openJobs(call), call.args[0] ?? "");
        if (found) await reportJob(call, found);
      },
    });
  }
}

function reportJob({ output }: Call<unknown>, job: Job): Promise<void> {
  const { name, description, kind, table, source, options, schedule, timezone, paused, nextRunAt, lastRun } = job;
  return output.report(job, () =>
    factsText({
      job: name,
      description,
      kind,
      table,
      source: source && plainJson(source),
      options: options && plainJson(options),
      schedule: schedule && `${schedule} (${timezone})`,
      "next run": paused ? "paused" : nextRunAt,
      "last run": lastRun && `${lastRun.status}, started ${lastRun.startedAt}`,
      "last error": lastRun?.error?.message,
    }),
  );
}
