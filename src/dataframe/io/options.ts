import { malformed } from "../../core/errors.js";
import { badArgument, checkText, choose, entriesOf } from "../arguments.js";

export type OptionValue = string | number | bigint | boolean | Date;
export type Options = Readonly<Record<string, OptionValue | undefined>>;
export type Format = "delta" | "parquet" | "csv" | "json";

interface GivenOption {
  readonly name: string;
  readonly text: string;
}

const FORMATS: Record<Format, Format> = { delta: "delta", parquet: "parquet", csv: "csv", json: "json" };

/** What the reader and the writer have in common: a format, and options by Spark's names. */
export abstract class OptionBuilder {
  readonly #options: GivenOption[] = [];
  /** @internal */
  protected chosenFormat: Format = "delta";

  /** Default: `delta`. */
  format(name: Format): this {
    this.chosenFormat = choose(name, "The format", FORMATS);
    return this;
  }

  option(name: string, value: OptionValue): this {
    return this.options({ [checkText(name, "An option's name")]: value });
  }

  options(options: Options): this {
    this.#options.push(...givenOptions(options));
    return this;
  }

  /** @internal Those given so far, and then `more`. The last of a name wins. */
  protected readOptions(more: Options = {}): OptionReader {
    return new OptionReader([...this.#options, ...givenOptions(more)]);
  }
}

function givenOptions(options: Options): GivenOption[] {
  return entriesOf(options, "The options").flatMap(([name, value]) =>
    value === undefined ? [] : { name, text: optionText(name, value) },
  );
}

function optionText(name: string, value: OptionValue): string {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  if (["string", "number", "bigint", "boolean"].includes(typeof value)) return String(value);
  throw badArgument(`The option ${name}`, "a string, a number, a boolean or a valid Date", value);
}

/** Reads options by their names, in any case. One that nothing asks for is refused, since it might have mattered. */
export class OptionReader {
  private readonly unread: Map<string, GivenOption>;

  constructor(options: readonly GivenOption[]) {
    this.unread = new Map(options.map((option) => [option.name.toLowerCase(), option]));
  }

  /** By any of its names. */
  text(...names: string[]): string | undefined {
    const found = names.map((name) => this.unread.get(name.toLowerCase())?.text);
    for (const name of names) this.unread.delete(name.toLowerCase());
    return found.find((text) => text !== undefined);
  }

  choice<T>(name: string, choices: Readonly<Record<string, T>>): T | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : choose(text, `The option ${name}`, choices);
  }

  flag(name: string): boolean | undefined {
    return this.choice(name, { true: true, false: false });
  }

  count(name: string): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^\d{1,15}$/.test(text)) return Number(text);
    throw badArgument(`The option ${name}`, "a whole number from 0", text);
  }

  /** Those whose names begin so, as they were written. */
  startingWith(prefix: string): Record<string, string> {
    const found = [...this.unread].filter(([key]) => key.startsWith(prefix)).map(([, option]) => option);
    for (const { name } of found) this.text(name);
    return Object.fromEntries(found.map(({ name, text }) => [name, text]));
  }

  /** Accepts an option only with a value that asks for what Varve does anyway. */
  only(name: string, ...values: string[]): void {
    this.choice(name, Object.fromEntries(values.map((value) => [value, true])));
  }

  path(given: string | undefined): string {
    const option = this.text("path");
    if (given !== undefined && option !== undefined) throw badArgument("The path", "given once", [given, option]);
    return checkText(given ?? option, "The path");
  }

  finish(doing: string): void {
    const [left] = this.unread.values();
    if (!left) return;
    throw malformed("UNSUPPORTED", `The option ${left.name} is not supported for ${doing}`, { option: left.name });
  }
}
