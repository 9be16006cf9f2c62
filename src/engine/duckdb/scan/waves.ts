// A statement holds all its files on the local disk at once. A scan of more S3 data than the cache takes therefore
// runs over a few files at a time, together with as much of the plan above it as can run so.
import { aggregateCall } from "../../../plan/expressions.js";
import { isDeterministic } from "../../../plan/functions/resolve.js";
import type { Aggregate, FileScan, Join, Materialized, Relation } from "../../../plan/relation.js";
import { aggregate, distinct, join } from "../../../plan/relations.js";
import { expressionsOf, inputsOf, mapInputs } from "../../../plan/traverse.js";
import { isS3 } from "../../../storage/location.js";
import { mayRunInParts } from "../plan-parts.js";
import type { ScanPart } from "../print/context.js";

const WAVES_PER_CACHE = 4;
/** How partial results combine. */
const COMBINERS: Readonly<Record<string, string>> = { count: "sum", sum: "sum", min: "min", max: "max" };

/** Keeps the rows of all the plans, in order, in one table. */
type Gather = (parts: readonly Relation[]) => Promise<Materialized>;

export class Waves {
  constructor(
    private readonly cacheBytes: number,
    private readonly gather: Gather,
  ) {}

  /** Plans whose rows, one after another, are those of `plan`. Just `plan`, unless it is too large and divisible. */
  async split(plan: Relation): Promise<Relation[]> {
    return (this.isTooLarge(plan) && (await this.divide(plan))) || [plan];
  }

  /** Computes ahead, in waves, the parts of the plan that keep less than they read. */
  async reduce(plan: Relation): Promise<Relation> {
    if (!this.isTooLarge(plan)) return plan;
    if (plan.kind === "filter" || plan.kind === "join") {
      const parts = await this.divide(plan);
      if (parts) return this.gather(parts);
    }
    if (plan.kind === "distinct" || (plan.kind === "aggregate" && isCombinable(plan))) {
      const parts = (await this.divide(plan.input))?.map((input) => ({ ...plan, input }));
      if (parts) return combine(plan, await this.gather(parts));
    }
    const node = plan.kind === "join" ? await this.withoutUnmatched(plan) : plan;
    const inputs = new Map<Relation, Relation>();
    for (const input of node.kind === "join" && node.lateral ? [node.left] : inputsOf(node)) {
      inputs.set(input, await this.reduce(input));
    }
    return mapInputs(node, (input) => inputs.get(input) ?? input);
  }

  isTooLarge(plan: Relation): boolean {
    if (plan.kind !== "files") return inputsOf(plan).some((input) => this.isTooLarge(input));
    const bytes = plan.files.reduce((sum, { location, size }) => sum + (isS3(location) ? size : 0), 0);
    return plan.files.length > 1 && bytes > this.cacheBytes;
  }

  private async divide(plan: Relation): Promise<Relation[] | undefined> {
    if (!mayRunInParts(plan)) return undefined;
    if (plan.kind === "files") return wavesOf(plan, this.cacheBytes / WAVES_PER_CACHE);
    if (plan.kind === "project" || plan.kind === "filter" || plan.kind === "generate") {
      return (await this.divide(plan.input))?.map((input) => ({ ...plan, input }));
    }
    const sides = plan.kind === "join" && this.sidesOf(plan);
    if (!sides || plan.type === "full" || isLookedUp(plan, sides.large)) return undefined;
    const parts = await this.divide(plan[sides.large]);
    const small = parts && (await this.gather([plan[sides.small]]));
    return parts?.map((part) => ({ ...plan, [sides.large]: part, [sides.small]: small }));
  }

  /** A side that is only looked up cannot be divided, but it needs no more than its rows that match. */
  private async withoutUnmatched(node: Join): Promise<Join> {
    const sides = this.sidesOf(node);
    if (!sides || !isLookedUp(node, sides.large) || !expressionsOf(node).every(isDeterministic)) return node;
    const small = await this.gather([node[sides.small]]);
    return { ...node, [sides.large]: join("semi", node[sides.large], small, node.condition), [sides.small]: small };
  }

  private sidesOf({ left, right, lateral }: Join) {
    if (lateral || this.isTooLarge(left) === this.isTooLarge(right)) return undefined;
    return this.isTooLarge(left)
      ? ({ large: "left", small: "right" } as const)
      : ({ large: "right", small: "left" } as const);
  }
}

function isLookedUp({ type }: Join, side: "left" | "right"): boolean {
  return side === "left" ? type === "right" : type === "left" || type === "semi" || type === "anti";
}

function wavesOf(scan: ScanPart, waveBytes: number): FileScan[] {
  const waves: ScanPart[] = [];
  let [start, bytes] = [0, 0];
  for (const [at, { size }] of scan.files.entries()) {
    bytes += size;
    if (bytes + (scan.files[at + 1]?.size ?? Number.POSITIVE_INFINITY) <= waveBytes) continue;
    waves.push({ ...scan, files: scan.files.slice(start, at + 1), firstFileIndex: (scan.firstFileIndex ?? 0) + start });
    [start, bytes] = [at + 1, 0];
  }
  return waves;
}

function isCombinable({ aggregates, groupingSets }: Aggregate): boolean {
  return !groupingSets && aggregates.every(({ expression: call }) => call.name in COMBINERS && !call.distinct);
}

function combine(plan: Relation, partial: Materialized): Relation {
  if (plan.kind !== "aggregate") return distinct(partial);
  const totals = plan.aggregates.map(({ attribute, expression: { name } }) => ({
    attribute,
    expression: aggregateCall(COMBINERS[name] ?? name, [attribute], attribute.type),
  }));
  const keys = plan.groupBy.map(({ attribute }) => attribute);
  return aggregate(partial, keys, totals);
}
