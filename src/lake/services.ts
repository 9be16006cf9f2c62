import type { Limits } from "../core/limits.js";
import { type Runtime, systemRuntime } from "../core/runtime.js";
import { InputReader } from "../formats/input-reader.js";
import type { Udf } from "../plan/expression.js";
import type { ObjectStore } from "../storage/object-store.js";
import { openStorage, type Storage } from "../storage/open-storage.js";
import type { S3Options } from "../storage/s3/options.js";
import { ResultCache } from "./cache/result-cache.js";
import { Catalog } from "./catalog.js";
import { type EngineOptions, Engines } from "./engines.js";
import { Operations } from "./operations.js";
import { checkedLimits, checkLakeOptions } from "./options/check-lake-options.js";
import { TemporaryViews } from "./views/temporary-views.js";

const CLOSING_GRACE_MS = 10_000;

export interface LakeOptions extends EngineOptions {
  /** Other folders and S3 prefixes that tables and sources may lie in. */
  readonly allow?: readonly string[];
  /** Holds scratch files and the cache of S3 data files. Default: a private folder in the system's temporary one. */
  readonly cacheDir?: string;
  /** The size of that cache. Default: 10 GiB. */
  readonly cacheBytes?: number;
  readonly createBucket?: boolean;
  readonly s3?: S3Options;
  readonly limits?: Partial<Limits>;
  /** @internal */
  readonly runtime?: Runtime;
  /** @internal */
  readonly wrapStore?: (store: ObjectStore) => ObjectStore;
}

/** What all sessions of one lake share. */
export class Services {
  static async open(location: string, options: LakeOptions): Promise<Services> {
    checkLakeOptions(location, options);
    const limits = checkedLimits(options.limits);
    const { runtime = systemRuntime } = options;
    const storage = await openStorage({ ...options, lake: location, runtime });
    try {
      return new Services(storage, new Engines({ ...options, storage, runtime }), limits, runtime);
    } catch (error) {
      await storage.close();
      throw error;
    }
  }

  readonly catalog: Catalog;
  readonly operations: Operations;
  readonly inputs: InputReader;
  /** By name in lower case. */
  readonly udfs = new Map<string, Udf>();
  readonly results: ResultCache;
  readonly globalViews = new TemporaryViews((view) => this.results.forget(view));
  private closing: Promise<void> | undefined;

  private constructor(
    readonly storage: Storage,
    readonly engines: Engines,
    readonly limits: Limits,
    readonly runtime: Runtime,
  ) {
    this.catalog = new Catalog(storage.store, storage.lake, runtime);
    this.results = new ResultCache(storage.scratch);
    this.operations = new Operations(engines, limits);
    this.inputs = new InputReader({
      database: engines.database,
      store: storage.store,
      scratch: storage.scratch,
      limits,
    });
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      await this.operations.close(CLOSING_GRACE_MS);
      await this.catalog.settle();
      await this.engines.close();
      await this.storage.close();
    })();
    return this.closing;
  }
}
