import { required, VarveError } from "../../core/errors.js";
import { isNested } from "../../core/types.js";
import type { Tuple } from "../../core/values.js";
import type { Attribute, Expression, Subquery } from "../expression.js";
import { aggregateCall, and, compare, inList, isNotNull, literal } from "../expressions.js";
import type { Evaluate, Relation, TableSource } from "../relation.js";
import { aggregate, bind, distinct, filter, limit } from "../relations.js";
import { expressionsOf, freeAttributes, mapOperands, outerAttributes } from "../traverse.js";
import { bytesRead } from "./estimates.js";
import { isStable, usesOnly } from "./predicates.js";
import { relationsBelow, subqueriesIn } from "./subqueries.js";

/** Beyond this many keys, only their range is used. */
const MAX_KEYS = 1000;
/** Reading this much twice is always worth a chance to skip partitions. */
const SMALL_BYTES = 10 * 2 ** 20;
/** Statistics skip files less surely than partitions do, so the table must be this many times larger. */
const STATISTICS_RATIO = 4;
const EXACT_AGGREGATES = new Set(["min", "max", "count"]);

/** Whether the error lies in the data, which the query proper may never meet. */
export function isDataError(error: unknown): boolean {
  return error instanceof VarveError && (error.kind === "refused" || error.kind === "malformed");
}

/** Turns filters that hold a subquery into filters on literals, by running the subquery ahead of the query. */
export class DynamicFilters {
  private readonly results = new Map<Relation, Tuple[]>();
  private readonly ranges = new Map<Relation, Tuple[]>();

  constructor(private readonly evaluate: Evaluate) {}

  /** A filter that follows from `condition` and has no subquery; undefined when there is none worth its cost. */
  async resolve(
    condition: Expression,
    source: TableSource,
    partitions: readonly Attribute[],
  ): Promise<Expression | undefined> {
    const budget = usesOnly(condition, partitions)
      ? Math.max(source.sizeBytes, SMALL_BYTES)
      : source.sizeBytes / STATISTICS_RATIO;
    const isWorthRunning = ({ query }: Subquery): boolean =>
      bytesRead(query) <= budget && outerAttributes(query).size === 0 && isRepeatable(query);
    if (source.fileCount < 2 || freeAttributes(condition).size === 0) return undefined;
    if (!subqueriesIn(condition).every(isWorthRunning)) return undefined;
    try {
      return await (condition.kind === "subquery" && condition.form === "in"
        ? this.keys(condition)
        : this.scalars(condition));
    } catch (error) {
      if (isDataError(error)) return undefined;
      throw error;
    }
  }

  private async keys({ query, inputs }: Subquery): Promise<Expression | undefined> {
    const [key, column] = [required(inputs[0]), required(query.output[0])];
    if (inputs.length > 1 || isNested(key.type) || subqueriesIn(key).length > 0) return undefined;
    const present = filter(query, isNotNull(column));
    const literals = (rows: Tuple[]): Expression[] => rows.flat().map((value) => literal(value, column.type));
    const keys = literals(await this.once(this.results, query, limit(distinct(present), MAX_KEYS + 1)));
    if (keys.length <= MAX_KEYS) return inList(key, keys);
    const bounds = ["min", "max"].map((name) => bind(name, aggregateCall(name, [column], column.type)));
    const [low, high] = literals(await this.once(this.ranges, query, aggregate(present, [], bounds)));
    return and(compare(key, ">=", required(low)), compare(key, "<=", required(high)));
  }

  private async scalars(condition: Expression): Promise<Expression | undefined> {
    const values = new Map<Expression, Expression>();
    for (const subquery of subqueriesIn(condition)) {
      if (subquery.form !== "scalar") return undefined;
      const rows = await this.once(this.results, subquery.query, limit(subquery.query, 2));
      if (rows.length > 1) return undefined;
      values.set(subquery, literal(rows[0]?.[0] ?? null, subquery.type));
    }
    const replace = (node: Expression): Expression => values.get(node) ?? mapOperands(node, replace);
    return replace(condition);
  }

  private async once(cache: Map<Relation, Tuple[]>, query: Relation, plan: Relation): Promise<Tuple[]> {
    const rows = cache.get(query) ?? (await this.evaluate(plan));
    cache.set(query, rows);
    return rows;
  }
}

/** Whether two runs give the same rows. Ties under a LIMIT or in a window, and sums of doubles, may not. */
function isRepeatable(node: Relation): boolean {
  if (node.kind === "limit" || node.kind === "window" || !expressionsOf(node).every(isStable)) return false;
  if (node.kind === "aggregate" && !node.aggregates.every(({ expression }) => EXACT_AGGREGATES.has(expression.name))) {
    return false;
  }
  return relationsBelow(node).every(isRepeatable);
}
