import { Message } from "apache-arrow/ipc/metadata/message";
import { malformed, messageOf, throwIfAborted, VarveError } from "../../core/errors.js";
import type { InputFile } from "../open-file.js";
import { Spool } from "../spool.js";
import { unsupportedType } from "../typed/parquet-types.js";
import type { Workspace } from "../workspace.js";
import { arrowLeaves, hasNoDeltaType } from "./arrow-leaves.js";
import { decodeSchema, encodeMessage, type IpcMessage, ipcMessages } from "./ipc-messages.js";
import { arrowToParquet } from "./parquet-worker.js";
import { plainBatch } from "./plain-batch.js";
import { retypeViewDictionaries } from "./view-dictionaries.js";

const PIECE_BYTES = 16 * 2 ** 20;

/** An Arrow stream or file as Parquet files, in order. There is always one, for the schema's sake. */
export async function* parquetPieces(file: InputFile, workspace: Workspace): AsyncGenerator<InputFile> {
  try {
    for await (const stream of shortStreams(file, workspace)) {
      const parquet = await arrowToParquet(stream, workspace.signal);
      yield { spool: await Spool.of([parquet], workspace), format: "parquet", name: file.name };
    }
  } catch (error) {
    throwIfAborted(workspace.signal);
    if (error instanceof VarveError) throw error;
    throw malformed("INVALID_ARROW", `Cannot read ${file.name ?? "the input"} as Arrow: ${messageOf(error)}`);
  }
  await file.spool.discard();
}

/** Cuts the input into streams that stand alone: each has the schema, and the dictionaries then in force. */
async function* shortStreams(file: InputFile, workspace: Workspace): AsyncGenerator<Uint8Array[]> {
  const dictionaries = new Map<number, Uint8Array[]>();
  let schema: PlainSchema | undefined;
  let stream: Uint8Array[] = [];
  let size = 0;
  for await (const given of ipcMessages(file, workspace)) {
    if (!schema) {
      schema = plainSchema(given, file);
      stream = [schema.bytes];
      continue;
    }
    if (size >= PIECE_BYTES) {
      yield stream;
      stream = [schema.bytes, ...dictionaries.values()].flat();
      size = 0;
    }
    const { message, bytes } = await plainBatch(given, {
      name: file.name,
      viewDictionaries: schema.viewDictionaries,
      workspace,
    });
    stream.push(bytes);
    size += bytes.length;
    if (!message.isDictionaryBatch()) continue;
    const { id, isDelta } = message.header();
    const earlier = isDelta ? (dictionaries.get(id) ?? []) : [];
    dictionaries.set(id, [...earlier, bytes]);
  }
  if (!schema) throw new Error("it has no schema");
  yield stream;
}

interface PlainSchema {
  readonly bytes: Uint8Array;
  readonly viewDictionaries: readonly number[];
}

function plainSchema({ bytes }: IpcMessage, { name }: InputFile): PlainSchema {
  const schema = decodeSchema(bytes);
  const leaf = arrowLeaves(schema.fields).find(hasNoDeltaType);
  if (leaf) throw unsupportedType(leaf.path, name, String(leaf.type));
  const viewDictionaries = retypeViewDictionaries(schema.fields);
  return { bytes: encodeMessage(Message.from(schema), []).bytes, viewDictionaries };
}
