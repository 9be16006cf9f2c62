import { createHash } from "node:crypto";
import { rm, stat, statfs } from "node:fs/promises";
import { mapConcurrently } from "../../core/concurrency.js";
import { hasCode, throwIfAborted } from "../../core/errors.js";
import type { Runtime } from "../../core/runtime.js";
import { ignore } from "../errors.js";
import { Gate } from "../gate.js";
import type { PinnedFiles, WantedFile } from "../local-files.js";
import type { Location, ObjectStore } from "../object-store.js";
import { makePrivateFolder, type Scratch } from "../scratch.js";
import { CachedFile } from "./cached-file.js";
import type { FetchContext } from "./partial-file.js";
import { Shelf } from "./shelf.js";

const FILES_AT_ONCE = 16;
const BUFFERED_PARTS = 32;
/** Evicting goes a little below the bound, so that it is not needed again at the next file. */
const EVICT_DOWN_TO = 0.9;
/** Idle files give way so that scratch files find this much room, or this share of a small disk. */
const RESERVE = { bytes: 2 ** 30, share: 0.25 };

export interface FileCacheOptions {
  readonly store: ObjectStore;
  readonly scratch: Scratch;
  /** On the same file system as the scratch folder. */
  readonly folder: string;
  readonly maxBytes: number;
  /** Names the server, since one location can mean different objects on two. */
  readonly server: string;
  readonly runtime: Runtime;
}

/**
 * Local copies of objects that never change. Files in use are kept even past the bound; the others go, least recently
 * used first.
 */
export class FileCache {
  /** The files that are in use or partly fetched. */
  private readonly files = new Map<string, CachedFile>();
  private readonly shelf: Shelf;
  private readonly context: FetchContext;
  private trimmed: Promise<void> = Promise.resolve();
  private trimIsQueued = false;

  private constructor(private readonly options: FileCacheOptions) {
    this.shelf = new Shelf(options.folder, options.runtime);
    this.context = { store: options.store, scratch: options.scratch, buffers: new Gate(BUFFERED_PARTS) };
  }

  static async open(options: FileCacheOptions): Promise<FileCache> {
    return new FileCache({ ...options, folder: await makePrivateFolder(options.folder) });
  }

  async pin(wanted: readonly WantedFile[], signal?: AbortSignal): Promise<PinnedFiles> {
    const held: CachedFile[] = [];
    const release = (): void => {
      for (const file of held.splice(0)) this.letGo(file);
      this.queueTrim();
    };
    const fetching = mapConcurrently(wanted, FILES_AT_ONCE, async (file) => {
      throwIfAborted(signal);
      const cached = this.hold(this.keyOf(file.location, file.size));
      held.push(cached);
      const path = await cached.pathFor(file).catch(async (error) => {
        if (!hasCode(error, "DISK_FULL")) throw error;
        await this.afterTrims(() => this.trim(0));
        return cached.pathFor(file);
      });
      this.queueTrim();
      return path;
    });
    try {
      return { paths: await unlessAborted(fetching, signal), release };
    } catch (error) {
      // Downloads under way may have other takers, so they finish, and are released then.
      void fetching.then(release, release).catch(ignore);
      throw error;
    }
  }

  /** Takes over a scratch file that has just been stored at `location`. */
  async adopt(localPath: string, location: Location): Promise<void> {
    await stat(localPath)
      .then(({ size }) => this.shelf.add(this.keyOf(location, size), localPath))
      .catch(ignore);
    await rm(localPath, { force: true });
    this.queueTrim();
  }

  /** Resolves when the evictions that are due have been made. */
  settled(): Promise<void> {
    return this.trimmed;
  }

  private keyOf(location: Location, size: number): string {
    return createHash("sha256").update(`${this.options.server}\n${size}\n${location}`).digest("hex").slice(0, 40);
  }

  private hold(key: string): CachedFile {
    const file = this.files.get(key) ?? new CachedFile(key, this.shelf, this.context);
    this.files.set(key, file);
    file.users++;
    return file;
  }

  private letGo(file: CachedFile): void {
    if (--file.users > 0) return;
    file.usedAt = this.options.runtime.now();
    file.rest();
    if (file.partialBytes === 0) this.forget(file);
  }

  private forget(file: CachedFile): void {
    file.dropPartial();
    this.files.delete(file.key);
  }

  private queueTrim(): void {
    if (this.trimIsQueued) return;
    this.trimIsQueued = true;
    void this.afterTrims(() => {
      this.trimIsQueued = false;
      return this.trim(this.options.maxBytes);
    });
  }

  private afterTrims(work: () => Promise<void>): Promise<void> {
    this.trimmed = this.trimmed.then(work).catch(ignore);
    return this.trimmed;
  }

  private async trim(maxBytes: number): Promise<void> {
    const spare = await spareBytes(this.options.folder);
    await this.shelf.rescan();
    let partialBytes = 0;
    for (const file of this.files.values()) partialBytes += file.partialBytes;
    const bound = Math.min(maxBytes, this.shelf.bytes + partialBytes + spare);
    if (this.shelf.bytes + partialBytes <= bound) return;
    const shelved = [...this.shelf.files].map(([key, { usedAt }]) => ({ key, usedAt }));
    const idle = [...shelved, ...this.files.values()].filter(({ key }) => !this.files.get(key)?.users);
    for (const { key } of idle.sort((a, b) => a.usedAt - b.usedAt)) {
      if (this.shelf.bytes + partialBytes <= bound * EVICT_DOWN_TO) return;
      const file = this.files.get(key);
      if (file?.users === 0) {
        partialBytes -= file.partialBytes;
        this.forget(file);
      } else await this.shelf.removeIfUnused(key);
    }
  }
}

/** The free bytes beyond the reserve, which can be fewer than none. A file system that does not say has plenty. */
async function spareBytes(folder: string): Promise<number> {
  const disk = await statfs(folder).catch(ignore);
  if (!disk?.blocks) return Number.POSITIVE_INFINITY;
  return disk.bavail * disk.bsize - Math.min(RESERVE.bytes, disk.blocks * disk.bsize * RESERVE.share);
}

async function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  let stop: () => void = ignore;
  const aborted = new Promise<void>((resolve) => {
    stop = resolve;
  });
  signal?.addEventListener("abort", stop);
  await Promise.race([work, aborted]).finally(() => signal?.removeEventListener("abort", stop));
  throwIfAborted(signal);
  return work;
}
