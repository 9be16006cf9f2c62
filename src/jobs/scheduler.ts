import { VarveError } from "../core/errors.js";
import type { Runtime } from "../core/runtime.js";
import { dueAt, type JobState } from "./job-state.js";
import type { JobStore, StoredJob } from "./job-store.js";

/** How soon a replica learns of what another has saved. While nothing is due, each look is one listing. */
const LOOK_EVERY_MS = 5000;
/** Further ticks wait, or go to other replicas. */
const RUNS_AT_ONCE = 8;

export interface SchedulerHost {
  readonly store: JobStore;
  readonly runtime: Runtime;
  /** The jobs that this process is running. */
  running(): string[];
  /** Starts what is due, unless another replica has. Gives the job's state afterwards. */
  claim(name: string): Promise<JobState | undefined>;
  report(name: string | undefined, error: unknown): void;
}

/** Sleeps until a job is due, and then races the other replicas for it. There is no leader. */
export class Scheduler {
  private due = new Map<string, number>();
  private readonly dueTimes = new WeakMap<StoredJob, number>();
  private lookedAt: number | undefined;
  private alarm = new AbortController();
  private loop: Promise<void> | undefined;
  private stopped = false;

  constructor(private readonly host: SchedulerHost) {}

  start(): void {
    this.loop ??= this.keepTime();
  }

  /** Call after a change that this process has made. */
  wake(): void {
    this.lookedAt = undefined;
    this.alarm.abort();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.wake();
    await this.loop;
  }

  private async keepTime(): Promise<void> {
    const { runtime } = this.host;
    while (!this.stopped) {
      this.alarm = new AbortController();
      // The clock may also have been set back.
      if (this.lookedAt === undefined || Math.abs(runtime.now() - this.lookedAt) >= LOOK_EVERY_MS) await this.look();
      for (const [name, at] of this.waiting()) {
        if (at > runtime.now() || this.stopped || this.host.running().length >= RUNS_AT_ONCE) break;
        await this.claim(name);
      }
      const wakeAt = Math.min((this.lookedAt ?? 0) + LOOK_EVERY_MS, this.waiting()[0]?.[1] ?? Infinity);
      const wait = Math.max(1, Math.min(LOOK_EVERY_MS, wakeAt - runtime.now()));
      await runtime.sleep(wait, this.alarm.signal).catch(() => {});
    }
  }

  /** The jobs that could be started here, with the one that has waited longest first. */
  private waiting(): [string, number][] {
    const running = this.host.running();
    if (running.length >= RUNS_AT_ONCE) return [];
    return [...this.due].filter(([name]) => !running.includes(name)).sort((a, b) => a[1] - b[1]);
  }

  private async look(): Promise<void> {
    this.lookedAt = this.host.runtime.now();
    try {
      await this.host.store.refresh();
      this.due = new Map(this.host.store.lastKnown().map(([name, job]) => [name, this.dueTime(name, job)]));
    } catch (error) {
      this.host.report(undefined, error);
    }
  }

  private async claim(name: string): Promise<void> {
    try {
      const state = await this.host.claim(name);
      this.due.set(name, state ? this.dueTime(name, state) : Infinity);
    } catch (error) {
      // Until the next look.
      this.due.delete(name);
      this.host.report(name, error);
    }
  }

  /** Worked out, or reported as unreadable, once for each revision. */
  private dueTime(name: string, job: StoredJob): number {
    const time = this.dueTimes.get(job) ?? this.workOutDueTime(name, job) ?? Infinity;
    this.dueTimes.set(job, time);
    return time;
  }

  private workOutDueTime(name: string, job: StoredJob): number | undefined {
    try {
      if (job instanceof VarveError) throw job;
      return dueAt(job);
    } catch (error) {
      this.host.report(name, error);
      return undefined;
    }
  }
}
