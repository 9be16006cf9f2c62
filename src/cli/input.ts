// FILE arguments. The user's own permissions say what may be read, so a FILE need not lie in the lake.
import { createReadStream } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { addAbortSignal, type Readable } from "node:stream";
import { forbidden, hasCode, malformed, messageOf, missing, throwIfAborted, VarveError } from "../core/errors.js";
import type { Data } from "../lake/load.js";
import { isS3, parseLocation } from "../storage/location.js";
import type { Call } from "./command.js";
import { sizeText } from "./output/words.js";

type Reading = Pick<Call<unknown>, "signal" | "progress">;

interface FileData {
  readonly data: Data;
  /** The roots that the lake must be opened with. */
  readonly allow: readonly string[];
}

/** A relative path is looked for in the working directory, and then in the lake. */
export async function dataOf(files: readonly string[], call: Reading & { lakeLocation: string }): Promise<FileData> {
  const paths: string[] = [];
  const allow: string[] = [];
  for (const file of files) {
    const location = file === "-" ? file : parseLocation(file);
    const stats = file === "-" || isS3(location) ? undefined : await stat(location).catch(absentOrThrow(file));
    if (file === "-" || (stats && !stats.isFile() && !stats.isDirectory())) {
      if (files.length > 1) throw malformed("INVALID_SOURCE", `${file} is a stream, so it must be the only FILE`);
      return { data: { stream: notEmpty(chunksOf(file, call), file) }, allow };
    }
    if (stats) {
      // A link may lead anywhere, and its own name may be what tells the format.
      const places = [location, await realpath(location)];
      allow.push(...(stats.isFile() ? places.map((place) => dirname(place)) : places));
    } else if (isS3(location)) allow.push(location);
    paths.push(stats || isS3(location) ? location : await inLake(file, call.lakeLocation));
  }
  return { data: { path: paths }, allow };
}

async function inLake(file: string, lake: string): Promise<string> {
  const location = parseLocation(file, parseLocation(lake));
  if (isS3(location) || (await stat(location).catch(absentOrThrow(file)))) return location;
  throw notFound(file);
}

/** The text of a file, or of standard input for `-`. */
export async function textOf(file: string, reading: Reading, mostBytes: number): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunksOf(file, reading)) {
    size += chunk.length;
    if (size > mostBytes) throw malformed("INVALID_SOURCE", `${nameOf(file)} is larger than ${sizeText(mostBytes)}`);
    chunks.push(chunk);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(Buffer.concat(chunks));
  } catch {
    throw malformed("INVALID_ENCODING", `${nameOf(file)} is not UTF-8 text`);
  }
}

const nameOf = (file: string): string => (file === "-" ? "Standard input" : file);

async function* chunksOf(file: string, { signal, progress }: Reading): AsyncGenerator<Uint8Array> {
  const stream: Readable = file === "-" ? process.stdin : createReadStream(resolve(file));
  // Someone is typing.
  if (file === "-" && process.stdin.isTTY) progress.stop();
  let size = 0;
  try {
    for await (const chunk of addAbortSignal(signal, stream)) {
      size += chunk.length;
      progress.note(`${sizeText(size)} read`);
      yield chunk;
    }
  } catch (error) {
    throwIfAborted(signal);
    throw unreadable(file, error);
  }
}

/** A pipe is empty when the command before it failed, and an overwrite would then empty the table. */
async function* notEmpty(chunks: AsyncIterable<Uint8Array>, file: string): AsyncGenerator<Uint8Array> {
  let isEmpty = true;
  for await (const chunk of chunks) {
    isEmpty &&= chunk.length === 0;
    yield chunk;
  }
  if (isEmpty) throw malformed("EMPTY_INPUT", `${nameOf(file)} is empty. For a batch of no rows, give []`);
}

const notFound = (file: string): VarveError => missing("SOURCE_NOT_FOUND", `There is no file ${file}`);
const isAbsent = (error: unknown): boolean => hasCode(error, "ENOENT") || hasCode(error, "ENOTDIR");

const absentOrThrow =
  (file: string) =>
  (error: unknown): undefined => {
    if (!isAbsent(error)) throw unreadable(file, error);
  };

function unreadable(file: string, error: unknown): VarveError {
  if (error instanceof VarveError) return error;
  if (isAbsent(error)) return notFound(file);
  const make = hasCode(error, "EACCES") ? forbidden : malformed;
  return make("SOURCE_UNREADABLE", `${nameOf(file)} cannot be read: ${messageOf(error)}`);
}
