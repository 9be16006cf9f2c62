import { BIGINT, DOUBLE, INT, STRING } from "../../core/types.js";
import type { Call, Expression } from "../expression.js";
import { someExpression } from "../traverse.js";
import { computedLiteral } from "../typing/cast.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { exactly, oneOf } from "./parameters.js";
import { aliased, constantArgument, signature, sugar } from "./signature.js";

const seeded: Resolver = (args, name) => {
  if (args.length > 0) constantArgument(name, args, 0);
  return signature([oneOf(exactly(INT), exactly(BIGINT))], DOUBLE, { optional: 1, nullable: false })(args, name);
};

const SEQUENCES = ["rand", "randn", "uuid", "monotonically_increasing_id"];

/** Whether evaluating the expression again for the same row gives another value. */
export function isRandom(expression: Expression): boolean {
  return someExpression(expression, (node) => node.kind === "call" && isRandomCall(node));
}

/** Whether two mentions of the expression are independent. With a seed, each gives the same sequence. */
export function isUnseeded(expression: Expression): boolean {
  return someExpression(expression, (node) => node.kind === "call" && isRandomCall(node) && !hasSeed(node));
}

const isRandomCall = ({ name }: Call): boolean => SEQUENCES.includes(name) || name === "shuffle";
const hasSeed = ({ name, args }: Call): boolean =>
  name === "monotonically_increasing_id" || (name !== "shuffle" && args.length > 0);

export const RANDOM: FunctionFamily = {
  scalars: {
    ...aliased(["rand", "random"], seeded),
    randn: seeded,
    uuid: signature([], STRING),
    monotonically_increasing_id: signature([], BIGINT),
    spark_partition_id: sugar([], () => computedLiteral(0, INT)),
  },
  nondeterministic: SEQUENCES,
};
