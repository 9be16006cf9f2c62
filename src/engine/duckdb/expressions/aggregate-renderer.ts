import type { AggregateCall } from "../../../plan/expression.js";
import type { Host } from "./renderer.js";

export interface AggregateSite extends AggregateCall {
  readonly host: Host;
  /** The SQL of `orderBy`'s expressions. */
  readonly orderValues: readonly string[];
  /** `orderBy` as SQL, to put after a last argument. */
  readonly orderClause: string;
  /**
   * A call of one of DuckDB's aggregates, with this call's DISTINCT, FILTER and OVER. A renderer may combine
   * several. `condition` narrows the rows further.
   */
  apply(name: string, args: readonly string[], condition?: string): string;
}

export type AggregateRenderer = (call: AggregateSite, ...args: string[]) => string;
export type AggregateRenderers = Readonly<Record<string, AggregateRenderer>>;
