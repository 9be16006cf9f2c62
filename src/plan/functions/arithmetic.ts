import { BIGINT, type DataType, DOUBLE, isFloating, isInteger, isNumeric } from "../../core/types.js";
import type { Expression } from "../expression.js";
import { call, literal } from "../expressions.js";
import { castTo, isWrittenLiteral } from "../typing/cast.js";
import { integerAsDecimal, typeMismatch, typesOf } from "../typing/coercion.js";
import { commonType } from "../typing/common-type.js";
import { type DecimalOperator, decimalResult } from "../typing/decimal-types.js";
import { asInteger } from "../typing/exact-numbers.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { NUMBER_OR_INTERVAL } from "./parameters.js";
import { argumentAt, checkArity, each, signature, sugar, typeOfFirst } from "./signature.js";

/** Two decimals keep their own types. Any other pair is brought to one. */
function numericOperands(name: string, args: readonly Expression[], forNulls: DataType): [Expression, Expression] {
  checkArity(name, args, 2);
  const common = commonType(args.map((arg) => arg.type));
  const type = common?.kind === "void" ? forNulls : common;
  if (!type || !isNumeric(type)) throw typeMismatch(`${name} needs two numbers, but got ${typesOf(args)}`);
  const operand = (arg: Expression): Expression =>
    type.kind === "decimal" && arg.type.kind !== "void" ? integerAsDecimal(arg) : castTo(arg, type);
  return [operand(argumentAt(args, 0)), operand(argumentAt(args, 1))];
}

function arithmetic(operator: DecimalOperator, canonicalName?: string): Resolver {
  return (args, name) => {
    const [left, right] = numericOperands(name, args, DOUBLE);
    const nullable = name.startsWith("try_") || operator === "/" || operator === "%" || left.nullable || right.nullable;
    if (left.type.kind === "decimal" && right.type.kind === "decimal") {
      return call(canonicalName ?? name, [left, right], decimalResult(operator, left.type, right.type), nullable);
    }
    const type = operator === "/" ? DOUBLE : left.type;
    return call(canonicalName ?? name, [castTo(left, type), castTo(right, type)], type, nullable);
  };
}

const integralDivision: Resolver = (args, name) => {
  const operands = numericOperands(name, args, BIGINT);
  if (isFloating(operands[0].type)) throw typeMismatch(`div needs integers or decimals, but got ${typesOf(args)}`);
  const widened = operands.map((operand) => (isInteger(operand.type) ? castTo(operand, BIGINT) : operand));
  return call(name, widened, BIGINT, true);
};

function negative(input: Expression): Expression {
  const { type } = input;
  if (input.kind === "literal" && isWrittenLiteral(input) && isNumeric(type)) {
    const { value } = input;
    if (typeof value === "number" || typeof value === "bigint") {
      const negated = isInteger(type) ? asInteger(-BigInt(value), type.kind) : -value;
      if (negated !== undefined) return literal(negated, type);
    }
  }
  return call("negative", [input], type);
}

const unary = {
  negative: sugar([NUMBER_OR_INTERVAL], negative),
  positive: sugar([NUMBER_OR_INTERVAL], (input) => input),
};

export const ARITHMETIC: FunctionFamily = {
  scalars: {
    ...unary,
    "+": (args, name) => (args.length === 1 ? unary.positive : arithmetic("+"))(args, name),
    "-": (args, name) => (args.length === 1 ? unary.negative : arithmetic("-"))(args, name),
    try_add: arithmetic("+"),
    try_subtract: arithmetic("-"),
    ...each(["*", "try_multiply"], arithmetic("*")),
    ...each(["/", "try_divide"], arithmetic("/")),
    ...each(["%", "mod"], arithmetic("%", "%")),
    ...each(["pmod", "try_mod"], arithmetic("%")),
    div: integralDivision,
    abs: signature([NUMBER_OR_INTERVAL], typeOfFirst),
  },
};
