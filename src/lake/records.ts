import { conflict, hasCode, unavailable, type VarveError } from "../core/errors.js";
import { backOff, type Runtime } from "../core/runtime.js";
import type { Location, ObjectStore } from "../storage/object-store.js";
import { putOnce } from "../storage/put-once.js";
import { listNumbers, numberedLocation, readFormatted } from "./numbered-objects.js";

const FORMAT = 1;
/** Older revisions are deleted. A writer that falls this far behind cannot tell whether it won. */
const KEPT_REVISIONS = 32;
const MOST_ATTEMPTS = 50;

interface Revision<T> {
  readonly format: number;
  /** Tells a writer whether an object is its own, after a lost answer. */
  readonly id: string;
  /** Null once the record is deleted. */
  readonly value: T | null;
}

/**
 * One JSON value under `<lake>/_varve/`, which any replica may change. It is a folder of numbered revisions, each
 * made by put-if-absent.
 */
export class LakeRecord<T> {
  constructor(
    private readonly store: ObjectStore,
    private readonly folder: Location,
    private readonly runtime: Runtime,
  ) {}

  async read(): Promise<T | undefined> {
    return (await this.latest()).value;
  }

  /**
   * Stores what `change` makes of the value, as if nobody else were writing; `undefined` deletes it. `change` may run
   * several times, and may throw. Returning its argument stores nothing, and so does any error but `COMMIT_UNKNOWN`.
   */
  async update(change: (current: T | undefined) => T | undefined): Promise<T | undefined> {
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const { number, value } = await this.latest();
      const changed = change(value);
      if (changed === value || (await this.put(number + 1, changed))) return changed;
      await backOff(this.runtime, attempt, { baseMs: 5, maxMs: 200 });
    }
    throw conflict("WRITE_CONFLICT", `Other writers kept changing ${this.folder}, and nothing was stored`);
  }

  private async latest(): Promise<{ number: number; value?: T }> {
    for (;;) {
      const number = (await listNumbers(this.store, this.folder)).at(-1);
      if (number === undefined) return { number: -1 };
      const revision = await this.revision(number);
      if (revision) return { number, value: revision.value ?? undefined };
    }
  }

  private async put(number: number, value: T | undefined): Promise<boolean> {
    const revision: Revision<T> = { format: FORMAT, id: this.runtime.uuid(), value: value ?? null };
    const unknown = (why: string, cause?: unknown): VarveError =>
      unavailable("COMMIT_UNKNOWN", `It is not known whether ${this.folder} was changed: ${why}`, {}, cause);
    const claim = { location: this.locationOf(number), bytes: Buffer.from(JSON.stringify(revision)), unknown };
    if (!(await putOnce(this.store, claim, this.runtime))) return false;
    const numbers = await listNumbers(this.store, this.folder).catch(() => [number]);
    const newest = numbers.at(-1) ?? number;
    const old = numbers.filter((other) => other <= newest - KEPT_REVISIONS);
    if (old.length > 0) await this.store.delete(old.map((other) => this.locationOf(other))).catch(() => {});
    // The others may have built on ours, or such a deletion may have freed a number that they had used.
    if (number <= newest - KEPT_REVISIONS) throw unknown("it changed many times meanwhile");
    return true;
  }

  /** Undefined when it was deleted after it was listed. */
  private revision(number: number): Promise<Revision<T> | undefined> {
    return readFormatted<Revision<T>>(this.store, this.locationOf(number), FORMAT).catch((error) =>
      hasCode(error, "OBJECT_NOT_FOUND") ? undefined : Promise.reject(error),
    );
  }

  private locationOf(number: number): Location {
    return numberedLocation(this.folder, number);
  }
}
