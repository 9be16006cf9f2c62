import { BOOLEAN, DOUBLE, FLOAT, isInteger } from "../../core/types.js";
import type { Expression } from "../expression.js";
import { type Comparison, call, compare, inList, isNotNull, isNull, not } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { sameShape } from "../typing/cast-rules.js";
import { integerAsDecimal, requireOrderable, unify } from "../typing/coercion.js";
import { commonType } from "../typing/common-type.js";
import { evaluatedOnce } from "./evaluated-once.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { ANY, oneOf } from "./parameters.js";
import { argumentAt, each, signature, sugar } from "./signature.js";

function unifyForComparison(what: string, operands: readonly Expression[]): Expression[] {
  const { type } = argumentAt(operands, 0);
  const byPosition = !commonType(operands.map((one) => one.type)) && operands.every((one) => sameShape(one.type, type));
  const unified = byPosition ? operands.map((one) => castTo(one, type)) : unify(what, operands).args;
  requireOrderable(what, argumentAt(unified, 0).type);
  return narrowed(unified);
}

/** Compares `cast(intColumn as bigint)` with bigint literals as ints, if they fit, so that the column stays bare. */
function narrowed(operands: Expression[]): Expression[] {
  const [widened, ...others] = operands.filter((operand) => operand.kind !== "literal");
  if (widened?.kind !== "cast" || others.length > 0 || !isInteger(widened.input.type)) return operands;
  if (widened.type.kind !== "bigint") return operands;
  const narrow = operands.map((operand) => (operand === widened ? widened.input : castTo(operand, widened.input.type)));
  return narrow.every((operand) => operand === widened.input || operand.kind === "literal") ? narrow : operands;
}

/** Brings the two sides of a comparison to one type. */
export function coerceForComparison(what: string, left: Expression, right: Expression): [Expression, Expression] {
  const hasDecimal = left.type.kind === "decimal" || right.type.kind === "decimal";
  const unified = unifyForComparison(what, hasDecimal ? [left, right].map(integerAsDecimal) : [left, right]);
  return [argumentAt(unified, 0), argumentAt(unified, 1)];
}

export function resolveComparison(left: Expression, operator: Comparison, right: Expression): Expression {
  const [first, second] = coerceForComparison(`The operator ${operator}`, left, right);
  return compare(first, operator, second);
}

export function resolveIn(input: Expression, list: readonly Expression[]): Expression {
  const unified = unifyForComparison("IN", [input, ...list]);
  return inList(argumentAt(unified, 0), unified.slice(1));
}

const comparison = (operator: Comparison): Resolver =>
  sugar([ANY, ANY], (left, right) => resolveComparison(left, operator, right));

function between(input: Expression, low: Expression, high: Expression): Expression {
  return evaluatedOnce(input, (value) =>
    call("and", [resolveComparison(value, ">=", low), resolveComparison(value, "<=", high)], BOOLEAN),
  );
}

export const PREDICATES: FunctionFamily = {
  scalars: {
    ...each(["=", "=="], comparison("=")),
    ...each(
      ["!=", "<>"],
      sugar([ANY, ANY], (left, right) => not(resolveComparison(left, "=", right))),
    ),
    ...each(["<=>", "equal_null"], comparison("<=>")),
    "<": comparison("<"),
    "<=": comparison("<="),
    ">": comparison(">"),
    ">=": comparison(">="),
    ...each(["and", "or"], signature([BOOLEAN, BOOLEAN], BOOLEAN)),
    ...each(["not", "!"], sugar([BOOLEAN], not)),
    between: sugar([ANY, ANY, ANY], between),
    in: sugar([ANY, ANY], (input, ...list) => resolveIn(input, list), { rest: ANY }),
    isnull: sugar([ANY], isNull),
    isnotnull: sugar([ANY], isNotNull),
    isnan: signature([oneOf(DOUBLE, FLOAT)], BOOLEAN, { nullable: false }),
  },
};
