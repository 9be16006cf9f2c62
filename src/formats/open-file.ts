import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { malformed, messageOf, VarveError } from "../core/errors.js";
import { ofFile } from "./place.js";
import type { InputFormat } from "./read-options.js";
import { Spool } from "./spool.js";
import { toUtf8 } from "./text/encoding.js";
import type { Workspace } from "./workspace.js";

/** One file of an input, decompressed and, if it is text, in UTF-8. */
export interface InputFile {
  readonly spool: Spool;
  readonly format: InputFormat;
  /** For messages. */
  readonly name: string | undefined;
}

const CONTENT_TYPES: readonly [RegExp, InputFormat][] = [
  [/tab-separated|\btsv\b/, "tsv"],
  [/\bcsv\b/, "csv"],
  [/nd-?json|jsonl|json-?lines/, "ndjson"],
  [/\bjson\b/, "json"],
  [/parquet/, "parquet"],
  [/\barrow\b/, "arrow"],
  [/spreadsheetml/, "xlsx"],
];
const EXTENSIONS: readonly [RegExp, InputFormat][] = [
  [/\.(?:tsv|tab)$/, "tsv"],
  [/\.csv$/, "csv"],
  [/\.(?:ndjson|jsonl)$/, "ndjson"],
  [/\.json$/, "json"],
  [/\.(?:parquet|pq)$/, "parquet"],
  [/\.(?:arrows?|feather|ipc)$/, "arrow"],
  [/\.xls[xm]$/, "xlsx"],
];
/** Matched against a file's first bytes, in hexadecimal. `0[^9ad]` rules out text: a tab or a line end. */
const SIGNATURES: readonly [RegExp, InputFormat][] = [
  [/^50415231(?:15|19|0[^9ad])/, "parquet"],
  [/^4152524f573100|^ffffffff/, "arrow"],
  [/^504b0304/, "xlsx"],
];
const FOREIGN_SIGNATURES: readonly [RegExp, string][] = [
  [/^d0cf11e0/, "an old .xls workbook, or one with a password. Save it as .xlsx or CSV"],
  [/^28b52ffd|^425a683.314159|^fd377a585a00|^04224d18|^377abcaf/, "compressed with something other than gzip"],
  [/^1f8b/, "compressed with gzip twice"],
  [/^4f626a01/, "Avro"],
  [/^4f5243(?:0[^9ad]|1)/, "ORC"],
  [/^255044462d/, "a PDF"],
  [/^89504e47|^ffd8ff/, "an image"],
  [/^50415245(?:0[^9ad]|1)/, "encrypted Parquet"],
];
const BINARY_FORMATS: readonly InputFormat[] = ["parquet", "arrow", "xlsx"];
const MARKUP = /^\s*<(?:\?xml|!doctype|html|table)\b/i;
const JSON_START = /^\s*(?:```\w*\s*|\/\/.*\s*)?(?:\{\s*(?:["'}]|$)|\[\s*(?:[[{\]"]|$|[\d.-]+\s*(?:,|\]\s*$)))/;

const firstMatch = <T>(table: readonly [RegExp, T][], text: string): T | undefined =>
  table.find(([pattern]) => pattern.test(text))?.[1];

/** A file's own signature counts first, then the `format` option, the content type, the extension and the text. */
export async function openFile(
  given: Spool,
  { name, contentType = "" }: { name?: string; contentType?: string },
  workspace: Workspace,
): Promise<InputFile> {
  const spool = (await signatureOf(given)).startsWith("1f8b") ? await gunzip(given, name, workspace) : given;
  const signature = await signatureOf(spool);
  const foreign = firstMatch(FOREIGN_SIGNATURES, signature);
  if (foreign) throw unreadable(name, `it is ${foreign}`);
  const binary = firstMatch(SIGNATURES, signature);
  if (binary) return { spool, format: binary, name };
  const declared =
    workspace.options.format ??
    firstMatch(CONTENT_TYPES, contentType.toLowerCase().replace(/;.*/s, "")) ??
    firstMatch(EXTENSIONS, (name ?? "").toLowerCase().replace(/\.gz$/, ""));
  if (declared && BINARY_FORMATS.includes(declared) && spool.size > 0) {
    throw unreadable(name, `it was given as ${declared}, but does not begin as such a file does`);
  }
  const charset = /charset="?([\w-]+)/i.exec(contentType)?.[1];
  const text = await toUtf8(spool, { name, charset }, workspace);
  const start = (await text.read(0, 4096)).toString();
  if (MARKUP.test(start)) throw unreadable(name, "it is HTML or XML");
  if (declared && !BINARY_FORMATS.includes(declared)) return { spool: text, format: declared, name };
  return { spool: text, format: JSON_START.test(start) ? "json" : "csv", name };
}

async function signatureOf(spool: Spool): Promise<string> {
  return (await spool.read(0, 8)).toString("hex");
}

function unreadable(name: string | undefined, cause: string): VarveError {
  const formats = "Varve reads CSV, TSV, JSON, NDJSON, Parquet, Arrow and xlsx";
  return malformed("UNKNOWN_FORMAT", `Cannot read ${name ?? "the input"}: ${cause}. ${formats}`);
}

async function gunzip(compressed: Spool, name: string | undefined, workspace: Workspace): Promise<Spool> {
  workspace.count(-compressed.size);
  try {
    // A failure of either stage reaches the reader of the last.
    const inflated = pipeline(compressed.chunks(), createGunzip({ chunkSize: 256 * 1024 }), () => {});
    return await Spool.of(workspace.counted(inflated), workspace);
  } catch (error) {
    if (error instanceof VarveError) throw error;
    throw malformed("INVALID_GZIP", `The gzip data${ofFile(name)} is damaged or cut short: ${messageOf(error)}`);
  } finally {
    await compressed.discard();
  }
}
