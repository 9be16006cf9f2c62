// One line of CSV, as Spark's functions read and write it.
import { malformed } from "../../../core/errors.js";
import { flagOf, type Options } from "./options.js";

export class CsvLine {
  private readonly separator: string;
  private readonly quote: string;
  private readonly escaper: string;
  private readonly nullText: string;
  private readonly trimsStart: boolean;
  private readonly trimsEnd: boolean;
  private readonly quotesAll: boolean;

  /** By default white space is kept in reading, and dropped in writing. */
  constructor(options: Options, use: "read" | "write") {
    this.separator = (options.sep ?? options.delimiter ?? ",").replaceAll("\\t", "\t");
    this.quote = (options.quote ?? '"') || "\0";
    this.escaper = (options.escape ?? "\\") || "\0";
    this.nullText = options.nullvalue ?? "";
    this.trimsStart = flagOf(options, "ignoreleadingwhitespace", use === "write");
    this.trimsEnd = flagOf(options, "ignoretrailingwhitespace", use === "write");
    this.quotesAll = flagOf(options, "quoteall", false);
    if (this.separator === "" || this.quote.length > 1 || this.escaper.length > 1) {
      throw malformed(
        "INVALID_PARAMETER_VALUE",
        "A CSV separator cannot be empty, and a quote or an escape is one character",
      );
    }
  }

  read(line: string): (string | null)[] {
    const cells: (string | null)[] = [];
    for (let at = 0; at <= line.length; at += this.separator.length) {
      while (this.trimsStart && line.charCodeAt(at) <= 32 && !line.startsWith(this.separator, at)) at++;
      const [cell, end] = line[at] === this.quote ? this.quoted(line, at) : this.plain(line, at);
      cells.push(cell === this.nullText || end === at ? null : cell);
      at = end;
    }
    return cells;
  }

  write(cells: readonly (string | null)[]): string {
    const { quote, escaper, separator } = this;
    const escaped = (character: string): string =>
      character === quote || character === escaper ? escaper + character : character;
    const written = (cell: string | null, index: number): string => {
      const text = cell === null ? this.nullText : this.trimmed(cell);
      const isComment = index === 0 && text.startsWith("#");
      const needsQuotes =
        cell === "" || isComment || [separator, quote, "\n", "\r"].some((special) => text.includes(special));
      if (!needsQuotes && !this.quotesAll) return text || (cell === null ? "" : quote + quote);
      return quote + [...text].map(escaped).join("") + quote;
    };
    return cells.map(written).join(separator);
  }

  private trimmed(text: string): string {
    let [start, end] = [0, text.length];
    while (this.trimsStart && text.charCodeAt(start) <= 32) start++;
    while (this.trimsEnd && end > start && text.charCodeAt(end - 1) <= 32) end--;
    return text.slice(start, end);
  }

  /** From `start` to the next separator. */
  private plain(line: string, start: number): [string, number] {
    const found = line.indexOf(this.separator, start);
    const end = found < 0 ? line.length : found;
    return [this.trimmed(line.slice(start, end)), end];
  }

  /** When text follows the closing quote, the quotes are part of the cell. */
  private quoted(line: string, start: number): [string, number] {
    let cell = "";
    for (let at = start + 1; at < line.length; at++) {
      const [character, next] = [line[at], line[at + 1]];
      if (character === this.escaper && (next === this.quote || next === this.escaper)) cell += line[++at];
      else if (character !== this.quote) cell += character;
      else {
        const [rest, end] = this.plain(line, at + 1);
        return [rest.trim() === "" ? cell : `${this.quote}${cell}${this.quote}${rest}`, end];
      }
    }
    return [cell, line.length];
  }
}
