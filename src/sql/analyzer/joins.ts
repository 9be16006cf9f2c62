import { malformed, required } from "../../core/errors.js";
import { firstRepeatedName, quoteName } from "../../core/names.js";
import type { Expression } from "../../plan/expression.js";
import { and, TRUE } from "../../plan/expressions.js";
import { functionKind, resolveCall } from "../../plan/functions/resolve.js";
import { usesOnly } from "../../plan/optimizer/predicates.js";
import type { Join, JoinType, Relation } from "../../plan/relation.js";
import { bind, extend, join } from "../../plan/relations.js";
import { mapOperands, outerAttributes } from "../../plan/traverse.js";
import type { JoinSyntax, QuerySyntax } from "../syntax/query.js";
import { bindCondition } from "./expressions.js";
import { type Analyzed, type Column, columnOf, lookUp, soleColumn, visibleColumns } from "./namespace.js";
import { analyzeNode, passedOn } from "./queries.js";
import { type Environment, scopeOver } from "./scope.js";
import { didYouMean } from "./suggestions.js";
import { traitsOf } from "./traits.js";

export async function analyzeJoin(syntax: JoinSyntax, environment: Environment): Promise<Analyzed> {
  const simpler = asLateralView(syntax);
  if (simpler) return passedOn(await analyzeNode(simpler, environment));
  if (syntax.lateral && (syntax.using || !["inner", "cross", "left"].includes(syntax.type))) {
    throw malformed(
      "INVALID_LATERAL_JOIN_TYPE",
      "LATERAL works only with an inner, cross or left join, and without USING",
    );
  }
  const left = await analyzeNode(syntax.left, environment);
  const right = await analyzeNode(
    syntax.right,
    syntax.lateral ? { ...environment, outer: [left, ...environment.outer] } : environment,
  );
  if (syntax.using) {
    return joinUsing(syntax.type, left, right, syntax.using === "natural" ? commonNames(left, right) : syntax.using);
  }
  const both = { columns: [...left.columns, ...right.columns], inputs: [left, right] };
  const condition = syntax.on && (await bindCondition(syntax.on, scopeOver(environment, both), "ON"));
  const relation = joined(syntax.type, left, right, condition);
  const outer = syntax.lateral ? outerAttributes(right.relation) : new Map();
  const lateral = left.relation.output.some(({ id }) => outer.has(id));
  return {
    relation: lateral ? { ...relation, lateral } : relation,
    columns: outputBy(relation, both.columns),
    inputs: both.inputs,
  };
}

/** `t, LATERAL explode(t.a)` needs no join. */
function asLateralView({ type, left, right, lateral, on, using, at }: JoinSyntax): QuerySyntax | undefined {
  const { input, name, columns } =
    right.kind === "named" ? right : { input: right, name: undefined, columns: undefined };
  if (!lateral || using || (type !== "inner" && type !== "cross")) return undefined;
  if (input.kind !== "table-function" || functionKind(input.call.name) !== "generator") return undefined;
  const view = { kind: "lateral-view", input: left, call: input.call, outer: false, name, columns, at } as const;
  return on ? { kind: "filter", input: view, condition: on, at } : view;
}

function joined(type: JoinType, left: Analyzed, right: Analyzed, condition: Expression | undefined): Join {
  const isInner = type === "inner" || type === "cross";
  if (isInner) return join(condition ? "inner" : "cross", left.relation, right.relation, condition);
  const sides = [left.relation, right.relation].map((relation) => ({ relation }));
  const plain = condition ? withSubqueriesBelow(condition, sides) : TRUE;
  return join(type, required(sides[0]).relation, required(sides[1]).relation, plain);
}

/** An engine may not allow a subquery in an outer join's condition, so each becomes a column of the side that it uses. */
function withSubqueriesBelow(node: Expression, sides: readonly { relation: Relation }[]): Expression {
  if (!traitsOf(node).subquery) return node;
  if (node.kind !== "subquery") return mapOperands(node, (operand) => withSubqueriesBelow(operand, sides));
  const side = sides.find(({ relation }) => usesOnly(node, relation.output));
  if (!side) return node;
  const column = bind("subquery", node);
  side.relation = extend(side.relation, [column]);
  return column.attribute;
}

/** Those of the columns that a join gives, nullable where it pads them. */
function outputBy(relation: Relation, columns: readonly Column[]): Column[] {
  const output = new Map(relation.output.map((attribute) => [attribute.id, attribute]));
  return columns.flatMap((column) => {
    const value = output.get(column.value.id);
    return value ? [{ ...column, value }] : [];
  });
}

const columnsNamed = (side: Analyzed, name: string): Column[] => lookUp(side, name).filter(({ hidden }) => !hidden);

function commonNames(left: Analyzed, right: Analyzed): string[] {
  return visibleColumns(left).flatMap(({ name }) => (columnsNamed(right, name).length > 0 ? [name] : []));
}

function keyColumn(side: Analyzed, which: string, name: string): Column {
  const found = columnsNamed(side, name);
  if (found.length > 0) return soleColumn(found, [name]);
  const known = visibleColumns(side).map((column) => quoteName(column.name));
  const suggestion = didYouMean(name, known);
  throw malformed(
    "UNRESOLVED_USING_COLUMN_FOR_JOIN",
    `The ${which} side of the join has no column ${quoteName(name)}.${suggestion}`,
  );
}

/** Each key appears once, at the front. The copies of the two sides stay reachable by their qualifiers. */
function joinUsing(type: JoinType, left: Analyzed, right: Analyzed, names: readonly string[]): Analyzed {
  const pairs = names.map((name) => [keyColumn(left, "left", name), keyColumn(right, "right", name)] as const);
  const repeated = firstRepeatedName(names);
  if (repeated !== undefined) throw malformed("COLUMN_ALREADY_EXISTS", `USING names ${quoteName(repeated)} twice`);
  const valuesOf = (columns: readonly Column[]): Expression[] => columns.map(({ value }) => value);
  const condition = and(...pairs.map((pair) => resolveCall("=", valuesOf(pair))));
  const relation = joined(type, left, right, condition);
  const padded = (columns: readonly Column[]): Column[] => outputBy(relation, columns);
  const keys = new Set(pairs.flat());
  const others = padded([...left.columns, ...right.columns].filter((column) => !keys.has(column)));
  const hide = (columns: readonly Column[]): Column[] => padded(columns).map((column) => ({ ...column, hidden: true }));
  const inputs = [left, right];
  if (type === "full") {
    const merged = pairs.map((pair) => bind(pair[0].name, resolveCall("coalesce", valuesOf(padded(pair)))));
    const columns = [...hide(pairs.flat()), ...merged.map(({ attribute }) => columnOf(attribute)), ...others];
    return { relation: extend(relation, merged), columns, inputs };
  }
  const side = (index: number): Column[] => pairs.map((pair) => required(pair[index]));
  const shown = type === "right" ? 1 : 0;
  return { relation, columns: [...hide(side(1 - shown)), ...padded(side(shown)), ...others], inputs };
}
