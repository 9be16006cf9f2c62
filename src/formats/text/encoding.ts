import { isUtf8 } from "node:buffer";
import { malformed, refused, type VarveError } from "../../core/errors.js";
import { ofFile } from "../place.js";
import { Spool } from "../spool.js";
import type { Workspace } from "../workspace.js";
import { guessCodePage } from "./code-page.js";
import { LineCounter } from "./line-counter.js";

const MARKS: readonly [string, string][] = [
  ["efbbbf", "utf-8"],
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];
const REPLACEMENT = "\ufffd";

/** A byte-order mark counts first, then the `encoding` option, the content type's charset and the bytes. */
export async function toUtf8(
  spool: Spool,
  { name, charset }: { name?: string; charset?: string },
  workspace: Workspace,
): Promise<Spool> {
  const head = await spool.read(0, 1024);
  const marked = MARKS.find(([mark]) => head.toString("hex", 0, 4).startsWith(mark))?.[1];
  const known = marked ?? workspace.options.encoding ?? unmarkedUtf16(head);
  if (known !== undefined && !namesUtf8(known)) return transcode(spool, known, name, workspace);
  // HTTP clients add a charset without looking, and other text is next to never valid UTF-8.
  if (await isAllUtf8(spool)) return spool;
  if (known === undefined && charset && !namesUtf8(charset)) return transcode(spool, charset, name, workspace);
  const guess = known === undefined ? await guessCodePage(spool) : { candidates: [] };
  if (guess.encoding === undefined) throw await notUtf8(spool, name, guess.candidates);
  const sample = `, which gives "${guess.sample}". If that is wrong, pass the option encoding`;
  workspace.warn(`The text${ofFile(name)} is not UTF-8 and was read as ${guess.encoding}${sample}`);
  return transcode(spool, guess.encoding, name, workspace);
}

const namesUtf8 = (encoding: string): boolean => /^utf[-_]?8(?:[-_]?(?:sig|bom))?$/i.test(encoding);

/** In UTF-16, every other byte of the separators and digits is zero. */
function unmarkedUtf16(head: Buffer): string | undefined {
  if (!head.subarray(0, 16).includes(0)) return undefined;
  const [even = 0, odd = 0] = [0, 1].map((side) => head.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (Math.max(even, odd) < head.length / 5 || Math.min(even, odd) > head.length / 20) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** The chunks of a UTF-8 text, cut between characters. */
export async function* utf8Chunks(spool: Spool): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of spool.chunks()) {
    const bytes = rest.length === 0 ? chunk : Buffer.concat([rest, chunk]);
    let end = bytes.length;
    while (end > bytes.length - 3 && ((bytes[end - 1] ?? 0) & 0xc0) === 0x80) end--;
    end = (bytes[end - 1] ?? 0) >= 0xc0 ? end - 1 : bytes.length;
    rest = bytes.subarray(end);
    yield bytes.subarray(0, end);
  }
  if (rest.length > 0) yield rest;
}

async function isAllUtf8(spool: Spool): Promise<boolean> {
  for await (const chunk of utf8Chunks(spool)) if (!isUtf8(chunk)) return false;
  return true;
}

async function notUtf8(spool: Spool, name: string | undefined, candidates: readonly string[]): Promise<VarveError> {
  const lines = new LineTally();
  let byte = 0;
  for await (const chunk of utf8Chunks(spool)) {
    const again = isUtf8(chunk) ? chunk : Buffer.from(chunk.toString());
    const bad = again === chunk ? -1 : chunk.findIndex((value, at) => value !== again[at]);
    lines.add(chunk.toString("latin1", 0, bad === -1 ? undefined : bad));
    if (again === chunk) continue;
    byte = chunk.at(bad) ?? 0;
    break;
  }
  const fix =
    candidates.length > 0
      ? `Name its code page with the option encoding: ${candidates.join("; ")}`
      : "Retype that character, or name the file's real encoding with the option encoding";
  const fault = `Line ${lines.line}${ofFile(name)} is not valid UTF-8 (byte 0x${byte.toString(16).toUpperCase()})`;
  return refused("INVALID_ENCODING", `${fault}. ${fix}`, { line: lines.line });
}

async function transcode(
  spool: Spool,
  encoding: string,
  name: string | undefined,
  workspace: Workspace,
): Promise<Spool> {
  const { default: iconv } = await import("iconv-lite");
  // As in browsers: text labelled Latin-1 is Windows-1252, which adds € and curly quotes.
  const actual: string = /^(?:latin-?1|iso[-_]?8859[-_]?1)$/i.test(encoding) ? "windows-1252" : encoding;
  if (/^(?:hex|base64|binary)$/i.test(actual) || !iconv.encodingExists(actual)) {
    throw malformed("INVALID_OPTION", `There is no encoding "${encoding}"`, { option: "encoding" });
  }
  const decoder = iconv.getDecoder(actual);
  const isUnicode = /^(?:utf|ucs)/i.test(actual);
  const lines = new LineTally();
  const fail = (): never => {
    const message = `Line ${lines.line}${ofFile(name)} is not valid ${encoding}. Check the option encoding`;
    throw refused("INVALID_ENCODING", message, { line: lines.line });
  };
  async function* decode(): AsyncGenerator<string> {
    let held = "";
    for await (const chunk of spool.chunks()) {
      const decoded = held + decoder.write(chunk);
      held = /[\ud800-\udbff]/.test(decoded.at(-1) ?? "") ? decoded.slice(-1) : "";
      const text = decoded.slice(0, decoded.length - held.length);
      const bad = isUnicode ? text.search(/\p{Surrogate}/u) : text.indexOf(REPLACEMENT);
      lines.add(bad === -1 ? text : text.slice(0, bad));
      yield bad === -1 ? text : fail();
    }
    if (held || decoder.end() || (isUnicode && /16|32/.test(actual) && spool.size % 2 === 1)) fail();
  }
  const utf8 = await Spool.of(decode(), workspace);
  await spool.discard();
  return utf8;
}

/** The line reached in a text that arrives in pieces. */
class LineTally {
  line = 1;
  private endedInReturn = false;

  add(text: string): void {
    if (this.endedInReturn && text.startsWith("\n")) this.line--;
    this.line += new LineCounter(text).lineAt(text.length) - 1;
    this.endedInReturn = text.endsWith("\r");
  }
}
