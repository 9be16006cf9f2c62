import { hasCode, required, type VarveError } from "../../core/errors.js";
import type { Tuple } from "../../core/values.js";
import type { Attribute, UdfCall } from "../../plan/expression.js";
import type { FileScan, Materialized, Relation, Rows } from "../../plan/relation.js";
import type { LocalFiles } from "../../storage/local-files.js";
import { settleRepeatedRandom } from "../repeated-random.js";
import type { DuckDbDatabase, RunOptions } from "./database.js";
import { partsOf } from "./plan-parts.js";
import type { OpenScan } from "./print/context.js";
import { printRelation } from "./print/print-relation.js";
import { findBrokenFile } from "./scan/broken-file.js";
import type { FileShapes } from "./scan/file-shapes.js";
import { JoinSlices } from "./scan/join-slices.js";
import type { LegacyCalendarGuard } from "./scan/legacy-calendar.js";
import { convertedColumns, openScan, pinScan, plainScan } from "./scan/open-scan.js";
import { Waves } from "./scan/waves.js";
import { columnName, duckdbType } from "./sql-text.js";
import type { Parameter, Statement } from "./statement.js";
import type { BoundUdf, UdfRegistry } from "./udfs.js";

/** Past this, making a table costs less than parsing the values. */
const PRINTED_CELLS = 32;

export interface RunnerParts {
  readonly database: DuckDbDatabase;
  readonly localFiles: LocalFiles;
  readonly cacheBytes: number;
  readonly shapes: FileShapes;
  readonly calendars: LegacyCalendarGuard;
  readonly udfs: UdfRegistry;
  /** An identifier that is unique in the database. */
  newName(): string;
}

/** What one statement holds while it runs. */
interface Held {
  readonly scans: Map<FileScan, OpenScan>;
  readonly udfs: Map<UdfCall, BoundUdf>;
  readonly releases: (() => void)[];
}

/** Runs plans as statements, and owns the tables that they need. */
export class PlanRunner {
  private readonly tables = new Set<string>();
  private readonly rowTables = new Map<Rows, Promise<string>>();
  private readonly waves: Waves;

  constructor(
    private readonly parts: RunnerParts,
    readonly signal: AbortSignal,
  ) {
    this.waves = new Waves(parts.cacheBytes, (plans) => this.gather(plans));
  }

  /** `wrap` makes the statement from the plan's SELECT. */
  async run(plan: Relation, wrap = (select: string): string => select): Promise<Tuple[]> {
    const held = nothingHeld();
    try {
      const { sql, parameters } = await this.prepare(plan, held);
      return await this.parts.database.run({ sql: wrap(sql), parameters }, this.optionsFor(held));
    } catch (error) {
      throw await this.explained(error, held);
    } finally {
      for (const release of held.releases) release();
    }
  }

  async *stream(plan: Relation): AsyncGenerator<Tuple[]> {
    for (const part of await this.waves.split(await this.settled(plan))) {
      const held = nothingHeld();
      try {
        yield* this.parts.database.stream(await this.prepare(part, held), this.optionsFor(held));
      } catch (error) {
        throw await this.explained(error, held);
      } finally {
        for (const release of held.releases) release();
      }
    }
  }

  sql(sql: string): Promise<Tuple[]> {
    return this.parts.database.run(sql, { signal: this.signal });
  }

  /** The table's `rowid` counts the rows in the plan's order. */
  async materialize(plan: Relation, wrap?: (select: string) => string): Promise<Materialized> {
    const whole = await this.settled(plan);
    if (this.waves.isTooLarge(whole)) return this.gather(await this.waves.split(whole), wrap);
    const slices = new JoinSlices(whole, (survey) => this.run(survey));
    for (let parts = await slices.planned(this.parts.database.memoryBytes); ; ) {
      try {
        return await this.gather(parts, wrap);
      } catch (error) {
        const finer = hasCode(error, "OUT_OF_MEMORY") && (await slices.finer());
        if (!finer) throw error;
        parts = finer;
      }
    }
  }

  tableOf(rows: Rows): Promise<string> {
    const table = this.rowTables.get(rows) ?? this.load(rows.output, rows.rows);
    this.rowTables.set(rows, table);
    return table;
  }

  /** Runs even after an abort. */
  async drop(tables: readonly string[] = [...this.tables]): Promise<void> {
    try {
      for (const table of tables) {
        this.tables.delete(table);
        await this.parts.database.run(`DROP TABLE IF EXISTS ${table}`);
      }
    } catch (error) {
      if (!hasCode(error, "CLOSED")) throw error;
    }
  }

  private settled(plan: Relation): Promise<Relation> {
    return settleRepeatedRandom(plan, (node) => this.materialize(node));
  }

  private async gather(plans: readonly Relation[], wrap = (select: string): string => select): Promise<Materialized> {
    const handle = this.newTable();
    let rowCount = 0;
    try {
      for (const [at, plan] of plans.entries()) {
        const head = at === 0 ? `CREATE TABLE ${handle} AS` : `INSERT INTO ${handle}`;
        rowCount += Number((await this.run(plan, (select) => `${head} ${wrap(select)}`))[0]?.[0]);
      }
    } catch (error) {
      // Another attempt needs the memory.
      await this.drop([handle]);
      throw error;
    }
    return { kind: "materialized", handle, rowCount, output: required(plans[0]).output };
  }

  private newTable(): string {
    const name = this.parts.newName();
    this.tables.add(name);
    return name;
  }

  private async load(output: readonly Attribute[], rows: readonly Tuple[]): Promise<string> {
    const table = this.newTable();
    const columns = output.map((attribute, at) => `${columnName(attribute)}_${at} ${duckdbType(attribute.type)}`);
    await this.sql(`CREATE TABLE ${table} (${columns.join(", ")})`);
    const types = output.map((attribute) => attribute.type);
    await this.parts.database.append(table, types, rows, { signal: this.signal });
    return table;
  }

  private async prepare(original: Relation, held: Held): Promise<Statement> {
    const plan = await this.waves.reduce(await this.settled(original));
    const { scans, rows, joins } = partsOf(plan);
    const { localFiles, shapes, calendars, udfs } = this.parts;
    for (const scan of scans) {
      const pinned = await pinScan(scan, localFiles, this.signal);
      held.releases.push(() => pinned.release());
      // Set first, so that a file whose schema cannot be read is named.
      held.scans.set(scan, plainScan(pinned.paths));
      // This reads every file's schema, so opening the scan afterwards reads none.
      const unfiltered = joins ? await convertedColumns(scan, pinned.paths, shapes, this.optionsFor(held)) : undefined;
      const open = { ...(await openScan(scan, pinned.paths, shapes, this.optionsFor(held))), unfiltered };
      held.scans.set(scan, open);
      await calendars.check(scan, open, this.optionsFor(held));
    }
    const tables = new Map<Rows, string>();
    for (const node of rows) {
      if (node.rows.length * node.output.length > PRINTED_CELLS) tables.set(node, await this.tableOf(node));
    }
    const parameters: Parameter[] = [];
    const sql = printRelation(plan, {
      scan: (scan) => required(held.scans.get(scan), "an open scan"),
      udf(call) {
        const udf = held.udfs.get(call) ?? udfs.bind(call);
        held.udfs.set(call, udf);
        held.releases.push(udf.release);
        return udf.callee;
      },
      table: (node) => tables.get(node),
      bind: (parameter) => `$${parameters.push(parameter)}`,
    });
    for (const udf of held.udfs.values()) await udf.registered;
    return { sql, parameters };
  }

  private optionsFor({ scans }: Held): RunOptions {
    const locate = (message: string): string | undefined => {
      for (const [scan, { paths }] of scans) {
        const index = paths.findIndex((path) => message.includes(`${path}"`) || message.includes(`${path}'`));
        if (index >= 0) return scan.files[index]?.location;
      }
      return undefined;
    };
    return { signal: this.signal, locate };
  }

  private async explained(error: unknown, held: Held): Promise<unknown> {
    const failure = [...held.udfs.values()].find((udf) => udf.failure)?.failure;
    if (failure) return failure;
    if (!hasCode(error, "DATA_FILE_UNREADABLE") || (error as VarveError).details.location) return error;
    return (await findBrokenFile(held.scans, { ...this.parts, signal: this.signal })) ?? error;
  }
}

const nothingHeld = (): Held => ({ scans: new Map(), udfs: new Map(), releases: [] });
