import { sep } from "node:path";
import { throwIfAborted, unavailable } from "../../core/errors.js";
import type { DataType } from "../../core/types.js";
import type { Tuple } from "../../core/values.js";
import { type LocateFile, translateError } from "./errors.js";
import type { NativeConnection, ScalarFunction } from "./native/connection.js";
import type { NativeInstance } from "./native/instance.js";
import { type ResourceOptions, resourcesOf } from "./resources.js";
import { quoteString } from "./sql-text.js";
import type { Statement } from "./statement.js";

export interface DatabaseOptions extends ResourceOptions {
  /** The only folders whose files SQL can read or write. */
  readonly allowedFolders: readonly string[];
  /** Made on the first spill, and removed on closing. Its parent must exist by then. */
  readonly spillFolder: string;
}

export interface RunOptions {
  readonly signal?: AbortSignal;
  readonly locate?: LocateFile;
}

const IDLE_CONNECTIONS = 16;

/** One confined, in-memory DuckDB, opened on first use. Statements may overlap, and throw only `VarveError`. */
export class DuckDbDatabase {
  readonly threads: number;
  readonly memoryBytes: number | undefined;
  private instance: Promise<NativeInstance> | undefined;
  private readonly idle: NativeConnection[] = [];
  private readonly running = new Set<Promise<void>>();
  private readonly closing = new Set<AbortController>();
  private closed = false;

  constructor(private readonly options: DatabaseOptions) {
    const { memoryBytes, threads } = resourcesOf(options);
    this.memoryBytes = memoryBytes;
    this.threads = threads;
  }

  /** Every row, held as `Value` describes. */
  run(statement: string | Statement, options: RunOptions = {}): Promise<Tuple[]> {
    return this.withConnection(options, (connection, signal) => connection.run(asStatement(statement), signal));
  }

  /** The rows of a SELECT, in batches. */
  async *stream(statement: string | Statement, options: RunOptions = {}): AsyncGenerator<Tuple[]> {
    const lease = await this.lease(options.signal);
    let whole = false;
    try {
      yield* lease.connection.stream(asStatement(statement), lease.signal);
      whole = true;
    } catch (error) {
      throwIfAborted(lease.signal);
      throw translateError(error, options.locate);
    } finally {
      // An unfinished stream holds its memory and files until its connection runs something else.
      if (!whole) await lease.connection.run({ sql: "SELECT 1" }).catch(() => {});
      lease.release();
    }
  }

  /** Adds rows to a table whose columns have the types that `duckdbType` gives. */
  append(table: string, types: readonly DataType[], rows: readonly Tuple[], options: RunOptions = {}): Promise<void> {
    return this.withConnection(options, (connection, signal) => connection.append(table, types, rows, signal));
  }

  register(scalar: ScalarFunction): Promise<void> {
    return this.withConnection({}, async (connection) => connection.register(scalar));
  }

  /** Cancels what is still running. */
  async close(): Promise<void> {
    this.closed = true;
    for (const controller of this.closing) controller.abort(closedError());
    await Promise.all(this.running);
    for (const connection of this.idle.splice(0)) connection.close();
    const instance = await this.instance?.catch(() => undefined);
    this.instance = undefined;
    instance?.close();
  }

  private async withConnection<T>(
    options: RunOptions,
    work: (connection: NativeConnection, signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    const lease = await this.lease(options.signal);
    const working = work(lease.connection, lease.signal);
    const ended = working.then(lease.release, lease.release).then(() => void this.running.delete(ended));
    this.running.add(ended);
    try {
      return await working;
    } catch (error) {
      throwIfAborted(lease.signal);
      throw translateError(error, options.locate);
    }
  }

  /** A connection, and a signal that also fires when the database closes. */
  private async lease(outer: AbortSignal | undefined): Promise<Lease> {
    throwIfAborted(outer);
    if (this.closed) throw closedError();
    this.instance ??= openInstance(this.options, this.threads, this.memoryBytes);
    const connection = this.idle.pop() ?? (await (await this.instance).connect());
    const controller = new AbortController();
    const forward = (): void => controller.abort(outer?.reason);
    if (this.closed) controller.abort(closedError());
    if (outer?.aborted) forward();
    outer?.addEventListener("abort", forward, { once: true });
    this.closing.add(controller);
    const release = (): void => {
      outer?.removeEventListener("abort", forward);
      this.closing.delete(controller);
      if (this.closed || this.idle.length >= IDLE_CONNECTIONS) connection.close();
      else this.idle.push(connection);
    };
    return { connection, signal: controller.signal, release };
  }
}

interface Lease {
  readonly connection: NativeConnection;
  readonly signal: AbortSignal;
  release(): void;
}

const closedError = (): Error => unavailable("CLOSED", "The lake is closed");

function asStatement(statement: string | Statement): Statement {
  return typeof statement === "string" ? { sql: statement } : statement;
}

async function openInstance(options: DatabaseOptions, threads: number, memoryBytes?: number): Promise<NativeInstance> {
  const { NativeInstance } = await import("./native/instance.js");
  const instance = await NativeInstance.open({
    threads: String(threads),
    // The calling thread counts as one: left without a task, it would spin and take a core from the others. A polled
    // statement has no calling thread, so one must always be DuckDB's own.
    external_threads: threads > 1 ? "1" : "0",
    scheduler_process_partial: "true",
    // The operating system caches local files already, and outside the memory limit.
    enable_external_file_cache: "false",
    temp_directory: options.spillFolder,
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    allow_community_extensions: "false",
    // There is no stored state to protect, and one failed statement must not end the service.
    disable_database_invalidation: "true",
  });
  const connection = await instance.connect();
  try {
    const folders = options.allowedFolders.map((folder) => quoteString(folder.endsWith(sep) ? folder : folder + sep));
    const settings = [
      ...(memoryBytes === undefined ? [] : [`memory_limit = '${memoryBytes}B'`]),
      "TimeZone = 'UTC'",
      "max_expression_depth = 4000",
      "Calendar = 'gregorian'",
      `allowed_directories = [${folders.join(", ")}]`,
      "enable_external_access = false",
      "lock_configuration = true",
    ];
    // One at a time: while other databases are busy, each statement is prepared, and that takes only one.
    for (const setting of settings) await connection.run({ sql: `SET GLOBAL ${setting}` });
  } finally {
    connection.close();
  }
  return instance;
}
