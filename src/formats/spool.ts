import { createReadStream } from "node:fs";
import { type FileHandle, link, open, realpath, rm, stat, writeFile } from "node:fs/promises";
import { throwIfAborted } from "../core/errors.js";
import { diskError, onDisk } from "../storage/errors.js";
import { readRange, withFile } from "../storage/files.js";
import { isS3 } from "../storage/location.js";
import type { ObjectInfo } from "../storage/object-store.js";
import { SMALL_INPUT_BYTES, type Workspace } from "./workspace.js";

const CHUNK_BYTES = 128 * 1024;
const FLUSH_BYTES = 4 * SMALL_INPUT_BYTES;

/** Bytes that can be read many times: in memory while the input is small, else in a file. */
export class Spool {
  private constructor(
    readonly size: number,
    private content: Buffer | string,
    private readonly workspace: Workspace,
    private readonly isBorrowed = false,
  ) {}

  static async of(
    chunks: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array>,
    workspace: Workspace,
  ): Promise<Spool> {
    let held: Buffer[] = [];
    let [size, written] = [0, 0];
    let file: { path: string; handle: FileHandle } | undefined;
    const flush = async (): Promise<string> => {
      const path = file?.path ?? (await workspace.newPath("data"));
      file ??= { path, handle: await onDisk(path, () => open(path, "wx")) };
      const { handle } = file;
      await onDisk(path, () => handle.appendFile(Buffer.concat(held)));
      [held, written] = [[], size];
      return path;
    };
    try {
      for await (const chunk of chunks) {
        throwIfAborted(workspace.signal);
        // A copy, since a producer may fill its buffer again.
        const bytes = Buffer.from(chunk as Uint8Array);
        held.push(bytes);
        size += bytes.length;
        if (size - written > FLUSH_BYTES) await flush();
      }
      return new Spool(size, file || !workspace.isSmall ? await flush() : Buffer.concat(held), workspace);
    } finally {
      await file?.handle.close();
    }
  }

  static async ofObject({ location, size }: ObjectInfo, workspace: Workspace): Promise<Spool> {
    const { store } = workspace.services;
    workspace.count(size);
    const isBorrowed = !workspace.isSmall && !isS3(location);
    let content: Buffer | string;
    if (workspace.isSmall) content = Buffer.from(await store.get(location));
    else if (isBorrowed) content = await borrow(location, workspace);
    else {
      content = await workspace.newPath("data");
      await store.download(location, content);
    }
    // The object may have been replaced since it was listed.
    const actual = typeof content === "string" ? await sizeOf(content) : content.length;
    workspace.count(actual - size);
    return new Spool(actual, content, workspace, isBorrowed);
  }

  /** The bytes may be the spool's own: do not change them. */
  async read(start: number, length: number): Promise<Buffer> {
    const { content } = this;
    if (typeof content !== "string") return content.subarray(start, start + length);
    const end = Math.min(start + length, this.size);
    return onDisk(content, () => withFile(content, "r", (file) => readRange(file, start, end)));
  }

  async *chunks(): AsyncGenerator<Buffer> {
    const { content } = this;
    if (typeof content !== "string") return yield content;
    try {
      yield* createReadStream(content, { highWaterMark: CHUNK_BYTES, signal: this.workspace.signal });
    } catch (error) {
      throwIfAborted(this.workspace.signal);
      throw diskError(error, content);
    }
  }

  /** Moves the bytes to a file if they are not in one. */
  async path(): Promise<string> {
    const { content } = this;
    if (typeof content === "string") return content;
    const path = await this.workspace.newPath("data");
    await onDisk(path, () => writeFile(path, content));
    this.content = path;
    return path;
  }

  async discard(): Promise<void> {
    if (typeof this.content === "string" && !this.isBorrowed) await rm(this.content, { force: true });
  }
}

export async function sizeOf(path: string): Promise<number> {
  return (await onDisk(path, () => stat(path))).size;
}

/** A large local file is not copied. Where a hard link can be made, it keeps the bytes should the file be replaced. */
async function borrow(location: string, workspace: Workspace): Promise<string> {
  const real = await onDisk(location, () => realpath(location));
  const own = await workspace.newPath("data");
  const path = await link(real, own).then(
    () => own,
    () => real,
  );
  await workspace.watch(path, location);
  return path;
}
