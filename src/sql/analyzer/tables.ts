import { malformed, required, VarveError } from "../../core/errors.js";
import { foldName, quoteName, sameName } from "../../core/names.js";
import { attributeLike } from "../../plan/expressions.js";
import type { Relation } from "../../plan/relation.js";
import { renamed } from "../../plan/relations.js";
import type { AnalysisContext, AsOf, ViewDefinition } from "../context.js";
import type { TableSyntax } from "../syntax/query.js";
import { asOfValue } from "./constants.js";
import { type Analyzed, analyzedOf, columnOf, dottedName, visibleColumns, visibleRelation } from "./namespace.js";
import { analyzeNode, named } from "./queries.js";
import type { Environment } from "./scope.js";
import { CATALOG } from "./session-values.js";

const MAX_VIEW_DEPTH = 100;

export async function analyzeTable(syntax: TableSyntax, environment: Environment): Promise<Analyzed> {
  const { name } = syntax;
  const common = name.length === 1 ? environment.commonTables.get(foldName(required(name[0])))?.() : undefined;
  if (common && syntax.asOf) throw malformed("UNSUPPORTED", "Time travel is not supported on a query defined by WITH");
  const asOf = syntax.asOf && (await asOfValue(syntax.asOf, environment));
  const relation = withFreshAttributes(visibleRelation(common ?? (await storedTable(name, asOf, environment))));
  const qualifier = common ? name : fullName(name, environment.context);
  return { relation, columns: relation.output.map((attribute) => columnOf(attribute, qualifier)) };
}

/** With the catalog and the schema, where they were left out. */
function fullName(name: readonly string[], { currentSchema = "default" }: AnalysisContext): string[] {
  const missing = Math.max(0, 3 - name.length);
  return [...[CATALOG, currentSchema].slice(0, missing), ...name];
}

/** Each mention of a table has attributes of its own, so that it can be joined to itself. */
function withFreshAttributes(relation: Relation): Relation {
  return relation.kind === "table" ? { ...relation, output: relation.output.map(attributeLike) } : renamed(relation);
}

async function storedTable(
  name: readonly string[],
  asOf: AsOf | undefined,
  environment: Environment,
): Promise<Analyzed> {
  const { context, analysis } = environment;
  const known = analysis.tables.get(context) ?? new Map<string, Analyzed>();
  analysis.tables.set(context, known);
  const key = `${dottedName(name)} ${Object.entries(asOf ?? {})}`;
  let table = known.get(key);
  if (!table) {
    const found = await context.resolveTable([...name], asOf);
    table = found.kind === "view" ? await analyzeView(dottedName(name), found, environment) : analyzedOf(found);
    known.set(key, table);
  }
  return table;
}

async function analyzeView(name: string, view: ViewDefinition, around: Environment): Promise<Analyzed> {
  if (around.views.length >= MAX_VIEW_DEPTH) {
    const names = [...new Set(around.views)].slice(0, 10).join(", ");
    throw malformed(
      "RECURSIVE_VIEW",
      `Views refer to themselves, or are nested more than ${MAX_VIEW_DEPTH} deep: ${names}`,
    );
  }
  const environment: Environment = {
    analysis: around.analysis,
    context: around.context,
    parameters: undefined,
    commonTables: new Map(),
    outer: [],
    views: [...around.views, name],
  };
  try {
    return named(originalColumns(await analyzeNode(view.query, environment), view), view);
  } catch (error) {
    throw around.views.length === 0 && error instanceof VarveError ? inView(error, name) : error;
  }
}

function originalColumns(query: Analyzed, { selected }: ViewDefinition): Analyzed {
  if (!selected) return query;
  const remaining = visibleColumns(query);
  const columns = selected.flatMap((name) => {
    const index = remaining.findIndex((column) => sameName(column.name, name));
    if (index >= 0) return remaining.splice(index, 1);
    const message = `The query no longer gives the column ${quoteName(name)}: create the view again`;
    throw malformed("INCOMPATIBLE_VIEW_SCHEMA_CHANGE", message);
  });
  return { relation: query.relation, columns };
}

/** The error's position is in a view's text, which is not what the caller sent. */
function inView(error: VarveError, name: string): VarveError {
  const { position: _, ...details } = error.details;
  return new VarveError(
    error.kind,
    error.code,
    `${error.message}, in the view ${name}`,
    { ...details, view: name },
    { cause: error },
  );
}

export function analyzeRelation(relation: Relation, { analysis }: Environment): Analyzed {
  const { usedAttributes } = analysis;
  const isTaken = relation.output.some(({ id }) => usedAttributes.has(id));
  for (const { id } of relation.output) usedAttributes.add(id);
  return analyzedOf(isTaken ? withFreshAttributes(relation) : relation);
}
