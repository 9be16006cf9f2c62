import { malformed, type VarveError } from "../core/errors.js";
import { showCell } from "./cells/cell.js";
import type { Input } from "./input.js";
import { type InputFile, openFile } from "./open-file.js";
import { Spool } from "./spool.js";
import type { Workspace } from "./workspace.js";

/** Reads a caller's stream to its end. */
export async function openStream(input: Input & { kind: "stream" }, workspace: Workspace): Promise<InputFile> {
  const spool = await Spool.of(workspace.counted(bytesOf(input.stream)), workspace);
  // A header that `fetch` did not find is null.
  return openFile(spool, { name: input.name, contentType: input.contentType ?? undefined }, workspace);
}

/** A JavaScript caller may pass anything, and `Buffer.from` would take some of it for no bytes or for other ones. */
async function* bytesOf(stream: unknown): AsyncGenerator<Uint8Array> {
  const isIterable = Symbol.asyncIterator in Object(stream) || Symbol.iterator in Object(stream);
  if (!isIterable) throw notBytes(stream);
  const isWhole = typeof stream === "string" || stream instanceof Uint8Array;
  for await (const chunk of isWhole ? [stream] : (stream as AsyncIterable<unknown>)) {
    if (typeof chunk === "string") yield Buffer.from(chunk);
    else if (chunk instanceof ArrayBuffer) yield new Uint8Array(chunk);
    else if (ArrayBuffer.isView(chunk)) yield new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    else throw notBytes(chunk);
  }
}

function notBytes(given: unknown): VarveError {
  const message = `The stream must give the bytes of a file, not ${showCell(given)}. Pass rows as the data itself`;
  return malformed("INVALID_SOURCE", message);
}
