import { formatType } from "../../../core/type-text.js";
import { type DataType, type DecimalType, decimalOf, isInteger } from "../../../core/types.js";
import { each } from "../../../plan/functions/signature.js";
import { allPresent, orFail } from "./conditions.js";
import { cannotOverflow, decimalOperation, type ExactOperator, positiveRemainder } from "./decimals.js";
import { failure } from "./raised.js";
import {
  argumentType,
  as,
  type CallSite,
  isTry,
  literalArgument,
  type Renderer,
  type Renderers,
  tryAs,
} from "./renderer.js";
import { share } from "./share.js";

const UNSIGNED_LITERAL = /^'\d+'::\w+$/;

function onDecimals(operator: ExactOperator, call: CallSite, left: string, right: string): string | undefined {
  const [leftType, rightType] = [argumentType(call, 0), argumentType(call, 1)];
  if (leftType.kind !== "decimal" || rightType.kind !== "decimal") return undefined;
  const result: DecimalType = call.type.kind === "decimal" ? call.type : decimalOf(38, 0);
  const operate = (a: string, b: string): string =>
    tryAs(
      decimalOperation(operator, { sql: a, type: leftType }, { sql: b, type: rightType }, result, call.host),
      call.type,
    );
  const certain = cannotOverflow(operator, leftType, rightType, call.type);
  if (certain && operator !== "%") return operate(left, right);
  return share([left, right], (a, b) => {
    if (certain || isTry(call)) return operate(a, b);
    const message = `{} ${operator} {} does not fit ${formatType(call.type)}`;
    const code = operator === "div" ? "ARITHMETIC_OVERFLOW" : "NUMERIC_VALUE_OUT_OF_RANGE";
    return orFail(operate(a, b), allPresent(a, b), failure(code, call.type, message, a, b));
  });
}

/** DuckDB itself fails on an integer overflow. */
function basic(operator: "+" | "-" | "*"): Renderer {
  return (call, left, right) => {
    const widens = isTry(call) && (isInteger(call.type) || call.type.kind === "interval");
    if (widens) return tryAs(`CAST(${left} AS HUGEINT) ${operator} ${right}`, call.type);
    return onDecimals(operator, call, left, right) ?? `(${left} ${operator} ${right})`;
  };
}

function divide(operator: ExactOperator, type: DataType, left: string, right: string): string {
  if (operator === "/" || operator === "div") return `(${left} ${operator === "/" ? "/" : "//"} ${right})`;
  if (!isInteger(type) || UNSIGNED_LITERAL.test(right)) return remainder(operator, type, left, right);
  // In DuckDB the least integer modulo -1 overflows, and so can the sum in a positive remainder.
  if (operator === "%") return remainder(operator, type, left, `(CASE WHEN ${right} = -1 THEN 1 ELSE ${right} END)`);
  return remainder(operator, type, left, `CAST(${right} AS ${type.kind === "bigint" ? "HUGEINT" : "BIGINT"})`);
}

function remainder(operator: ExactOperator, type: DataType, left: string, right: string): string {
  return as(operator === "%" ? `${left} % ${right}` : share([left, right], positiveRemainder), type);
}

function dividing(operator: ExactOperator): Renderer {
  return (call, left, right) => {
    const operate = (a: string, b: string): string =>
      onDecimals(operator, call, a, b) ?? divide(operator, call.type, a, b);
    const divisor = literalArgument(call, 1);
    if (divisor !== undefined && Number(divisor) !== 0) return operate(left, right);
    const [code, instead] =
      operator === "/" || operator === "div" ? ["DIVIDE_BY_ZERO", "try_divide"] : ["REMAINDER_BY_ZERO", "try_mod"];
    return share([left, right], (a, b) => {
      const message = `{} was divided by zero. Use ${instead} to get NULL instead`;
      const onZero = isTry(call) ? "NULL" : failure(code, call.type, message, a);
      return `(CASE WHEN ${b} = 0 AND ${a} IS NOT NULL THEN ${onZero} ELSE ${operate(a, b)} END)`;
    });
  };
}

export const ARITHMETIC: Renderers = {
  ...each(["+", "try_add"], basic("+")),
  ...each(["-", "try_subtract"], basic("-")),
  ...each(["*", "try_multiply"], basic("*")),
  ...each(["/", "try_divide"], dividing("/")),
  ...each(["%", "try_mod"], dividing("%")),
  div: dividing("div"),
  pmod: dividing("pmod"),
  negative: (_, input) => `(- ${input})`,
  abs: (_, input) => `abs(${input})`,
};
