// JSON, CSV and URLs inside strings.
import { malformed, unsupported } from "../../../core/errors.js";
import { formatType, parseFields, parseType } from "../../../core/type-text.js";
import {
  arrayOf,
  asNullable,
  containsType,
  type DataType,
  field,
  INT,
  isNested,
  mapOf,
  STRING,
  structOf,
} from "../../../core/types.js";
import type { Expression } from "../../expression.js";
import { call, getField, stringLiteral } from "../../expressions.js";
import { computedLiteral } from "../../typing/cast.js";
import { typeMismatch } from "../../typing/coercion.js";
import { MAP } from "../collection-parameters.js";
import type { FunctionFamily, GeneratorResolver, Resolver } from "../family.js";
import { exactly, type TypeClass, typeClass } from "../parameters.js";
import { argumentAt, coerceArguments, constantArgument, each, signature } from "../signature.js";
import { CsvLine } from "./csv.js";
import { schemaOfCsv, schemaOfJson } from "./infer.js";
import { isBlankJson, readJson } from "./json.js";
import { flagOf, jsonDialectOf, type Options, optionsOf } from "./options.js";

const TEXT = exactly(STRING);

function textArgument(name: string, args: readonly Expression[], index: number): string {
  const text = constantArgument(name, args, index);
  if (typeof text === "string") return text;
  throw typeMismatch(`Argument ${index + 1} of ${name} must not be NULL`);
}

/** A type, or a list of columns. */
function schemaFrom(text: string): DataType {
  if (text.trimStart().startsWith("{")) {
    throw unsupported("A schema written as JSON, in place of DDL such as 'id int, name string',");
  }
  const isType = /^\s*(?:(?:struct|array|map)\s*<|\w+\s*$)/i.test(text);
  return asNullable(isType ? parseType(text) : structOf(parseFields(text)));
}

function reading(expected: string, fits: (type: DataType) => boolean): Resolver {
  return (given, name) => {
    const args = coerceArguments(name, given, [TEXT, TEXT, MAP], { optional: 1 });
    const type = schemaFrom(textArgument(name, args, 1));
    if (!fits(type)) throw typeMismatch(`The schema of ${name} must be ${expected}, but is ${formatType(type)}`);
    optionsOf(name, args[2]);
    return call(name, args, type, true);
  };
}

const fromJson = reading(
  "a struct, an array or a map, with strings as any keys",
  (type) => isNested(type) && !containsType(type, (inner) => inner.kind === "map" && inner.key.kind !== "string"),
);

function writing(input: TypeClass): Resolver {
  return (args, name) => {
    const resolved = signature([input, MAP], STRING, { optional: 1, nullable: true })(args, name);
    optionsOf(name, args[1]);
    return resolved;
  };
}

/** Computed at once, so that it can be the schema of `from_json` or `from_csv`. */
function inferring(infer: (sample: string, options: Options) => string): Resolver {
  return (given, name) => {
    const args = coerceArguments(name, given, [TEXT, MAP], { optional: 1 });
    return computedLiteral(infer(textArgument(name, args, 0), optionsOf(name, args[1])), STRING);
  };
}

function inferJson(sample: string, options: Options): string {
  const json = isBlankJson(sample) ? null : readJson(sample, jsonDialectOf(options));
  if (json === undefined) throw malformed("MALFORMED_RECORD_IN_PARSING", "The argument of schema_of_json is not JSON");
  return schemaOfJson(json, flagOf(options, "primitivesasstring", false));
}

const TUPLE_DIALECT = call("map", ["allowUnquotedControlChars", "true"].map(stringLiteral), mapOf(STRING, STRING));

/** One row, from one reading of the text. */
const jsonTuple: GeneratorResolver = (given, name) => {
  const args = coerceArguments(name, given, [TEXT, TEXT], { rest: TEXT });
  const names = args.slice(1).map((_, index) => textArgument(name, args, index + 1));
  const distinct = [...new Set(names)];
  const type = structOf(distinct.map((key) => field(key, STRING)));
  const row = call("from_json", [argumentAt(args, 0), stringLiteral(formatType(type)), TUPLE_DIALECT], type, true);
  return {
    array: call("array", [row], arrayOf(type), false),
    outer: false,
    withPosition: false,
    columns: (element) =>
      names.map((key, index) => ({ name: `c${index}`, expression: getField(element, distinct.indexOf(key)) })),
  };
};

export const DOCUMENTS: FunctionFamily = {
  scalars: {
    get_json_object: signature([TEXT, TEXT], STRING, { nullable: true }),
    json_array_length: signature([TEXT], INT, { nullable: true }),
    json_object_keys: signature([TEXT], arrayOf(STRING), { nullable: true }),
    from_json: fromJson,
    to_json: writing(typeClass("a struct, an array or a map", isNested)),
    schema_of_json: inferring(inferJson),
    from_csv: reading(
      "a struct of plain values",
      (type) => type.kind === "struct" && !type.fields.some((child) => isNested(child.type)),
    ),
    to_csv: writing(typeClass("a struct", (type) => type.kind === "struct")),
    schema_of_csv: inferring((sample, options) => schemaOfCsv(new CsvLine(options, "read").read(sample))),
    ...each(
      ["parse_url", "try_parse_url"],
      signature([STRING, STRING, STRING], STRING, { optional: 1, nullable: true }),
    ),
    ...each(["url_encode", "url_decode", "try_url_decode"], signature([STRING], STRING, { nullable: true })),
  },
  generators: { json_tuple: jsonTuple },
};
