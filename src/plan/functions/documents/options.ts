// The options of the JSON and CSV functions, which come as a literal map.
import { malformed, unsupported } from "../../../core/errors.js";
import type { Value } from "../../../core/values.js";
import type { Expression } from "../../expression.js";
import { typeMismatch } from "../../typing/coercion.js";

const TIME_FORMATS = ["dateformat", "timestampformat", "timestampntzformat"] as const;
const JSON_DIALECT = ["allowunquotedcontrolchars", "allownonnumericnumbers"] as const;
const CSV_DIALECT = ["sep", "delimiter", "quote", "escape", "nullvalue"] as const;
const TRIMS = ["ignoreleadingwhitespace", "ignoretrailingwhitespace"] as const;

const KNOWN = {
  from_json: [...TIME_FORMATS, ...JSON_DIALECT, "mode", "columnnameofcorruptrecord"],
  to_json: [...TIME_FORMATS, "ignorenullfields"],
  schema_of_json: [...JSON_DIALECT, "primitivesasstring"],
  from_csv: [...TIME_FORMATS, ...CSV_DIALECT, ...TRIMS, "mode", "columnnameofcorruptrecord"],
  to_csv: [...TIME_FORMATS, ...CSV_DIALECT, ...TRIMS, "quoteall"],
  schema_of_csv: [...CSV_DIALECT, ...TRIMS],
} as const;

type OptionName = (typeof KNOWN)[keyof typeof KNOWN][number];

/** By their names in lower case. */
export type Options = Readonly<Partial<Record<OptionName, string>>>;

function entriesOf(name: string, map: Expression): (Value | undefined)[] {
  if (map.kind === "literal" && map.type.kind === "map") return ((map.value ?? []) as Value[][]).flat();
  if (map.kind === "call" && map.name === "map") {
    return map.args.map((arg) => (arg.kind === "literal" ? arg.value : undefined));
  }
  throw typeMismatch(`The options of ${name} must be a map of literals, such as map('mode', 'FAILFAST')`);
}

export function optionsOf(name: string, map: Expression | undefined): Options {
  const items = map ? entriesOf(name, map) : [];
  const known: readonly string[] = KNOWN[name as keyof typeof KNOWN];
  const options: Record<string, string> = {};
  for (let index = 0; index < items.length; index += 2) {
    const [key, value] = items.slice(index, index + 2);
    if (typeof key !== "string" || typeof value !== "string") {
      throw typeMismatch(`The options of ${name} must be string literals`);
    }
    if (!known.includes(key.toLowerCase())) throw unsupported(`The option ${key} of ${name}`);
    options[key.toLowerCase()] = value;
  }
  if (/^(?:permissive|failfast)$/i.test(options.mode ?? "permissive")) return options;
  throw malformed("PARSE_MODE_UNSUPPORTED", `The mode of ${name} must be PERMISSIVE or FAILFAST`);
}

export function flagOf(options: Options, name: OptionName, otherwise: boolean): boolean {
  const value = options[name]?.toLowerCase() ?? String(otherwise);
  if (value === "true" || value === "false") return value === "true";
  throw malformed("INVALID_PARAMETER_VALUE", `The option ${name} must be true or false`);
}

export const jsonDialectOf = (options: Options) => ({
  controlCharacters: flagOf(options, "allowunquotedcontrolchars", false),
  nonFinite: flagOf(options, "allownonnumericnumbers", true),
});
