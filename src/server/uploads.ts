import { createHmac, scryptSync, timingSafeEqual } from "node:crypto";
import { createWriteStream } from "node:fs";
import { rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { collect } from "../core/concurrency.js";
import { forbidden, throwIfAborted, VarveError } from "../core/errors.js";
import { invalidOption } from "../lake/options/check-options.js";
import type { Services } from "../lake/services.js";
import { diskError } from "../storage/errors.js";
import { joinLocation } from "../storage/location.js";
import { uploadTooLarge } from "./request/read-request.js";
import type { Settings } from "./settings.js";

const FOLDER = "_varve/uploads";
export const HOUR_MS = 3_600_000;

/** Files that clients put in the lake to load from. */
export class Uploads {
  private key: Buffer | undefined;

  constructor(
    private readonly services: Services,
    private readonly settings: Settings,
  ) {}

  /** `origin` is this server's address, as the client knows it. */
  async prepare(name: string, origin: string): Promise<{ url: string; path: string; expiresAt: string }> {
    if (/[/\\]/.test(name)) throw invalidOption("name", "must be a file's name, with no folder");
    const { storage, runtime } = this.services;
    // The end of a name tells the format.
    const file = `${runtime.uuid()}-${name.replace(/[^\w.-]+/g, "_").slice(-100)}`;
    const expires = runtime.now() + HOUR_MS;
    const url =
      (await storage.presignUpload(this.locationOf(file))) ??
      `${origin}/v1/uploads/${file}?expires=${expires}&signature=${this.signatureOf(file, expires)}`;
    return { url, path: `${FOLDER}/${file}`, expiresAt: new Date(expires).toISOString() };
  }

  checkSignature(file: string, expires: number, signature: string): void {
    const [wanted, given] = [Buffer.from(this.signatureOf(file, expires)), Buffer.from(signature)];
    // With only a read token set, nobody may write.
    const isClosed = this.settings.readToken && !this.settings.token;
    if (isClosed || wanted.length !== given.length || !timingSafeEqual(wanted, given) || !/^\w[\w.-]*$/.test(file)) {
      throw forbidden("UPLOAD_URL_INVALID", "This upload URL is not one that POST /v1/uploads gave");
    }
    if (expires < this.services.runtime.now()) {
      throw forbidden("UPLOAD_URL_EXPIRED", "This upload URL is over an hour old: ask for another");
    }
  }

  /** The file appears whole or not at all. */
  async receive(
    file: string,
    body: AsyncIterable<Buffer>,
    signal: AbortSignal | undefined,
  ): Promise<{ path: string; sizeBytes: number }> {
    const { storage, limits } = this.services;
    const local = storage.scratch.file("upload");
    let sizeBytes = 0;
    const counted = async function* (): AsyncGenerator<Buffer> {
      for await (const chunk of body) {
        throwIfAborted(signal);
        sizeBytes += chunk.length;
        if (sizeBytes > limits.uploadBytes) throw uploadTooLarge(limits);
        yield chunk;
      }
    };
    const out = createWriteStream(local);
    const closed = new Promise<void>((resolve) => out.once("close", resolve));
    try {
      await pipeline(counted, out).catch((error) => {
        throw error instanceof VarveError ? error : diskError(error, local);
      });
      await storage.store.upload(local, this.locationOf(file));
      return { path: `${FOLDER}/${file}`, sizeBytes };
    } finally {
      await closed;
      await rm(local, { force: true });
    }
  }

  /** Deletes the files that are past their time, whichever replica took them. */
  async sweep(): Promise<void> {
    const { storage, runtime } = this.services;
    const cutOff = runtime.now() - this.settings.uploadHours * HOUR_MS;
    const files = await collect(storage.store.list(joinLocation(storage.lake, FOLDER)));
    const old = files.filter(({ modifiedAt }) => modifiedAt < cutOff).map(({ location }) => location);
    if (old.length > 0) await storage.store.delete(old);
  }

  private locationOf(file: string): string {
    return joinLocation(this.services.storage.lake, FOLDER, file);
  }

  /**
   * The key comes from the write token, so that every replica has it and no reader of the lake does. The slow
   * derivation keeps a URL from giving a weak token away.
   */
  private signatureOf(file: string, expires: number): string {
    this.key ??= scryptSync(this.settings.token ?? "", "varve upload URLs", 32);
    return createHmac("sha256", this.key).update(`${expires}/${file}`).digest("base64url");
  }
}
