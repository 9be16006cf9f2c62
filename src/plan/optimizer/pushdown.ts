// Filters are never moved: they stay where the query put them, so that nothing is evaluated on a row it would not
// have met. What travels down is knowledge. A node's `filters` say: rows that fail one of these make no difference to
// the result, so any of them may be left out. At a scan, that lets whole files go unread.
import { required } from "../../core/errors.js";
import { BOOLEAN } from "../../core/types.js";
import type { Attribute, Expression } from "../expression.js";
import { and } from "../expressions.js";
import type { Join, Relation, SetOperation, Window } from "../relation.js";
import { bind, filter, project } from "../relations.js";
import { expressionsOf, freeAttributes } from "../traverse.js";
import { factsOf, stableConjuncts } from "./facts.js";
import {
  carryTo,
  equalPairs,
  hasExactEquality,
  inline,
  isStable,
  rejectsNulls,
  restrictTo,
  usesOnly,
} from "./predicates.js";
import { subqueriesIn } from "./subqueries.js";

export type Filters = readonly Expression[];
export type Side = "left" | "right";

export function filtersBelow(node: Extract<Relation, { readonly input: Relation }>, filters: Filters): Filters {
  // A seeded random number depends on which rows came before it.
  const above = expressionsOf(node).every(isStable) ? filters : [];
  switch (node.kind) {
    case "filter":
      return [...above, ...stableConjuncts(node.condition)];
    case "project":
      return inline(above, node.columns);
    case "aggregate": {
      if (node.groupingSets || node.groupBy.length === 0) return [];
      const exactKeys = node.groupBy.filter(({ attribute }) => hasExactEquality(attribute));
      return inline(above, exactKeys);
    }
    case "window":
      return restrictTo(above, commonPartitionKeys(node));
    case "distinct":
      return restrictTo(above, node.output.filter(hasExactEquality));
    case "generate":
    case "sort":
      return restrictTo(above, node.input.output);
    case "limit":
      return [];
  }
}

function commonPartitionKeys({ input, windows }: Window): Attribute[] {
  const isKey = ({ id }: Attribute): boolean =>
    windows.every(({ expression }) => expression.partitionBy.some((key) => key.kind === "attribute" && key.id === id));
  return input.output.filter(isKey).filter(hasExactEquality);
}

export function filtersForSetInput(node: SetOperation, input: Relation, filters: Filters): Filters {
  const bindings = node.output.map((attribute, index) => ({ attribute, expression: required(input.output[index]) }));
  const comparesRows = node.operator !== "union" || !node.all;
  const usable = comparesRows ? bindings.filter(({ attribute }) => hasExactEquality(attribute)) : bindings;
  return inline(filters, usable);
}

/** Whether a row of this side appears in the result even with no match. */
function isPreserved({ type }: Join, side: Side): boolean {
  return type === "full" || type === side || (type === "anti" && side === "left");
}

export const otherSide = (side: Side): Side => (side === "left" ? "right" : "left");

/** What a pair of rows passes whenever their matching makes a difference. */
function matchConditions(node: Join, side: Side, filters: Filters): Expression[] {
  const other = node[otherSide(side)];
  const isInner = node.type === "inner" || node.type === "cross";
  const above = isInner ? filters : restrictTo(filters, other.output);
  return [...above, ...stableConjuncts(node.condition), ...factsOf(other)];
}

export function filtersForJoinSide(node: Join, side: Side, filters: Filters): Filters {
  if (node.lateral && side === "right") return [];
  const { output } = node[side];
  // Leaving out a row may leave its partner padded with NULLs, and that row must fail too.
  const isPadded = node.type === "full" || node.type === otherSide(side);
  const isHidden = side === "right" && (node.type === "semi" || node.type === "anti");
  const direct = isHidden ? [] : restrictTo(filters, output).filter((term) => !isPadded || rejectsNulls(term));
  if (node.lateral || isPreserved(node, side)) return direct;
  return [...direct, ...carryTo(matchConditions(node, side, filters), output)];
}

/** For each join key of `side`, that it must be among the keys of `other`, the prepared plan of the other side. */
export function keyFilters(node: Join, side: Side, filters: Filters, other: Relation, otherFilters: Filters): Filters {
  if (node.lateral || isPreserved(node, side)) return [];
  const wanted = filter(other, and(...otherFilters.filter((term) => subqueriesIn(term).length === 0)));
  const isKeyOf = (key: Expression, { output }: Relation): boolean =>
    freeAttributes(key).size > 0 && usesOnly(key, output);
  return equalPairs(matchConditions(node, side, filters), ["="])
    .filter(([key, otherKey]) => isKeyOf(key, node[side]) && isKeyOf(otherKey, other))
    .map(([key, otherKey]) => {
      const query = project(wanted, [bind("key", otherKey)]);
      return { kind: "subquery", form: "in", inputs: [key], query, type: BOOLEAN, nullable: true };
    });
}
