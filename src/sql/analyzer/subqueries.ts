import { malformed, required } from "../../core/errors.js";
import { BOOLEAN } from "../../core/types.js";
import type { Expression } from "../../plan/expression.js";
import { coerceForComparison } from "../../plan/functions/resolve.js";
import type { Relation } from "../../plan/relation.js";
import { bind, project } from "../../plan/relations.js";
import { outerAttributes } from "../../plan/traverse.js";
import type { SubquerySyntax } from "../syntax/expression.js";
import { bindAll } from "./expressions.js";
import { visibleRelation } from "./namespace.js";
import { analyzeNode } from "./queries.js";
import type { Scope } from "./scope.js";

export async function bindSubquery(syntax: SubquerySyntax, scope: Scope): Promise<Expression> {
  const { environment, input } = scope;
  const inputs = await bindAll(syntax.inputs, scope);
  const query = visibleRelation(
    await analyzeNode(syntax.query, { ...environment, outer: [input, ...environment.outer] }),
  );
  environment.analysis.labels.set(syntax, [...outerAttributes(query).values()].map(({ name }) => name).join(", "));
  if (syntax.form === "exists") {
    return { kind: "subquery", form: "exists", query, inputs, type: BOOLEAN, nullable: false };
  }
  const expected = syntax.form === "in" ? inputs.length : 1;
  if (query.output.length !== expected) {
    const message = `The subquery must give ${expected === 1 ? "one column" : `${expected} columns`}, but it gives ${query.output.length}`;
    throw malformed("INVALID_SUBQUERY_EXPRESSION", message);
  }
  if (syntax.form === "in") return membership(inputs, query);
  return { kind: "subquery", form: "scalar", query, inputs, type: required(query.output[0]).type, nullable: true };
}

function membership(values: readonly Expression[], query: Relation): Expression {
  const pairs = query.output.map((column, index) => coerceForComparison("IN", required(values[index]), column));
  const columns = pairs.map(([, column]) => (column.kind === "attribute" ? column : bind("value", column)));
  const nullable = pairs.flat().some((side) => side.nullable);
  return {
    kind: "subquery",
    form: "in",
    query: project(query, columns),
    inputs: pairs.map(([value]) => value),
    type: BOOLEAN,
    nullable,
  };
}
