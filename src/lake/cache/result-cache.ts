import { rm, stat } from "node:fs/promises";
import { required } from "../../core/errors.js";
import { asNullable, containsType, type DataType, field } from "../../core/types.js";
import { queryAll } from "../../engine/engine.js";
import { attributeLike } from "../../plan/expressions.js";
import { bytesRead } from "../../plan/optimizer/estimates.js";
import { preparePlan } from "../../plan/optimizer/prepare.js";
import type { Relation, TableSource } from "../../plan/relation.js";
import { project } from "../../plan/relations.js";
import type { CacheSlot } from "../../sql/syntax/query.js";
import type { Scratch } from "../../storage/scratch.js";
import type { Running } from "../operations.js";
import { planKey, withVersion } from "./plan-key.js";

/** Beyond either, the results used longest ago are dropped. */
const MOST_BYTES = 4 * 2 ** 30;
const MOST_RESULTS = 256;

interface KeptResult {
  readonly key: string;
  readonly location: string;
  readonly size: number;
  /** The cache itself, and each operation that is reading the file. */
  holders: number;
}

/** The results of cached views and DataFrames, as Parquet files in the scratch folder. */
export class ResultCache {
  private readonly results = new Map<CacheSlot, KeptResult>();

  constructor(private readonly scratch: Scratch) {}

  /** A plan with the same output. Its rows are computed when it is first scanned, unless they are kept already. */
  planFor(slot: CacheSlot, plan: Relation, running: Running): Relation {
    const key = planKey(plan);
    const { output } = plan;
    if (key === undefined || output.length === 0 || output.some(({ type }) => containsType(type, isUnstorable))) {
      return plan;
    }
    const schema = output.map(({ type }, index) => field(`col${index + 1}`, asNullable(type)));
    const names = schema.map(({ name }) => name);
    const source: TableSource = {
      name: "cached result",
      schema,
      partitionColumns: [],
      fileCount: 1,
      sizeBytes: bytesRead(plan),
      rowCount: undefined,
      scan: async (wanted) => {
        const result = (await this.kept(slot, key)) ?? (await this.compute(slot, key, { plan, names }, running));
        running.onFinish(() => release(result));
        const files = [{ location: result.location, size: result.size, constants: [] }];
        const columns = wanted.map(({ name, type }) => ({ kind: "stored", field: field(name, type) }) as const);
        return { kind: "files", files, columns, output: wanted, matchBy: "name" };
      },
    };
    const scan = withVersion({ kind: "table", source, output: schema.map(attributeLike) }, key);
    return project(
      scan,
      output.map((attribute, index) => ({ attribute, expression: required(scan.output[index]) })),
    );
  }

  forget(slot: CacheSlot): void {
    const result = this.results.get(slot);
    this.results.delete(slot);
    if (result) release(result);
  }

  private async kept(slot: CacheSlot, key: string): Promise<KeptResult | undefined> {
    const result = this.results.get(slot);
    // The scratch folder may be cleared at any time.
    const isThere = result?.key === key && (await stat(result.location).catch(() => undefined));
    return isThere && this.results.get(slot) === result ? this.hold(slot, result) : undefined;
  }

  private async compute(
    slot: CacheSlot,
    key: string,
    { plan, names }: { plan: Relation; names: readonly string[] },
    { session }: Running,
  ): Promise<KeptResult> {
    const prepared = await preparePlan(plan, (part) => queryAll(session, part));
    const location = this.scratch.file("parquet");
    try {
      await session.exportParquet(prepared.plan, names, location);
      return this.hold(slot, { key, location, size: (await stat(location)).size, holders: 0 });
    } catch (error) {
      await rm(location, { force: true });
      throw error;
    }
  }

  /** Makes it the slot's result and the newest, and counts the caller among its holders. */
  private hold(slot: CacheSlot, result: KeptResult): KeptResult {
    // The caller's hold and the cache's. Taken first, since the slot may hold this very result.
    result.holders += 2;
    this.forget(slot);
    let bytes = [...this.results.values()].reduce((sum, { size }) => sum + size, result.size);
    for (const [oldest, { size }] of this.results) {
      if (bytes <= MOST_BYTES && this.results.size < MOST_RESULTS) break;
      this.forget(oldest);
      bytes -= size;
    }
    this.results.set(slot, result);
    return result;
  }
}

function isUnstorable(type: DataType): boolean {
  return type.kind === "void" || type.kind === "interval" || (type.kind === "struct" && type.fields.length === 0);
}

function release(result: KeptResult): void {
  if (--result.holders === 0) rm(result.location, { force: true }).catch(() => {});
}
