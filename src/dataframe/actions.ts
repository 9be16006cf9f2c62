import type { Table as ArrowTable } from "apache-arrow";
import { malformed, unsupported } from "../core/errors.js";
import { type Row, toRow } from "../core/plain-values.js";
import { formatType } from "../core/type-text.js";
import type { Tuple } from "../core/values.js";
import { withUniqueNames } from "../formats/output/result-source.js";
import { callSyntax } from "../sql/syntax/expression.js";
import type { QuerySyntax } from "../sql/syntax/query.js";
import type { RunOptions } from "../table/write/options.js";
import { checkCount, checkKeys, checkText, choose } from "./arguments.js";
import { schemaText } from "./display/schema-text.js";
import type { QueryHost, QueryResult } from "./host.js";
import { DataFrameWriter } from "./io/writer.js";
import { STAR, select } from "./steps/building.js";
import { limitRows } from "./steps/rows.js";

export interface ShowOptions {
  /** The most characters of a cell: 20 by default, and no limit with false. */
  readonly truncate?: boolean | number;
  /** One line for each value. */
  readonly vertical?: boolean;
}

const SHOWN_BY_DEFAULT = 20;
const CELL_WIDTH = 20;
const EXPLAIN_MODES = { simple: "simple", extended: "extended", formatted: "formatted", cost: "cost" } as const;

/** The half of a DataFrame that runs its query. Each action runs it anew, over the tables as they are then. */
export abstract class Actions {
  /** @internal */
  readonly host: QueryHost;
  /** @internal */
  query: QuerySyntax;

  /** @internal */
  constructor(host: QueryHost, query: QuerySyntax) {
    this.host = host;
    this.query = query;
  }

  /** @internal The caller must close the result. */
  execute(options?: RunOptions): Promise<QueryResult> {
    return this.host.run(this.query, options);
  }

  /** @internal The query, for use within another. In another lake its names would mean other tables. */
  queryIn(host: QueryHost): QuerySyntax {
    if (host.services === this.host.services) return this.query;
    throw malformed("INVALID_SOURCE", "The DataFrame belongs to another lake: pass its toLocalIterator() as rows");
  }

  /** Every row, in memory. A repeated column name gets `_1`, `_2`. */
  collect(options?: RunOptions): Promise<Row[]> {
    return this.rowsOf(this.query, options);
  }

  /** Streams the rows. Leaving the loop early stops the query. */
  async *toLocalIterator(options?: RunOptions): AsyncGenerator<Row, void, undefined> {
    for await (const batch of this.batchesOf(this.query, options)) yield* batch;
  }

  [Symbol.asyncIterator](): AsyncGenerator<Row, void, undefined> {
    return this.toLocalIterator();
  }

  toArrow(options?: RunOptions): Promise<ArrowTable> {
    return this.reading(this.query, options, async (result) => {
      const { arrowChunks } = await import("../formats/output/arrow-result.js");
      const { tableFromIPC } = await import("apache-arrow");
      const chunks: Uint8Array[] = [];
      for await (const chunk of arrowChunks(result)) chunks.push(chunk);
      return tableFromIPC(chunks);
    });
  }

  async count(options?: RunOptions): Promise<number> {
    const [row = {}] = await this.rowsOf(select(this.query, [callSyntax("count", [STAR])]), options);
    return Number(Object.values(row)[0]);
  }

  async take(count: number, options?: RunOptions): Promise<Row[]> {
    return this.rowsOf(limitRows(this.query, "count", count), options);
  }

  async first(options?: RunOptions): Promise<Row | undefined> {
    return (await this.take(1, options))[0];
  }

  head(): Promise<Row | undefined>;
  head(count: number): Promise<Row[]>;
  head(count?: number): Promise<Row[] | Row | undefined> {
    return count === undefined ? this.first() : this.take(count);
  }

  async tail(count: number, options?: RunOptions): Promise<Row[]> {
    checkCount(count, "The number of rows");
    let last: Row[] = [];
    for await (const batch of this.batchesOf(this.query, options)) {
      last = last.concat(batch).slice(Math.max(0, last.length + batch.length - count));
    }
    return last;
  }

  async isEmpty(options?: RunOptions): Promise<boolean> {
    return (await this.first(options)) === undefined;
  }

  /** Prints the first rows. */
  show(options: ShowOptions): Promise<void>;
  show(count?: number, options?: ShowOptions): Promise<void>;
  async show(count: number | ShowOptions = SHOWN_BY_DEFAULT, options: ShowOptions = {}): Promise<void> {
    if (typeof count === "object") return this.show(SHOWN_BY_DEFAULT, count);
    const { truncate = true, vertical = false } = checkKeys(options, "The options of show", ["truncate", "vertical"]);
    const width = truncate === true ? CELL_WIDTH : checkCount(truncate || 0, "truncate");
    const layout = { rows: checkCount(count, "The number of rows"), truncate: width, vertical };
    const { tableText } = await import("./display/table-text.js");
    await this.reading(limitRows(this.query, "count", count + 1), {}, async (result) => {
      const tuples: (readonly Tuple[])[] = [];
      for await (const batch of result.batches()) tuples.push(batch);
      console.log(tableText(result.columns, tuples.flat(), layout));
    });
  }

  /** Types are written as in Spark SQL. It can be given wherever a schema is taken. */
  async schema(): Promise<{ name: string; type: string; nullable: boolean }[]> {
    const { output } = await this.host.analyze(this.query);
    return output.map(({ name, type, nullable }) => ({ name, type: formatType(type), nullable }));
  }

  async columns(): Promise<string[]> {
    return (await this.schema()).map(({ name }) => name);
  }

  async dtypes(): Promise<[name: string, type: string][]> {
    return (await this.schema()).map(({ name, type }) => [name, type]);
  }

  async printSchema(levels?: number): Promise<void> {
    const depth = levels === undefined ? Infinity : checkCount(levels, "The number of levels", 1);
    console.log(schemaText((await this.host.analyze(this.query)).output, depth));
  }

  /** Prints the plan, as SQL's EXPLAIN gives it. True means `extended`. */
  async explain(mode: boolean | "simple" | "extended" | "formatted" | "cost" = "simple"): Promise<void> {
    if (String(mode) === "codegen") throw unsupported("The codegen mode of explain");
    if (typeof mode === "boolean") return this.explain(mode ? "extended" : "simple");
    console.log(await this.host.explain(this.query, choose(mode, "The mode of explain", EXPLAIN_MODES)));
  }

  get write(): DataFrameWriter {
    return new DataFrameWriter((request) => this.host.save(this.query, request));
  }

  createTempView(name: string): void {
    this.createView(name, {});
  }

  createOrReplaceTempView(name: string): void {
    this.createView(name, { replace: true });
  }

  /** All sessions of this lake object see it, as `global_temp.name`. */
  createGlobalTempView(name: string): void {
    this.createView(name, { global: true });
  }

  createOrReplaceGlobalTempView(name: string): void {
    this.createView(name, { global: true, replace: true });
  }

  private createView(name: string, options: { global?: boolean; replace?: boolean }): void {
    this.host.createView(checkText(name, "A view's name"), this.query, options);
  }

  private async reading<T>(
    query: QuerySyntax,
    options: RunOptions | undefined,
    read: (result: QueryResult) => Promise<T>,
  ): Promise<T> {
    const result = await this.host.run(query, options);
    return read(result).finally(result.close);
  }

  private async *batchesOf(query: QuerySyntax, options: RunOptions | undefined): AsyncGenerator<Row[]> {
    const result = await this.host.run(query, options);
    try {
      const columns = withUniqueNames(result.columns);
      for await (const batch of result.batches()) yield batch.map((tuple) => toRow(tuple, columns));
    } finally {
      await result.close();
    }
  }

  private async rowsOf(query: QuerySyntax, options: RunOptions | undefined): Promise<Row[]> {
    const batches: Row[][] = [];
    for await (const batch of this.batchesOf(query, options)) batches.push(batch);
    return batches.flat();
  }
}
