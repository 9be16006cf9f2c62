import { mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { throwIfAborted } from "../../src/core/errors.js";
import { systemRuntime } from "../../src/core/runtime.js";
import { openLake } from "../../src/index.js";
import { Jobs } from "../../src/jobs/jobs.js";
import { tempFolder } from "../support/temp.js";

/** Sleeps shorter than this pass by themselves. Low random numbers keep every back-off below it. */
const SELF_ENDING_MS = 400;
const METHODS = ["get", "head", "put", "putIfAbsent", "listFolders", "delete", "upload", "download"];

/** Time moves only when a test says so. */
export function manualClock(start = "2026-01-05T10:20:00Z") {
  let now = Date.parse(start);
  const sleepers = new Set<{ until: number; wake(): void }>();
  return {
    ...systemRuntime,
    now: () => now,
    random: () => Math.random() / 50,
    async sleep(milliseconds, signal?) {
      throwIfAborted(signal);
      if (milliseconds < SELF_ENDING_MS) return systemRuntime.sleep(1, signal);
      await new Promise<void>((resolve) => {
        const wake = () => {
          sleepers.delete(sleeper);
          signal?.removeEventListener("abort", wake);
          resolve();
        };
        const sleeper = { until: now + milliseconds, wake };
        sleepers.add(sleeper);
        signal?.addEventListener("abort", wake);
      });
      throwIfAborted(signal);
    },
    advance(milliseconds) {
      now += milliseconds;
      for (const { until, wake } of [...sleepers]) if (until <= now) wake();
    },
    /** How long each sleeper still has to wait. */
    waits: () => [...sleepers].map(({ until }) => until - now),
  };
}

/** Lets a test stop a process at a store call, for a while or for good. */
function storeGate() {
  const holds = [];
  const gate = {
    calls: [],
    isDead: false,
    /** Holds the next matching call `before` or `after` it takes effect. */
    hold(when, method, pattern) {
      const hold = { when, method, pattern };
      const released = new Promise((resolve) => Object.assign(hold, { release: resolve }));
      const reached = new Promise((resolve) => Object.assign(hold, { reach: resolve }));
      holds.push(Object.assign(hold, { released, reached }));
      return hold;
    },
    wrapStore(store) {
      const gated =
        (method) =>
        async (...args) => {
          await pass("before", method, args[0]);
          const result = await store[method](...args);
          await pass("after", method, args[0]);
          return result;
        };
      return {
        ...Object.fromEntries(METHODS.map((method) => [method, gated(method)])),
        async *list(folder, options) {
          await pass("before", "list", folder);
          yield* store.list(folder, options);
        },
      };
    },
  };
  async function pass(when, method, location) {
    if (when === "before") gate.calls.push(`${method} ${location}`);
    const at = holds.findIndex((hold) => hold.when === when && hold.method === method && hold.pattern.test(location));
    const [hold] = at < 0 ? [] : holds.splice(at, 1);
    hold?.reach();
    await hold?.released;
    if (gate.isDead) throw new Error("The process is dead");
  }
  return gate;
}

/** A lake on disk, and any number of replicas of it that share a clock. */
export function jobWorld() {
  const folder = tempFolder();
  const clock = manualClock();
  const world = {
    clock,
    folder,
    location: join(folder, "lake"),
    async replica({ wrapStore = (store) => store, ...options } = {}) {
      const gate = storeGate();
      const lake = await openLake(world.location, {
        ...{ cacheDir: join(folder, "cache"), runtime: clock, threads: 1, ...options },
        wrapStore: (store) => gate.wrapStore(wrapStore(store)),
      });
      const errors = [];
      const jobs = new Jobs(lake, { onError: (error) => errors.push(error) });
      onTestFinished(async () => {
        await jobs.close();
        await lake.close();
      });
      return {
        ...{ lake, jobs, gate, errors },
        run: async (name, definition?) => (await jobs.start(name, definition)).done,
        column: async (sql) => (await lake.sql(sql).collect()).map((row) => Object.values(row)[0]),
        /** As a kill would, from the held call on. */
        async killAt(hold, active) {
          await hold.reached;
          gate.isDead = true;
          hold.release();
          await (active?.done ?? jobs.close());
        },
      };
    },
    /** Writes a file below the lake, as having arrived `ageMs` ago. */
    drop(path, text, ageMs = 60_000) {
      const file = join(world.location, path);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, text);
      utimesSync(file, new Date(), new Date(clock.now() - ageMs));
      return file;
    },
  };
  return world;
}

export const COMMIT = /_delta_log\/\d+\.json$/;
export const APPEND = { kind: "append", table: "t", source: { path: "in" } };
export const IDS = "SELECT cast(id AS int) FROM t ORDER BY 1";
export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
