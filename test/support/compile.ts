// The global set-up of the unit tests, which import the source as Node's own modules. Vitest would transform each file,
// send it to each worker, and put a getter behind each use of an import.
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/paths.mjs";

/** Beside `src`, since the server finds the package's other files from its own. */
export const COMPILED = join(root, ".compiled");

function compile() {
  rmSync(COMPILED, { recursive: true, force: true });
  const flags = ["--outDir", COMPILED, "--noCheck", "--declaration", "false", "--sourceMap"];
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, ...flags], { cwd: root, stdio: "inherit" });
  writeFileSync(join(COMPILED, ".gitignore"), "*\n");
}

export function setup(project) {
  compile();
  project.onTestsRerun(compile);
}
