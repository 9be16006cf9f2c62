import { arrayOf, BIGINT, BINARY, BOOLEAN, type DataType, INT, STRING } from "../../core/types.js";
import type { Expression } from "../expression.js";
import { call, intLiteral, nullOf, stringLiteral } from "../expressions.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { oneOf, TEXT_OR_BYTES } from "./parameters.js";
import { aliased, argumentAt, checkArity, coerceArguments, each, signature, sugar, typeOfFirst } from "./signature.js";
import { withDefaults } from "./with-defaults.js";

/** Functions that work on bytes do so only when all of their operands are binary. */
const operandType = (operands: readonly (Expression | undefined)[]): DataType =>
  operands.length > 0 && operands.every((operand) => operand?.type.kind === "binary") ? BINARY : STRING;

const concat: Resolver = (args, name) => signature([], operandType(args), { rest: operandType(args) })(args, name);

const concatWithSeparator: Resolver = (given, name) => {
  const args = coerceArguments(name, given, [STRING], { rest: oneOf(STRING, arrayOf(STRING)) });
  return call(name, args, STRING, argumentAt(args, 0).nullable);
};

const elt: Resolver = (args, name) => {
  const type = operandType(args.slice(1));
  return signature([INT, type], type, { rest: type, nullable: true })(args, name);
};

const search: Resolver = (args, name) => signature([operandType(args), operandType(args)], BOOLEAN)(args, name);

const pad: Resolver = (args, name) => {
  const type = operandType([args[0], args[2] ?? args[0]]);
  return signature([type, INT, type], type, { optional: 1 })(args, name);
};

const overlay: Resolver = (args, name) => {
  const type = operandType(args.slice(0, 2));
  return withDefaults([type, type, INT, INT], [intLiteral(-1)], type)(args, name);
};

const mask: Resolver = (given, name) => {
  const defaults = [...["X", "x", "n"].map(stringLiteral), nullOf(STRING)];
  return withDefaults([STRING, STRING, STRING, STRING, STRING], defaults, STRING, true)(given, name);
};

const levenshtein: Resolver = (args, name) => {
  checkArity(name, args, 2, 3);
  const nullable = args.slice(0, 2).some((arg) => arg.nullable);
  return signature([STRING, STRING, INT], INT, { optional: 1, nullable })(args, name);
};

export const STRINGS: FunctionFamily = {
  scalars: {
    ...aliased(["concat", "||"], concat),
    concat_ws: concatWithSeparator,
    elt,
    ...aliased(["length", "len", "char_length", "character_length"], signature([TEXT_OR_BYTES], INT)),
    ...each(["octet_length", "bit_length"], signature([TEXT_OR_BYTES], INT)),
    ...aliased(["upper", "ucase"], signature([STRING], STRING)),
    ...aliased(["lower", "lcase"], signature([STRING], STRING)),
    ...each(["initcap", "soundex"], signature([STRING], STRING)),
    reverse: signature([TEXT_OR_BYTES], typeOfFirst),
    quote: signature([STRING], STRING, { nullable: true }),
    // With two arguments, the characters to remove come first.
    ...each(["trim", "ltrim", "rtrim"], signature([STRING, STRING], STRING, { optional: 1 })),
    btrim: sugar([STRING, STRING], (...args) => call("trim", args.reverse(), STRING), { optional: 1 }),
    ...aliased(["substring", "substr"], signature([TEXT_OR_BYTES, INT, INT], typeOfFirst, { optional: 1 })),
    left: signature([TEXT_OR_BYTES, INT], typeOfFirst),
    right: signature([STRING, INT], STRING, { nullable: true }),
    substring_index: signature([STRING, STRING, INT], STRING),
    split_part: signature([STRING, STRING, INT], STRING),
    overlay,
    ...each(["lpad", "rpad"], pad),
    ...each(["contains", "startswith", "endswith"], search),
    ...each(["instr", "find_in_set"], signature([STRING, STRING], INT)),
    ...aliased(["locate", "position"], (given, name) => {
      const args = coerceArguments(name, given, [STRING, STRING, INT], { optional: 1 });
      return call(name, args, INT, argumentAt(args, 0).nullable || argumentAt(args, 1).nullable);
    }),
    replace: withDefaults([STRING, STRING, STRING], [stringLiteral("")], STRING),
    translate: signature([STRING, STRING, STRING], STRING),
    repeat: signature([STRING, INT], STRING),
    space: signature([INT], STRING),
    ascii: signature([STRING], INT),
    ...aliased(["chr", "char"], signature([BIGINT], STRING)),
    levenshtein,
    luhn_check: signature([STRING], BOOLEAN, { nullable: true }),
    mask,
  },
};
