import { createHash } from "node:crypto";
import { identityOf } from "../../plan/optimizer/fingerprint.js";
import { RecursiveTable } from "../../plan/optimizer/recursive-table.js";
import type { Relation, TableScan, TableSource } from "../../plan/relation.js";

const versions = new WeakMap<TableSource, string>();

/** Says that any scan with the same `version` gives the same rows. */
export function withVersion(scan: TableScan, version: string): TableScan {
  versions.set(scan.source, version);
  return scan;
}

/** Equal for two analyses of one query over the same versions of its tables. Undefined when a version is unknown. */
export function planKey(plan: Relation): string | undefined {
  const hash = createHash("sha256");
  const places = new Map<object | number, number>();
  let isKnown = true;

  // Ids and objects differ between analyses, but the order in which they are first met does not.
  function placeOf(item: object | number): number {
    const place = places.get(item) ?? places.size;
    places.set(item, place);
    return place;
  }

  function visit(node: unknown, property: string): void {
    hash.update(`${property}:`);
    if (property === "id" && typeof node === "number") hash.update(`#${placeOf(node)}`);
    else if (typeof node === "function") hash.update(`function ${identityOf(node)}`);
    else if (typeof node === "string") hash.update(JSON.stringify(node));
    else if (typeof node !== "object" || node === null) hash.update(Object.is(node, -0) ? "-0" : String(node));
    else if (property === "udf") hash.update(String(identityOf(node)));
    else if (node instanceof RecursiveTable) visit(node.recursion, "recursion");
    else if (property === "source") visitVersion(versions.get(node as TableSource));
    else visitMembers(node);
    hash.update(";");
  }

  function visitVersion(version: string | undefined): void {
    isKnown &&= version !== undefined;
    visit(version, "version");
  }

  // A part that the plan shares is read once.
  function visitMembers(node: object): void {
    const isNew = !places.has(node);
    hash.update(`@${placeOf(node)}`);
    if (isNew) for (const [property, member] of Object.entries(node)) visit(member, property);
  }

  visit(plan, "plan");
  return isKnown ? hash.digest("hex") : undefined;
}
