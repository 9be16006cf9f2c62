import { readFile } from "node:fs/promises";
import { setTimeout } from "node:timers/promises";
import { unavailable } from "../../src/core/errors.js";
import { seededRandom } from "./seeded.js";

/**
 * - `error`: the call fails and does nothing.
 * - `delay`: the call works, slowly.
 * - `lost-answer`: the call works, and then fails. A listing breaks off, and a delete does part of its work.
 * - `repeated`: the answer is lost and the store tries again, so `putIfAbsent` finds its own object.
 * - `late`: a write fails at once, and takes effect afterwards, as a request that timed out can.
 */
export const FAULTS = ["error", "delay", "lost-answer", "repeated", "late"];

/** A `wrapStore`. `replace` is given the real store, and returns the methods that differ. */
export const replacing = (replace) => (store) => {
  const replaced = replace(store);
  return new Proxy(store, { get: (_, name) => replaced[name] ?? store[name]?.bind(store) });
};

const WHOLE_CALLS = ["get", "head", "put", "putIfAbsent", "listFolders", "upload", "download"];

/**
 * Faults for `openStorage({ wrapStore })`. Each call suffers one of `kinds` with the chance `rate`, unless `choose`
 * is given: that is told `{ index, method, location }` and names the fault, if any. The same seed gives the same
 * faults to the same calls in the same order.
 */
export function storeFaults({ seed = 1, rate = 0.1, kinds = FAULTS, maxDelayMs = 10, choose = undefined } = {}) {
  const random = seededRandom(seed);
  const pending = [];
  const byChance = () => (random() < rate ? kinds[Math.floor(random() * kinds.length)] : undefined);

  /** Everything is drawn when the call begins, so that timing has no say. */
  function draw(method, location) {
    if (!faults.enabled) return {};
    const call = { index: faults.calls++, method, location };
    const kind = choose ? choose(call) : byChance();
    if (!kind) return {};
    faults.injected.push({ ...call, kind });
    const share = random();
    const error = unavailable("STORAGE_FAILED", `Injected ${kind} in ${method} of ${location} (seed ${seed})`);
    return { kind, share, error, pause: () => setTimeout(share * maxDelayMs) };
  }

  async function suffer({ kind, error, pause }, call) {
    if (kind === "error" || kind === "late") throw error;
    if (kind === "delay") await pause();
    const result = await call();
    if (kind === "lost-answer") throw error;
    return result;
  }

  /** The caller may remove an uploaded file as soon as the call fails, so its bytes are taken now. */
  async function writeLate(store, method, args, pause) {
    const [write, ...rest] = method === "upload" ? ["put", args[1], await readFile(args[0])] : [method, ...args];
    pending.push(pause().then(() => store[write](...rest).catch(() => {})));
  }

  function wrapStore(store) {
    const wrap =
      (method) =>
      async (...args) => {
        const fault = draw(method, args[method === "upload" ? 1 : 0]);
        if (fault.kind === "late" && /^put|^upload/.test(method)) await writeLate(store, method, args, fault.pause);
        if (fault.kind === "repeated" && method.startsWith("put")) await store[method](...args);
        return suffer(fault, () => store[method](...args));
      };
    return {
      ...Object.fromEntries(WHOLE_CALLS.map((method) => [method, wrap(method)])),
      delete(locations) {
        const fault = draw("delete", locations[0]);
        const count = fault.kind === "lost-answer" ? Math.ceil(fault.share * locations.length) : locations.length;
        return suffer(fault, () => store.delete(locations.slice(0, count)));
      },
      async *list(folder, options) {
        const fault = draw("list", folder);
        const breaksOff = fault.kind === "lost-answer";
        if (!breaksOff) await suffer(fault, async () => {});
        let left = breaksOff ? Math.floor(fault.share * 8) : Number.POSITIVE_INFINITY;
        for await (const object of store.list(folder, options)) {
          if (left-- === 0) break;
          yield object;
        }
        if (breaksOff) throw fault.error;
      },
    };
  }

  const faults = {
    wrapStore,
    /** Turn off to set a table up, or to check it. */
    enabled: true,
    /** Calls made while enabled. */
    calls: 0,
    injected: [],
    /** Resolves when the late writes have landed. */
    settled: () => Promise.all(pending.splice(0)),
  };
  return faults;
}
