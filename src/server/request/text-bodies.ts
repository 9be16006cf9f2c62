import { isUtf8 } from "node:buffer";
import type { ServerResponse } from "node:http";
import { busy, malformed, overLimit } from "../../core/errors.js";
import type { RequestBody } from "./body.js";

/** A body of up to this size is always let in. */
const SMALL_BYTES = 256 * 1024;

/** Reads bodies into memory, and bounds how much of it they hold together. */
export class TextBodies {
  /** The bytes of each large body, by its request's answer. */
  private readonly held = new Map<ServerResponse, number>();

  constructor(private readonly mostBytes: number) {}

  /** The bytes count as held until `response` closes. */
  async read(body: RequestBody, response: ServerResponse): Promise<string> {
    if (body.declaredBytes > this.mostBytes) throw this.tooLarge();
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of body) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > this.mostBytes) throw this.tooLarge();
      if (size > SMALL_BYTES && !response.closed) this.hold(response, size);
    }
    const bytes = Buffer.concat(chunks);
    if (isUtf8(bytes)) return bytes.toString();
    throw malformed("INVALID_ENCODING", "The body is not valid UTF-8");
  }

  private hold(response: ServerResponse, size: number): void {
    if (!this.held.has(response)) response.once("close", () => this.held.delete(response));
    this.held.set(response, size);
    if ([...this.held.values()].reduce((sum, bytes) => sum + bytes) <= 2 * this.mostBytes) return;
    this.held.delete(response);
    throw busy("TOO_MANY_BODIES", "Other large JSON bodies fill the memory kept for them: try later");
  }

  private tooLarge(): Error {
    const advice = "Send large data as the body itself (a JSON array, NDJSON, CSV or Parquet), which is streamed";
    return overLimit("BODY_TOO_LARGE", `The JSON body is over the limit of ${this.mostBytes} bytes. ${advice}`, {
      limit: "jsonBodyBytes",
    });
  }
}
