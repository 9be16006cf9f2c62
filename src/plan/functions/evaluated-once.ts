import { arrayOf } from "../../core/types.js";
import type { Expression } from "../expression.js";
import { call, intLiteral, lambda, newAttribute } from "../expressions.js";
import { someExpression } from "../traverse.js";
import { isRandom } from "./random.js";

/** For a function that is written with several mentions of `input`: all of them must see one random value. */
export function evaluatedOnce(input: Expression, use: (value: Expression) => Expression): Expression {
  if (!isRandom(input)) return use(input);
  const value = newAttribute("value", input.type, input.nullable);
  const body = use(value);
  // No engine allows a subquery inside a lambda.
  if (someExpression(body, ({ kind }) => kind === "subquery")) return use(input);
  const alone = call("array", [input], arrayOf(input.type, input.nullable), false);
  const results = call("transform", [alone, lambda([value], body)], arrayOf(body.type, body.nullable), false);
  return call("get", [results, intLiteral(0)], body.type, body.nullable);
}
