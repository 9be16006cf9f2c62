// A join on equal keys can run over one range of keys at a time, whatever its type: rows that match share a range.
import { isNested, sameType } from "../../../core/types.js";
import type { Attribute, Expression } from "../../../plan/expression.js";
import { conjuncts } from "../../../plan/expressions.js";
import { equalPairs, followsFromRow, usesOnly } from "../../../plan/optimizer/predicates.js";
import type { FileScan, Join, Relation } from "../../../plan/relation.js";
import { filter } from "../../../plan/relations.js";
import { expressionsOf } from "../../../plan/traverse.js";
import { mayRunInParts } from "../plan-parts.js";

export type KeyTest = (key: Expression) => Expression;

/** A column of a scan, as the files hold it. */
export interface StoredKey {
  readonly scan: FileScan;
  readonly column: Attribute;
}

export interface JoinSide {
  readonly rows: Relation;
  /** Absent when the key is computed, or the rows are not read from files. */
  readonly stored?: StoredKey;
  where(test: KeyTest): Relation;
}

export interface KeyedJoin {
  readonly sides: readonly [JoinSide, JoinSide];
  /** The whole plan, over the rows of each side whose key passes. */
  where(test: KeyTest): Relation;
}

/** One for each key of the join, if the plan is a join and then only steps that take one row at a time. */
export function keyedJoins(plan: Relation): KeyedJoin[] {
  if (!mayRunInParts(plan)) return [];
  if (plan.kind === "project" || plan.kind === "filter") {
    return keyedJoins(plan.input).map(({ sides, where }) => ({
      sides,
      where: (test) => ({ ...plan, input: where(test) }),
    }));
  }
  return plan.kind === "join" && !plan.lateral && isRepeatable(plan.left) && isRepeatable(plan.right)
    ? byEachKey(plan)
    : [];
}

function byEachKey(node: Join): KeyedJoin[] {
  return equalPairs(node.condition ? conjuncts(node.condition) : [], ["=", "<=>"])
    .filter(([left, right]) => usesOnly(left, node.left.output) && usesOnly(right, node.right.output))
    .filter((keys) => keys.every(followsFromRow))
    .filter(([left, right]) => !isNested(left.type) && sameType(left.type, right.type))
    .map(([leftKey, rightKey]) => {
      const [left, right] = [sideOf(node.left, leftKey), sideOf(node.right, rightKey)];
      return { sides: [left, right], where: (test) => ({ ...node, left: left.where(test), right: right.where(test) }) };
    });
}

function isRepeatable(node: Relation): boolean {
  if (node.kind !== "project" && node.kind !== "filter") return node.kind === "files" || node.kind === "materialized";
  return expressionsOf(node).every(followsFromRow) && isRepeatable(node.input);
}

/** The test goes as near to the files as it can, where DuckDB skips row groups by it. */
function sideOf(rows: Relation, key: Expression): JoinSide {
  const here: JoinSide = { rows, where: (test) => filter(rows, test(key)) };
  if (key.kind !== "attribute") return here;
  if (rows.kind === "files") {
    const isStored = rows.columns[rows.output.findIndex(({ id }) => id === key.id)]?.kind === "stored";
    return isStored ? { ...here, stored: { scan: rows, column: key } } : here;
  }
  if (rows.kind !== "filter" && rows.kind !== "project") return here;
  const source =
    rows.kind === "filter" ? key : rows.columns.find(({ attribute }) => attribute.id === key.id)?.expression;
  // A value that is computed above a filter may fail on the rows that the filter takes out.
  if (source?.kind !== "attribute") return here;
  const { stored, where } = sideOf(rows.input, source);
  return { rows, stored, where: (test) => ({ ...rows, input: where(test) }) };
}
