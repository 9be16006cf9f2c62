// Compiles src/ into dist/.
import { execFileSync } from "node:child_process";
import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildStamp, root } from "./paths.mjs";

rmSync(join(root, "dist"), { recursive: true, force: true });
execFileSync(process.execPath, [join(root, "node_modules/typescript/bin/tsc")], { cwd: root, stdio: "inherit" });
chmodSync(join(root, "dist/cli/varve.cjs"), 0o755);
writeFileSync(buildStamp, "");
