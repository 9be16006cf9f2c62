import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { cleanEnv } from "./child-process.js";
import { httpClient } from "./http-client.js";
import { tempFolder } from "./temp.js";

export { cleanEnv };

export const BUILT_MAIN = fileURLToPath(new URL("../../dist/cli/varve.cjs", import.meta.url));

/**
 * Starts the built `varve serve` on a free loopback port, and kills it when the running test ends. It has the methods
 * of `httpClient`. If the process ends before it listens, the error has its `code` and `stderr`. `under` is a command
 * that the server's own is appended to, and that must `exec` it.
 */
export async function startServerProcess({ lake, args = [], env = {}, main = BUILT_MAIN, under = [] } = {}) {
  const folder = tempFolder();
  const location = lake ?? join(folder, "lake");
  const defaults = { VARVE_PORT: "0", VARVE_LAKE: location, VARVE_CACHE_DIR: join(folder, "cache") };
  const [command, ...rest] = [...under, process.execPath, main, "serve", ...args];
  const child = spawn(command, rest, { env: cleanEnv({ ...defaults, ...env }) });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const exited = once(child, "close").then(([code, signal]) => ({ code, signal }));
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(() => stop("SIGKILL"));
  const url = await new Promise((resolve, reject) => {
    child.stdout.on("data", () => {
      const found = / at (http:\S+)\n/.exec(output.stdout);
      if (found) resolve(found[1]);
    });
    exited.then(({ code }) =>
      reject(Object.assign(new Error(`varve serve ended: ${output.stderr}`), output, { code })),
    );
  });
  const client = httpClient(url, { token: env.VARVE_TOKEN });
  return {
    ...client,
    lake: location,
    cacheDir: env.VARVE_CACHE_DIR ?? defaults.VARVE_CACHE_DIR,
    child,
    output,
    exited,
    stop,
  };
}
