import type { Relation } from "../relation.js";
import { inputsOf } from "../traverse.js";
import { relationsBelow } from "./subqueries.js";

const BYTES_PER_VALUE = 8;
const known = new WeakMap<Relation, number>();

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

/** About how many bytes a plan reads. */
export function bytesRead(node: Relation): number {
  const bytes = known.get(node) ?? ownBytes(node) + sum(relationsBelow(node).map(bytesRead));
  known.set(node, bytes);
  return bytes;
}

function ownBytes(node: Relation): number {
  if (node.kind === "table") return node.source.sizeBytes;
  if (node.kind === "files") return sum(node.files.map((file) => file.size));
  return inputsOf(node).length > 0 ? 0 : (exactRowCount(node) ?? 0) * node.output.length * BYTES_PER_VALUE;
}

/** The number of rows, where it is known without running the plan. */
export function exactRowCount(node: Relation): number | undefined {
  const total = (counts: readonly (number | undefined)[]): number | undefined =>
    counts.every((count) => count !== undefined) ? sum(counts) : undefined;
  switch (node.kind) {
    case "table":
      return node.source.rowCount;
    case "files":
      return total(node.files.map(({ rowCount, skippedRows }) => rowCount && rowCount - (skippedRows?.count ?? 0)));
    case "rows":
    case "values":
      return node.rows.length;
    case "range":
      return Math.max(0, Math.ceil(Number(node.end - node.start) / Number(node.step)));
    case "materialized":
      return node.rowCount;
    case "project":
    case "window":
    case "sort":
      return exactRowCount(node.input);
    case "aggregate":
      return node.groupBy.length === 0 && !node.groupingSets ? 1 : undefined;
    case "set":
      return node.operator === "union" && node.all ? total(node.inputs.map(exactRowCount)) : undefined;
    default:
      return undefined;
  }
}
