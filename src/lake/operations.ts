import { busy, cancelled, overLimit, throwIfAborted, unavailable } from "../core/errors.js";
import type { Limits } from "../core/limits.js";
import type { EngineSession } from "../engine/engine.js";
import type { RunOptions } from "../table/write/options.js";
import type { Engines } from "./engines.js";

/** A query or a write that has been let in. */
export interface Running {
  readonly session: EngineSession;
  /** The caller's signal, the time limit and the lake's closing, together. */
  readonly signal: AbortSignal;
  /** Lets go of something that the operation holds, once the engine has stopped. */
  onFinish(release: () => unknown): void;
  /** It may be called more than once. */
  finish(): Promise<void>;
}

/** The longest delay that a timer takes. */
const MOST_TIMER_MS = 2 ** 31 - 1;

/** Bounds how many operations run, how many wait, and how long each takes. */
export class Operations {
  private readonly active = new Set<AbortController>();
  private readonly waiting = new Map<AbortController, () => void>();
  private readonly whenIdle: (() => void)[] = [];
  private closed = false;

  constructor(
    private readonly engines: Engines,
    private readonly limits: Limits,
  ) {}

  get counts(): { running: number; queued: number } {
    return { running: this.active.size, queued: this.waiting.size };
  }

  async run<T>(options: RunOptions, task: (running: Running) => Promise<T>): Promise<T> {
    const running = await this.start(options);
    try {
      return await task(running);
    } finally {
      await running.finish();
    }
  }

  async start({ engine: engineName, signal: given }: RunOptions): Promise<Running> {
    const engine = this.engines.pick(engineName);
    throwIfAborted(given);
    const controller = new AbortController();
    const forward = (): void => controller.abort(given?.reason);
    given?.addEventListener("abort", forward);
    let timer: NodeJS.Timeout | undefined;
    const leave = (): void => {
      clearTimeout(timer);
      given?.removeEventListener("abort", forward);
      this.release(controller);
    };
    try {
      await this.admit(controller);
      throwIfAborted(controller.signal);
      timer = setTimeout(
        () => controller.abort(this.timeLimit()),
        Math.min(MOST_TIMER_MS, this.limits.querySeconds * 1000),
      ).unref();
      const session = await engine.openSession(controller.signal);
      const releases: (() => unknown)[] = [];
      const releaseAll = (): Promise<unknown> => Promise.allSettled(releases.map(async (release) => release()));
      let finished: Promise<void> | undefined;
      // A failure to tidy up must not turn a commit into an error.
      const finish = (): Promise<void> => (finished ??= session.close().finally(releaseAll).then(leave, leave));
      return { session, signal: controller.signal, onFinish: (release) => releases.push(release), finish };
    } catch (error) {
      leave();
      throw error;
    }
  }

  /** Lets no more in. Those still running after `graceMs` are cancelled, and given as long again to clean up. */
  async close(graceMs: number): Promise<void> {
    this.closed = true;
    if (await this.idleWithin(graceMs)) return;
    const reason = cancelled("CLOSED", "The lake was closed");
    for (const controller of [...this.waiting.keys(), ...this.active]) controller.abort(reason);
    await this.idleWithin(graceMs);
  }

  private admit(controller: AbortController): Promise<void> | undefined {
    const { runningOperations, queuedOperations } = this.limits;
    if (this.closed) throw unavailable("CLOSED", "The lake is closed");
    if (this.active.size < runningOperations) return void this.active.add(controller);
    if (this.waiting.size >= queuedOperations) {
      throw busy(
        "TOO_MANY_OPERATIONS",
        `${runningOperations} operations are running and ${queuedOperations} are waiting: try later`,
      );
    }
    return new Promise((resolve) => {
      this.waiting.set(controller, resolve);
      controller.signal.addEventListener("abort", () => resolve());
    });
  }

  private release(controller: AbortController): void {
    this.waiting.delete(controller);
    const [next] = this.active.delete(controller) ? this.waiting : [];
    if (next) {
      const [waiter, start] = next;
      this.waiting.delete(waiter);
      this.active.add(waiter);
      start();
    }
    if (this.active.size === 0) for (const resolve of this.whenIdle.splice(0)) resolve();
  }

  private idleWithin(milliseconds: number): Promise<boolean> {
    if (this.active.size === 0) return Promise.resolve(true);
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds, false);
      this.whenIdle.push(() => {
        clearTimeout(timer);
        resolve(true);
      });
    });
  }

  private timeLimit(): Error {
    const { querySeconds } = this.limits;
    return overLimit("TIME_LIMIT", `The operation ran for longer than the limit of ${querySeconds} seconds`, {
      limit: "querySeconds",
    });
  }
}
