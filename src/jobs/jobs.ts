import { conflict, missing, required, unavailable, VarveError } from "../core/errors.js";
import type { Runtime } from "../core/runtime.js";
import type { Lake } from "../lake/lake.js";
import { checkedName } from "../lake/table-names.js";
import { ActiveRun, type RunHost } from "./active-run.js";
import { checkedDefinition } from "./check-definition.js";
import type { JobDefinition } from "./definition.js";
import { Ledgers } from "./files/ledger.js";
import { claimed, deleted, emptyState, isLive, type JobState, runsOf, saved, started } from "./job-state.js";
import { JobStore } from "./job-store.js";
import { describeJob, type Job, type UnreadableJob, withoutStatus } from "./job-view.js";
import { perform } from "./perform.js";
import { rehearse } from "./rehearse.js";
import { newRun, type Run } from "./run.js";
import { Scheduler } from "./scheduler.js";

const LEASE_WATCH_MS = 500;

export interface JobListeners {
  /** Told when this process starts a run, or takes one up. */
  onStart?(name: string, run: Run): void;
  /** Told after each of its writes and failed attempts, and when it ends. */
  onRun?(name: string, run: Run): void;
  /** Told of faults that have no caller to go to. */
  onError?(error: unknown, name?: string): void;
}

type SavedState = JobState & { readonly definition: JobDefinition };

/** A lake's jobs. Any number of processes may have one of these for the same lake. */
export class Jobs {
  private readonly store: JobStore;
  private readonly runtime: Runtime;
  private readonly host: RunHost;
  private readonly active = new Map<ActiveRun, string>();
  private readonly scheduler: Scheduler;
  private closed = false;

  constructor(
    private readonly lake: Lake,
    private readonly listeners: JobListeners = {},
  ) {
    const { services } = lake.session;
    const ledgers = new Ledgers(services);
    const report = (name: string | undefined, error: unknown): void => listeners.onError?.(error, name);
    this.runtime = services.runtime;
    this.store = new JobStore(services.catalog, services.storage.store);
    this.host = {
      store: this.store,
      runtime: this.runtime,
      perform: (attempt) => perform(lake.newSession(), ledgers, attempt),
      observe: (name, run) => listeners.onRun?.(name, run),
      report,
    };
    this.scheduler = new Scheduler({
      store: this.store,
      runtime: this.runtime,
      report,
      running: () => [...this.active.values()],
      claim: (name) => this.claim(name),
    });
  }

  /** Sorted by name. */
  async list(): Promise<(Job | UnreadableJob)[]> {
    await this.store.refresh();
    return this.lastKnown();
  }

  /** The same with no call to the store. While the scheduler runs, it is a few seconds old at most. */
  lastKnown(): (Job | UnreadableJob)[] {
    const all = this.store.lastKnown().sort(([a], [b]) => (a < b ? -1 : 1));
    return all.flatMap(([name, job]): (Job | UnreadableJob)[] => {
      if (job instanceof VarveError) return [{ name, error: job.message }];
      return job.definition ? [describeJob(name, job, job.definition)] : [];
    });
  }

  async get(given: string): Promise<Job> {
    const name = checkedName(given, "job");
    const state = existing(name, await this.store.read(name));
    return describeJob(name, state, state.definition);
  }

  /** Creates the job, or replaces its definition. Its runs and its progress stay. */
  async save(given: string, body: unknown): Promise<Job> {
    const name = checkedName(given, "job");
    const definition = await this.checked(name, body);
    return this.redefine(name, () => definition);
  }

  async setPaused(given: string, paused: boolean): Promise<Job> {
    const name = checkedName(given, "job");
    return this.redefine(name, (state) => ({ ...existing(name, state).definition, paused }));
  }

  /** Stops its run, and forgets its history. The table still knows which files it has had. */
  async delete(given: string): Promise<void> {
    const name = checkedName(given, "job");
    await this.store.update(name, (state) => deleted(existing(name, state), this.runtime.now()));
    const runs = [...this.active].flatMap(([run, job]) => (job === name ? [run] : []));
    for (const run of runs) run.cancel("The job was deleted");
    await Promise.all(runs.map(({ done }) => done));
    this.scheduler.wake();
  }

  /** Newest first. A job that has only been run from a file has runs too. */
  async runs(given: string): Promise<readonly Run[]> {
    const name = checkedName(given, "job");
    const state = await this.store.read(name);
    const runs = state ? runsOf(state) : [];
    return runs.length > 0 ? runs : runsOf(existing(name, state));
  }

  /** Starts a run now, paused or not. With a `body`, that definition runs under the name and is not saved. */
  async start(given: string, body?: unknown): Promise<ActiveRun> {
    const name = checkedName(given, "job");
    const unsaved = body === undefined ? body : await this.checked(name, body);
    if (this.closed) throw unavailable("CLOSED", "This process is stopping, and starts no more runs");
    const id = this.runtime.uuid();
    const state = await this.store.update(name, (found) => {
      const now = this.runtime.now();
      const current = unsaved ? (found ?? emptyState(now)) : existing(name, found);
      const { lease } = current;
      if (!lease || !isLive(lease, now)) return started(current, newRun(id, now), !unsaved, now);
      if (lease.token === id) return current;
      const message = `The job ${name} has been running since ${lease.run.startedAt}`;
      throw conflict("JOB_RUNNING", message, { run: lease.run.id });
    });
    return this.launch(name, unsaved ?? required(state?.definition), required(state));
  }

  /** What a run would do. Nothing is stored, so each write is judged against the table as it is now. */
  async rehearse(given: string, body: unknown, signal: AbortSignal): Promise<Run> {
    const name = checkedName(given, "job");
    const definition = await (body === undefined ? this.get(name) : this.checked(name, body));
    return rehearse(this.host, { name, definition, signal });
  }

  /** Waits until it is clear whether the job's run is alive: until its lease is renewed, ends or lapses. */
  async outwaitDeadRun(given: string, signal?: AbortSignal): Promise<void> {
    const name = checkedName(given, "job");
    const first = (await this.store.read(name))?.lease;
    for (let lease = first; isLive(lease, this.runtime.now()) && lease?.expiresAt === first?.expiresAt; ) {
      await this.runtime.sleep(LEASE_WATCH_MS, signal);
      lease = (await this.store.read(name))?.lease;
    }
  }

  /** From now until `close`, this process runs schedules and takes up dead runs. */
  startScheduler(): void {
    this.scheduler.start();
  }

  /** Starts no more runs. Those still going after `graceMs` are stopped, and left for another process. */
  async close(graceMs = 0): Promise<void> {
    this.closed = true;
    await this.scheduler.stop();
    const runs = [...this.active.keys()];
    const ended = new AbortController();
    const leaveAll = (): void => {
      for (const run of runs) run.leave();
    };
    this.runtime.sleep(graceMs, ended.signal).then(leaveAll, () => {});
    await Promise.all(runs.map(({ done }) => done));
    ended.abort();
  }

  private checked(name: string, body: unknown): Promise<JobDefinition> {
    return checkedDefinition(this.lake.session, withoutStatus(name, body));
  }

  private async redefine(name: string, define: (state: JobState | undefined) => JobDefinition): Promise<Job> {
    const changed = await this.store.update(name, (state) => {
      const now = this.runtime.now();
      return saved(state ?? emptyState(now), define(state), now);
    });
    this.scheduler.wake();
    const state = existing(name, changed);
    return describeJob(name, state, state.definition);
  }

  private async claim(name: string): Promise<JobState | undefined> {
    const token = this.runtime.uuid();
    const state = await this.store.update(name, (found) => found && claimed(found, token, this.runtime.now()));
    if (state?.definition && state.lease?.token === token) this.launch(name, state.definition, state);
    return state;
  }

  private launch(name: string, definition: JobDefinition, { lease }: JobState): ActiveRun {
    const run = new ActiveRun(this.host, name, definition, required(lease));
    this.active.set(run, name);
    if (this.closed) run.leave();
    this.listeners.onStart?.(name, run.run);
    void run.done.then(() => {
      this.active.delete(run);
      this.scheduler.wake();
    });
    return run;
  }
}

function existing(name: string, state: JobState | undefined): SavedState {
  if (state?.definition) return state as SavedState;
  throw missing("JOB_NOT_FOUND", `There is no job ${name}`, { job: name });
}
