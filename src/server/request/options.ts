// Gathers a request's options from its query string, its JSON body and its headers.

import type { Limits } from "../../core/limits.js";
import { JsonNumber, type JsonValue, parseJson } from "../../formats/json/parse-json.js";
import { invalidOption, parsingOption } from "../../lake/options/check-options.js";
import type { OptionSchema } from "../../lake/options/option-schemas.js";

export type Query = Readonly<Record<string, string | string[]>>;

/** For an option that holds data, whose numbers must keep every digit. */
export const exact = (schema: OptionSchema): OptionSchema => Object.assign({ "x-exact": true }, schema);

export class GivenOptions {
  readonly values: Record<string, unknown> = {};

  constructor(
    private readonly schema: OptionSchema,
    private readonly limits: Limits,
  ) {}

  addQuery(query: Query): void {
    for (const [name, given] of Object.entries(query)) {
      this.add(name, this.fromTexts(name, [given].flat(), this.schemaOf(name)));
    }
  }

  add(name: string, value: JsonValue): void {
    const schema = this.schemaOf(name);
    // Many clients write null for "not given". A condition that is left out widens a write, so there it is an error.
    if (value === null && schema["x-varve"] !== "expression") return;
    const plain = "x-exact" in schema ? value : withoutJsonNumbers(value);
    if (name in this.values && this.values[name] !== plain) throw invalidOption(name, "is given twice");
    this.values[name] = plain;
  }

  knows(name: string): boolean {
    return Object.hasOwn(this.schema.properties ?? {}, name);
  }

  private schemaOf(name: string): OptionSchema {
    const { properties = {} } = this.schema;
    const known = this.knows(name) && properties[name];
    if (known) return known;
    const names = Object.keys(properties);
    const letters = (text: string): string => text.replace(/[-_]/g, "").toLowerCase();
    const meant = names.find((other) => letters(other) === letters(name));
    const advice = meant ? `Did you mean ${meant}?` : `The options are ${names.join(", ")}`;
    throw invalidOption(name.slice(0, 100), `is not an option here. ${names.length > 0 ? advice : "There are none"}`);
  }

  /** Text that fits none of the option's types stays text, for the check to refuse. */
  private fromTexts(name: string, texts: readonly string[], schema: OptionSchema): JsonValue {
    const choices = schema.anyOf ?? [schema];
    const may = (type: OptionSchema["type"]): boolean => choices.some((choice) => choice.type === type);
    if (choices.some(({ items }) => items?.type === "string")) {
      return texts.flatMap((text) => (/^\s*\[\s*["\]]/.test(text) ? this.json(name, text) : splitList(text)));
    }
    const [text = "", ...more] = texts;
    if (more.length > 0) throw invalidOption(name, "is given twice");
    if ((may("object") || may("array")) && /^\s*[[{]/.test(text)) return this.json(name, text);
    if (may("string")) return text;
    if (may("boolean") && /^(?:true|false|1|0|)$/i.test(text)) return !/^[f0]/i.test(text);
    return (may("integer") || may("number")) && /^-?\d*\.?\d+$/.test(text) ? new JsonNumber(text) : text;
  }

  private json(name: string, text: string): JsonValue {
    return parsingOption(name, () => parseJson(text, this.limits));
  }
}

/** A whole number too long for a double becomes a bigint. */
function withoutJsonNumbers(value: JsonValue): unknown {
  if (value instanceof JsonNumber) {
    const number = Number(value.text);
    return /^-?\d{16,40}$/.test(value.text) && !Number.isSafeInteger(number) ? BigInt(value.text) : number;
  }
  if (Array.isArray(value)) return value.map(withoutJsonNumbers);
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, withoutJsonNumbers(member)]));
}

/** Splits at commas, but not at those inside brackets or quotes, as in `round(x, 2)`. */
export function splitList(text: string): string[] {
  const items: string[] = [];
  let [start, depth] = [0, 0];
  for (const { 0: token, index } of text.matchAll(/'[^']*'|"[^"]*"|`[^`]*`|[()[\],]/g)) {
    if (token === "(" || token === "[") depth++;
    else if (token === ")" || token === "]") depth--;
    else if (token === "," && depth === 0) {
      items.push(text.slice(start, index));
      start = index + 1;
    }
  }
  const all = depth === 0 ? [...items, text.slice(start)] : text.split(",");
  return text === "" ? [] : all.map((item) => item.trim());
}
