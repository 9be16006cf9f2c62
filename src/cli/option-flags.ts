// An operation's options as flags. Their text is read as a query string's is, so the two cannot drift apart.
import { type Command, Option } from "commander";
import { malformed } from "../core/errors.js";
import { DEFAULT_LIMITS } from "../core/limits.js";
import { checkAgainst } from "../lake/options/check-options.js";
import { type OptionSchema, READ } from "../lake/options/option-schemas.js";
import { GivenOptions } from "../server/request/options.js";

/** The help shows these switches in the form that changes something. */
const ON_BY_DEFAULT = new Set(["header"]);

export const flagOf = (option: string): string =>
  `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

export const flagsOf = (command: Command): string[] => command.options.flatMap(({ long }) => long ?? []);

const choicesOf = (schema: OptionSchema): readonly OptionSchema[] => schema.anyOf ?? [schema];
const takesPairs = (schema: OptionSchema): boolean => choicesOf(schema).some(({ type }) => type === "object");

function placeholder(schema: OptionSchema): string {
  if (schema.enum) return schema.enum.join("|");
  if (schema["x-varve"]) return schema["x-varve"] === "instant" ? "time" : "sql";
  if (takesPairs(schema)) return "name=value";
  if (choicesOf(schema).some(({ items }) => items?.type === "string")) return "a,b";
  if (schema.type === "array") return "json";
  return schema.type === "integer" || schema.type === "number" ? "n" : "text";
}

export function addOptionFlags(command: Command, { properties = {}, required = [] }: OptionSchema): void {
  const readsFiles = "delimiter" in properties;
  for (const [name, schema] of Object.entries(properties)) {
    const group = readsFiles && name in READ ? "Reading FILE (detected unless given):" : "Options:";
    const add = (option: Option): void => void command.addOption(option.helpGroup(group));
    const flag = flagOf(name);
    const description = `${schema.description ?? ""}${required.includes(name) ? " (required)" : ""}`;
    if (schema.type === "boolean") {
      add(new Option(flag, description).hideHelp(ON_BY_DEFAULT.has(name)));
      const negated = description.replace(/^False when/, "When");
      add(new Option(`--no-${flag.slice(2)}`, negated).hideHelp(!ON_BY_DEFAULT.has(name)));
    } else {
      const option = new Option(`${flag} <${placeholder(schema)}>`, description);
      add(option.argParser((text, earlier: string[] = []) => [...earlier, text]));
    }
  }
}

/** `Options` is the type that the schema guarantees. */
export function optionsFrom<Options>(schema: OptionSchema, flags: Readonly<Record<string, unknown>>): Options {
  const given = new GivenOptions(schema, DEFAULT_LIMITS);
  for (const [name, member] of Object.entries(schema.properties ?? {})) {
    const value = flags[name] as boolean | string[] | undefined;
    if (typeof value === "boolean") given.add(name, value);
    else if (value) given.addQuery({ [name]: takesPairs(member) ? objectText(name, value, member) : value });
  }
  checkAgainst(schema, given.values, DEFAULT_LIMITS);
  return given.values as Options;
}

/** JSON is left as it is. */
function objectText(option: string, texts: string[], { properties }: OptionSchema): string[] {
  if (texts.some((text) => /^\s*[[{]/.test(text))) return texts;
  const members = Object.entries(pairsOf(option, texts)).map(([name, value]) => {
    const isNumber = properties?.[name]?.type === "integer" && /^(?:0|[1-9]\d*)$/.test(value);
    return `${JSON.stringify(name)}:${isNumber ? value : JSON.stringify(value)}`;
  });
  return [`{${members.join(",")}}`];
}

export function pairsOf(option: string, texts: readonly string[]): Record<string, string> {
  const pairs = new Map<string, string>();
  const fail = (problem: string): never => {
    throw malformed("INVALID_OPTION", `${option} ${problem}`, { option });
  };
  for (const text of texts) {
    const at = text.indexOf("=");
    const name = text.slice(0, at).trim();
    if (at < 0 || name === "") fail(`must be name=value, not ${JSON.stringify(text)}`);
    if (pairs.has(name)) fail(`names ${JSON.stringify(name)} twice`);
    pairs.set(name, text.slice(at + 1));
  }
  return Object.fromEntries(pairs);
}
