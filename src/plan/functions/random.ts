import { BIGINT, DOUBLE, INT, STRING } from "../../core/types.js";
import type { Expression } from "../expression.js";
import { someExpression } from "../traverse.js";
import { computedLiteral } from "../typing/cast.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { exactly, oneOf } from "./parameters.js";
import { aliased, constantArgument, signature, sugar } from "./signature.js";

const seeded: Resolver = (args, name) => {
  if (args.length > 0) constantArgument(name, args, 0);
  return signature([oneOf(exactly(INT), exactly(BIGINT))], DOUBLE, { optional: 1, nullable: false })(args, name);
};

/** Whether each mention of the expression has a value of its own. With a seed, two mentions give the same numbers. */
export function drawsAfresh(expression: Expression): boolean {
  return someExpression(expression, (node) => {
    if (node.kind !== "call") return false;
    if (node.name === "rand" || node.name === "randn") return node.args.length === 0;
    return node.name === "uuid" || node.name === "shuffle";
  });
}

export const RANDOM: FunctionFamily = {
  scalars: {
    ...aliased(["rand", "random"], seeded),
    randn: seeded,
    uuid: signature([], STRING),
    monotonically_increasing_id: signature([], BIGINT),
    spark_partition_id: sugar([], () => computedLiteral(0, INT)),
  },
  nondeterministic: ["rand", "randn", "uuid", "monotonically_increasing_id"],
};
