import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

const made = [];
const remove = (folder) => rmSync(folder, { recursive: true, force: true });

// A set-up that fails, or a writer that outlives its test, leaves a folder behind. Vitest ends its workers by signal.
for (const signal of ["SIGTERM", "SIGINT"]) {
  process.once(signal, () => {
    try {
      made.forEach(remove);
    } finally {
      process.kill(process.pid, signal);
    }
  });
}

/** A new folder that goes when this worker ends, unless the caller has removed it by then. */
export function makeFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "varve-test-")));
  made.push(folder);
  return folder;
}

/** A new folder that goes when the running test ends. */
export function tempFolder() {
  const folder = makeFolder();
  onTestFinished(() => remove(folder));
  return folder;
}
