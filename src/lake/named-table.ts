import { DataFrame } from "../dataframe/data-frame.js";
import type { Snapshot } from "../log/snapshot.js";
import type { QuerySyntax } from "../sql/syntax/query.js";
import { type StoredTable, snapshotAt, tableNotFound } from "../table/stored-table.js";
import type { RunOptions, WriteResult } from "../table/write/options.js";
import type { Work } from "../table/write/work.js";
import type { FoundTable } from "./catalog.js";
import { type Load, load } from "./load.js";
import { checkData } from "./options/check-data.js";
import { type CheckedOperation, checkOptions } from "./options/check-options.js";
import type { Session } from "./session.js";
import { pathIn, qualify, splitName } from "./table-names.js";

/** The steps that the methods of a `Table` share: checking options, finding the table, and running as an operation. */
export class NamedTable {
  readonly name: string;
  /** With the schema, so that a later USE does not change which table it is. */
  readonly parts: readonly string[];

  constructor(
    private readonly session: Session,
    given: string,
  ) {
    const parts = splitName(given);
    const qualified = pathIn(parts) === undefined ? qualify(parts, session.currentSchema) : undefined;
    this.parts = qualified ? [qualified.schema, qualified.name] : parts;
    this.name = qualified ? this.parts.join(".") : given;
  }

  check(operation: CheckedOperation, options: unknown): void {
    checkOptions(operation, options, this.session.services.limits);
  }

  find(): Promise<FoundTable> {
    return this.session.find(this.parts);
  }

  /** It may have a feature that keeps Varve from reading its rows. */
  async existing(): Promise<StoredTable> {
    const { table, snapshot } = await this.find();
    if (!snapshot) throw tableNotFound(this.name);
    return table;
  }

  async latest(): Promise<Snapshot> {
    const { table, snapshot } = await this.find();
    return snapshotAt(table, snapshot);
  }

  frame(query: QuerySyntax): DataFrame {
    return new DataFrame(this.session, query);
  }

  async load<Metrics>(
    operation: CheckedOperation,
    request: Omit<Load<Metrics>, "name">,
  ): Promise<WriteResult<Metrics>> {
    this.check(operation, request.options);
    checkData(request.data, this.session.services.limits);
    return load(this.session, { ...request, name: this.parts });
  }

  async operate<T>(
    operation: CheckedOperation,
    options: RunOptions,
    task: (table: StoredTable, work: Work) => Promise<T>,
  ): Promise<T> {
    this.check(operation, options);
    return this.session.operate(options, async (work) => task((await this.find()).table, work));
  }

  /** An operation that takes no options, and needs the table to exist. */
  maintain<T>(task: (table: StoredTable) => Promise<T>): Promise<{ table: string } & T> {
    return this.session.operate({}, async () => {
      const table = await this.existing();
      return { table: table.name, ...(await task(table)) };
    });
  }

  async drop(): Promise<void> {
    const dropped = await this.session.operate({}, () => this.session.services.catalog.drop(this.parts));
    if (!dropped) throw tableNotFound(this.name);
  }
}
