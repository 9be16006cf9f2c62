import { readFileSync } from "node:fs";

export function peakBytes(pid = "self") {
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]);
}

/** Runs the task that the command line names on a tiny table, which takes start-up out, and then on the real one. */
export async function runTask(tasks) {
  const { task, warmUp, ...job } = JSON.parse(process.argv[2]);
  if (warmUp) await tasks[task]({ ...job, ...warmUp, isWarmUp: true });
  const started = performance.now();
  const details = await tasks[task](job);
  const seconds = (performance.now() - started) / 1000;
  console.log(JSON.stringify({ seconds, peakBytes: peakBytes(), ...details }));
}
