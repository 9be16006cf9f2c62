import { malformed } from "../../core/errors.js";
import { BIGINT, DOUBLE } from "../../core/types.js";
import type { Attribute } from "../../plan/expression.js";
import { compare, literal } from "../../plan/expressions.js";
import { resolveCall } from "../../plan/functions/resolve.js";
import type { Relation } from "../../plan/relation.js";
import { bind, filter, limit, project } from "../../plan/relations.js";
import { outerAttributes } from "../../plan/traverse.js";
import type { ExpressionSyntax } from "../syntax/expression.js";
import { locate } from "../syntax/position.js";
import type {
  CachedSyntax,
  DeferredInput,
  DeferredSyntax,
  FilterSyntax,
  LimitSyntax,
  NamedSyntax,
  QuerySyntax,
  SampleSyntax,
  ScopedSyntax,
} from "../syntax/query.js";
import { withCommonTables } from "./common-tables.js";
import { countOf } from "./constants.js";
import { bindCondition } from "./expressions.js";
import { analyzeLateralView } from "./generators.js";
import { analyzeJoin } from "./joins.js";
import { type Analyzed, columnOf, lookUp, visibleAttributes, visibleColumns } from "./namespace.js";
import { analyzePivot, analyzeUnpivot } from "./pivots.js";
import { findColumn } from "./references.js";
import { type Environment, inTurn } from "./scope.js";
import { analyzeSelect } from "./select.js";
import { analyzeSetOperation } from "./set-operations.js";
import { analyzeSort } from "./sorting.js";
import { analyzeTableFunction } from "./table-functions.js";
import { analyzeRelation, analyzeTable } from "./tables.js";
import { checkRelationExtent, MAX_PLAN_NODES, tooComplex } from "./traits.js";
import { exposing, scopeWithUnselected } from "./unselected.js";
import { analyzeValues } from "./values.js";

export async function analyzeNode(syntax: QuerySyntax, environment: Environment): Promise<Analyzed> {
  const { analysis } = environment;
  const standIn = analysis.standIns.get(syntax);
  if (standIn) return standIn;
  // Yielding unwinds the stack, so that depth is limited by the checks below and never by an overflow.
  await undefined;
  try {
    if (++analysis.nodes > MAX_PLAN_NODES) throw tooComplex("query");
    const analyzed = await dispatch(syntax, environment);
    checkRelationExtent(analyzed.relation);
    return { ...analyzed, syntax };
  } catch (error) {
    throw locate(error, syntax.at);
  }
}

/** The same columns over other rows. */
export function withRelation(input: Analyzed, relation: Relation): Analyzed {
  return { relation, columns: input.columns, behind: input.behind, inputs: [input] };
}

async function dispatch(syntax: QuerySyntax, environment: Environment): Promise<Analyzed> {
  const input = (node: { readonly input: QuerySyntax }): Promise<Analyzed> => analyzeNode(node.input, environment);
  switch (syntax.kind) {
    case "table":
      return analyzeTable(syntax, environment);
    case "relation":
      return analyzeRelation(syntax.relation, environment);
    case "values":
      return analyzeValues(syntax, environment);
    case "table-function":
      return analyzeTableFunction(syntax.call, environment);
    case "named":
      return named(await input(syntax), syntax);
    case "with":
      return passedOn(await analyzeNode(syntax.input, await withCommonTables(syntax.definitions, environment)));
    case "filter":
      return analyzeFilter(syntax, await input(syntax), environment);
    case "select":
      return analyzeSelect(syntax, environment);
    case "join":
      return analyzeJoin(syntax, environment);
    case "lateral-view":
      return analyzeLateralView(syntax, await input(syntax), environment);
    case "set":
      return analyzeSetOperation(syntax, environment);
    case "sort":
      return analyzeSort(syntax, environment);
    case "limit":
      return analyzeLimit(syntax, await input(syntax), environment);
    case "sample":
      return sampled(syntax, await input(syntax));
    case "pivot":
      return analyzePivot(syntax, await input(syntax), environment);
    case "unpivot":
      return analyzeUnpivot(syntax, await input(syntax), environment);
    case "scoped":
      return passedOn(await analyzeNode(syntax.input, entering(syntax, environment)));
    case "cached":
      return cached(syntax, await input(syntax), environment);
    case "deferred":
      return analyzeDeferred(syntax, environment);
    case "contextual":
      return passedOn(await analyzeNode(await syntax.build(environment.context), environment));
  }
}

export const passedOn = (input: Analyzed): Analyzed => withRelation(input, input.relation);

function entering(syntax: ScopedSyntax, around: Environment): Environment {
  const context = syntax.enter(around.context);
  return { ...around, context, parameters: context.parameters, commonTables: new Map() };
}

function cached({ slot }: CachedSyntax, input: Analyzed, { context, outer }: Environment): Analyzed {
  const isCorrelated = outer.length > 0 && outerAttributes(input.relation).size > 0;
  if (!context.cached || isCorrelated) return passedOn(input);
  return { relation: context.cached(slot, input.relation), columns: input.columns, inputs: [input] };
}

export function named(input: Analyzed, { name, columns: names }: Pick<NamedSyntax, "name" | "columns">): Analyzed {
  const qualifier = name === undefined ? [] : [name];
  const columns = visibleColumns(input);
  if (!names) {
    return { relation: input.relation, columns: columns.map((column) => ({ ...column, qualifier })), inputs: [input] };
  }
  if (names.length !== columns.length) {
    throw malformed(
      "ASSIGNMENT_ARITY_MISMATCH",
      `${names.length} column names are given for ${columns.length} columns`,
    );
  }
  const bindings = columns.map(({ value }, index) => bind(names[index] ?? "", value));
  const relation = project(input.relation, bindings);
  return { relation, columns: relation.output.map((attribute) => columnOf(attribute, qualifier)) };
}

async function analyzeFilter(syntax: FilterSyntax, input: Analyzed, environment: Environment): Promise<Analyzed> {
  const condition = await bindCondition(syntax.condition, scopeWithUnselected(environment, input), "WHERE");
  return withRelation(input, filter(exposing(input, [{ expression: condition }]), condition));
}

async function analyzeLimit(syntax: LimitSyntax, input: Analyzed, environment: Environment): Promise<Analyzed> {
  const count = syntax.count && (await countOf(syntax.count, environment, "LIMIT"));
  const offset = syntax.offset && (await countOf(syntax.offset, environment, "OFFSET"));
  return withRelation(input, limit(input.relation, count, offset));
}

function sampled({ fraction, seed }: SampleSyntax, input: Analyzed): Analyzed {
  if (!(fraction >= 0 && fraction <= 1)) {
    throw malformed("VALUE_OUT_OF_RANGE", "A sample must be from 0 to 100 percent");
  }
  const chance = resolveCall("rand", seed === undefined ? [] : [literal(BigInt.asIntN(64, seed), BIGINT)]);
  return withRelation(input, filter(input.relation, compare(chance, "<", literal(fraction, DOUBLE))));
}

/** Syntax that stands for something already analysed. */
export function standInFor(input: Analyzed, { analysis }: Environment): QuerySyntax {
  const syntax = { kind: "relation", relation: input.relation } as const;
  analysis.standIns.set(syntax, input);
  return syntax;
}

async function analyzeDeferred(syntax: DeferredSyntax, environment: Environment): Promise<Analyzed> {
  const inputs = await inTurn(syntax.inputs, async (node): Promise<DeferredInput> => {
    const input = await analyzeNode(node, environment);
    return {
      query: standInFor(input, environment),
      columns: visibleAttributes(input),
      find: (column) => meanings(column, input),
    };
  });
  return passedOn(await analyzeNode(await syntax.expand(...inputs), environment));
}

function meanings(column: ExpressionSyntax, input: Analyzed): Attribute[] {
  if (column.kind === "typed" && column.expression.kind === "attribute") {
    return lookUp(input, column.expression.id).map(({ value }) => value);
  }
  if (column.kind !== "column") return [];
  const match = findColumn(column, [input]);
  const found = match?.index === column.name.length - 1 ? match.columns : [];
  return found.flatMap(({ value }) => (value.kind === "attribute" ? [value] : []));
}
