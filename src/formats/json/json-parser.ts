/** A JSON number that a JavaScript number would not give back as it was written. */
export class JsonNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }
}

export type JsonValue = null | boolean | number | JsonNumber | string | JsonValue[] | JsonObject;

export interface JsonObject {
  [key: string]: JsonValue;
}

/** Thrown by the parser. Its caller knows the line. */
export class JsonFault {
  constructor(
    readonly problem: string,
    readonly offset: number,
    readonly kind: "syntax" | "depth" = "syntax",
  ) {}
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON forbids them in strings
const PLAIN_CHARACTERS = /[^"\\\u0000-\u001f]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;
const WORDS: readonly (readonly [string, JsonValue])[] = [
  ["null", null],
  ["true", true],
  ["false", false],
  // Python writes these three.
  ["NaN", Number.NaN],
  ["Infinity", Number.POSITIVE_INFINITY],
  ["-Infinity", Number.NEGATIVE_INFINITY],
];
export const TRAILING_COMMA = "; remove the comma after the last item";
const HINTS = new Map([
  ["/", "; JSON has no comments"],
  ["'", "; JSON strings take double quotes"],
  ["`", "; remove the Markdown code fence"],
]);

/** Reads JSON values from a text, starting at `offset`. Unlike `JSON.parse` it keeps digits and sees repeated keys. */
export class JsonParser {
  constructor(
    private readonly text: string,
    private readonly maxDepth: number,
    public offset = 0,
  ) {}

  /** The only value in the rest of the text. */
  whole(): JsonValue {
    const value = this.value();
    if (this.peek() !== undefined) throw this.unexpected("the end of the text");
    return value;
  }

  value(depth = 0): JsonValue {
    const next = this.peek();
    if (next === '"') return this.string();
    if (next !== "{" && next !== "[") return this.scalar();
    if (depth >= this.maxDepth) {
      throw new JsonFault(`it is nested more than ${this.maxDepth} deep`, this.offset, "depth");
    }
    this.offset++;
    return next === "{" ? this.object(depth + 1) : this.array(depth + 1);
  }

  /** Moves past white space. */
  peek(): string | undefined {
    let code = this.text.charCodeAt(this.offset);
    while (code === 32 || code === 10 || code === 13 || code === 9) code = this.text.charCodeAt(++this.offset);
    return this.text[this.offset];
  }

  unexpected(wanted: string): JsonFault {
    const found = this.peek();
    if (found === undefined) return new JsonFault(`expected ${wanted}, but the text ends`, this.offset);
    const afterComma = "]}".includes(found) && this.text.slice(0, this.offset).trimEnd().endsWith(",");
    const hint = afterComma ? TRAILING_COMMA : (HINTS.get(found) ?? "");
    return new JsonFault(`expected ${wanted}, found ${JSON.stringify(found)}${hint}`, this.offset);
  }

  private accept(mark: string): boolean {
    const found = this.peek() === mark;
    if (found) this.offset++;
    return found;
  }

  private object(depth: number): JsonObject {
    const object: JsonObject = {};
    if (this.accept("}")) return object;
    do {
      if (this.peek() !== '"') throw this.unexpected("a key in double quotes");
      const start = this.offset;
      const key = this.string();
      if (Object.hasOwn(object, key)) throw new JsonFault(`the key ${JSON.stringify(key)} is repeated`, start);
      if (!this.accept(":")) throw this.unexpected('":"');
      const value = this.value(depth);
      if (key !== "__proto__") object[key] = value;
      else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
    } while (this.accept(","));
    if (!this.accept("}")) throw this.unexpected('"," or "}"');
    return object;
  }

  private array(depth: number): JsonValue[] {
    const items: JsonValue[] = [];
    if (this.accept("]")) return items;
    do items.push(this.value(depth));
    while (this.accept(","));
    if (!this.accept("]")) throw this.unexpected('"," or "]"');
    return items;
  }

  private string(): string {
    const start = this.offset++;
    for (let escaped = false; ; escaped = true) {
      this.skip(PLAIN_CHARACTERS);
      const next = this.text[this.offset];
      if (next === '"') {
        const end = ++this.offset;
        return escaped ? JSON.parse(this.text.slice(start, end)) : this.text.slice(start + 1, end - 1);
      }
      if (next === undefined) throw new JsonFault("a string is not closed", this.offset);
      if (next !== "\\") throw new JsonFault("a string holds a raw line break or control character", this.offset);
      if (!this.skip(ESCAPE)) throw new JsonFault("a backslash starts no valid escape", this.offset);
    }
  }

  private scalar(): JsonValue {
    const start = this.offset;
    if (this.skip(NUMBER)) {
      const text = this.text.slice(start, this.offset);
      const value = Number(text);
      return Math.abs(value) <= Number.MAX_SAFE_INTEGER && String(value) === text ? value : new JsonNumber(text);
    }
    for (const [word, value] of WORDS) {
      if (!this.text.startsWith(word, start)) continue;
      this.offset += word.length;
      return value;
    }
    throw this.unexpected("a value");
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    const found = pattern.test(this.text);
    if (found) this.offset = pattern.lastIndex;
    return found;
  }
}
