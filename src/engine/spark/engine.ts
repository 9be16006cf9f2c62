import { join } from "node:path";
import { mapConcurrently } from "../../core/concurrency.js";
import { throwIfAborted } from "../../core/errors.js";
import type { Runtime } from "../../core/runtime.js";
import type { Tuple } from "../../core/values.js";
import type { FileScan, Materialized, Relation } from "../../plan/relation.js";
import type { Location, ObjectStore } from "../../storage/object-store.js";
import type { Scratch } from "../../storage/scratch.js";
import type { Engine, EngineSession, WriteRequest, WrittenFile } from "../engine.js";
import { SessionScope } from "../session-scope.js";
import { parseSparkAddress, type SparkAddress } from "./connect/address.js";
import type { ConnectClient } from "./connect/client.js";
import { translateError } from "./errors.js";
import { JobRunner, portableFields } from "./job-runner.js";
import { SESSION_SETTINGS } from "./settings.js";
import { Staging, sweepStaging } from "./staging.js";
import { writeFiles } from "./write-files.js";

export interface SparkEngineOptions {
  /** A Spark Connect connection string: `sc://host:port/;use_ssl=true;token=…`. */
  readonly address: string;
  readonly lake: Location;
  readonly store: ObjectStore;
  readonly scratch: Scratch;
  /** Spark opens files by itself, so each is first checked to lie in the lake or an allowed root. */
  admit(locations: readonly Location[]): Promise<void>;
  /** The embedded engine, which turns rows and uploads into files for Spark. Its owner closes it. */
  readonly local: Engine;
  readonly runtime: Runtime;
}

/** Each write is a job of its own, and the cluster queues what it cannot run yet. */
const JOBS_AT_ONCE = 16;
const DOWNLOADS_AT_ONCE = 4;
const SWEEP_EVERY_MS = 86_400_000;

/** Connects on first use. A wrong address is refused at once. */
export class SparkEngine implements Engine {
  readonly name = "spark";
  private readonly address: SparkAddress;
  private client: Promise<ConnectClient> | undefined;
  private sweptAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly options: SparkEngineOptions) {
    this.address = parseSparkAddress(options.address);
  }

  async openSession(outer?: AbortSignal): Promise<EngineSession> {
    const { store, lake, runtime, local } = this.options;
    const { target } = this.address;
    const scope = new SessionScope(outer);
    const { signal } = scope;
    try {
      this.client ??= this.connect();
      const client = await this.client;
      const remote = await client.attach(SESSION_SETTINGS, signal);
      await this.sweepWhenDue();
      const [staging, localSession] = [new Staging(store, lake, runtime), await local.openSession(signal)];
      const runner = new JobRunner({ ...this.options, client, remote, target, staging, localSession, signal });
      return new SparkSession(runner, scope);
    } catch (error) {
      await scope.close();
      throwIfAborted(outer);
      throw translateError(error, target);
    }
  }

  async close(): Promise<void> {
    await (await this.client)?.close();
  }

  private async connect(): Promise<ConnectClient> {
    const { ConnectClient } = await import("./connect/client.js");
    return new ConnectClient(this.address, this.options.runtime);
  }

  private async sweepWhenDue(): Promise<void> {
    const { store, lake, runtime } = this.options;
    if (runtime.now() - this.sweptAt < SWEEP_EVERY_MS) return;
    this.sweptAt = runtime.now();
    await sweepStaging(store, lake, runtime).catch(() => {});
  }
}

class SparkSession implements EngineSession {
  readonly parallelism = JOBS_AT_ONCE;

  constructor(
    private readonly runner: JobRunner,
    private readonly scope: SessionScope,
  ) {}

  query(plan: Relation): AsyncIterable<Tuple[]> {
    return this.scope.iterate(this.runner.query(plan));
  }

  materialize(plan: Relation): Promise<Materialized> {
    return this.scope.run(async () => (plan.kind === "materialized" ? plan : this.runner.materialize(plan)));
  }

  write(request: WriteRequest): Promise<WrittenFile[]> {
    return this.scope.run(() => writeFiles(request, this.runner));
  }

  /** Spark writes a file for each partition, and the embedded engine joins them into one. */
  exportParquet(plan: Relation, names: readonly string[], localPath: string): Promise<void> {
    const { store, scratch, localSession } = this.runner.parts;
    return this.scope.run(async () => {
      const parts = this.runner.filesOf(await this.runner.materialize(plan));
      const folder = await scratch.folder();
      try {
        const files = await mapConcurrently(parts, DOWNLOADS_AT_ONCE, async ({ location, size, rowCount }, at) => {
          await store.download(location, join(folder.path, `${at}.parquet`));
          return { location: join(folder.path, `${at}.parquet`), size, rowCount, constants: [] };
        });
        const columns = portableFields(plan.output).map((field) => ({ kind: "stored" as const, field }));
        const scan: FileScan = { kind: "files", files, columns, output: plan.output, matchBy: "name" };
        await localSession.exportParquet(scan, names, localPath);
      } finally {
        await folder.remove();
      }
    });
  }

  async close(): Promise<void> {
    await this.scope.close();
    await this.runner.parts.localSession.close();
    await this.runner.parts.staging.remove();
  }
}
