import { spawn } from "node:child_process";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { root } from "../scripts/paths.mjs";

/** Runs `work` against a built server on loopback. Its argument posts or gets JSON, and throws on any other status than 200. */
export async function withServer(bench, work) {
  const flags = [
    "--lake",
    bench.lake.location,
    "--allow",
    bench.home,
    "--cache-dir",
    join(bench.home, "cache"),
    "--port",
    "0",
  ];
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(VARVE|AWS)_/.test(name)));
  const child = spawn(process.execPath, [join(root, "dist/cli/varve.cjs"), "serve", ...flags], {
    env,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(child, "close");
  const agent = new Agent({ keepAlive: true });
  try {
    const url = await new Promise((resolve, reject) => {
      child.stdout.on("data", (text) => / at (http:\S+)\n/.test(text) && resolve(/ at (http:\S+)\n/.exec(text)[1]));
      exited.then(() => reject(new Error("The server did not start")));
    });
    return await work((path, body) => send(new URL(path, url), agent, body));
  } finally {
    agent.destroy();
    child.kill();
    await exited;
  }
}

async function send(url, agent, body) {
  const options = { agent, method: body ? "POST" : "GET", headers: body ? { "content-type": "application/json" } : {} };
  const [response] = await once(
    request(url, options).end(typeof body === "object" ? JSON.stringify(body) : body),
    "response",
  );
  const text = Buffer.concat(await response.toArray()).toString();
  if (response.statusCode !== 200) throw new Error(`${url.pathname} gave ${response.statusCode}: ${text}`);
  return JSON.parse(text);
}

export async function timed(work) {
  const started = performance.now();
  const value = await work();
  return { seconds: (performance.now() - started) / 1000, value };
}
