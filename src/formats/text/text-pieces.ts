import { overLimit } from "../../core/errors.js";
import type { InputFile } from "../open-file.js";
import { ofFile } from "../place.js";
import { utf8Chunks } from "./encoding.js";
import { LineCounter } from "./line-counter.js";

/** Part of a text file. Its reader moves `offset` past each whole record; the rest begins the next piece. */
export interface TextPiece {
  readonly text: string;
  readonly isLast: boolean;
  readonly lines: LineCounter;
  offset: number;
}

const MAX_RECORD_CHARACTERS = 32 * 2 ** 20;

/** The text without its byte-order mark. No piece ends between a CR and its LF. */
export async function* textPieces({ spool, name }: InputFile): AsyncGenerator<TextPiece> {
  let piece: TextPiece = { text: "", isLast: false, lines: new LineCounter(""), offset: 0 };
  let added = "";
  let bytes = 0;
  for await (const chunk of utf8Chunks(spool)) {
    added += bytes === 0 ? chunk.toString().replace(/^\ufeff/, "") : chunk.toString();
    bytes += chunk.length;
    const isLast = bytes === spool.size;
    const rest = piece.text.slice(piece.offset);
    if (rest.length > MAX_RECORD_CHARACTERS) {
      const line = piece.lines.lineAt(piece.offset);
      const message = `The record at line ${line}${ofFile(name)} is longer than ${MAX_RECORD_CHARACTERS} characters. Is a quote not closed?`;
      throw overLimit("RECORD_TOO_LONG", message, { line });
    }
    // A long record is tried again only when its text has doubled.
    if (!isLast && added.length < rest.length) continue;
    const held = !isLast && added.endsWith("\r") ? "\r" : "";
    const text = rest + (held ? added.slice(0, -1) : added);
    piece = { text, isLast, lines: piece.lines.continuedAt(piece.offset, text), offset: 0 };
    added = held;
    yield piece;
  }
}
