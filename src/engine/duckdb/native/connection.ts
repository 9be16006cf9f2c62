import { setImmediate, setTimeout } from "node:timers/promises";
import duckdb, { type Connection, type PreparedStatement, type Result } from "@duckdb/node-bindings";
import { throwIfAborted, unavailable } from "../../../core/errors.js";
import type { DataType } from "../../../core/types.js";
import type { Tuple, Value } from "../../../core/values.js";
import type { Statement } from "../statement.js";
import { nativeParameter } from "./parameters.js";
import { readColumns, rowOf, type VectorReader, vectorReader } from "./read-vector.js";
import { threadBudget } from "./thread-budget.js";
import { chunkOf, logicalType, writeVector } from "./write-vector.js";

const INTERRUPT_EVERY_MS = 20;
const LONGEST_POLL_MS = 20;
const POLLED = { sqlLength: 50_000, items: 500 };

export interface ScalarFunction {
  readonly name: string;
  readonly parameters: readonly DataType[];
  readonly returns: DataType;
  /** Gets one array for each parameter. What it throws fails the statement with that message. */
  invoke(columns: Value[][], rowCount: number): readonly Value[];
}

/** Runs one statement at a time. Its errors are DuckDB's own. */
export class NativeConnection {
  constructor(private readonly handle: Connection) {}

  async run(statement: Statement, signal?: AbortSignal): Promise<Tuple[]> {
    const result = await this.interruptibly(signal, () => this.execute(statement, false, signal));
    const readers = readersOf(result);
    const rows: Tuple[] = [];
    for (let index = 0, chunks = duckdb.result_chunk_count(result); index < chunks; index++) {
      if (index > 0) await setImmediate();
      rows.push(...rowsOf(duckdb.result_get_chunk(result, index), readers));
    }
    return rows;
  }

  async *stream(statement: Statement, signal?: AbortSignal): AsyncGenerator<Tuple[]> {
    const result = await this.interruptibly(signal, () => this.execute(statement, true, signal));
    const readers = readersOf(result);
    for (;;) {
      const chunk = await this.interruptibly(signal, () => threadBudget.run(() => duckdb.fetch_chunk(result)));
      if (!chunk || duckdb.data_chunk_get_size(chunk) === 0) break;
      yield rowsOf(chunk, readers);
    }
    if (duckdb.result_return_type(result) !== duckdb.ResultType.INVALID) return;
    // The binding ends a failed stream like a whole one, and keeps the message. Running it again gives the message.
    await this.run({ ...statement, sql: `EXPLAIN ANALYZE ${statement.sql}` }, signal);
    throw unavailable(
      "QUERY_FAILED",
      "The query failed after its first rows, and did not fail when run again: retry it",
    );
  }

  async append(table: string, types: readonly DataType[], rows: readonly Tuple[], signal?: AbortSignal): Promise<void> {
    const appender = duckdb.appender_create(this.handle, null, table);
    try {
      for (let start = 0, size = duckdb.vector_size(); start < rows.length; start += size) {
        if (start > 0) await setImmediate();
        throwIfAborted(signal);
        duckdb.append_data_chunk(appender, chunkOf(types, rows.slice(start, start + size)));
      }
      duckdb.appender_flush_sync(appender);
    } finally {
      duckdb.appender_clear(appender);
      duckdb.appender_close_sync(appender);
    }
  }

  /** The function is then known to every connection, for good. */
  register({ name, parameters, returns, invoke }: ScalarFunction): void {
    const scalar = duckdb.create_scalar_function();
    const types = parameters.map(logicalType);
    const readers = types.map(vectorReader);
    duckdb.scalar_function_set_name(scalar, name);
    for (const type of types) duckdb.scalar_function_add_parameter(scalar, type);
    duckdb.scalar_function_set_return_type(scalar, logicalType(returns));
    duckdb.scalar_function_set_special_handling(scalar);
    // Otherwise DuckDB may call it while planning on the main thread, which would then wait for itself.
    duckdb.scalar_function_set_volatile(scalar);
    duckdb.scalar_function_set_function(scalar, (_, input, output) => {
      writeVector(output, returns, invoke(readColumns(input, readers), duckdb.data_chunk_get_size(input)));
    });
    duckdb.register_scalar_function(this.handle, scalar);
    duckdb.destroy_scalar_function_sync(scalar);
  }

  interrupt(): void {
    duckdb.interrupt(this.handle);
  }

  close(): void {
    duckdb.disconnect_sync(this.handle);
  }

  private async execute(statement: Statement, streaming: boolean, signal: AbortSignal | undefined): Promise<Result> {
    const { sql, parameters = [] } = statement;
    if (!streaming && parameters.length === 0 && threadBudget.hasRoomForStatement) {
      return threadBudget.run(() => duckdb.query(this.handle, sql));
    }
    const prepared = await threadBudget.run(() => duckdb.prepare(this.handle, sql));
    try {
      throwIfAborted(signal);
      for (const [index, parameter] of parameters.entries()) {
        duckdb.bind_value(prepared, index + 1, nativeParameter(parameter));
      }
      if (!threadBudget.hasRoomForStatement && !isSlowToPlan(statement)) return await poll(prepared, streaming);
      const execute = streaming ? duckdb.execute_prepared_streaming : duckdb.execute_prepared;
      return await threadBudget.run(() => execute(prepared));
    } finally {
      duckdb.destroy_prepare_sync(prepared);
    }
  }

  private async interruptibly<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    throwIfAborted(signal);
    let timer: NodeJS.Timeout | undefined;
    // DuckDB forgets an interrupt that comes just before a statement starts, so it is repeated.
    const interrupt = (): void => {
      this.interrupt();
      timer = setInterval(() => this.interrupt(), INTERRUPT_EVERY_MS);
    };
    signal?.addEventListener("abort", interrupt, { once: true });
    try {
      return await work();
    } finally {
      signal?.removeEventListener("abort", interrupt);
      clearInterval(timer);
    }
  }
}

/** Polling plans the statement again, on the main thread. */
function isSlowToPlan({ sql, parameters = [] }: Statement): boolean {
  const items = parameters.reduce((sum, it) => sum + (it.kind === "list" ? it.values.length : 0), 0);
  return sql.length > POLLED.sqlLength || items > POLLED.items;
}

/**
 * Leaves the work to DuckDB's own threads until one of libuv's is free. It must then take that one: DuckDB's threads
 * do not serve statements in turn, so this one could wait for as long as others keep coming.
 */
async function poll(prepared: PreparedStatement, streaming: boolean): Promise<Result> {
  const pending = streaming ? duckdb.pending_prepared_streaming(prepared) : duckdb.pending_prepared(prepared);
  for (let polls = 0; !threadBudget.hasRoomForStatement; polls++) {
    const state = duckdb.pending_execute_check_state(pending);
    if (state === duckdb.PendingState.RESULT_READY || state === duckdb.PendingState.ERROR) break;
    await setTimeout(Math.min(LONGEST_POLL_MS, 1 + (polls >> 3)));
  }
  return threadBudget.run(() => duckdb.execute_pending(pending));
}

function readersOf(result: Result): VectorReader[] {
  const length = duckdb.column_count(result);
  return Array.from({ length }, (_, index) => vectorReader(duckdb.column_logical_type(result, index)));
}

function rowsOf(chunk: duckdb.DataChunk, readers: readonly VectorReader[]): Tuple[] {
  const columns = readColumns(chunk, readers);
  const rows = new Array<Tuple>(duckdb.data_chunk_get_size(chunk));
  for (let row = 0; row < rows.length; row++) rows[row] = rowOf(columns, row);
  return rows;
}
