import { DataFrame } from "../dataframe/data-frame.js";
import { localData } from "../dataframe/io/local-data.js";
import { rangeQuery } from "../dataframe/io/range.js";
import { DataFrameReader } from "../dataframe/io/reader.js";
import type { Schema } from "../dataframe/io/schemas.js";
import type { CreateOptions, WriteResult } from "../table/write/options.js";
import { type ConvertTableOptions, convertNamed } from "./convert.js";
import { createNamedTable } from "./create-table.js";
import { listTables, type TableSummary } from "./list-tables.js";
import { checkOptions } from "./options/check-options.js";
import { type LakeOptions, Services } from "./services.js";
import { Session } from "./session.js";
import {
  type SessionCatalog,
  type SessionSettings,
  sessionCatalog,
  sessionSettings,
  type UdfRegistry,
  udfRegistry,
} from "./session-parts.js";
import type { SqlOptions, SqlParameters } from "./statements/run-sql.js";
import { type SqlResult, startSql } from "./statements/sql-result.js";
import { Table } from "./table.js";
import { splitName } from "./table-names.js";

export interface CreateTableOptions extends CreateOptions {
  /** A folder other than the usual one. With no `schema`, the table that is already there is registered. */
  readonly location?: string;
  readonly comment?: string;
}

/** Opens a folder, which is made if it is missing, or an `s3://bucket/prefix`. */
export async function openLake(location = "./lake", options: LakeOptions = {}): Promise<Lake> {
  return new Lake(new Session(await Services.open(location, options)));
}

export class Lake {
  readonly location: string;
  readonly udf: UdfRegistry;
  readonly conf: SessionSettings;
  readonly catalog: SessionCatalog;

  /** @internal */
  constructor(
    /** @internal */
    readonly session: Session,
  ) {
    this.location = session.services.storage.lake;
    this.udf = udfRegistry(session);
    this.conf = sessionSettings(session);
    this.catalog = sessionCatalog(session);
  }

  /** `name` or `schema.name`. */
  table(name: string): Table {
    return new Table(this.session, name);
  }

  /** Sorted by name. */
  tables(): Promise<TableSummary[]> {
    return listTables(this.session.services.catalog);
  }

  /** Makes an empty table, or names the one at `location`. */
  async createTable(name: string, options: CreateTableOptions): Promise<Table> {
    checkOptions("create", options, this.session.services.limits);
    await this.session.operate({}, (work) => createNamedTable(this.session, work, splitName(name), { ...options }));
    return this.table(name);
  }

  /** Makes a Delta table of a folder of Parquet files, which stay where they are. */
  async convert(name: string, options: ConvertTableOptions = {}): Promise<WriteResult<{ rows: number }>> {
    checkOptions("convert", options, this.session.services.limits);
    return convertNamed(this.session, splitName(name), options);
  }

  /**
   * Runs Spark SQL: one statement, or several with semicolons between them. Commands start at once, and a last query
   * runs each time its rows are asked for.
   */
  sql(text: string, params?: SqlParameters, options: SqlOptions = {}): SqlResult {
    return startSql(this.session, text, params, options);
  }

  /** Rows are objects, or arrays in the order of the columns. `schema` gives types, or only names. */
  createDataFrame(rows: Iterable<object>, schema?: Schema | readonly string[]): DataFrame {
    return new DataFrame(this.session, localData(rows, schema));
  }

  /** One column, `id`, from `start` up to but not including `end`. With one argument, from 0 up to that. */
  range(start: number | bigint, end?: number | bigint, step: number | bigint = 1): DataFrame {
    return new DataFrame(this.session, rangeQuery(start, end, step));
  }

  get read(): DataFrameReader {
    return new DataFrameReader(this.session);
  }

  /** The same lake, with temporary views, settings and a current schema of its own. Closing either closes both. */
  newSession(): Lake {
    return new Lake(new Session(this.session.services));
  }

  /** Waits for the work that is under way. */
  close(): Promise<void> {
    return this.session.services.close();
  }
}
