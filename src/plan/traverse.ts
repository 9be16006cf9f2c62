import type { AggregateCall, Attribute, Expression, FrameBound, SortKey } from "./expression.js";
import type { Binding, Relation } from "./relation.js";

type Rewrite<T> = (node: T) => T;

function mapKeys(keys: readonly SortKey[], rewrite: Rewrite<Expression>): SortKey[] {
  return keys.map((key) => ({ ...key, expression: rewrite(key.expression) }));
}

function mapAggregate(node: AggregateCall, rewrite: Rewrite<Expression>): AggregateCall {
  return {
    ...node,
    args: node.args.map((arg) => rewrite(arg)),
    filter: node.filter && rewrite(node.filter),
    orderBy: node.orderBy && mapKeys(node.orderBy, rewrite),
  };
}

/** Rebuilds a node with its direct operands rewritten. It does not enter a subquery's relation. */
export function mapOperands(node: Expression, rewrite: Rewrite<Expression>): Expression {
  const each = (list: readonly Expression[]): Expression[] => list.map((item) => rewrite(item));
  const bound = (edge: FrameBound): FrameBound => ("offset" in edge ? { ...edge, offset: rewrite(edge.offset) } : edge);
  switch (node.kind) {
    case "attribute":
    case "literal":
      return node;
    case "call":
    case "udf":
      return { ...node, args: each(node.args) };
    case "cast":
    case "field":
      return { ...node, input: rewrite(node.input) };
    case "case": {
      const branches = node.branches.map(({ when, result }) => ({ when: rewrite(when), result: rewrite(result) }));
      return { ...node, branches, otherwise: rewrite(node.otherwise) };
    }
    case "in":
      return { ...node, input: rewrite(node.input), list: each(node.list) };
    case "struct":
      return { ...node, fields: each(node.fields) };
    case "lambda":
      return { ...node, body: rewrite(node.body) };
    case "raise":
      return { ...node, message: rewrite(node.message) };
    case "subquery":
      return { ...node, inputs: each(node.inputs) };
    case "aggregate":
      return mapAggregate(node, rewrite);
    case "window":
      return {
        ...node,
        call: mapAggregate(node.call, rewrite),
        partitionBy: each(node.partitionBy),
        orderBy: mapKeys(node.orderBy, rewrite),
        frame: node.frame && { ...node.frame, start: bound(node.frame.start), end: bound(node.frame.end) },
      };
  }
}

/** Rebuilds a node with its own expressions rewritten. An aggregate or window call must stay one. */
export function mapExpressions(node: Relation, rewrite: Rewrite<Expression>): Relation {
  const each = <E extends Expression>(bindings: readonly Binding<E>[]): Binding<E>[] =>
    bindings.map((binding) => ({ ...binding, expression: rewrite(binding.expression) as E }));
  switch (node.kind) {
    case "values":
      return { ...node, rows: node.rows.map((row) => row.map((cell) => rewrite(cell))) };
    case "project":
      return { ...node, columns: each(node.columns) };
    case "filter":
      return { ...node, condition: rewrite(node.condition) };
    case "join":
      return { ...node, condition: node.condition && rewrite(node.condition) };
    case "aggregate":
      return { ...node, groupBy: each(node.groupBy), aggregates: each(node.aggregates) };
    case "window":
      return { ...node, windows: each(node.windows) };
    case "generate":
      return { ...node, array: rewrite(node.array) };
    case "sort":
      return { ...node, keys: mapKeys(node.keys, rewrite) };
    default:
      return node;
  }
}

/** Rebuilds a node with its direct inputs rewritten, and `output` as it was. */
export function mapInputs(node: Relation, rewrite: Rewrite<Relation>): Relation {
  if (node.kind === "join") return { ...node, left: rewrite(node.left), right: rewrite(node.right) };
  if (node.kind === "set") return { ...node, inputs: node.inputs.map((input) => rewrite(input)) };
  return "input" in node ? { ...node, input: rewrite(node.input) } : node;
}

function visited<N, C>(node: N, map: (node: N, rewrite: Rewrite<C>) => unknown): C[] {
  const children: C[] = [];
  map(node, (child) => {
    children.push(child);
    return child;
  });
  return children;
}

export const operandsOf = (node: Expression): Expression[] => visited(node, mapOperands);

export function expressionsOf(node: Relation): Expression[] {
  // Most of a plan's expressions are columns that a projection passes on, so those are spared the rebuilding.
  return node.kind === "project" ? node.columns.map(({ expression }) => expression) : visited(node, mapExpressions);
}

export const inputsOf = (node: Relation): Relation[] => visited(node, mapInputs);

/** Whether any node passes `test`, inside subqueries too. */
export function someExpression(root: Expression, test: (node: Expression) => boolean): boolean {
  if (root.kind === "attribute") return test(root);
  if (test(root) || operandsOf(root).some((operand) => someExpression(operand, test))) return true;
  return root.kind === "subquery" && someExpressionIn(root.query, test);
}

function someExpressionIn(root: Relation, test: (node: Expression) => boolean): boolean {
  return hasExpression(root, test) || inputsOf(root).some((input) => someExpressionIn(input, test));
}

/** The attributes that an expression needs from outside itself, by id. A correlated subquery's are included. */
export function freeAttributes(root: Expression): Map<number, Attribute> {
  if (root.kind === "attribute") return new Map([[root.id, root]]);
  const free = new Map(operandsOf(root).flatMap((operand) => [...freeAttributes(operand)]));
  if (root.kind === "lambda") for (const parameter of root.parameters) free.delete(parameter.id);
  if (root.kind === "subquery") for (const [id, attribute] of outerAttributes(root.query)) free.set(id, attribute);
  return free;
}

/** The attributes that a relation takes from an enclosing query, by id. */
export function outerAttributes(root: Relation): Map<number, Attribute> {
  const inputs = inputsOf(root);
  const outer = new Map([
    ...expressionsOf(root).flatMap((expression) => [...freeAttributes(expression)]),
    ...inputs.flatMap((input) => [...outerAttributes(input)]),
  ]);
  for (const input of inputs) for (const attribute of input.output) outer.delete(attribute.id);
  return outer;
}

/** Replaces attributes by id, inside subqueries too. */
export function substitute(root: Expression, replacements: ReadonlyMap<number, Expression>): Expression {
  if (root.kind === "attribute") return replacements.get(root.id) ?? root;
  const node = mapOperands(root, (operand) => substitute(operand, replacements));
  if (node.kind !== "subquery") return node;
  const outer = outerAttributes(node.query);
  const applying = new Map([...replacements].filter(([id]) => outer.has(id)));
  const inside = (relation: Relation): Relation =>
    mapExpressions(mapInputs(relation, inside), (expression) => substitute(expression, applying));
  return applying.size === 0 ? node : { ...node, query: inside(node.query) };
}

/** Whether any part of the node's own expressions passes, those of its inputs aside. */
export function hasExpression(node: Relation, test: (part: Expression) => boolean): boolean {
  return expressionsOf(node).some((expression) => someExpression(expression, test));
}
