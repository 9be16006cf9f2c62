// Splits Arrow IPC into its messages without decoding their data.

import type { Schema } from "apache-arrow";
import { Message } from "apache-arrow/ipc/metadata/message";
import { overLimit } from "../../core/errors.js";
import type { InputFile } from "../open-file.js";
import { ofFile } from "../place.js";
import type { Spool } from "../spool.js";
import type { Workspace } from "../workspace.js";
import { decodeFooter, decodeMessage } from "./metadata.js";

export interface IpcMessage {
  readonly message: Message;
  /** As in a stream: the prefix, the metadata and the body. */
  readonly bytes: Buffer;
}

const FILE_MAGIC = "ARROW1";
const CONTINUATION = -1;
const PREFIX_BYTES = 8;
/** A batch is converted whole, in WebAssembly's 4 GB. */
const MAX_BATCH_BYTES = 512 * 2 ** 20;

/** The schema, then dictionaries and record batches. Damage gives a plain `Error`. */
export async function* ipcMessages(file: InputFile, workspace: Workspace): AsyncGenerator<IpcMessage> {
  if ((await file.spool.read(0, FILE_MAGIC.length)).toString() === FILE_MAGIC) return yield* fileMessages(file);
  for (let offset = 0; offset < file.spool.size; ) {
    const next = await messageAt(file, offset);
    if (!next && offset + PREFIX_BYTES < file.spool.size) throw new Error("more data follows the end of the stream");
    if (!next) return;
    offset += next.bytes.length;
    yield next;
  }
  workspace.warn(`The Arrow stream${ofFile(file.name)} has no end mark, so it may have been cut short`);
}

/** Writers differ in what they put after the magic bytes, so only the footer is trusted. */
async function* fileMessages(file: InputFile): AsyncGenerator<IpcMessage> {
  const { spool } = file;
  const trailerAt = spool.size - FILE_MAGIC.length - 4;
  const trailer = await readExactly(spool, trailerAt, FILE_MAGIC.length + 4);
  if (trailer.toString("latin1", 4) !== FILE_MAGIC) throw new Error("it is cut short");
  const footer = decodeFooter(await readExactly(spool, trailerAt - trailer.readInt32LE(), trailer.readInt32LE()));
  yield encodeMessage(Message.from(footer.schema), []);
  for (const offset of footer.offsets) {
    const next = await messageAt(file, offset);
    if (!next) throw new Error("a batch is missing");
    yield next;
  }
}

async function messageAt({ spool, name }: InputFile, offset: number): Promise<IpcMessage | undefined> {
  const prefix = await readExactly(spool, offset, PREFIX_BYTES);
  if (prefix.readInt32LE() !== CONTINUATION) throw new Error("a message does not begin as it should");
  const length = prefix.readInt32LE(4);
  if (length === 0) return undefined;
  const message = decodeMessage(await readExactly(spool, offset + PREFIX_BYTES, length));
  if (message.bodyLength < 0) throw new Error("a message has a negative length");
  checkBatchSize(Math.min(message.bodyLength, spool.size), name);
  return { message, bytes: await readExactly(spool, offset, PREFIX_BYTES + length + message.bodyLength) };
}

async function readExactly(spool: Spool, start: number, length: number): Promise<Buffer> {
  if (start < 0 || length < 0 || start + length > spool.size) throw new Error("it is cut short");
  return spool.read(start, length);
}

export function checkBatchSize(bytes: number, name: string | undefined): void {
  if (bytes <= MAX_BATCH_BYTES) return;
  const message = `A record batch${ofFile(name)} is over ${MAX_BATCH_BYTES} bytes. Write smaller batches (max_chunksize in PyArrow)`;
  throw overLimit("BATCH_TOO_LARGE", message, { limit: MAX_BATCH_BYTES });
}

export const padded = (length: number): number => Math.ceil(length / 8) * 8;

export function encodeMessage(message: Message, body: readonly Uint8Array[]): IpcMessage {
  const metadata = Message.encode(message);
  const head = Buffer.alloc(PREFIX_BYTES + padded(metadata.length));
  head.writeInt32LE(CONTINUATION);
  head.writeInt32LE(head.length - PREFIX_BYTES, 4);
  head.set(metadata, PREFIX_BYTES);
  return { message, bytes: Buffer.concat([head, ...body]) };
}

/** The schema in a message of its own, as Parquet's `ARROW:schema` holds it. */
export function decodeSchema(bytes: Buffer): Schema {
  const message = decodeMessage(bytes.subarray(bytes.readInt32LE() === CONTINUATION ? PREFIX_BYTES : 4));
  if (!message.isSchema()) throw new Error("it does not begin with a schema");
  return message.header();
}
