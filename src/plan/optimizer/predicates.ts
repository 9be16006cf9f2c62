// Reasoning about conditions. Each function gives conditions that follow from those it is given.
import { containsType, isFloating } from "../../core/types.js";
import type { Attribute, Expression } from "../expression.js";
import { and, conjuncts, or, TRUE } from "../expressions.js";
import { isDeterministic } from "../functions/resolve.js";
import type { Binding } from "../relation.js";
import { freeAttributes, operandsOf, someExpression, substitute } from "../traverse.js";
import { distinctExpressions } from "./fingerprint.js";

/** Inlining projections can double a condition at each step, so a larger one is given up. */
const MAX_NODES = 50_000;
const MAX_DEPTH = 100;
/** Each table of a join can inherit the conditions of every other, so past this many none is carried over. */
const MAX_CONDITIONS = 300;
const STRICT_TESTS = new Set(["=", "<", "<=", ">", ">=", "isnotnull", "like", "rlike", "startswith"]);

// A join of many tables asks about the same conditions and columns at each of its levels.
const knownUses = new WeakMap<Expression, readonly number[]>();
const knownIds = new WeakMap<readonly Attribute[], ReadonlySet<number>>();

/** Gives the same value each time for the same row, and is no check that a caller counts on to fail. */
export function isStable(expression: Expression): boolean {
  return isDeterministic(expression) && !someExpression(expression, (node) => node.kind === "raise");
}

/** Its value follows from the row alone: it holds nothing random, and no subquery. */
export function followsFromRow(expression: Expression): boolean {
  return isDeterministic(expression) && !someExpression(expression, ({ kind }) => kind === "subquery");
}

export function usesOnly(expression: Expression, attributes: readonly Attribute[]): boolean {
  const ids = idsOf(attributes);
  return usedIds(expression).every((id) => ids.has(id));
}

function usedIds(expression: Expression): readonly number[] {
  const ids = knownUses.get(expression) ?? [...freeAttributes(expression).keys()];
  knownUses.set(expression, ids);
  return ids;
}

export function idsOf(attributes: readonly Attribute[]): ReadonlySet<number> {
  const ids = knownIds.get(attributes) ?? new Set(attributes.map(({ id }) => id));
  knownIds.set(attributes, ids);
  return ids;
}

/** What the conditions say about these attributes alone: `(a = 1 AND b = 2) OR a = 3` says `a = 1 OR a = 3` about `a`. */
export function restrictTo(conditions: readonly Expression[], attributes: readonly Attribute[]): Expression[] {
  const weaken = (node: Expression): Expression => {
    if (node.kind !== "call" || (node.name !== "and" && node.name !== "or")) {
      return usesOnly(node, attributes) ? node : TRUE;
    }
    const terms = node.args.map(weaken);
    if (node.name === "and") return and(...terms);
    return terms.some(isAlwaysTrue) ? TRUE : or(...terms);
  };
  const terms = conditions.flatMap((condition) => conjuncts(weaken(condition)));
  return distinctExpressions(terms.filter((term) => !isAlwaysTrue(term)));
}

function isAlwaysTrue(condition: Expression): boolean {
  return condition.kind === "literal" && condition.value === true;
}

/** Restates conditions on the bindings' attributes as conditions on their expressions. */
export function inline(conditions: readonly Expression[], bindings: readonly Binding[]): Expression[] {
  if (conditions.length === 0) return [];
  const used = new Set(conditions.flatMap(usedIds));
  const usable = bindings.filter(({ attribute, expression }) => used.has(attribute.id) && isStable(expression));
  const attributes = usable.map(({ attribute }) => attribute);
  const restricted = restrictTo(conditions, attributes);
  const computed = usable.filter(({ attribute, expression }) => expression !== attribute);
  if (computed.length === 0) return restricted;
  const replacements = new Map(computed.map(({ attribute, expression }) => [attribute.id, expression]));
  return restricted.map((condition) => substitute(condition, replacements)).filter(isSmall);
}

function isSmall(root: Expression): boolean {
  let budget = MAX_NODES;
  const fits = (node: Expression, depth: number): boolean =>
    --budget > 0 && depth < MAX_DEPTH && operandsOf(node).every((operand) => fits(operand, depth + 1));
  return fits(root, 0);
}

/** Whether equal values are also indistinguishable. `0.0` equals `-0.0`, yet a condition can tell them apart. */
export function hasExactEquality({ type }: Expression): boolean {
  return !containsType(type, isFloating);
}

/** Both ways round, the pairs of expressions that the conditions hold equal. */
export function equalPairs(
  conditions: readonly Expression[],
  operators: readonly string[],
): [Expression, Expression][] {
  return conditions.flatMap((condition): [Expression, Expression][] => {
    const [left, right] = condition.kind === "call" && operators.includes(condition.name) ? condition.args : [];
    if (!left || !right || !hasExactEquality(left)) return [];
    return [
      [left, right],
      [right, left],
    ];
  });
}

/** What holds for one side of a join, given `conditions` and what their equalities carry over from the other side. */
export function carryTo(conditions: readonly Expression[], side: readonly Attribute[]): Expression[] {
  const ids = idsOf(side);
  const pairs = equalPairs(conditions, ["=", "<=>"]).flatMap(([attribute, expression]) =>
    attribute.kind === "attribute" && !ids.has(attribute.id) ? [{ attribute, expression }] : [],
  );
  const bridges = pairs.filter(({ expression }) => expression.kind !== "literal" && usesOnly(expression, side));
  const links = grouped(pairs, ({ expression }) => (expression.kind === "attribute" ? [expression.id] : []));
  const mentions = grouped(conditions, usedIds);
  const carried: Expression[] = [];
  for (const { attribute: start, expression } of bridges) {
    for (const attribute of equalsOf(start, links)) {
      if (conditions.length + carried.length > MAX_CONDITIONS) return restrictTo([...conditions, ...carried], side);
      carried.push(...inline(mentions.get(attribute.id) ?? [], [{ attribute, expression }]));
    }
  }
  return restrictTo([...conditions, ...carried], side);
}

function grouped<T>(items: readonly T[], keysOf: (item: T) => readonly number[]): Map<number, T[]> {
  const groups = new Map<number, T[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      const group = groups.get(key);
      if (group) group.push(item);
      else groups.set(key, [item]);
    }
  }
  return groups;
}

/** The attribute and those that a chain of equalities ties to it. */
function equalsOf(start: Attribute, links: ReadonlyMap<number, readonly Binding[]>): Attribute[] {
  const found = new Map([[start.id, start]]);
  for (const id of found.keys()) for (const { attribute } of links.get(id) ?? []) found.set(attribute.id, attribute);
  return [...found.values()];
}

/** Whether the condition cannot be TRUE when all of its attributes are NULL. */
export function rejectsNulls(condition: Expression): boolean {
  if (condition.kind === "in") return followsNull(condition.input);
  if (condition.kind === "subquery") return condition.inputs.some(followsNull);
  if (condition.kind !== "call") return followsNull(condition);
  if (condition.name === "and") return condition.args.some(rejectsNulls);
  if (condition.name === "or") return condition.args.every(rejectsNulls);
  return STRICT_TESTS.has(condition.name) && condition.args.some(followsNull);
}

function followsNull(node: Expression): boolean {
  return node.kind === "attribute" || ((node.kind === "cast" || node.kind === "field") && followsNull(node.input));
}

/** Made only of comparisons between columns and literals, so that it cannot fail on any value. */
export function cannotFail(condition: Expression): boolean {
  return !someExpression(condition, (node) =>
    node.kind === "call"
      ? !/^(?:[<=>]+|and|or|not|isnull|isnotnull)$/.test(node.name)
      : !["attribute", "literal", "in", "field"].includes(node.kind),
  );
}
