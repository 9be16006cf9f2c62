import { malformed, required, unsupported } from "../../core/errors.js";
import { quoteName } from "../../core/names.js";
import { BIGINT, isInteger, TINYINT } from "../../core/types.js";
import type { AggregateCall, Attribute, Call, Expression } from "../../plan/expression.js";
import { cast, intLiteral, literal, newAttribute } from "../../plan/expressions.js";
import { resolveCall } from "../../plan/functions/resolve.js";
import { expressionText } from "../../plan/optimizer/expression-text.js";
import { fingerprint } from "../../plan/optimizer/fingerprint.js";
import type { Binding, Relation } from "../../plan/relation.js";
import { aggregate, bind, extend, ONE_ROW } from "../../plan/relations.js";
import { freeAttributes, mapOperands, outerAttributes, substitute } from "../../plan/traverse.js";
import { comparableForm, type Grouping } from "./grouping.js";
import { withRandomOperandsIn } from "./random-operands.js";
import { isGroupingCall } from "./traits.js";

/** Builds an `Aggregate` from the expressions that stand above it. */
export class Aggregation {
  private readonly keys = new Map<string, Binding>();
  private readonly aggregates = new Map<string, Binding<AggregateCall>>();
  private readonly randomOperands: Binding[] = [];
  private readonly groupingId = newAttribute("grouping_id", BIGINT, false);
  private readonly inputIds: ReadonlySet<number>;

  /** `later`: the ids of attributes that are computed only after the aggregation. */
  constructor(
    private readonly input: Relation,
    private readonly grouping: Grouping,
    private readonly later: ReadonlySet<number>,
  ) {
    this.inputIds = new Set(input.output.map(({ id }) => id));
    for (const key of grouping.keys) {
      const expression = comparableForm(key);
      const passesThrough = expression.kind === "attribute" && this.inputIds.has(expression.id) && !grouping.sets;
      const attribute = passesThrough
        ? expression
        : newAttribute(nameOf(expression), expression.type, expression.nullable || !!grouping.sets);
      this.keys.set(fingerprint(key), { attribute, expression: this.computable(expression) });
    }
  }

  /** Restates an expression over the input's rows as one over the groups. */
  lift(node: Expression, isWhole = true): Expression {
    // A literal argument must stay one, even if the query also groups by it.
    const key = node.kind === "literal" && !isWhole ? undefined : this.keys.get(fingerprint(node));
    if (key) return node.type.kind === "map" ? resolveCall("map_from_entries", [key.attribute]) : key.attribute;
    if (node.kind === "attribute") return this.inputIds.has(node.id) ? this.narrowedKey(node) : node;
    if (node.kind === "aggregate") return this.register(node);
    if (node.kind === "call" && isGroupingCall(node)) return this.groupingValue(node);
    const rebuilt = mapOperands(node, (operand) => this.lift(operand, false));
    if (rebuilt.kind === "subquery") {
      const lifted = [...outerAttributes(rebuilt.query)].map(([id, outer]) => [id, this.lift(outer)] as const);
      return substitute(rebuilt, new Map(lifted));
    }
    return this.grouping.sets && node.kind !== "literal" ? { ...rebuilt, nullable: true } : rebuilt;
  }

  /** To be called once every expression has been lifted. */
  build(): Relation {
    const { sets } = this.grouping;
    if (this.keys.size + this.aggregates.size === 0 && !sets) return ONE_ROW;
    const input = this.randomOperands.length > 0 ? extend(this.input, this.randomOperands) : this.input;
    const node = aggregate(input, [...this.keys.values()], [...this.aggregates.values()]);
    if (!sets) return node;
    // Unlike any other grouping sets, the empty set alone has a group even when there are no rows.
    if (sets.length === 1 && this.keys.size === 0) {
      const id = { attribute: this.groupingId, expression: literal(0n, BIGINT) };
      return extend(this.aggregates.size === 0 ? ONE_ROW : node, [id]);
    }
    return { ...node, groupingSets: { sets, id: this.groupingId }, output: [...node.output, this.groupingId] };
  }

  private register(written: AggregateCall): Attribute {
    const call = withRandomOperandsIn(this.randomOperands, this.computable(written));
    const binding = this.aggregates.get(fingerprint(call)) ?? bind(nameOf(written), call);
    this.aggregates.set(fingerprint(call), binding);
    return binding.attribute;
  }

  private computable<E extends Expression>(node: E): E {
    const early = [...freeAttributes(node).values()].find(({ id }) => this.later.has(id));
    if (early) {
      throw unsupported(`Grouping or aggregating by ${quoteName(early.name)}, which the same select list computes,`);
    }
    return node;
  }

  /** Typing turns `CAST(n AS bigint) = 1` into `n = 1`, which must still find the key `CAST(n AS bigint)`. */
  private narrowedKey(column: Attribute): Expression {
    const widened = isInteger(column.type) ? this.keys.get(fingerprint(cast(column, BIGINT))) : undefined;
    if (widened) return cast(widened.attribute, column.type);
    const name = quoteName(column.name);
    const message = `The column ${name} is neither in GROUP BY nor inside an aggregate function: group by it, or use any_value(${name})`;
    throw malformed(this.keys.size > 0 ? "MISSING_AGGREGATION" : "MISSING_GROUP_BY", message);
  }

  private groupingValue({ name, args }: Call): Expression {
    if (!this.grouping.sets) {
      throw malformed("UNSUPPORTED_GROUPING_EXPRESSION", `${name} needs GROUPING SETS, ROLLUP or CUBE`);
    }
    const keys = [...this.keys.keys()];
    const places = args.map((arg) => keys.indexOf(fingerprint(arg)));
    if (name === "grouping_id") {
      if (args.length === 0 || (args.length === keys.length && places.every((place, index) => place === index))) {
        return this.groupingId;
      }
      throw malformed(
        "GROUPING_ID_COLUMN_MISMATCH",
        "grouping_id takes no arguments, or all the grouping keys in their order",
      );
    }
    if (places.length !== 1 || places[0] === -1) {
      throw malformed("GROUPING_COLUMN_MISMATCH", "grouping takes one of the grouping keys");
    }
    const shifted = resolveCall("shiftright", [this.groupingId, intLiteral(keys.length - 1 - required(places[0]))]);
    return cast(resolveCall("&", [shifted, intLiteral(1)]), TINYINT);
  }
}

/** Only EXPLAIN shows it. */
function nameOf(node: Expression): string {
  return node.kind === "attribute" ? node.name : expressionText(node).slice(0, 80);
}
