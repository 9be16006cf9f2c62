// Which files a job has applied to its table.
//
// The answer is a chain of pages under `<lake>/_varve/progress/`, which never change. A commit records the number of
// its page as the table's `txn`, so the table's own log says which pages count: a page whose commit never happened is
// just never reached. Now and then a page lists every file, and those before it are deleted.
import { createHash } from "node:crypto";
import { conflict, hasCode, refused, type VarveError } from "../../core/errors.js";
import { listNumbers, numberedLocation, readFormatted } from "../../lake/numbered-objects.js";
import type { Services } from "../../lake/services.js";
import { DAY_MS, tableSettings } from "../../log/properties.js";
import type { Snapshot } from "../../log/snapshot.js";
import { isInside, prefixOf } from "../../storage/location.js";
import type { Location } from "../../storage/object-store.js";
import type { StoredTable } from "../../table/stored-table.js";

const FORMAT = 1;
const LONGEST_CHAIN = 32;
/** A file that was moved away and is put back within this time is not new. */
const REMEMBERED_MS = 30 * DAY_MS;
const LEDGERS_IN_MEMORY = 256;

export interface AppliedFile {
  /** Below the source's folder. */
  readonly name: string;
  readonly size: number;
  readonly modifiedAt: number;
  readonly sha256: string;
  /** When it was found to have left the folder. */
  readonly goneAt?: number;
}

interface Page {
  readonly format: number;
  /** Absent when `files` is the whole list. */
  readonly previous?: number;
  readonly files: readonly AppliedFile[];
}

/** The ledger as of one commit. */
export interface Progress {
  /** Absent before the first. */
  readonly page?: number;
  readonly chainLength: number;
  readonly files: ReadonlyMap<string, AppliedFile>;
}

/** A page that counts once a commit with `txn` has landed. */
export interface Entry {
  readonly txn: { readonly appId: string; readonly version: number };
  /** Stores the page, unless the commit would build on other progress than the page does. */
  prepare(base: Snapshot | undefined): Promise<void>;
  committed(): Promise<Progress>;
}

export const progressMoved = (): VarveError =>
  conflict("PROGRESS_MOVED", "Another process applied files for this job meanwhile");

const digest = (...parts: string[]): string =>
  createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 20);

/** Keeps ledgers between runs, so that a run with nothing to do reads no page. */
export class Ledgers {
  private readonly recent = new Map<Location, Ledger>();

  constructor(private readonly services: Services) {}

  of(job: string, source: Location, table: StoredTable): Ledger {
    const { lake } = this.services.storage;
    // Progress must outlive a move of the whole lake.
    const portable = (place: Location): string => (isInside(lake, place) ? place.slice(prefixOf(lake).length) : place);
    const sourceId = digest(portable(source));
    const folder = this.services.catalog.ownLocation("progress", job, digest(sourceId, portable(table.location)));
    const ledger = this.recent.get(folder) ?? new Ledger(this.services, folder, `varve.job:${job}:${sourceId}`);
    this.recent.delete(folder);
    this.recent.set(folder, ledger);
    for (const old of [...this.recent.keys()].slice(0, -LEDGERS_IN_MEMORY)) this.recent.delete(old);
    return ledger;
  }
}

export class Ledger {
  /** Files that have a new time and their old bytes. The next page records them. */
  readonly touched = new Map<string, AppliedFile>();
  private latest: Progress = { chainLength: 0, files: new Map() };

  constructor(
    private readonly services: Services,
    private readonly folder: Location,
    private readonly appId: string,
  ) {}

  async read(table: StoredTable): Promise<Progress> {
    const page = this.pageOf(await table.log.latest());
    if (page === this.latest.page) return this.latest;
    const pages: Page[] = [];
    try {
      for (let number = page; number !== undefined; number = pages[0]?.previous) pages.unshift(await this.get(number));
    } catch (error) {
      if (!hasCode(error, "OBJECT_NOT_FOUND")) throw error;
      if (page !== this.pageOf(await table.log.latest())) throw progressMoved();
      const message = `${table.name} has had files from this job, but the list of them is missing from ${this.folder}`;
      throw refused("PROGRESS_LOST", `${message}. Put it back, or start afresh under another job name`);
    }
    this.touched.clear();
    this.latest = { page, chainLength: pages.length, files: byName(pages.flatMap(({ files }) => files)) };
    return this.latest;
  }

  /** `present` has the names that are in the folder now. */
  entry(before: Progress, applied: readonly AppliedFile[], present: ReadonlySet<string>): Entry {
    const { runtime, storage } = this.services;
    const now = runtime.now();
    // Numbers must rise, and two processes should not pick the same one.
    const number = Math.max(before.page ?? 0, now * 1000) + 1 + Math.floor(runtime.random() * 1000);
    const changed = [...byName([...this.touched.values(), ...applied]).values()];
    const isWhole = before.page === undefined || before.chainLength >= LONGEST_CHAIN;
    const all = byName([...(isWhole ? aged(before, present, now) : before.files.values()), ...changed]);
    const page: Page = isWhole
      ? { format: FORMAT, files: [...all.values()] }
      : { format: FORMAT, previous: before.page, files: changed };
    return {
      txn: { appId: this.appId, version: number },
      prepare: async (base) => {
        if (this.pageOf(base) !== before.page) throw progressMoved();
        const [location, bytes] = [this.locationOf(number), Buffer.from(JSON.stringify(page))];
        if ((await storage.store.putIfAbsent(location, bytes)) === "created") return;
        if (!bytes.equals(await storage.store.get(location))) throw progressMoved();
      },
      committed: async () => {
        this.touched.clear();
        const after = { page: number, chainLength: isWhole ? 1 : before.chainLength + 1, files: all };
        this.latest = after;
        // What this leaves behind goes the next time.
        if (isWhole) await this.deleteBefore(number).catch(() => {});
        return after;
      },
    };
  }

  private pageOf(snapshot: Snapshot | undefined): number | undefined {
    if (snapshot && Number.isFinite(tableSettings(snapshot.metadata).transactionRetentionMs)) {
      const message = "The table's delta.setTransactionRetentionDuration would make it forget which files it has had";
      throw refused("PROGRESS_WOULD_EXPIRE", `${message}. Unset that property`);
    }
    const version = snapshot?.transactions.get(this.appId)?.version;
    return version === undefined ? undefined : Number(version);
  }

  private async get(number: number): Promise<Page> {
    const location = this.locationOf(number);
    const page = await readFormatted<Page>(this.services.storage.store, location, FORMAT);
    if (Array.isArray(page.files) && (page.previous ?? 0) < number) return page;
    throw refused("CORRUPT_RECORD", `${location} is not a list of files`);
  }

  private async deleteBefore(number: number): Promise<void> {
    const { store } = this.services.storage;
    const old = (await listNumbers(store, this.folder)).filter((other) => other < number);
    if (old.length > 0) await store.delete(old.map((other) => this.locationOf(other)));
  }

  private locationOf(number: number): Location {
    return numberedLocation(this.folder, number);
  }
}

/** Of two with one name, the later wins. */
function byName(files: readonly AppliedFile[]): Map<string, AppliedFile> {
  return new Map(files.map((file) => [file.name, file]));
}

function aged({ files }: Progress, present: ReadonlySet<string>, now: number): AppliedFile[] {
  return [...files.values()].flatMap(({ goneAt = now, ...file }) => {
    if (present.has(file.name)) return [file];
    return now - goneAt > REMEMBERED_MS ? [] : [{ ...file, goneAt }];
  });
}
