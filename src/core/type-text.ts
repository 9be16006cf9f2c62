import { malformed } from "./errors.js";
import { firstRepeatedName, quoteName } from "./names.js";
import {
  arrayOf,
  type DataType,
  decimalOf,
  type Field,
  type IntervalUnit,
  MAX_DECIMAL_PRECISION,
  mapOf,
  type SimpleKind,
  structOf,
} from "./types.js";

/** A type as Spark SQL writes it: `decimal(12,2)`, `array<struct<a:int>>`. */
export function formatType(type: DataType): string {
  switch (type.kind) {
    case "decimal":
      return `decimal(${type.precision},${type.scale})`;
    case "interval":
      return type.start === type.end ? `interval ${type.start}` : `interval ${type.start} to ${type.end}`;
    case "array":
      return `array<${formatType(type.element)}>`;
    case "map":
      return `map<${formatType(type.key)},${formatType(type.value)}>`;
    case "struct":
      return `struct<${type.fields.map((child) => `${quoteName(child.name)}:${formatType(child.type)}`).join(",")}>`;
    default:
      return type.kind;
  }
}

export function parseType(text: string): DataType {
  const reader = new TypeReader(text);
  return reader.whole(() => reader.type(0));
}

/** Reads a column list such as `id bigint not null, tags array<string>`. */
export function parseFields(text: string): Field[] {
  const reader = new TypeReader(text);
  return reader.whole(() => reader.fields(0));
}

const SIMPLE_KINDS = new Map<string, SimpleKind>([
  ["void", "void"],
  ["boolean", "boolean"],
  ["tinyint", "tinyint"],
  ["byte", "tinyint"],
  ["smallint", "smallint"],
  ["short", "smallint"],
  ["int", "int"],
  ["integer", "int"],
  ["bigint", "bigint"],
  ["long", "bigint"],
  ["float", "float"],
  ["real", "float"],
  ["double", "double"],
  ["string", "string"],
  ["binary", "binary"],
  ["date", "date"],
  ["timestamp", "timestamp"],
  ["timestamp_ltz", "timestamp"],
  ["timestamp_ntz", "timestamp_ntz"],
]);
const INTERVAL_UNITS: readonly IntervalUnit[] = ["year", "month", "day", "hour", "minute", "second"];
const MAX_DEPTH = 100;

class TypeReader {
  private readonly tokens: readonly string[];
  private next = 0;

  constructor(private readonly text: string) {
    this.tokens = text.match(/`(?:[^`]|``)*`|[\p{L}\p{N}_]+|\S/gu) ?? [];
  }

  whole<T>(read: () => T): T {
    const result = read();
    if (this.next < this.tokens.length) this.fail(`unexpected "${this.tokens[this.next]}"`);
    return result;
  }

  type(depth: number): DataType {
    if (depth > MAX_DEPTH) this.fail(`it is nested more than ${MAX_DEPTH} deep`);
    const word = this.take().toLowerCase();
    const kind = SIMPLE_KINDS.get(word);
    if (kind) return { kind };
    if (word === "decimal" || word === "dec" || word === "numeric") return this.decimal();
    if (word === "interval") return this.interval();
    if (word === "varchar" || word === "char") return this.enclosed("(", ")", () => this.sizedString());
    if (word === "array") return this.enclosed("<", ">", () => arrayOf(this.type(depth + 1)));
    if (word === "map") return this.enclosed("<", ">", () => this.map(depth + 1));
    if (word === "struct") return this.enclosed("<", ">", () => structOf(this.fields(depth + 1)));
    return this.fail(`there is no type "${word}"`);
  }

  fields(depth: number): Field[] {
    const fields: Field[] = [];
    if (this.tokens[this.next] === ">") return fields;
    do {
      const name = this.name();
      this.accept(":");
      const type = this.type(depth);
      const notNull = this.accept("not");
      if (notNull) this.expect("null");
      fields.push({ name, type, nullable: !notNull });
    } while (this.accept(","));
    const repeated = firstRepeatedName(fields.map((child) => child.name));
    if (repeated !== undefined) this.fail(`the field "${repeated}" is repeated`);
    return fields;
  }

  private name(): string {
    const token = this.take();
    if (token.length > 1 && token.startsWith("`")) return token.slice(1, -1).replaceAll("``", "`");
    return /^[\p{L}\p{N}_]/u.test(token) ? token : this.fail(`expected a field name, found "${token}"`);
  }

  private map(depth: number): DataType {
    const key = this.type(depth);
    this.expect(",");
    return mapOf(key, this.type(depth));
  }

  private sizedString(): DataType {
    this.number();
    return { kind: "string" };
  }

  private decimal(): DataType {
    if (this.tokens[this.next] !== "(") return decimalOf(10, 0);
    const type = this.enclosed("(", ")", () => decimalOf(this.number(), this.accept(",") ? this.number() : 0));
    if (type.precision < 1 || type.precision > MAX_DECIMAL_PRECISION || type.scale > type.precision) {
      this.fail(`precision must be from 1 to ${MAX_DECIMAL_PRECISION}, and scale at most the precision`);
    }
    return type;
  }

  private interval(): DataType {
    const unit = (): IntervalUnit => INTERVAL_UNITS.find((name) => this.accept(name)) ?? this.fail("expected a unit");
    const start = unit();
    if (!this.accept("to")) return { kind: "interval", start, end: start };
    const end = unit();
    const isAscending = INTERVAL_UNITS.indexOf(start) < INTERVAL_UNITS.indexOf(end);
    const isOneKind = start === "year" ? end === "month" : start !== "month";
    if (!isAscending || !isOneKind) {
      this.fail("an interval runs from year to month, or to a smaller unit among day, hour, minute and second");
    }
    return { kind: "interval", start, end };
  }

  private number(): number {
    const token = this.take();
    return /^\d+$/.test(token) ? Number(token) : this.fail(`expected a number, found "${token}"`);
  }

  private enclosed<T>(open: string, close: string, read: () => T): T {
    this.expect(open);
    const result = read();
    this.expect(close);
    return result;
  }

  private take(): string {
    return this.tokens[this.next++] ?? this.fail("it ends too early");
  }

  private accept(token: string): boolean {
    const found = this.tokens[this.next]?.toLowerCase() === token;
    if (found) this.next++;
    return found;
  }

  private expect(token: string): void {
    if (!this.accept(token)) this.fail(`expected "${token}"`);
  }

  private fail(cause: string): never {
    throw malformed("INVALID_TYPE", `Cannot read the type "${this.text.slice(0, 200)}": ${cause}`);
  }
}
