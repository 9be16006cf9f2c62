import { internal } from "../../../core/errors.js";
import type { Expression } from "../../../plan/expression.js";
import { and, conjuncts } from "../../../plan/expressions.js";
import { otherSide, type Side } from "../../../plan/optimizer/pushdown.js";
import type * as Plan from "../../../plan/relation.js";
import { expressionsOf, freeAttributes, hasExpression } from "../../../plan/traverse.js";
import { isSorted } from "../../order.js";
import { type PrintScope, printCondition, printExpression, printSortKey } from "../expressions/print-expression.js";
import { isSequence } from "../expressions/random.js";
import { columnName, duckdbType } from "../sql-text.js";
import type { PrintContext, Wanted } from "./context.js";
import { asJoinSide, earlyMatch } from "./early-match.js";
import { printScan } from "./print-scan.js";
import { typedLiteral } from "./scan-printer.js";
import { aliases, materialized, names, noRows, select, valuesOf } from "./selects.js";

const ALL: Wanted = { conditions: [] };

const JOINS: Record<Plan.JoinType, string> = {
  inner: "JOIN",
  cross: "JOIN",
  left: "LEFT JOIN",
  right: "RIGHT JOIN",
  full: "FULL JOIN",
  semi: "SEMI JOIN",
  anti: "ANTI JOIN",
};

/** A SELECT of the plan's output, in order and named by `columnName`. */
export function printRelation(plan: Plan.Relation, context: PrintContext): string {
  return new RelationPrinter(context).relation(plan);
}

class RelationPrinter {
  private readonly scope: PrintScope = {
    relation: (query) => this.relation(query),
    udf: (call) => this.context.udf(call),
  };

  constructor(private readonly context: PrintContext) {}

  relation(node: Plan.Relation, wanted: Wanted = ALL): string {
    switch (node.kind) {
      case "table":
        throw internal(`The table ${node.source.name} reached the engine unresolved`);
      case "files":
        return node.files.length === 0 ? noRows(node.output) : printScan(node, wanted, this.context);
      case "rows":
        return this.rows(node);
      case "values":
        return valuesOf(node, (cell) => this.typed(cell));
      case "range":
        return `SELECT * FROM range(${node.start}, ${node.end}, ${node.step}) AS ${aliases(node.output)}`;
      case "materialized":
        return materialized(node);
      case "project":
        return this.rowByRow(node, this.bindings(node.columns), "", wanted);
      case "filter": {
        const where = ` WHERE ${printCondition(node.condition, this.scope)}`;
        const conditions = [...wanted.conditions, ...conjuncts(node.condition)];
        return this.rowByRow(node, names(node.output), where, { ...wanted, conditions });
      }
      case "join":
        return this.join(node, wanted);
      case "aggregate":
        return this.aggregate(node);
      case "window":
        return `${select([...names(node.input.output), ...this.bindings(node.windows)])} ${this.from(node.input)}`;
      case "generate":
        return this.generate(node);
      case "set":
        return `SELECT * FROM (${this.setOperation(node, node.inputs)}) AS ${aliases(node.output)}`;
      case "distinct":
        return `SELECT DISTINCT * ${this.from(node.input)}`;
      case "sort":
        return this.sort(node, wanted);
      case "limit":
        return `SELECT * ${this.from(node.input)} LIMIT ${node.count ?? "ALL"} OFFSET ${node.offset}`;
    }
  }

  private from(input: Plan.Relation, wanted?: Wanted): string {
    return `FROM (${this.relation(input, wanted)})`;
  }

  /** A lambda in `sql` cannot mix the input's columns with an enclosing query's, so those join the input. */
  private fromFor(node: Plan.Relation & { input: Plan.Relation }, sql: string, wanted?: Wanted): string {
    const from = this.from(node.input, wanted);
    if (!sql.includes("lambda ")) return from;
    const outer = new Map(expressionsOf(node).flatMap((expression) => [...freeAttributes(expression)]));
    for (const { id } of node.input.output) outer.delete(id);
    return outer.size === 0 ? from : `FROM (${select(["*", ...names([...outer.values()])])} ${from})`;
  }

  private expression(expression: Expression): string {
    return printExpression(expression, this.scope);
  }

  /** The cast costs nothing when the type is right already, and decoding relies on the type. */
  private typed(expression: Expression): string {
    if (expression.kind === "attribute") return columnName(expression);
    return `CAST(${this.expression(expression)} AS ${duckdbType(expression.type)})`;
  }

  private bindings(bindings: readonly Plan.Binding[]): string[] {
    return bindings.map(({ attribute, expression }) => `${this.typed(expression)} AS ${columnName(attribute)}`);
  }

  private rows(node: Plan.Rows): string {
    const table = this.context.table(node);
    if (table !== undefined) return `SELECT * FROM ${table} AS ${aliases(node.output)}`;
    return valuesOf(node, (cell, attribute) => typedLiteral(cell, attribute.type));
  }

  /** DuckDB turns subqueries and long IN lists into joins, which lose a sort's order. */
  private rowByRow(node: Plan.Project | Plan.Filter, items: string[], where: string, wanted: Wanted) {
    const joins = (part: Expression): boolean => part.kind === "subquery" || part.kind === "in";
    const from = this.fromFor(node, items.join() + where, wanted);
    const numbered = `SELECT *, row_number() OVER () AS place ${from}`;
    if (isSorted(node.input) && hasExpression(node, joins))
      return `${select(items)} FROM (${numbered})${where} ORDER BY place`;
    // DuckDB numbers rows on one thread, in their order, as long as something uses the numbers.
    if (hasExpression(node, isSequence)) return `${select(items)} FROM (${numbered} QUALIFY place > 0)${where}`;
    return `${select(items)} ${from}${where}`;
  }

  private join(node: Plan.Join, wanted: Wanted): string {
    const condition = node.condition ? printCondition(node.condition, this.scope) : "TRUE";
    const left = this.joined(node, "left", node.type === "right" || node.type === "full" ? ALL : wanted);
    const right = this.joined(node, "right", node.type === "inner" || node.type === "cross" ? wanted : ALL);
    // DuckDB takes only simple conditions on a lateral join itself.
    const other = node.lateral
      ? `LATERAL (SELECT * FROM (${right}) WHERE ${condition}) ON TRUE`
      : `(${right}) ON ${condition}`;
    return `${select(names(node.output))} FROM (${left}) ${JOINS[node.type]} ${other}`;
  }

  private joined(node: Plan.Join, side: Side, { conditions }: Wanted): string {
    const match = earlyMatch(node, side, conditions);
    const other = match && asJoinSide(this.relation(match.other), node, otherSide(side));
    const semiJoin = match && `SEMI JOIN (${other}) ON ${this.expression(and(...match.conditions))}`;
    return asJoinSide(this.relation(node[side], { conditions, semiJoin }), node, side);
  }

  private aggregate(node: Plan.Aggregate): string {
    const aggregates = this.bindings(node.aggregates);
    if (node.groupingSets) return this.groupingSets(node, node.groupingSets, aggregates);
    const groupBy = node.groupBy.map((_, index) => index + 1).join(", ") || "()";
    const items = select([...this.bindings(node.groupBy), ...aggregates]);
    return `${items} ${this.fromFor(node, items)} GROUP BY ${groupBy}`;
  }

  private groupingSets(node: Plan.Aggregate, { sets, id }: GroupingSets, aggregates: readonly string[]): string {
    const used = new Set(sets.flat());
    const keys = node.groupBy.map(({ expression }, at) => `${this.typed(expression)} AS g${at}`);
    const outputs = node.groupBy.map(
      ({ attribute }, at) =>
        `${used.has(at) ? `g${at}` : typedLiteral(null, attribute.type)} AS ${columnName(attribute)}`,
    );
    const bits = node.groupBy.map(
      (_, at) => `${used.has(at) ? `grouping(g${at})` : 1} * ${2n ** BigInt(node.groupBy.length - 1 - at)}`,
    );
    const items = [...outputs, ...aggregates, `CAST(${bits.join(" + ") || 0} AS BIGINT) AS ${columnName(id)}`];
    const groups = sets.map((set) => `(${set.map((at) => `g${at}`).join(", ")})`).join(", ");
    const input = `${select(["*", ...keys])} ${this.from(node.input)}`;
    // In Spark, even the empty set has no group when there are no rows.
    return `${select(items)} FROM (${input}) GROUP BY GROUPING SETS (${groups}) HAVING count(*) > 0`;
  }

  private generate(node: Plan.Generate): string {
    const elements = node.outer ? "CASE WHEN len(items) > 0 THEN items ELSE [NULL] END" : "items";
    const items = [
      ...names(node.input.output),
      ...(node.position ? [`CAST(unnest(range(len(items))) AS INTEGER) AS ${columnName(node.position)}`] : []),
      `unnest(${elements}) AS ${columnName(node.element)}`,
    ];
    const array = this.typed(node.array);
    return `${select(items)} FROM (SELECT *, ${array} AS items ${this.fromFor(node, array)})`;
  }

  private setOperation(node: Plan.SetOperation, inputs: readonly Plan.Relation[]): string {
    if (inputs.length === 1 && inputs[0]) return this.relation(inputs[0]);
    // Halving keeps a union of thousands shallow. EXCEPT must go from left to right.
    const split = node.operator === "except" ? inputs.length - 1 : inputs.length >> 1;
    const sides = [inputs.slice(0, split), inputs.slice(split)].map((side) => `(${this.setOperation(node, side)})`);
    return sides.join(` ${node.operator.toUpperCase()} ${node.all ? "ALL " : ""}`);
  }

  private sort(node: Plan.Sort, wanted: Wanted): string {
    // DuckDB would take a number for a column's place.
    const keys = node.keys.filter((key) => key.expression.kind !== "literal");
    const orderBy = keys.map((key) => printSortKey(key, this.scope)).join(", ");
    return `SELECT * ${this.from(node.input, wanted)}${orderBy && ` ORDER BY ${orderBy}`}`;
  }
}

type GroupingSets = NonNullable<Plan.Aggregate["groupingSets"]>;
