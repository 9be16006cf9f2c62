import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { pythonHome } from "../../../scripts/paths.mjs";
import { cleanEnv, lastWordsOf } from "../../support/child-process.js";
import { conversation, revive } from "./conversation.js";

function unindent(code) {
  const [, indent = ""] = /^\n( *)/.exec(code) ?? [];
  return code.replaceAll(`\n${indent}`, "\n");
}

/** A Python process with the peers installed. It sees none of the caller's AWS settings, only those in `env`. */
export function startPython(env = {}) {
  const child = spawn(join(pythonHome, "bin/python"), [fileURLToPath(new URL("peer.py", import.meta.url))], {
    env: cleanEnv({ TZ: "UTC", ...env }),
  });
  const lastWords = lastWordsOf(child.stderr);
  const { exchange, close } = conversation({
    requests: child.stdin,
    answers: child.stdout,
    closed: once(child, "close"),
    ended: () => `Python ended: ${lastWords()}`,
  });
  return {
    /** Runs statements, with `args` as variables, and gives the value of the last. Variables last between calls. */
    async run(code, args = {}) {
      const answer = await exchange(JSON.stringify({ code: unindent(code), args }));
      const { value, error } = JSON.parse(answer, revive);
      if (error) throw new Error(error);
      return value;
    },
    close,
  };
}
