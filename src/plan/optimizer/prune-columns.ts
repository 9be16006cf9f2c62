import type { Attribute } from "../expression.js";
import type { Aggregate, Binding, Join, Relation, SetOperation } from "../relation.js";
import { ONE_ROW, project } from "../relations.js";
import { expressionsOf, freeAttributes, outerAttributes } from "../traverse.js";
import { idsOf } from "./predicates.js";
import { mapSubqueries } from "./subqueries.js";

type Ids = ReadonlySet<number>;

const among = (attributes: readonly Attribute[], ids: Ids): Attribute[] => attributes.filter(({ id }) => ids.has(id));

/** The same rows and output, without computing or reading a column that nothing uses. */
export function pruneColumns(plan: Relation, indivisible: ReadonlySet<Relation>): Relation {
  return new ColumnPruner(indivisible).whole(plan);
}

class ColumnPruner {
  private readonly pruned = new Map<Relation, Relation>();

  constructor(private readonly indivisible: ReadonlySet<Relation>) {}

  whole(node: Relation): Relation {
    const result = this.pruned.get(node) ?? this.rebuild(node, idsOf(node.output));
    this.pruned.set(node, result);
    return result;
  }

  /** The result outputs at least the wanted attributes, in their old order. */
  private keep(node: Relation, wanted: Ids): Relation {
    return this.indivisible.has(node) ? this.whole(node) : this.rebuild(node, wanted);
  }

  private rebuild(original: Relation, wanted: Ids): Relation {
    const node = mapSubqueries(withoutUnwanted(original, wanted), ({ form, query }) =>
      form === "exists" ? this.keep(query, new Set()) : this.whole(query),
    );
    if (node.kind === "set") return this.setOperation(node, wanted);
    if (node.kind === "distinct") return { ...node, input: this.whole(node.input) };
    const passesInput = node.kind !== "project" && node.kind !== "aggregate";
    const needed = new Set(passesInput ? wanted : []);
    for (const expression of expressionsOf(node)) {
      if (expression.kind === "attribute") needed.add(expression.id);
      else for (const id of freeAttributes(expression).keys()) needed.add(id);
    }
    if (node.kind === "join") return this.join(node, needed);
    if (!("input" in node)) return node;
    const input = this.keep(node.input, needed);
    if (node.kind === "window" && node.windows.length === 0) return input;
    return { ...node, input, output: passesInput ? remaining(node, [node.input], [input]) : node.output };
  }

  private join(node: Join, needed: Ids): Relation {
    const leftNeeds = node.lateral ? new Set([...needed, ...outerAttributes(node.right).keys()]) : needed;
    const [left, right] = [this.keep(node.left, leftNeeds), this.keep(node.right, needed)];
    return { ...node, left, right, output: remaining(node, [node.left, node.right], [left, right]) };
  }

  private setOperation(node: SetOperation, wanted: Ids): Relation {
    // Any other set operation compares whole rows.
    if (node.operator !== "union" || !node.all) {
      return { ...node, inputs: node.inputs.map((input) => this.whole(input)) };
    }
    const kept = node.output.map(({ id }) => wanted.has(id));
    if (!kept.includes(true)) kept[0] = true;
    const pick = (relation: Relation): Attribute[] => relation.output.filter((_, index) => kept[index]);
    const inputs = node.inputs.map((input) => {
      const columns = pick(input);
      const pruned = this.keep(input, idsOf(columns));
      return pruned.output.length === columns.length ? pruned : project(pruned, columns);
    });
    return { ...node, inputs, output: pick(node) };
  }
}

/** A node's output, less what its inputs no longer give. */
function remaining(node: Relation, before: readonly Relation[], after: readonly Relation[]): Attribute[] {
  const had = idsOf(before.flatMap((input) => input.output));
  const has = idsOf(after.flatMap((input) => input.output));
  return node.output.filter(({ id }) => has.has(id) || !had.has(id));
}

/** Drops the unwanted columns that this node itself reads or computes. */
function withoutUnwanted(node: Relation, wanted: Ids): Relation {
  const isWanted = ({ attribute }: Binding): boolean => wanted.has(attribute.id);
  const output = among(node.output, wanted);
  switch (node.kind) {
    case "table":
      return { ...node, output };
    case "files":
      return { ...node, output, columns: node.columns.filter((_, index) => wanted.has(node.output[index]?.id ?? 0)) };
    case "project":
      return { ...node, output, columns: node.columns.filter(isWanted) };
    case "aggregate":
      return withAggregates(node, node.aggregates.filter(isWanted));
    case "window": {
      const windows = node.windows.filter(isWanted);
      return { ...node, windows, output: [...node.input.output, ...windows.map(({ attribute }) => attribute)] };
    }
    default:
      return node;
  }
}

function withAggregates(node: Aggregate, aggregates: Aggregate["aggregates"]): Relation {
  if (aggregates.length + node.groupBy.length === 0 && !node.groupingSets) return ONE_ROW;
  const dropped = new Set(node.aggregates.map(({ attribute }) => attribute.id));
  for (const { attribute } of aggregates) dropped.delete(attribute.id);
  return { ...node, aggregates, output: node.output.filter(({ id }) => !dropped.has(id)) };
}
