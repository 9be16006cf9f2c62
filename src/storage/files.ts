import { type FileHandle, open } from "node:fs/promises";
import { hasCode } from "../core/errors.js";
import { parentOf } from "./location.js";

const REMEMBERED_FOLDERS = 10_000;
const LARGEST_READ = 2 ** 30;

export async function withFile<T>(
  path: string,
  flags: string | number,
  work: (file: FileHandle) => Promise<T>,
): Promise<T> {
  const file = await open(path, flags);
  try {
    return await work(file);
  } finally {
    await file.close();
  }
}

/** Gives fewer bytes if the file ends first. */
export async function readRange(file: FileHandle, start: number, end: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(Math.max(0, end - start));
  let filled = 0;
  while (filled < bytes.length) {
    const length = Math.min(LARGEST_READ, bytes.length - filled);
    const { bytesRead } = await file.read(bytes, filled, length, start + filled);
    if (bytesRead === 0) return bytes.subarray(0, filled);
    filled += bytesRead;
  }
  return bytes;
}

export async function writeAt(file: FileHandle, bytes: Uint8Array, position: number): Promise<void> {
  // A write can stop short, as when the disk fills. The next one then reports why.
  for (let done = 0; done < bytes.length; ) {
    done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
  }
}

export function syncFile(path: string): Promise<void> {
  return withFile(path, "r", (file) => file.sync());
}

export function writeNewFile(path: string, bytes: Uint8Array): Promise<void> {
  return withFile(path, "wx", async (file) => {
    await file.writeFile(bytes);
    await file.sync();
  });
}

/**
 * Makes a folder's entries survive a power cut. That takes the folder's own entry too, and its parent's, whoever
 * created them: another writer may have made the folder and not synced it yet.
 */
export class FolderSyncer {
  /** Folders that are known to be durable, with their identity, since one can be removed and made again. */
  private readonly durable = new Map<string, string>();

  async sync(folder: string): Promise<void> {
    const identity = await withFile(folder, "r", async (handle) => {
      const [stats] = await Promise.all([handle.stat(), handle.sync().catch(allowUnsupported)]);
      return `${stats.ino}:${stats.birthtimeMs}`;
    });
    if (folder === "/" || this.durable.get(folder) === identity) return;
    await this.sync(parentOf(folder)).catch(allowUnreadable);
    if (this.durable.size >= REMEMBERED_FOLDERS) this.durable.clear();
    this.durable.set(folder, identity);
  }
}

/** Some network and read-only file systems have no sync for folders. */
function allowUnsupported(error: unknown): void {
  if (!["EINVAL", "ENOTSUP", "EROFS"].some((code) => hasCode(error, code))) throw error;
}

/** A folder that this user cannot open lies above the lake, and is not new. */
function allowUnreadable(error: unknown): void {
  if (!hasCode(error, "EACCES") && !hasCode(error, "EPERM")) throw error;
}
