import { required } from "../../core/errors.js";
import { isDeterministic } from "../functions/resolve.js";
import type { Evaluate, Join, Relation } from "../relation.js";
import { expressionsOf } from "../traverse.js";
import { bytesRead } from "./estimates.js";
import { pruneColumns } from "./prune-columns.js";
import { type Filters, filtersBelow, filtersForJoinSide, filtersForSetInput, keyFilters } from "./pushdown.js";
import { ScanPlanner, type ScanReport } from "./scans.js";
import { mapSubqueries, relationsBelow, subqueriesOf } from "./subqueries.js";

export type { ScanReport };

export interface PreparedPlan {
  /** Has the output of the original plan, and no `TableScan`. */
  readonly plan: Relation;
  readonly scans: ScanReport[];
  /** The report for each node of `plan` that was a `TableScan`. */
  readonly reports: ReadonlyMap<Relation, ScanReport>;
}

/** Decides which files and columns a plan reads. `evaluate` may be asked to run small parts of it. */
export async function preparePlan(original: Relation, evaluate: Evaluate): Promise<PreparedPlan> {
  const pruned = pruneColumns(original, sharedRandomNodes(original));
  const scans = new ScanPlanner(evaluate);
  const plan = await new Preparation(scans, sharedRandomNodes(pruned)).prepare(pruned, []);
  return { plan, scans: [...scans.reports.values()], reports: scans.reports };
}

/** Nodes that are used twice and give other rows on each run. Each must stay one node, for an engine to run it once. */
function sharedRandomNodes(root: Relation): Set<Relation> {
  const random = new Map<Relation, boolean>();
  const shared = new Set<Relation>();
  const visit = (node: Relation): boolean => {
    if (random.get(node)) shared.add(node);
    if (!random.has(node)) {
      const below = relationsBelow(node).map(visit);
      random.set(node, below.includes(true) || !expressionsOf(node).every(isDeterministic));
    }
    return required(random.get(node));
  };
  visit(root);
  return shared;
}

class Preparation {
  private readonly prepared = new Map<Relation, Relation>();

  constructor(
    private readonly scans: ScanPlanner,
    private readonly indivisible: ReadonlySet<Relation>,
  ) {}

  /** `enoughRows`: any rows of this node will do, and this many suffice. */
  prepare(node: Relation, filters: Filters, enoughRows?: number): Promise<Relation> {
    return this.indivisible.has(node) ? this.whole(node) : this.rebuild(node, filters, enoughRows);
  }

  private async whole(node: Relation): Promise<Relation> {
    const result = this.prepared.get(node) ?? (await this.rebuild(node, [], undefined));
    this.prepared.set(node, result);
    return result;
  }

  private async rebuild(original: Relation, filters: Filters, enoughRows: number | undefined): Promise<Relation> {
    for (const { query } of subqueriesOf(original)) await this.whole(query);
    const node = mapSubqueries(original, ({ query }) => required(this.prepared.get(query)));
    if (node.kind === "table") return this.scans.plan(node, filters, enoughRows);
    if (node.kind === "join") return this.join(node, filters);
    if (node.kind === "set") {
      const enough = node.operator === "union" && node.all ? enoughRows : undefined;
      const inputs: Relation[] = [];
      for (const input of node.inputs) {
        inputs.push(await this.prepare(input, filtersForSetInput(node, input, filters), enough));
      }
      return { ...node, inputs };
    }
    if (!("input" in node)) return node;
    return {
      ...node,
      input: await this.prepare(node.input, filtersBelow(node, filters), rowsNeededBelow(node, enoughRows)),
    };
  }

  /** The smaller side goes first, so that its keys can choose the files of the larger. */
  private async join(node: Join, filters: Filters): Promise<Relation> {
    const [small, large] =
      bytesRead(node.left) < bytesRead(node.right) ? (["left", "right"] as const) : (["right", "left"] as const);
    const smallFilters = filtersForJoinSide(node, small, filters);
    const smallPlan = await this.prepare(node[small], smallFilters);
    const keys = keyFilters(node, large, filters, smallPlan, smallFilters);
    const largePlan = await this.prepare(node[large], [...filtersForJoinSide(node, large, filters), ...keys]);
    return { ...node, [small]: smallPlan, [large]: largePlan };
  }
}

function rowsNeededBelow(node: Relation, enoughRows: number | undefined): number | undefined {
  if (node.kind === "project") return enoughRows;
  if (node.kind !== "limit") return undefined;
  const count = Math.min(node.count ?? Infinity, enoughRows ?? Infinity);
  return count === Infinity ? undefined : count + node.offset;
}
