import type { Attribute, Expression, WindowCall } from "../../plan/expression.js";
import { fingerprint } from "../../plan/optimizer/fingerprint.js";
import type { Binding, Relation } from "../../plan/relation.js";
import { bind, extend, filter, window } from "../../plan/relations.js";
import { freeAttributes, mapOperands } from "../../plan/traverse.js";
import { type BoundGenerator, generate } from "./generators.js";
import { withRandomOperandsIn } from "./random-operands.js";
import { traitsOf } from "./traits.js";

/** Adds to a relation whatever must be computed before a select list can be: windows, generators and shared values. */
export class RowSteps {
  private readonly windows = new Map<string, Attribute>();
  private readonly pending: Map<number, Binding>;

  /** `shared`: values to compute once, when an expression first uses their attribute. */
  constructor(
    public relation: Relation,
    shared: readonly Binding[],
  ) {
    this.pending = new Map(shared.map((binding) => [binding.attribute.id, binding]));
  }

  filter(condition: Expression | undefined): void {
    for (const lowered of this.lower(condition ? [condition] : [])) this.relation = filter(this.relation, lowered);
  }

  generate(generator: BoundGenerator): void {
    for (const array of this.lower([generator.array])) this.relation = generate(this.relation, { ...generator, array });
  }

  /** The expressions in terms of the relation's attributes. Their windows share one node. */
  lower(expressions: readonly Expression[]): Expression[] {
    this.computeShared(expressions);
    const added: Binding<WindowCall>[] = [];
    const randomOperands: Binding[] = [];
    const replace = (node: Expression): Expression => {
      if (!traitsOf(node).window) return node;
      if (node.kind !== "window") return mapOperands(node, replace);
      const call = withRandomOperandsIn(randomOperands, node);
      const known = this.windows.get(fingerprint(call));
      if (known) return known;
      const binding = bind(node.call.name, call);
      added.push(binding);
      this.windows.set(fingerprint(call), binding.attribute);
      return binding.attribute;
    };
    const lowered = expressions.map(replace);
    if (randomOperands.length > 0) this.relation = extend(this.relation, randomOperands);
    if (added.length > 0) this.relation = window(this.relation, added);
    return lowered;
  }

  private computeShared(expressions: readonly Expression[]): void {
    if (this.pending.size === 0) return;
    for (const id of expressions.flatMap((expression) => [...freeAttributes(expression).keys()])) {
      const binding = this.pending.get(id);
      if (!binding) continue;
      this.pending.delete(id);
      const lowered = this.lower([binding.expression]).map((expression) => ({ ...binding, expression }));
      this.relation = extend(this.relation, lowered);
    }
  }
}
