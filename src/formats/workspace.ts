import { stat } from "node:fs/promises";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { conflict, overLimit, throwIfAborted } from "../core/errors.js";
import type { Limits } from "../core/limits.js";
import type { Tuple } from "../core/values.js";
import type { DuckDbDatabase } from "../engine/duckdb/database.js";
import type { ObjectStore } from "../storage/object-store.js";
import type { Scratch, ScratchFolder } from "../storage/scratch.js";
import type { ExpectedColumns } from "./input.js";
import type { ReadOptions } from "./read-options.js";

export interface InputServices {
  readonly database: DuckDbDatabase;
  readonly store: ObjectStore;
  readonly scratch: Scratch;
  readonly limits: Limits;
}

/** An input of up to this many bytes never touches the disk. */
export const SMALL_INPUT_BYTES = 256 * 1024;
const MAX_WARNINGS = 50;

/** The settings, scratch files, byte count and warnings of one input while it is staged. */
export class Workspace {
  readonly limits: Limits;
  private notes = new Set<string>();
  private readonly watched: { path: string; location: string; stamp: string | undefined }[] = [];
  private bytes = 0;
  private files = 0;
  private folder: Promise<ScratchFolder> | undefined;

  constructor(
    readonly services: InputServices,
    readonly options: ReadOptions,
    readonly expected: ExpectedColumns | undefined,
    readonly signal: AbortSignal | undefined,
  ) {
    this.limits = services.limits;
  }

  get isSmall(): boolean {
    return this.bytes <= SMALL_INPUT_BYTES;
  }

  /** Counts bytes against the limit. Compressed bytes are taken off again when what they hold is counted. */
  count(bytes: number): void {
    this.bytes += bytes;
    const limit = this.limits.uploadBytes;
    if (this.bytes <= limit) return;
    throw overLimit("INPUT_TOO_LARGE", `The input is over the limit of ${limit} bytes, counted after decompression`, {
      limit,
    });
  }

  async *counted(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      this.count(Buffer.byteLength(chunk));
      yield chunk;
    }
  }

  checkColumnCount(count: number): void {
    const limit = this.limits.columns;
    if (count > limit) {
      throw overLimit("TOO_MANY_COLUMNS", `The input has ${count} columns; the limit is ${limit}`, { limit });
    }
  }

  warn(message: string): void {
    this.notes.add(message);
  }

  /** For a warning that must not be among those left off. */
  warnFirst(message: string): void {
    this.notes = new Set([message, ...this.notes]);
  }

  warnOfAbsentColumns(file: string | undefined, absent: readonly { readonly name: string }[]): void {
    const names = absent.map(({ name }) => `"${name}"`).join(", ");
    if (names) this.warn(`${file} lacks ${names}, which other files have; its rows hold NULL there`);
  }

  warnings(): string[] {
    const more = this.notes.size - MAX_WARNINGS;
    return [...[...this.notes].slice(0, MAX_WARNINGS), ...(more > 0 ? [`There are ${more} more warnings`] : [])];
  }

  async newPath(extension: string): Promise<string> {
    this.folder ??= this.services.scratch.folder();
    return join((await this.folder).path, `${++this.files}.${extension}`);
  }

  /** For a file that is read where it lies. */
  async watch(path: string, location: string): Promise<void> {
    this.watched.push({ path, location, stamp: await stampOf(path) });
  }

  async checkUnchanged(): Promise<void> {
    for (const { path, location, stamp } of this.watched) {
      if (stamp === (await stampOf(path))) continue;
      throw conflict("SOURCE_CHANGED", `${location} changed while it was being read. Try again when it is complete`, {
        location,
      });
    }
  }

  run(sql: string): Promise<Tuple[]> {
    return this.services.database.run(sql, { signal: this.signal });
  }

  /** Lets other requests run. */
  async pause(): Promise<void> {
    await setImmediate();
    throwIfAborted(this.signal);
  }

  async release(): Promise<void> {
    const folder = await this.folder?.catch(() => undefined);
    await folder?.remove();
  }
}

async function stampOf(path: string): Promise<string | undefined> {
  const stats = await stat(path, { bigint: true }).catch(() => undefined);
  return stats && `${stats.ino} ${stats.size} ${stats.mtimeNs}`;
}
