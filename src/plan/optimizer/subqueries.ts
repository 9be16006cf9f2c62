import type { Expression, Subquery } from "../expression.js";
import type { Relation } from "../relation.js";
import { expressionsOf, inputsOf, mapExpressions, mapOperands, operandsOf } from "../traverse.js";

/** The subqueries of an expression, but not those within them. */
export function subqueriesIn(root: Expression): Subquery[] {
  const inner = operandsOf(root).flatMap(subqueriesIn);
  return root.kind === "subquery" ? [...inner, root] : inner;
}

export function subqueriesOf(node: Relation): Subquery[] {
  return expressionsOf(node)
    .filter(({ kind }) => kind !== "attribute")
    .flatMap(subqueriesIn);
}

/** A node's inputs, and the relations of its own subqueries. */
export function relationsBelow(node: Relation): Relation[] {
  return [...inputsOf(node), ...subqueriesOf(node).map(({ query }) => query)];
}

/** Rebuilds a node with the relations of its own subqueries rewritten. */
export function mapSubqueries(node: Relation, rewrite: (subquery: Subquery) => Relation): Relation {
  if (subqueriesOf(node).length === 0) return node;
  const visit = (expression: Expression): Expression => {
    const rebuilt = mapOperands(expression, visit);
    return rebuilt.kind === "subquery" ? { ...rebuilt, query: rewrite(rebuilt) } : rebuilt;
  };
  return mapExpressions(node, visit);
}
