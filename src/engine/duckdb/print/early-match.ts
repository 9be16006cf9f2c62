// When a large scan is joined to a small relation, the rows that match nothing should go as early as they can.

import type { Expression } from "../../../plan/expression.js";
import { conjuncts } from "../../../plan/expressions.js";
import { usesOnly } from "../../../plan/optimizer/predicates.js";
import { otherSide, type Side } from "../../../plan/optimizer/pushdown.js";
import type { FileScan, Join, Relation } from "../../../plan/relation.js";
import { operandsOf } from "../../../plan/traverse.js";
import { estimatedRows } from "../../estimates.js";

const LEAST_RATIO = 20;
/** Below this, planning one more join costs more than it saves. */
const LEAST_ROWS = 50_000;
const INFALLIBLE = new Set(["=", "<=>", "<", "<=", ">", ">=", "and", "or", "not", "isnull", "isnotnull"]);

/** Only the rows for which some row of `other` meets all the conditions are wanted. */
export interface EarlyMatch {
  readonly other: Relation;
  readonly conditions: readonly Expression[];
}

/** The scan on this side of the join, if it is far larger than the other side and only its matches are wanted. */
function lookedUpScan(node: Join, side: Side): FileScan | undefined {
  const keepsUnmatched = node.type === "full" || node.type === side || (node.type === "anti" && side === "left");
  const scan = scanBelow(node[side]);
  if (!scan || !node.condition || node.lateral || keepsUnmatched) return undefined;
  const leastRows = Math.max(LEAST_ROWS, estimatedRows(node[otherSide(side)]) * LEAST_RATIO);
  return estimatedRows(scan) >= leastRows ? scan : undefined;
}

/**
 * DuckDB gives a scan a Bloom filter of the other side's keys only when that side is filtered, so a small side gets a
 * test that every row passes, which the offset keeps below the join. The scan then decodes only the rows that may match.
 */
export function asJoinSide(select: string, node: Join, side: Side): string {
  return lookedUpScan(node, otherSide(side)) ? `SELECT * FROM (${select}) WHERE random() < 2 OFFSET 0` : select;
}

/**
 * Testing every row of a scan against its skipped rows costs more than the join, so only those that match are tested.
 * `known` hold for every row of the side that is wanted. They go along, since DuckDB cannot push them past it.
 */
export function earlyMatch(node: Join, side: Side, known: readonly Expression[]): EarlyMatch | undefined {
  const [scan, other] = [lookedUpScan(node, side), node[otherSide(side)]];
  if (!node.condition || !scan?.files.some((file) => file.skippedRows?.count) || !isRepeatable(other)) return undefined;
  const conditions = [...conjuncts(node.condition), ...known, ...filtersOf(node[side])].filter(
    (term) => isInfallible(term) && usesOnly(term, [...scan.output, ...other.output]),
  );
  const isKey = (term: Expression): boolean =>
    term.kind === "call" &&
    (term.name === "=" || term.name === "<=>") &&
    [scan, other].every(({ output }) => term.args.some((arg) => arg.kind === "attribute" && usesOnly(arg, output)));
  return conditions.some(isKey) ? { other, conditions } : undefined;
}

function scanBelow(node: Relation): FileScan | undefined {
  if (node.kind === "project" || node.kind === "filter") return scanBelow(node.input);
  return node.kind === "files" ? node : undefined;
}

function filtersOf(node: Relation): Expression[] {
  if (node.kind === "filter") return [...conjuncts(node.condition), ...filtersOf(node.input)];
  return node.kind === "project" ? filtersOf(node.input) : [];
}

/** It is cheap to read twice, and gives the same rows. */
function isRepeatable(node: Relation): boolean {
  const isPlain = (expression: Expression): boolean =>
    expression.kind === "cast" ? isPlain(expression.input) : isInfallible(expression);
  if (node.kind === "project") return node.columns.every((it) => isPlain(it.expression)) && isRepeatable(node.input);
  if (node.kind === "filter") return isPlain(node.condition) && isRepeatable(node.input);
  return node.kind === "rows" || node.kind === "materialized" || node.kind === "files";
}

/** A skipped row must not be able to fail the query. */
function isInfallible(node: Expression): boolean {
  if (node.kind === "attribute" || node.kind === "literal") return true;
  const isSafe = node.kind === "in" || node.kind === "case" || (node.kind === "call" && INFALLIBLE.has(node.name));
  return isSafe && operandsOf(node).every(isInfallible);
}
