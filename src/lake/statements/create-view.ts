import { conflict, malformed } from "../../core/errors.js";
import { firstRepeatedName, foldName, quoteName } from "../../core/names.js";
import type { Relation } from "../../plan/relation.js";
import { analyzeQuery } from "../../sql/analyze.js";
import type { AnalysisContext } from "../../sql/context.js";
import { parseQuery } from "../../sql/parse.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import type { Name } from "../../sql/syntax/statement.js";
import { tableExists } from "../../table/create.js";
import { pathIn, type QualifiedName, qualify } from "../table-names.js";
import { scoped } from "../views/scope.js";
import { viewRecord } from "../views/stored-views.js";
import type { TemporaryView } from "../views/temporary-views.js";
import { GLOBAL_SCHEMA, type ViewColumns } from "../views/view.js";
import { NO_ANSWER, type StatementOf, type StatementRun } from "./statement-run.js";
import { viewNotFound } from "./targets.js";

type CreateView = StatementOf<"create-view">;

export async function createView(statement: CreateView, run: StatementRun): Promise<Relation> {
  const { name, scope, mode } = statement;
  if (mode === "must-replace" && run.session.temporaryView(name)) {
    const temporary = { name: name.slice(-1), scope: name.length > 1 ? "global-temporary" : "temporary" } as const;
    return createView({ ...statement, ...temporary, mode: "replace" }, run);
  }
  await (scope === "permanent" ? createStoredView(statement, run) : createTemporaryView(statement, run));
  return NO_ANSWER;
}

/** The context, with a say on each name that is resolved through it. */
function watching(context: AnalysisContext, watch: (name: Name) => void): AnalysisContext {
  return {
    ...context,
    resolveTable(name, asOf) {
      watch(name);
      return context.resolveTable(name, asOf);
    },
  };
}

/** A context that refuses any use of the view itself, however deep in other views. */
function refusingRecursion(view: QualifiedName, context: AnalysisContext): AnalysisContext {
  return watching(context, (name) => {
    const [schema = "", last = ""] = name.slice(-2).map(foldName);
    if (schema !== view.schema || last !== foldName(view.name)) return;
    throw malformed("RECURSIVE_VIEW", `The view ${schema}.${last} would refer to itself`);
  });
}

async function columnsOf(
  { columns }: ViewColumns,
  query: QuerySyntax,
  context: AnalysisContext,
): Promise<Required<ViewColumns>> {
  const selected = (await analyzeQuery(query, context)).output.map(({ name }) => name);
  if (columns && columns.length !== selected.length) {
    const message = `The view names ${columns.length} columns, but its query gives ${selected.length}`;
    throw malformed("CREATE_VIEW_COLUMN_ARITY_MISMATCH", message);
  }
  const named = columns ?? selected.map((name) => ({ name }));
  const repeated = firstRepeatedName(named.map(({ name }) => name));
  if (repeated === undefined) return { selected, columns: named };
  throw malformed("COLUMN_ALREADY_EXISTS", `The view would have two columns named ${quoteName(repeated)}`);
}

export async function createTemporaryView(
  statement: Pick<CreateView, "name" | "scope" | "mode" | "columns" | "query">,
  { session, work, parameters }: StatementRun,
): Promise<void> {
  const [name = "", extra] = statement.name;
  if (extra !== undefined) throw malformed("INVALID_NAME", "The name of a temporary view has no schema");
  const isGlobal = statement.scope === "global-temporary";
  const views = isGlobal ? session.services.globalViews : session.views;
  if (statement.mode === "ignore" && views.get(name)) return;
  const { syntax } = statement.query;
  const scope = session.scope(parameters);
  const options = { replace: statement.mode === "replace" };
  if (isGlobal) {
    const query = scoped(syntax, scope);
    const columns = await columnsOf(
      statement,
      query,
      refusingRecursion({ schema: GLOBAL_SCHEMA, name }, work.analysis()),
    );
    return views.add({ name, ...columns, query: () => query }, options);
  }
  // As in Spark, the view follows the temporary views that it uses when they are replaced.
  const visible = new Set<string>();
  const context = watching(work.analysis(), ([first = "", second]) => {
    if (second === undefined && views.get(first)) visible.add(foldName(first));
  });
  const { currentSchema, cached } = scope;
  const view: TemporaryView = {
    name,
    ...(await columnsOf(statement, syntax, context)),
    query: (others) => scoped(syntax, { currentSchema, parameters, cached, views: others, visible }),
  };
  // Only a replacement can close a circle.
  if (options.replace && views.get(name)) await analyzeQuery(view.query(views.including(view)), work.analysis());
  views.add(view, options);
}

async function createStoredView(statement: CreateView, run: StatementRun): Promise<void> {
  const { session, catalog, work } = run;
  const { currentSchema } = session;
  const { mode, query } = statement;
  const name = await vacantName(statement.name, run, mode === "ignore");
  if (!name || (mode === "ignore" && (await viewRecord(catalog, name).read()))) return;
  const lasting = (around: AnalysisContext): AnalysisContext =>
    watching(around, (used) => {
      if (!session.temporaryView(used)) return;
      throw malformed("INVALID_TEMP_OBJ_REFERENCE", `A permanent view cannot use the temporary view ${used.join(".")}`);
    });
  // Only the text is stored, so it must stand without the parameters.
  const context = { ...lasting(refusingRecursion(name, work.analysis())), parameters: undefined };
  await analyzeQuery(query.syntax, context);
  const columns = await columnsOf(statement, scoped(parseQuery(query.text), { currentSchema }), context);
  const view = { sql: query.text, currentSchema, ...columns };
  await viewRecord(catalog, name).update((current) => {
    if (mode === "must-replace") {
      // ALTER VIEW … AS keeps the comment and the properties.
      if (current) return { ...current, ...view };
      throw viewNotFound(statement.name.join("."));
    }
    if (current && mode === "error") throw viewExists(name);
    if (current && mode === "ignore") return current;
    return { ...view, comment: statement.comment, properties: Object.fromEntries(statement.properties) };
  });
}

/** A name that no table has or is registered under. If one is and `tolerant` is set, undefined. */
export async function vacantName(
  parts: Name,
  { session }: StatementRun,
  tolerant = false,
): Promise<QualifiedName | undefined> {
  if (pathIn(parts) !== undefined) throw malformed("INVALID_NAME", "A view cannot be named by a path");
  const name = qualify(parts, session.currentSchema);
  if (name.schema === GLOBAL_SCHEMA)
    throw malformed("INVALID_NAME", "Use CREATE GLOBAL TEMPORARY VIEW for global_temp");
  const { table, snapshot, isExternal } = await session.find(parts);
  if (!snapshot && !isExternal) return name;
  if (tolerant) return undefined;
  throw tableExists(table.name);
}

export function viewExists({ schema, name }: QualifiedName): Error {
  return conflict("VIEW_ALREADY_EXISTS", `The view ${schema}.${name} already exists`, { view: `${schema}.${name}` });
}
