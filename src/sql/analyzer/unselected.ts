// `SELECT a FROM t ORDER BY b`, and `select("a").filter("b > 1")`: a sort or a filter may use what was not selected.
import type { Attribute, Expression } from "../../plan/expression.js";
import type { Relation } from "../../plan/relation.js";
import { project } from "../../plan/relations.js";
import { freeAttributes } from "../../plan/traverse.js";
import { type Analyzed, lookUp } from "./namespace.js";
import { type Environment, type Scope, scopeOver } from "./scope.js";

/** The earlier inputs whose columns can still be reached, nearest first. */
export function inputsBehind(input: Analyzed): Analyzed[] {
  const chain: Analyzed[] = [];
  for (let next = input.behind; next; next = next.behind) chain.push(next);
  return chain;
}

export function scopeWithUnselected(environment: Environment, input: Analyzed): Scope {
  return { ...scopeOver(environment, input), namespaces: [input, ...inputsBehind(input)] };
}

/** The input's relation, widened to give the unselected columns that a condition or sort keys use. */
export function exposing(input: Analyzed, users: readonly { readonly expression: Expression }[]): Relation {
  const used = new Map(users.flatMap(({ expression }) => [...freeAttributes(expression)]));
  if (used.size === 0) return input.relation;
  const steps = [input, ...inputsBehind(input)];
  const unselected = [...used.values()].filter(({ id }) => steps.findIndex((step) => lookUp(step, id).length > 0) > 0);
  return widen(input.relation, unselected);
}

function widen(node: Relation, wanted: readonly Attribute[]): Relation {
  const lacking = wanted.filter(({ id }) => !node.output.some((attribute) => attribute.id === id));
  if (lacking.length === 0 || !("input" in node)) return node;
  const input = widen(node.input, lacking);
  if (node.kind === "project") return project(input, [...node.columns, ...lacking]);
  return { ...node, input, output: [...input.output, ...node.output.slice(node.input.output.length)] };
}
