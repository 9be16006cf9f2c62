import { isUtf8 } from "node:buffer";
import { refused } from "../../../../core/errors.js";
import { BINARY } from "../../../../core/types.js";
import { allPresent, orFail, when } from "../conditions.js";
import { inHost } from "../in-host.js";
import { failure } from "../raised.js";
import { argumentType, literalArgument, type Renderer, type Renderers, sharing } from "../renderer.js";

interface Charset {
  /** Each gives undefined for what the character set cannot hold. */
  encode(text: string): Uint8Array | undefined;
  decode(bytes: Buffer): string | undefined;
}

const wellFormed = (text: string): string | undefined => (/\p{Cs}/u.test(text) ? undefined : text);
const bigEndian = (text: string): Buffer => Buffer.from(text, "utf16le").swap16();

function fromUtf16(bytes: Buffer, isBig: boolean): string | undefined {
  return bytes.length % 2 === 0
    ? wellFormed((isBig ? Buffer.from(bytes).swap16() : bytes).toString("utf16le"))
    : undefined;
}

function oneByte(limit: number): Charset {
  return {
    encode: (text) =>
      [...text].every((character) => character.charCodeAt(0) < limit) ? Buffer.from(text, "latin1") : undefined,
    decode: (bytes) => (bytes.every((byte) => byte < limit) ? bytes.toString("latin1") : undefined),
  };
}

const UTF_32: Charset = {
  encode: (text) =>
    Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0) ?? 0).buffer).swap32(),
  decode(bytes) {
    if (bytes.length % 4 !== 0) return undefined;
    const isLittle = bytes.toString("hex", 0, 4) === "fffe0000";
    const codes = Array.from({ length: bytes.length / 4 }, (_, at) =>
      isLittle ? bytes.readUInt32LE(4 * at) : bytes.readUInt32BE(4 * at),
    );
    if (codes.some((code) => code > 0x10ffff)) return undefined;
    return wellFormed(
      codes
        .map((code) => String.fromCodePoint(code))
        .join("")
        .replace(/^\ufeff/, ""),
    );
  },
};

const CHARSETS = new Map<string, Charset>([
  ["us-ascii", oneByte(128)],
  ["iso-8859-1", oneByte(256)],
  ["utf-8", { encode: (text) => Buffer.from(text), decode: (bytes) => (isUtf8(bytes) ? bytes.toString() : undefined) }],
  ["utf-16be", { encode: bigEndian, decode: (bytes) => fromUtf16(bytes, true) }],
  ["utf-16le", { encode: (text) => Buffer.from(text, "utf16le"), decode: (bytes) => fromUtf16(bytes, false) }],
  [
    "utf-16",
    {
      encode: (text) => bigEndian(text && `\ufeff${text}`),
      decode: (bytes) => fromUtf16(bytes, bytes.toString("hex", 0, 2) !== "fffe")?.replace(/^\ufeff/, ""),
    },
  ],
  ["utf-32", UTF_32],
]);

function coded<T>(name: string, convert: (charset: Charset) => T | undefined): T {
  const charset = CHARSETS.get(name.toLowerCase());
  if (!charset)
    throw refused("INVALID_PARAMETER_VALUE", `The character set must be one of ${[...CHARSETS.keys()].join(", ")}`);
  const result = convert(charset);
  if (result === undefined)
    throw refused("MALFORMED_CHARACTER_CODING", `A value is not valid in the character set ${name}`);
  return result;
}

const encode: Renderer = (call, text, charset) =>
  /^utf-8$/i.test(String(literalArgument(call, 1)))
    ? `encode(${text})`
    : inHost((given: string, name: string) => coded(name, (found) => found.encode(given)))(call, text, charset);

/** Java's MIME decoder passes over foreign characters, but not over wrong padding. */
function fromBase64(text: string): Uint8Array | undefined {
  const [, digits = "", padding = "", rest] = /^([^=]*)(={0,2})(.*)$/s.exec(text) ?? [];
  const kept = digits.replace(/[^A-Za-z\d+/]/g, "");
  const left = kept.length % 4;
  const isPadded = padding === "" || (left > 0 && padding.length >= 4 - left);
  return left !== 1 && isPadded && !/[A-Za-z\d+/]/.test(rest ?? "") ? Buffer.from(kept, "base64") : undefined;
}

const PLAIN_BASE64 = "([A-Za-z\\d+/]{4})*([A-Za-z\\d+/]{2}==|[A-Za-z\\d+/]{3}=)?";

function orInvalid(bytes: string, text: string, format: string): string {
  const invalid = failure("CONVERSION_INVALID_INPUT", BINARY, `'{}' is not valid ${format}`, text);
  return orFail(bytes, allPresent(text), invalid);
}

const unbase64: Renderer = sharing((call, text) => {
  const exact = inHost((given: string) => fromBase64(given) ?? null)({ ...call, args: call.args.slice(0, 1) }, text);
  const decoded = when(`regexp_full_match(${text}, '${PLAIN_BASE64}')`, `from_base64(${text})`, exact);
  return call.name === "unbase64" ? orInvalid(decoded, text, "base64") : decoded;
});

const toBinary: Renderer = sharing((call, text) => {
  const format = String(literalArgument(call, 1));
  const [shape, decoded] =
    format === "hex" ? ["[\\da-fA-F]*", `unhex(${text})`] : ["[A-Za-z\\d+/\\s]*(=\\s*){0,2}", unbase64(call, text)];
  const bytes = when(`regexp_full_match(${text}, '${shape}')`, decoded);
  return call.name === "to_binary" ? orInvalid(bytes, text, format) : bytes;
});

function checkingUtf8(
  ofString: (text: string) => string,
  ofBytes: (bytes: Buffer) => string | boolean | null,
): Renderer {
  return (call, input) =>
    argumentType(call).kind === "string"
      ? ofString(input)
      : inHost((bytes: Uint8Array) => ofBytes(Buffer.from(bytes)))(call, input);
}

export const ENCODINGS: Renderers = {
  // Spark breaks the text into lines of 76 characters.
  base64: (_, bytes) => `rtrim(regexp_replace(to_base64(${bytes}), '.{76}', '\\0\r\n', 'g'), '\r\n')`,
  unbase64,
  encode,
  decode: inHost((bytes: Uint8Array, name: string) => coded(name, (charset) => charset.decode(Buffer.from(bytes)))),
  to_binary: toBinary,
  try_to_binary: toBinary,
  is_valid_utf8: checkingUtf8((text) => `(strlen(${text}) >= 0)`, isUtf8),
  make_valid_utf8: checkingUtf8(String, String),
  validate_utf8: checkingUtf8(String, (bytes) => coded("utf-8", (charset) => charset.decode(bytes))),
  try_validate_utf8: checkingUtf8(String, (bytes) => (isUtf8(bytes) ? bytes.toString() : null)),
};
