// Between text, bytes and formatted numbers.
import { malformed } from "../../core/errors.js";
import { BINARY, BOOLEAN, INT, STRING } from "../../core/types.js";
import type { Expression } from "../expression.js";
import { call, literal, nullOf, stringLiteral } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { resolveCase } from "./conditional.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { ANY, NUMERIC, oneOf, TEXT_OR_BYTES } from "./parameters.js";
import { resolveComparison } from "./predicates.js";
import { aliased, argumentAt, coerceArguments, constantArgument, each, signature } from "./signature.js";
import { withDefaults } from "./with-defaults.js";

/** With more than two arguments it picks a result by a value, and NULL matches NULL. */
const decode: Resolver = (args, name) => {
  if (args.length <= 2) return signature([BINARY, STRING], STRING, { nullable: true })(args, name);
  const branches = Array.from({ length: Math.floor((args.length - 1) / 2) }, (_, index) => ({
    when: resolveComparison(argumentAt(args, 0), "<=>", argumentAt(args, 2 * index + 1)),
    result: argumentAt(args, 2 * index + 2),
  }));
  return resolveCase(branches, args.length % 2 === 0 ? args.at(-1) : nullOf(STRING));
};

/** The second argument, in lower case and without its hyphen. */
function binaryFormat(name: string, args: readonly Expression[]): string | undefined {
  const format = args.length > 1 ? constantArgument(name, args, 1) : "hex";
  const known = /^(?:hex|base64|utf-?8)$/.exec(String(format).toLowerCase())?.[0].replace("-", "");
  if (known || format === null || name.startsWith("try_")) return known;
  throw malformed("INVALID_PARAMETER_VALUE", `The format of ${name} must be hex, base64 or utf-8`);
}

const toBinary: Resolver = (given, name) => {
  const args = coerceArguments(name, given, [STRING, STRING], { optional: 1 });
  const [text, format] = [argumentAt(args, 0), binaryFormat(name, args)];
  if (format === "utf8") return castTo(text, BINARY);
  return format ? call(name, [text, stringLiteral(format)], BINARY, true) : nullOf(BINARY);
};

/** `to_char` of bytes. */
function binaryText(given: readonly Expression[], name: string): Expression | undefined {
  const [input] = given;
  if (input?.type.kind !== "binary") return undefined;
  const format = binaryFormat(name, coerceArguments(name, given, [BINARY, STRING]));
  if (format === "utf8") return decode([input, stringLiteral("utf-8")], "decode");
  return format ? call(format, [input], STRING) : nullOf(STRING);
}

const AES_MODE = ["GCM", "DEFAULT"].map(stringLiteral);
const NO_BYTES = literal(new Uint8Array(), BINARY);

export const ENCODINGS: FunctionFamily = {
  scalars: {
    base64: signature([BINARY], STRING),
    unbase64: signature([STRING], BINARY),
    encode: signature([STRING, STRING], BINARY, { nullable: true }),
    decode,
    ...each(["to_binary", "try_to_binary"], toBinary),
    // A string is always valid here, so these are of use on a binary.
    is_valid_utf8: signature([TEXT_OR_BYTES], BOOLEAN),
    ...each(
      ["make_valid_utf8", "validate_utf8", "try_validate_utf8"],
      signature([TEXT_OR_BYTES], STRING, { nullable: true }),
    ),
    aes_encrypt: withDefaults(
      [BINARY, BINARY, STRING, STRING, BINARY, BINARY],
      [...AES_MODE, NO_BYTES, NO_BYTES],
      BINARY,
      true,
    ),
    ...each(
      ["aes_decrypt", "try_aes_decrypt"],
      withDefaults([BINARY, BINARY, STRING, STRING, BINARY], [...AES_MODE, NO_BYTES], BINARY, true),
    ),
    format_number: signature([NUMERIC, oneOf(INT, STRING)], STRING, { nullable: true }),
    ...aliased(["format_string", "printf"], (given, name) => {
      const args = coerceArguments(name, given, [STRING], { rest: ANY });
      return call(name, args, STRING, argumentAt(args, 0).nullable);
    }),
  },
  overloads: each(["to_char", "to_varchar"], binaryText),
  nondeterministic: ["aes_encrypt"],
};
