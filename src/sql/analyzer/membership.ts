// Spark runs `x IN (subquery)` as a join that either finds a row or does not, so the test never gives NULL: where the
// answer is unknown, both IN and NOT IN are FALSE. In a plain condition that is just three-valued logic.
import { required, unsupported } from "../../core/errors.js";
import type { Expression, Subquery } from "../../plan/expression.js";
import { and, coalesce, compare, FALSE, TRUE } from "../../plan/expressions.js";
import { filter } from "../../plan/relations.js";
import { mapOperands } from "../../plan/traverse.js";
import { traitsOf } from "./traits.js";

const settled = new WeakSet<Expression>();

/** `use` is "condition" when NULL and FALSE have the same effect. */
export function settleMembership(node: Expression, use: "condition" | "value", negated = false): Expression {
  if (!traitsOf(node).subquery || settled.has(node)) return node;
  if (node.kind === "subquery" && node.form === "in" && node.nullable) {
    if (negated && node.inputs.length > 1) return mayMatch(node);
    if (use === "condition") return node;
    const result = coalesce(node, negated ? TRUE : FALSE);
    settled.add(result);
    return result;
  }
  const isLogical = node.kind === "call" && ["and", "or", "not"].includes(node.name);
  return mapOperands(node, (operand) =>
    isLogical ? settleMembership(operand, use, negated !== (node.name === "not")) : settleMembership(operand, "value"),
  );
}

/** Whether a row exists that no column tells from the inputs. `(1, NULL)` cannot be `(2, 3)`, but it may be `(1, 3)`. */
function mayMatch({ inputs, query, type }: Subquery): Subquery {
  if (inputs.map(traitsOf).some(({ aggregate, window }) => aggregate || window)) {
    throw unsupported("NOT IN over several values, one of which is an aggregate or a window function,");
  }
  const undecided = inputs.map((input, index) => {
    const equal = compare(input, "=", required(query.output[index]));
    return equal.nullable ? coalesce(equal, TRUE) : equal;
  });
  return {
    kind: "subquery",
    form: "exists",
    query: filter(query, and(...undecided)),
    inputs: [],
    type,
    nullable: false,
  };
}
