// JSON as Spark's parser reads it: strings may be in single quotes, and what follows the first value is ignored.

/** A number keeps its text, and an object its order and its repeated names. */
export type Json = null | boolean | string | JsonNumber | JsonObject | Json[];

export class JsonNumber {
  constructor(readonly text: string) {}

  get isWhole(): boolean {
    return /^-?\d+$/.test(this.text);
  }

  get value(): number {
    return Number(this.text.replace("INF", "Infinity"));
  }
}

export class JsonObject {
  constructor(readonly entries: readonly (readonly [string, Json])[]) {}
}

export interface JsonDialect {
  /** Tabs and line breaks may stand in a string as they are. */
  readonly controlCharacters: boolean;
  /** NaN and Infinity are numbers. */
  readonly nonFinite: boolean;
}

const DEEPEST = 1000;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])/y;
const NON_FINITE = /(?:NaN|[+-]?Infinity|[+-]INF)\b/y;
const WORD = /(?:true|false|null)\b/y;
const ESCAPE = /\\(?:u[\da-fA-F]{4}|["\\/bfnrt'])/y;
const MALFORMED = Symbol("malformed");

class Reader {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly dialect: JsonDialect,
  ) {}

  value(depth: number): Json {
    const next = this.next();
    if (depth >= DEEPEST) throw MALFORMED;
    if (next === "[") return this.items("]", () => this.value(depth + 1));
    if (next === "{") return new JsonObject(this.items("}", () => [this.name(), this.value(depth + 1)] as const));
    if (next === '"' || next === "'") return this.string(next);
    const number = this.take(NUMBER) ?? (this.dialect.nonFinite ? this.take(NON_FINITE) : undefined);
    if (number !== undefined) return new JsonNumber(number);
    const word = this.take(WORD);
    if (word === undefined) throw MALFORMED;
    return word === "null" ? null : word === "true";
  }

  /** Passes over white space. */
  private next(): string | undefined {
    let character = this.text[this.at];
    while (character === " " || character === "\n" || character === "\t" || character === "\r") {
      character = this.text[++this.at];
    }
    return character;
  }

  private skip(character: string): boolean {
    const found = this.next() === character;
    if (found) this.at++;
    return found;
  }

  private take(token: RegExp): string | undefined {
    const start = this.at;
    token.lastIndex = start;
    if (!token.test(this.text)) return undefined;
    this.at = token.lastIndex;
    return this.text.slice(start, this.at);
  }

  private items<T>(closer: string, read: () => T): T[] {
    const items: T[] = [];
    this.at++;
    if (this.skip(closer)) return items;
    do items.push(read());
    while (this.skip(","));
    if (!this.skip(closer)) throw MALFORMED;
    return items;
  }

  private name(): string {
    const quote = this.next();
    const name = quote === '"' || quote === "'" ? this.string(quote) : undefined;
    if (name === undefined || !this.skip(":")) throw MALFORMED;
    return name;
  }

  private string(quote: string): string {
    const { text } = this;
    let [result, start] = ["", ++this.at];
    for (let character = text[start]; character !== quote; character = text[this.at]) {
      if (character === undefined || (character < " " && !this.dialect.controlCharacters)) throw MALFORMED;
      if (character !== "\\") this.at++;
      else {
        result += text.slice(start, this.at);
        const escaped = this.take(ESCAPE);
        if (escaped === undefined) throw MALFORMED;
        result += escaped === "\\'" ? "'" : JSON.parse(`"${escaped}"`);
        start = this.at;
      }
    }
    return result + text.slice(start, this.at++);
  }
}

/** Undefined when the text is malformed. */
export function readJson(text: string, dialect: JsonDialect): Json | undefined {
  try {
    return new Reader(text, dialect).value(0);
  } catch (error) {
    if (error === MALFORMED) return undefined;
    throw error;
  }
}

export const isBlankJson = (text: string): boolean => /^[ \t\r\n]*$/.test(text);
