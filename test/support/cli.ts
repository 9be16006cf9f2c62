import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { BUILT_MAIN, cleanEnv } from "./server-process.js";
import { tempFolder } from "./temp.js";

const AS_TERMINAL = "for (const s of [process.stdout, process.stderr]) Object.assign(s, {isTTY: true, columns: 80})";

/** The built command line, in a new working directory. Its lake is the default, `./lake`. */
export function commandLine(env = {}) {
  const cwd = tempFolder();
  /** With `input: null`, standard input stays open. */
  function start(args, { input = "", terminal = false } = {}) {
    const first = terminal ? ["--import", `data:text/javascript,${AS_TERMINAL}`] : [];
    const child = spawn(process.execPath, [...first, BUILT_MAIN, ...args], {
      cwd,
      env: cleanEnv({ VARVE_CACHE_DIR: join(cwd, "cache"), TERM: "xterm", ...env }),
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    const chunks = { stdout: [], stderr: [] };
    for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => chunks[name].push(chunk));
    const text = (name) => Buffer.concat(chunks[name]).toString();
    if (input !== null) child.stdin.on("error", () => {}).end(input);
    const ended = once(child, "close").then(([code]) => ({
      code,
      stdout: text("stdout"),
      stderr: text("stderr"),
      bytes: Buffer.concat(chunks.stdout),
    }));
    return { child, text, ended };
  }
  const run = (args, options?) => start(args, options).ended;
  /** Its standard output. It must succeed. */
  async function ok(args, options?) {
    const { code, stdout, stderr } = await run(args, options);
    if (code !== 0) throw new Error(`varve ${args.join(" ")} ended with ${code}: ${stderr}`);
    return stdout;
  }
  function write(path, text) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
    return path;
  }
  return { cwd, start, run, ok, write, json: async (args, options?) => JSON.parse(await ok(args, options)) };
}
