import type { InputFile } from "../open-file.js";
import { takePlainRun } from "../records/plain-run.js";
import type { Entry, PlainTest, RecordSource } from "../records/record-source.js";
import type { Spool } from "../spool.js";
import { lineEnd, pastLineEnd } from "../text/line-counter.js";
import { type TextPiece, textPieces } from "../text/text-pieces.js";
import type { Workspace } from "../workspace.js";
import { JsonFault, JsonParser, TRAILING_COMMA } from "./json-parser.js";
import { JsonSyntax } from "./json-syntax.js";
import { jsonError } from "./parse-json.js";

/** One object to a line; an array of objects; or objects that follow one another, each over many lines. */
type Layout = "lines" | "array" | "sequence";
/** What may come next in an array. */
type Awaited = "opening" | "first" | "comma" | "item" | "nothing";

/** A fault this near the end of a piece may only be a word that was cut in two. */
const LONGEST_WORD = 10;

export class JsonSource implements RecordSource {
  readonly untyped = false;
  readonly name: string | undefined;
  readonly syntax: JsonSyntax;
  private longestRecord = 0;
  private awaited: Awaited = "opening";

  private constructor(
    private readonly file: InputFile,
    private readonly layout: Layout,
    private isRegular: boolean,
    private readonly workspace: Workspace,
  ) {
    this.name = file.name;
    this.syntax = new JsonSyntax(layout === "lines" ? "lines" : "spread");
  }

  static async open(file: InputFile, workspace: Workspace): Promise<JsonSource> {
    const head = (await file.spool.read(0, 2 ** 16)).toString();
    const layout = layoutOf(head.trimStart(), file);
    return new JsonSource(file, layout, layout === "lines" && !head.startsWith("\ufeff"), workspace);
  }

  get isSmall(): boolean {
    return this.workspace.isSmall;
  }

  async *scan(test: () => PlainTest | undefined): AsyncGenerator<Entry[]> {
    this.awaited = "opening";
    for await (const piece of textPieces(this.file)) {
      this.longestRecord = Math.max(this.longestRecord, piece.text.length);
      yield this.layout === "lines" ? this.splitLines(piece, test()) : this.splitValues(piece, test());
    }
  }

  original(): { spool: Spool; longestRecord: number } | undefined {
    return this.isRegular ? { spool: this.file.spool, longestRecord: this.longestRecord } : undefined;
  }

  private splitLines(piece: TextPiece, test: PlainTest | undefined): Entry[] {
    const { text, lines } = piece;
    const entries: Entry[] = [];
    while (piece.offset < text.length) {
      const run = takePlainRun(piece, test);
      if (run) entries.push(run);
      const start = piece.offset;
      const end = lineEnd(text, start);
      if (end === text.length && (!piece.isLast || start === end)) break;
      piece.offset = pastLineEnd(text, end);
      const line = text.slice(start, end);
      if (line.trim() === "") {
        this.isRegular = false;
        continue;
      }
      const place = { unit: "line", number: lines.lineAt(start), file: this.name } as const;
      try {
        const value = new JsonParser(line, this.workspace.limits.nestingDepth).whole();
        entries.push({ kind: "record", place, value, text: line + (text.slice(end, piece.offset) || "\n") });
      } catch (fault) {
        if (!(fault instanceof JsonFault)) throw fault;
        entries.push({
          kind: "bad",
          error: () => jsonError({ ...fault, offset: start + fault.offset }, lines, this.name),
        });
      }
    }
    return entries;
  }

  /** After a fault there is no telling where the next record starts, so it ends the scan. */
  private splitValues(piece: TextPiece, test: PlainTest | undefined): Entry[] {
    const parser = new JsonParser(piece.text, this.workspace.limits.nestingDepth);
    const entries: Entry[] = [];
    try {
      for (let next = parser.peek(); next !== undefined; next = parser.peek()) {
        piece.offset = parser.offset;
        if (this.layout === "sequence" || this.isItemNext(parser, next)) {
          entries.push(this.readItem(parser, piece, test));
          this.awaited = "comma";
        }
      }
      piece.offset = parser.offset;
      if (piece.isLast && this.layout === "array" && this.awaited !== "nothing") throw parser.unexpected('"]"');
    } catch (fault) {
      if (!(fault instanceof JsonFault)) throw fault;
      if (piece.isLast || fault.offset < piece.text.length - LONGEST_WORD) {
        throw jsonError(fault, piece.lines, this.name);
      }
    }
    return entries;
  }

  /** Moves past the array's own punctuation. */
  private isItemNext(parser: JsonParser, next: string): boolean {
    const { awaited } = this;
    if (awaited === "item" && next === "]") {
      throw new JsonFault(`expected a value, found "]"${TRAILING_COMMA}`, parser.offset);
    }
    if (awaited === "item" || (awaited === "first" && next !== "]")) return true;
    if (awaited === "nothing") throw parser.unexpected("the end of the text");
    if (awaited === "comma" && next !== "," && next !== "]") throw parser.unexpected('"," or "]"');
    if (awaited === "opening") this.awaited = "first";
    else this.awaited = next === "," ? "item" : "nothing";
    parser.offset++;
    return false;
  }

  private readItem(parser: JsonParser, { text, lines }: TextPiece, test: PlainTest | undefined): Entry {
    const start = parser.offset;
    const end = test?.(text, start) ?? -1;
    if (end === -1) {
      return {
        kind: "record",
        place: { unit: "line", number: lines.lineAt(start), file: this.name },
        value: parser.value(),
      };
    }
    parser.offset = end;
    return { kind: "plain", count: 1, text: () => `${text.slice(start, end).replace(/[\r\n]/g, "")}\n` };
  }
}

function layoutOf(head: string, { format }: InputFile): Layout {
  if (head.startsWith("[")) return "array";
  const firstLine = head.slice(0, lineEnd(head, 0)).trimEnd();
  if (/\}\s*\{/.test(firstLine.replace(/"(?:[^"\\]|\\.)*"/g, ""))) return "sequence";
  return firstLine.endsWith("}") || (format === "ndjson" && firstLine !== "{") ? "lines" : "sequence";
}
