import type { ResultSource } from "../formats/output/result-source.js";
import type { ExplainMode } from "../plan/optimizer/explain.js";
import type { Relation } from "../plan/relation.js";
import type { CacheSlot, QuerySyntax } from "../sql/syntax/query.js";
import type { RunOptions } from "../table/write/options.js";
import type { SaveRequest, SaveResult } from "./io/requests.js";

/** A query that is ready to be read. It holds its place among the running operations until it is closed. */
export interface QueryResult extends ResultSource {
  close(): Promise<void>;
}

/** What a DataFrame needs of the lake. */
export interface QueryHost {
  /** The same object for all sessions of one lake. */
  readonly services: object;
  run(query: QuerySyntax, options?: RunOptions): Promise<QueryResult>;
  analyze(query: QuerySyntax): Promise<Relation>;
  explain(query: QuerySyntax, mode: ExplainMode): Promise<string>;
  save(query: QuerySyntax, request: SaveRequest): Promise<SaveResult>;
  /** The query, with the meanings that its names have now. */
  scoped(query: QuerySyntax): QuerySyntax;
  createView(name: string, query: QuerySyntax, options: { global?: boolean; replace?: boolean }): void;
  uncache(slot: CacheSlot): void;
}
