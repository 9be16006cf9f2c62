import { subqueriesOf } from "../../plan/optimizer/subqueries.js";
import type { FileScan, Relation, Rows } from "../../plan/relation.js";
import { hasExpression, inputsOf } from "../../plan/traverse.js";
import { isSequence } from "./expressions/random.js";

/** What must be made ready before a plan can run. Each is listed once, those in subqueries too. */
export function partsOf(plan: Relation): { scans: FileScan[]; rows: Rows[]; joins: boolean } {
  const nodes = new Set([plan]);
  for (const node of nodes) {
    for (const input of inputsOf(node)) nodes.add(input);
    for (const { query } of subqueriesOf(node)) nodes.add(query);
  }
  return {
    scans: [...nodes].filter((node) => node.kind === "files").filter((scan) => scan.files.length > 0),
    rows: [...nodes].filter((node) => node.kind === "rows"),
    joins: [...nodes].some((node) => node.kind === "join" || subqueriesOf(node).length > 0),
  };
}

/** Whether the node can take its rows in several statements. Each would run a subquery again, and restart a sequence. */
export function mayRunInParts(node: Relation): boolean {
  return !hasExpression(node, (part) => part.kind === "subquery" || isSequence(part));
}
