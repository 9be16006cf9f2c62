import { formatType } from "../../core/type-text.js";
import { BOOLEAN, DOUBLE, FLOAT, VOID } from "../../core/types.js";
import type { Case, Expression } from "../expression.js";
import { call, caseWhen, intLiteral, isNotNull, nullOf } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { requireOrderable, typeMismatch, unify } from "../typing/coercion.js";
import { evaluatedOnce } from "./evaluated-once.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { ANY, oneOf } from "./parameters.js";
import { coerceForComparison, resolveComparison } from "./predicates.js";
import { argumentAt, checkArity, each, sugar } from "./signature.js";

function asCondition(condition: Expression): Expression {
  if (condition.type.kind === "boolean" || condition.type.kind === "void") return castTo(condition, BOOLEAN);
  throw typeMismatch(`A condition must be boolean, but is ${formatType(condition.type)}`);
}

/** A searched CASE. Without `otherwise` it gives NULL when no branch applies. */
export function resolveCase(branches: Case["branches"], otherwise: Expression = nullOf(VOID)): Expression {
  const { args, type } = unify("CASE", [...branches.map((branch) => branch.result), otherwise]);
  const typed = branches.map((branch, index) => [asCondition(branch.when), argumentAt(args, index)] as const);
  return { ...caseWhen(typed, argumentAt(args, branches.length)), type };
}

const resolveIf = (when: Expression, result: Expression, otherwise: Expression): Expression =>
  resolveCase([{ when, result }], otherwise);

/** For a function that gives one of its arguments, and NULL only when all are. */
function choosing(name: string, given: readonly Expression[]): Expression {
  const { args, type } = unify(name, given);
  const nullable = args.every((arg) => arg.nullable);
  return call(name, args, type, nullable);
}

const extreme: Resolver = (args, name) => {
  checkArity(name, args, 2, Infinity);
  const chosen = choosing(name, args);
  requireOrderable(name, chosen.type);
  return chosen;
};

function nullIf(input: Expression, other: Expression): Expression {
  const [left, right] = coerceForComparison("nullif", input, other);
  if (left === input) return call("nullif", [left, right], input.type, true);
  return evaluatedOnce(input, (value) => resolveIf(resolveComparison(value, "=", other), nullOf(value.type), value));
}

const FLOATING = oneOf(DOUBLE, FLOAT);

export const CONDITIONAL: FunctionFamily = {
  scalars: {
    if: sugar([ANY, ANY, ANY], resolveIf),
    coalesce: sugar([ANY], (...args) => choosing("coalesce", args), { rest: ANY }),
    ...each(
      ["nvl", "ifnull"],
      sugar([ANY, ANY], (...args) => choosing("coalesce", args)),
    ),
    nvl2: sugar([ANY, ANY, ANY], (input, present, absent) => resolveIf(isNotNull(input), present, absent)),
    nullif: sugar([ANY, ANY], nullIf),
    nullifzero: sugar([ANY], (input) => nullIf(input, intLiteral(0))),
    zeroifnull: sugar([ANY], (input) => choosing("coalesce", [input, intLiteral(0)])),
    nanvl: sugar([FLOATING, FLOATING], (...given) => {
      const { args, type } = unify("nanvl", given);
      return call("nanvl", args, type);
    }),
    least: extreme,
    greatest: extreme,
  },
};
