// One SELECT, in the order in which it is computed: grouping, HAVING, generators, windows, QUALIFY, the select list,
// DISTINCT and ORDER BY.
import { required } from "../../core/errors.js";
import { quoteName } from "../../core/names.js";
import type { Attribute, Expression, SortKey } from "../../plan/expression.js";
import { nullable } from "../../plan/expressions.js";
import { isUnseeded } from "../../plan/functions/random.js";
import { fingerprint } from "../../plan/optimizer/fingerprint.js";
import type { Binding, Relation } from "../../plan/relation.js";
import { bind, distinct, ONE_ROW, project, sort } from "../../plan/relations.js";
import { freeAttributes, mapOperands } from "../../plan/traverse.js";
import { requireOrderable } from "../../plan/typing/coercion.js";
import { located, type Position, sqlError } from "../syntax/position.js";
import type { SelectSyntax, SortSyntax } from "../syntax/query.js";
import { Aggregation } from "./aggregation.js";
import { bindCondition, bindExpression } from "./expressions.js";
import { bindGrouping, type Grouping, hasGroupingSets } from "./grouping.js";
import { type Analyzed, analyzedOf } from "./namespace.js";
import { analyzeNode } from "./queries.js";
import { RowSteps } from "./row-steps.js";
import { type Environment, type Scope, scopeOver } from "./scope.js";
import { bindSelectList, type Item, type SelectList } from "./select-items.js";
import { bindOrdering, type Ordering } from "./sorting.js";
import { forbidWindows, traitsOf } from "./traits.js";
import { exposing, inputsBehind } from "./unselected.js";
import { namedWindows } from "./windows.js";

interface Block extends SelectList {
  readonly having?: Expression;
  readonly qualify?: Expression;
  readonly ordering: Ordering;
}

export async function analyzeSelect(
  syntax: SelectSyntax,
  environment: Environment,
  sorting?: SortSyntax,
): Promise<Analyzed> {
  const from = syntax.input ? await analyzeNode(syntax.input, environment) : analyzedOf(ONE_ROW);
  const input = hasGroupingSets(syntax.groupBy) ? withNullableColumns(from) : from;
  const scope = { ...scopeOver(environment, input), windows: namedWindows(syntax) };
  const list = await bindSelectList(syntax.items, scope);
  const grouping = await bindGrouping(syntax.groupBy, list.items, scope);
  const selected = { columns: list.items, syntax, inputs: [input] };
  const block: Block = {
    ...list,
    having: await bindHaving(syntax, list.items, grouping, scope),
    qualify: await bindQualify(syntax, list.items, grouping, scope),
    ordering: sorting
      ? await bindOrdering(sorting, list.items, { ...scope, namespaces: [selected, input, ...inputsBehind(input)] })
      : [],
  };
  const source = exposing(input, block.ordering);
  const isGrouped =
    !!syntax.groupBy || !!syntax.having || expressionsOf(block).some((expression) => traitsOf(expression).aggregate);
  const [relation, lifted] = isGrouped ? grouped(source, grouping, block, syntax) : [source, block];
  const result = finish(relation, lifted, !!syntax.distinct);
  const columns = list.items.map(({ name, qualifier, origin }, index) => ({
    name,
    qualifier,
    origin,
    value: required(result.output[index]),
  }));
  return { relation: result, columns, inputs: [input], behind: isGrouped || syntax.distinct ? undefined : input };
}

/** A subtotal has NULL for the keys that it leaves out, and the select list is typed before the keys are known. */
function withNullableColumns(input: Analyzed): Analyzed {
  return { ...input, columns: input.columns.map((column) => ({ ...column, value: nullable(column.value) })) };
}

/** A name is first a grouping column, then an alias, and last any column of the input. */
function scopeAfterGrouping(items: readonly Item[], { keys }: Grouping, scope: Scope): Scope {
  const keyColumns = scope.input.columns.filter(({ value }) =>
    keys.some((key) => key.kind === "attribute" && key.id === value.id),
  );
  return { ...scope, namespaces: [{ columns: keyColumns }, { columns: items }, scope.input] };
}

async function bindHaving(
  { having }: SelectSyntax,
  items: readonly Item[],
  grouping: Grouping,
  scope: Scope,
): Promise<Expression | undefined> {
  if (!having) return undefined;
  const usable = items
    .filter(({ generated }) => !generated)
    .map((item) => (traitsOf(item.expression).window ? { ...item, value: item.expression } : item));
  const condition = await bindCondition(having, scopeAfterGrouping(usable, grouping, scope), "HAVING", bindExpression);
  located(having.at, () => forbidWindows(condition, "HAVING"));
  return condition;
}

async function bindQualify(
  syntax: SelectSyntax,
  items: readonly Item[],
  grouping: Grouping,
  scope: Scope,
): Promise<Expression | undefined> {
  if (!syntax.qualify) return undefined;
  const names = syntax.groupBy
    ? scopeAfterGrouping(items, grouping, scope)
    : { ...scope, namespaces: [scope.input, { columns: items }] };
  const condition = await bindCondition(syntax.qualify, names, "QUALIFY", bindExpression);
  if ([condition, ...items.map(({ expression }) => expression)].some((expression) => traitsOf(expression).window)) {
    return condition;
  }
  throw sqlError(
    "QUALIFY_REQUIRES_WINDOW_FUNCTION",
    "QUALIFY needs a window function: use WHERE or HAVING",
    syntax.qualify.at,
  );
}

function expressionsOf({ items, generators, qualify, ordering }: Block): Expression[] {
  return [
    ...[...items, ...ordering].map(({ expression }) => expression),
    ...generators.map(({ array }) => array),
    ...(qualify ? [qualify] : []),
  ];
}

function grouped(input: Relation, grouping: Grouping, block: Block, syntax: SelectSyntax): [Relation, Block] {
  const later = [
    ...block.items.map(({ standIn }) => standIn),
    ...block.generators.flatMap(({ element, position }) => [element, position]),
  ];
  const aggregation = new Aggregation(input, grouping, new Set(later.flatMap((attribute) => attribute?.id ?? [])));
  const lift = (expression: Expression, at: Position | undefined): Expression =>
    located(at, () => aggregation.lift(expression));
  const lifted: Block = {
    items: block.items.map((item) => ({ ...item, expression: lift(item.expression, item.at) })),
    generators: block.generators.map((generator) => ({ ...generator, array: lift(generator.array, generator.at) })),
    having: block.having && lift(block.having, syntax.having?.at),
    qualify: block.qualify && lift(block.qualify, syntax.qualify?.at),
    ordering: block.ordering.map((key) => ({ ...key, expression: lift(key.expression, key.at) })),
  };
  return [aggregation.build(), lifted];
}

function finish(input: Relation, block: Block, isDistinct: boolean): Relation {
  const { items, ordering } = block;
  const others = [...expressionsOf(block), ...(block.having ? [block.having] : [])];
  const used = new Set(
    items.some(({ standIn }) => standIn) ? others.flatMap((expression) => [...freeAttributes(expression).keys()]) : [],
  );
  const shared = items.flatMap(({ standIn, expression }) =>
    standIn && used.has(standIn.id) ? [{ attribute: standIn, expression }] : [],
  );
  const values = items.map(({ standIn, expression }) => (standIn && used.has(standIn.id) ? standIn : expression));

  const steps = new RowSteps(input, shared);
  steps.filter(block.having);
  for (const generator of block.generators) steps.generate(generator);
  const lowered = steps.lower([...values, ...ordering.map(({ expression }) => expression)]);
  steps.filter(block.qualify);

  const columns = outputBindings(items, lowered, steps.relation);
  const keys = ordering.map((key, index) => ({ ...key, expression: required(lowered[items.length + index]) }));
  if (isDistinct) {
    for (const { expression, at } of items) located(at, () => requireOrderable("DISTINCT", expression.type));
  }
  return ordered(steps.relation, columns, keys, isDistinct);
}

/** A column that is selected as it is keeps its attribute, the first time. */
function outputBindings(items: readonly Item[], values: readonly Expression[], input: Relation): Binding[] {
  const available = new Map(input.output.map((attribute) => [attribute.id, attribute]));
  return items.map(({ name }, index) => {
    const expression = required(values[index]);
    const attribute = expression.kind === "attribute" ? available.get(expression.id) : undefined;
    if (attribute?.name !== name) return bind(name, expression);
    available.delete(attribute.id);
    return { attribute, expression: attribute };
  });
}

function ordered(input: Relation, columns: readonly Binding[], ordering: Ordering, isDistinct: boolean): Relation {
  const selecting = (list: readonly (Binding | Attribute)[]): Relation =>
    isDistinct ? distinct(project(input, list)) : project(input, list);
  if (ordering.length === 0) return selecting(columns);
  const reusable = columns.filter(({ expression }) => !isUnseeded(expression));
  const outputs = new Map(reusable.map(({ attribute, expression }) => [fingerprint(expression), attribute]));
  const overOutputs = (node: Expression): Expression =>
    node.kind === "literal" ? node : (outputs.get(fingerprint(node)) ?? mapOperands(node, overOutputs));
  const selected = new Set(columns.map(({ attribute }) => attribute.id));
  const extra = new Map<number, Attribute>();
  const keys = ordering.map(({ expression, descending, nullsFirst, at }): SortKey => {
    const key = overOutputs(expression);
    for (const [id, attribute] of freeAttributes(key)) {
      if (selected.has(id) || !input.output.some((column) => column.id === id)) continue;
      if (isDistinct) {
        throw sqlError(
          "UNRESOLVED_COLUMN",
          `With DISTINCT, ORDER BY can use only what is selected, and ${quoteName(attribute.name)} is not`,
          at,
        );
      }
      extra.set(id, attribute);
    }
    return { expression: key, descending, nullsFirst };
  });
  return sort(selecting([...columns, ...extra.values()]), keys);
}
