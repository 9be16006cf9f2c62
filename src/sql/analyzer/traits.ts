// What a node holds at any depth. Parts are shared, so each is worked out once: a tree may be far larger than its text.
import { malformed, type VarveError } from "../../core/errors.js";
import type { Expression } from "../../plan/expression.js";
import type { Relation } from "../../plan/relation.js";
import { expressionsOf, inputsOf, operandsOf } from "../../plan/traverse.js";

/** Whatever walks a plan may recurse, and these keep it within the stack and within reason. */
export const MAX_EXPRESSION_DEPTH = 400;
export const MAX_PLAN_NODES = 50_000;
const MAX_PLAN_DEPTH = 800;
const MAX_EXPRESSION_NODES = 2_000_000;

interface Extent {
  readonly depth: number;
  readonly expressions: number;
  readonly relations: number;
}

interface Traits extends Extent {
  /** These do not look inside a subquery. `grouping` and `grouping_id` count as aggregates. */
  readonly aggregate: boolean;
  readonly window: boolean;
  readonly subquery: boolean;
}

const LEAF: Traits = { depth: 1, expressions: 1, relations: 0, aggregate: false, window: false, subquery: false };
const expressionTraits = new WeakMap<Expression, Traits>();
const relationExtents = new WeakMap<Relation, Extent>();

export const isGroupingCall = (node: Expression): boolean =>
  node.kind === "call" && (node.name === "grouping" || node.name === "grouping_id");

function enclosing(parts: readonly Extent[], own: "expressions" | "relations"): Extent {
  const total = { depth: 0, expressions: 0, relations: 0, [own]: 1 };
  for (const part of parts) {
    total.depth = Math.max(total.depth, part.depth);
    total.expressions += part.expressions;
    total.relations += part.relations;
  }
  return { ...total, depth: total.depth + 1 };
}

export function traitsOf(node: Expression): Traits {
  if (node.kind === "attribute" || node.kind === "literal") return LEAF;
  let traits = expressionTraits.get(node);
  if (!traits) {
    const operands = operandsOf(node).map(traitsOf);
    traits = {
      ...enclosing(node.kind === "subquery" ? [...operands, extentOf(node.query)] : operands, "expressions"),
      aggregate: node.kind === "aggregate" || isGroupingCall(node) || operands.some((operand) => operand.aggregate),
      window: node.kind === "window" || operands.some((operand) => operand.window),
      subquery: node.kind === "subquery" || operands.some((operand) => operand.subquery),
    };
    expressionTraits.set(node, traits);
  }
  return traits;
}

function extentOf(node: Relation): Extent {
  const extent =
    relationExtents.get(node) ??
    enclosing([...inputsOf(node).map(extentOf), ...expressionsOf(node).map(traitsOf)], "relations");
  relationExtents.set(node, extent);
  return extent;
}

export function tooComplex(what: "expression" | "query"): VarveError {
  const advice = what === "query" ? "write a part of it to a table first" : "compute parts of it in a subquery";
  return malformed("SQL_TOO_COMPLEX", `The ${what} is too deeply nested or too large: ${advice}`);
}

export function checkExpressionExtent(node: Expression): void {
  const { depth, expressions } = traitsOf(node);
  if (depth > MAX_EXPRESSION_DEPTH || expressions > MAX_EXPRESSION_NODES) throw tooComplex("expression");
}

export function checkRelationExtent(node: Relation): void {
  const { depth, expressions, relations } = extentOf(node);
  if (depth > MAX_PLAN_DEPTH || relations > MAX_PLAN_NODES || expressions > MAX_EXPRESSION_NODES) {
    throw tooComplex("query");
  }
}

export function forbidWindows(node: Expression, place: string): void {
  if (!traitsOf(node).window) return;
  throw malformed("MISPLACED_WINDOW", `A window function cannot stand in ${place}: compute it in a subquery`);
}

export function forbidAggregates(node: Expression, place: string): void {
  forbidWindows(node, place);
  if (!traitsOf(node).aggregate) return;
  throw malformed("MISPLACED_AGGREGATE", `An aggregate function cannot stand in ${place}: compute it in a subquery`);
}
