import { BIGINT, BOOLEAN, INT, isInteger, TINYINT } from "../../core/types.js";
import { call } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { typeMismatch, typesOf } from "../typing/coercion.js";
import { commonType } from "../typing/common-type.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { exactly, INTEGRAL, oneOf } from "./parameters.js";
import { aliased, checkArity, each, signature, typeOfFirst } from "./signature.js";

const bitwise: Resolver = (args, name) => {
  checkArity(name, args, 2);
  const common = commonType(args.map((arg) => arg.type));
  const type = common?.kind === "void" ? INT : common;
  if (!type || !isInteger(type)) throw typeMismatch(`${name} needs two integers, but got ${typesOf(args)}`);
  const operands = args.map((arg) => castTo(arg, type));
  return call(name, operands, type);
};

const shift = signature([oneOf(INT, BIGINT), INT], typeOfFirst);

export const BITWISE: FunctionFamily = {
  scalars: {
    ...each(["&", "|", "^"], bitwise),
    "~": signature([INTEGRAL], typeOfFirst),
    ...aliased(["shiftleft", "<<"], shift),
    ...aliased(["shiftright", ">>"], shift),
    ...aliased(["shiftrightunsigned", ">>>"], shift),
    bit_count: signature([oneOf(INTEGRAL, exactly(BOOLEAN))], INT),
    ...aliased(["bit_get", "getbit"], signature([INTEGRAL, INT], TINYINT)),
  },
};
