import { conflict, malformed } from "../core/errors.js";
import { foldName } from "../core/names.js";
import { STRING } from "../core/types.js";
import type { QueryHost, QueryResult } from "../dataframe/host.js";
import type { SaveRequest, SaveResult } from "../dataframe/io/requests.js";
import { type EngineSession, queryAll } from "../engine/engine.js";
import { uniqueColumnNames } from "../formats/output/result-source.js";
import type { Attribute } from "../plan/expression.js";
import { newAttribute } from "../plan/expressions.js";
import type { ExplainMode } from "../plan/optimizer/explain.js";
import { preparePlan } from "../plan/optimizer/prepare.js";
import type { Relation } from "../plan/relation.js";
import { rows } from "../plan/relations.js";
import { analyzeQuery } from "../sql/analyze.js";
import type { BoundParameters } from "../sql/parameters.js";
import type { CacheSlot, QuerySyntax } from "../sql/syntax/query.js";
import { autoCompact } from "../table/maintenance/auto-compaction.js";
import type { RunOptions } from "../table/write/options.js";
import type { Work } from "../table/write/work.js";
import type { FoundTable } from "./catalog.js";
import { explainQuery } from "./explain-query.js";
import type { Running } from "./operations.js";
import { checkOptions } from "./options/check-options.js";
import { Resolver } from "./resolver.js";
import type { Services } from "./services.js";
import { Settings } from "./settings.js";
import { DEFAULT_SCHEMA, qualify } from "./table-names.js";
import { inScope, type Scope, scoped } from "./views/scope.js";
import { viewRecord } from "./views/stored-views.js";
import { type TemporaryView, TemporaryViews } from "./views/temporary-views.js";
import { GLOBAL_SCHEMA } from "./views/view.js";

/** The key of an option of `operate`. It is a symbol, so that no caller's options can hold it. */
export const WARNINGS = Symbol("warnings");

interface OperationOptions extends RunOptions {
  readonly [WARNINGS]?: Set<string>;
}

export interface SessionWork extends Work {
  /** Gathers the warnings of statements, whose answers have no place for them. */
  readonly warnings?: Set<string>;
}

/** The scope in which names are resolved, and of whatever USE, SET, CACHE and CREATE TEMPORARY VIEW do. */
export class Session implements QueryHost {
  currentSchema = DEFAULT_SCHEMA;
  readonly settings = new Settings();
  readonly views = new TemporaryViews((view) => this.uncache(view));
  readonly cachedViews = new Set<CacheSlot>();

  constructor(readonly services: Services) {}

  find(name: readonly string[]): Promise<FoundTable> {
    return this.services.catalog.find(name, this.currentSchema);
  }

  /** For a write that may create the table: the name must not be a view's. */
  async findForWriting(name: readonly string[]): Promise<FoundTable> {
    const found = await this.find(name);
    if (found.snapshot || found.isExternal) return found;
    const qualified = qualify(name, this.currentSchema);
    if (qualified.schema === GLOBAL_SCHEMA) {
      throw malformed("INVALID_NAME", `The schema ${GLOBAL_SCHEMA} is kept for temporary views`);
    }
    if (!(await viewRecord(this.services.catalog, qualified).read())) return found;
    const view = found.table.name;
    throw conflict("VIEW_ALREADY_EXISTS", `${view} is a view, so it cannot be a table`, { view });
  }

  /** `name` or `global_temp.name`. */
  temporaryView(name: readonly string[]): TemporaryView | undefined {
    return this.viewsFor(name)?.get(name.at(-1) ?? "");
  }

  /** False when there is no such view. */
  dropTemporaryView(name: readonly string[]): boolean {
    return this.viewsFor(name)?.drop(name.at(-1) ?? "") ?? false;
  }

  /** The names in `query` keep the meanings that they have now, so it may use the view that it replaces. */
  createView(name: string, query: QuerySyntax, { global = false, replace = false } = {}): void {
    const pinned = this.scoped(query);
    (global ? this.services.globalViews : this.views).add({ name, query: () => pinned }, { replace });
  }

  dropView(name: string, { global = false } = {}): boolean {
    return this.dropTemporaryView(global ? [GLOBAL_SCHEMA, name] : [name]);
  }

  uncache(slot: CacheSlot): void {
    this.cachedViews.delete(slot);
    this.services.results.forget(slot);
  }

  /** What names mean at this moment. */
  scope(parameters?: BoundParameters): Scope {
    return { currentSchema: this.currentSchema, views: this.views.current, cached: this.cachedViews, parameters };
  }

  /** The query, with the meanings that its names have now. */
  scoped(query: QuerySyntax, parameters?: BoundParameters): QuerySyntax {
    return scoped(query, this.scope(parameters));
  }

  /** Runs a task as one operation, within the lake's limits. */
  operate<T>(options: OperationOptions, task: (work: SessionWork) => Promise<T>): Promise<T> {
    const warnings = options[WARNINGS];
    return this.services.operations.run(options, (running) => task({ ...this.workOf(running), warnings }));
  }

  analyze(query: QuerySyntax): Promise<Relation> {
    return this.operate({}, (work) => analyzeQuery(query, work.analysis()));
  }

  explain(query: QuerySyntax, mode: ExplainMode): Promise<string> {
    return this.operate({}, (work) => explainQuery(query, mode, work));
  }

  async save(query: QuerySyntax, request: SaveRequest): Promise<SaveResult> {
    const { save } = await import("./frames/save.js");
    return save(this, query, request);
  }

  async run(query: QuerySyntax, options: RunOptions = {}): Promise<QueryResult> {
    checkOptions("query", options, this.services.limits);
    const running = await this.services.operations.start(options);
    const { session } = running;
    try {
      const analysed = await analyzeQuery(query, this.workOf(running).analysis());
      const { plan, scans } = await preparePlan(analysed, (part) => queryAll(session, part));
      const total = (name: "filesTotal" | "filesScanned"): number => scans.reduce((sum, scan) => sum + scan[name], 0);
      return {
        columns: analysed.output,
        stats: { filesTotal: total("filesTotal"), filesScanned: total("filesScanned") },
        batches: () => session.query(plan),
        toParquetFile: (path) => exportResult(session, plan, analysed.output, path),
        close: running.finish,
      };
    } catch (error) {
      await running.finish();
      throw error;
    }
  }

  private viewsFor(name: readonly string[]): TemporaryViews | undefined {
    if (name.length === 1) return this.views;
    return foldName(name.at(-2) ?? "") === GLOBAL_SCHEMA ? this.services.globalViews : undefined;
  }

  private workOf(running: Running): Work {
    const { services, cachedViews } = this;
    return {
      session: running.session,
      signal: running.signal,
      runtime: services.runtime,
      committed: (table, snapshot) => autoCompact(table, snapshot, (task) => this.operate({}, task)),
      analysis: (own) => inScope(new Resolver(services, running, cachedViews, own).context(), this.scope()),
    };
  }
}

/** A Parquet file needs a column, which the result of a command may lack. */
function exportResult(
  session: EngineSession,
  plan: Relation,
  columns: readonly Attribute[],
  path: string,
): Promise<void> {
  if (columns.length === 0) return session.exportParquet(rows([newAttribute("result", STRING)], []), ["result"], path);
  return session.exportParquet(plan, uniqueColumnNames(columns.map(({ name }) => name)), path);
}
