import { mapConcurrently } from "../core/concurrency.js";
import { VarveError } from "../core/errors.js";
import type { Catalog } from "../lake/catalog.js";
import { isNumberedName } from "../lake/numbered-objects.js";
import { prefixOf } from "../storage/location.js";
import type { ObjectStore } from "../storage/object-store.js";
import type { JobState } from "./job-state.js";

const FOLDER = "jobs";
const READ_AT_ONCE = 8;

/** A record that cannot be read, such as one from a later Varve, must not hide the other jobs. */
export type StoredJob = JobState | VarveError;

/** The jobs' records, under `<lake>/_varve/jobs/<name>/`. */
export class JobStore {
  private known = new Map<string, { readonly revision?: string; readonly job: StoredJob | undefined }>();

  constructor(
    private readonly catalog: Catalog,
    private readonly store: ObjectStore,
  ) {}

  read(name: string): Promise<JobState | undefined> {
    return this.catalog.record<JobState>(FOLDER, name).read();
  }

  async update(
    name: string,
    change: (state: JobState | undefined) => JobState | undefined,
  ): Promise<JobState | undefined> {
    const job = await this.catalog.record<JobState>(FOLDER, name).update(change);
    if (job || this.known.has(name)) this.known.set(name, { job });
    return job;
  }

  lastKnown(): [name: string, job: StoredJob][] {
    return [...this.known].flatMap(([name, { job }]) => (job ? [[name, job]] : []));
  }

  /** It costs one listing, and a read of each record that has changed since the last call. */
  async refresh(): Promise<void> {
    const folder = this.catalog.ownLocation(FOLDER);
    const revisions = new Map<string, string>();
    for await (const { location } of this.store.list(folder, { recursive: true })) {
      const [name = "", revision = ""] = location.slice(prefixOf(folder).length).split("/");
      if (isNumberedName(revision)) revisions.set(name, revision);
    }
    const entries = await mapConcurrently([...revisions], READ_AT_ONCE, async ([name, revision]) => {
      const before = this.known.get(name);
      const entry = before?.revision === revision ? before : { revision, job: await this.readOrError(name) };
      return [name, entry] as const;
    });
    this.known = new Map(entries);
  }

  private readOrError(name: string): Promise<StoredJob | undefined> {
    return this.read(name).catch((error) =>
      error instanceof VarveError && error.kind === "refused" ? error : Promise.reject(error),
    );
  }
}
