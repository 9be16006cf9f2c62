import type { Runtime } from "../../core/runtime.js";
import type { Tuple } from "../../core/values.js";
import type { Materialized, Relation } from "../../plan/relation.js";
import type { LocalFiles } from "../../storage/local-files.js";
import type { ObjectStore } from "../../storage/object-store.js";
import type { Scratch } from "../../storage/scratch.js";
import type { Engine, EngineSession, PatchRequest, WriteRequest, WrittenFile } from "../engine.js";
import { mostRows } from "../estimates.js";
import { SessionScope } from "../session-scope.js";
import type { DuckDbDatabase } from "./database.js";
import { PlanRunner, type RunnerParts } from "./plan-runner.js";
import { FileShapes } from "./scan/file-shapes.js";
import { LegacyCalendarGuard } from "./scan/legacy-calendar.js";
import { UdfRegistry } from "./udfs.js";
import { copyToParquet } from "./write/copy.js";
import { writeFiles, writePatchedFile } from "./write/write-files.js";

export interface DuckDbEngineOptions {
  /** Its owner closes it. */
  readonly database: DuckDbDatabase;
  readonly localFiles: LocalFiles;
  /** The size of the cache behind `localFiles`. */
  readonly cacheBytes: number;
  /** Only to delete the files of a write that fails. */
  readonly store: Pick<ObjectStore, "delete">;
  readonly scratch: Scratch;
  readonly runtime: Runtime;
}

/** A result that is surely this small is fetched whole, which saves planning the query twice. */
const UNSTREAMED_ROWS = 4096;

let lastName = 0;
const newName = (): string => `varve_${++lastName}`;

export class DuckDbEngine implements Engine {
  readonly name = "duckdb";
  private readonly parts: RunnerParts;

  constructor(private readonly options: DuckDbEngineOptions) {
    const { database } = options;
    this.parts = {
      ...options,
      newName,
      shapes: new FileShapes(database),
      calendars: new LegacyCalendarGuard(database),
      udfs: new UdfRegistry(database, newName),
    };
  }

  async openSession(signal?: AbortSignal): Promise<EngineSession> {
    return new DuckDbSession(this.options, this.parts, new SessionScope(signal));
  }

  async close(): Promise<void> {}
}

class DuckDbSession implements EngineSession {
  readonly parallelism: number;
  readonly streamsWindows = true;
  private readonly runner: PlanRunner;

  constructor(
    private readonly options: DuckDbEngineOptions,
    parts: RunnerParts,
    private readonly scope: SessionScope,
  ) {
    this.parallelism = options.database.threads;
    this.runner = new PlanRunner(parts, scope.signal);
  }

  async *query(plan: Relation): AsyncGenerator<Tuple[]> {
    const batches =
      mostRows(plan) > UNSTREAMED_ROWS
        ? this.scope.iterate(this.runner.stream(plan))
        : [await this.scope.run(() => this.runner.run(plan))];
    for await (const batch of batches) {
      if (batch.length > 0) yield plan.output.length > 0 ? batch : batch.map(() => []);
    }
  }

  materialize(plan: Relation): Promise<Materialized> {
    return this.scope.run(async () => {
      if (plan.kind === "materialized") return plan;
      if (plan.kind !== "rows" || plan.output.length === 0) return this.runner.materialize(plan);
      const handle = await this.runner.tableOf(plan);
      return { kind: "materialized", handle, rowCount: plan.rows.length, output: plan.output };
    });
  }

  write(request: WriteRequest): Promise<WrittenFile[]> {
    return this.scope.run(() => writeFiles(request, this.runner, this.options));
  }

  patch(request: PatchRequest): Promise<WrittenFile | undefined> {
    return this.scope.run(() => writePatchedFile(request, this.runner, this.options));
  }

  async exportParquet(plan: Relation, names: readonly string[], localPath: string): Promise<void> {
    const columns = plan.output.map((attribute, at) => ({
      attribute,
      field: { name: names[at] ?? attribute.name, type: attribute.type, nullable: true },
    }));
    await this.scope.run(() => copyToParquet(this.runner, plan, { columns, compression: "snappy" }, localPath));
  }

  async close(): Promise<void> {
    await this.scope.close();
    await this.runner.drop();
  }
}
