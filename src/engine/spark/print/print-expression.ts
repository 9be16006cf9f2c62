// The plan names functions as Spark does, so most calls print as they are.

import { formatDecimal } from "../../../core/decimal.js";
import { malformed, required } from "../../../core/errors.js";
import { formatInterval } from "../../../core/interval.js";
import { firstRepeatedName } from "../../../core/names.js";
import { field, isFloating, type StructType, structOf } from "../../../core/types.js";
import type * as Plan from "../../../plan/expression.js";
import type { Relation } from "../../../plan/relation.js";
import { printLiteral } from "./print-literal.js";
import { encodeRaised } from "./raised.js";
import { castTo, columnName, namedStruct, quoteIdentifier, sparkType } from "./sql-text.js";

const INFIX = new Set(["+", "-", "*", "/", "%", "div", "=", "<=>", "<", "<=", ">", ">=", "and", "or", "&", "|", "^"]);
/** Their first argument is a keyword in Spark's grammar, and a string in the plan. */
const TAKE_A_UNIT = new Set(["timestampadd", "timestampdiff"]);
/** Spark wants an order for these even where any will do. */
const NEED_AN_ORDER = /^(row_number|(dense_|percent_)?rank|cume_dist|ntile|lag|lead|nth_value)$/;

/** Where the answer is unknown, Spark makes both IN and NOT IN false. */
const threeValued = (test: string): string => `CASE WHEN ${test} THEN true WHEN NOT ${test} THEN false END`;

export class ExpressionPrinter {
  constructor(private readonly relation: (query: Relation) => string) {}

  print(node: Plan.Expression): string {
    switch (node.kind) {
      case "attribute":
        return columnName(node);
      case "literal":
        return printLiteral(node.value, node.type);
      case "call":
        return this.call(node);
      case "cast":
        return `${node.mode === "try" ? "TRY_CAST" : "CAST"}(${this.print(node.input)} AS ${sparkType(node.type)})`;
      case "case": {
        const branches = node.branches.map(({ when, result }) => `WHEN ${this.print(when)} THEN ${this.print(result)}`);
        return `CASE ${branches.join(" ")} ELSE ${this.print(node.otherwise)} END`;
      }
      case "in":
        return `(${this.print(node.input)} IN (${this.list(node.list)}))`;
      case "field":
        return this.field(node);
      case "struct":
        return namedStruct(node.type as StructType, this.each(node.fields));
      case "lambda": {
        const parameters = node.parameters.map(columnName).join(", ");
        return `${node.parameters.length === 1 ? parameters : `(${parameters})`} -> ${this.print(node.body)}`;
      }
      case "raise":
        return castTo(`raise_error(${encodeRaised(node, this.print(node.message))})`, node.type);
      case "subquery":
        return node.form === "in" && node.nullable ? threeValued(this.subquery(node)) : this.subquery(node);
      case "udf":
        throw malformed(
          "UDF_NEEDS_DUCKDB",
          `${node.udf.name} is a JavaScript function, which Spark cannot run: use the duckdb engine`,
        );
      case "aggregate":
        return this.aggregate(node);
      case "window":
        return this.window(node);
    }
  }

  /** For where NULL has the effect of FALSE. There, Spark's own IN and NOT IN are right, and cost one join. */
  condition(node: Plan.Expression): string {
    if (node.kind === "subquery") return this.subquery(node);
    if (node.kind !== "call") return this.print(node);
    const [first] = node.args;
    if (node.name === "not" && first?.kind === "subquery") return `(NOT ${this.subquery(first)})`;
    if (node.name !== "and" && node.name !== "or") return this.print(node);
    return `(${node.args.map((term) => this.condition(term)).join(` ${node.name} `)})`;
  }

  /** Holds Spark to the plan's type, which is how its results are decoded and its files described. */
  typed(node: Plan.Expression): string {
    const sure =
      node.kind === "attribute" || node.kind === "literal" || node.kind === "cast" || node.type.kind === "void";
    return sure ? this.print(node) : castTo(this.print(node), node.type);
  }

  sortKeys(keys: readonly Plan.SortKey[]): string {
    const order = (key: Plan.SortKey): string =>
      `${key.descending ? "DESC" : "ASC"} NULLS ${key.nullsFirst ? "FIRST" : "LAST"}`;
    return keys.map((key) => `${this.print(key.expression)} ${order(key)}`).join(", ");
  }

  private each(nodes: readonly Plan.Expression[]): string[] {
    return nodes.map((node) => this.print(node));
  }

  private list(nodes: readonly Plan.Expression[]): string {
    return this.each(nodes).join(", ");
  }

  private call({ name, args }: Plan.Call): string {
    const [tested, fallback] = args;
    if (name === "coalesce" && tested && fallback?.kind === "literal" && fallback.value === false) {
      return `coalesce(${this.condition(tested)}, false)`;
    }
    const operands = this.each(args);
    const [first, ...rest] = operands;
    if (INFIX.has(name) && rest.length > 0) return `(${operands.join(` ${name} `)})`;
    if (name === "not") return `(NOT ${first})`;
    if (name === "[]") return `(${first})[${rest[0]}]`;
    const unit = TAKE_A_UNIT.has(name) ? /^'([a-z]+)'$/i.exec(first ?? "")?.[1] : undefined;
    if (unit !== undefined) return `${name}(${[unit, ...rest].join(", ")})`;
    return `${quoteIdentifier(name)}(${operands.join(", ")})`;
  }

  private field({ input, index }: Plan.GetField): string {
    const { fields } = input.type as StructType;
    if (firstRepeatedName(fields.map(({ name }) => name)) === undefined) {
      return `(${this.print(input)}).${quoteIdentifier(required(fields[index]).name)}`;
    }
    return `${castTo(this.print(input), structOf(fields.map(({ type }, at) => field(`f${at}`, type))))}.f${index}`;
  }

  private subquery({ form, query, inputs }: Plan.Subquery): string {
    const select = `(${this.relation(query)})`;
    if (form === "scalar") return select;
    return form === "exists" ? `(EXISTS ${select})` : `((${this.list(inputs)}) IN ${select})`;
  }

  private aggregate({ name, args, distinct, ignoreNulls, filter, orderBy }: Plan.AggregateCall): string {
    const operands = name === "count" && args.length === 0 ? "*" : this.list(args);
    return [
      `${name}(${distinct ? "DISTINCT " : ""}${operands})`,
      orderBy?.length ? ` WITHIN GROUP (ORDER BY ${this.sortKeys(orderBy)})` : "",
      filter ? ` FILTER (WHERE ${this.print(filter)})` : "",
      ignoreNulls ? " IGNORE NULLS" : "",
    ].join("");
  }

  /** Spark takes no cast here. */
  private offset(node: Plan.Expression): string {
    if (node.kind !== "literal" || node.value === null) return this.print(node);
    const { type, value } = node;
    if (type.kind === "interval") return formatInterval(value as number | bigint, type);
    if (type.kind === "decimal") return `${formatDecimal(value as bigint, type.scale)}BD`;
    return isFloating(type) ? `${value}D` : this.print(node);
  }

  private window({ call, partitionBy, orderBy, frame }: Plan.WindowCall): string {
    const bound = (edge: Plan.FrameBound): string =>
      "offset" in edge ? `${this.offset(edge.offset)} ${edge.kind}` : edge.kind.replace("-", " ");
    const clauses = [
      partitionBy.length > 0 ? `PARTITION BY ${this.list(partitionBy)}` : "",
      orderBy.length > 0 || frame || NEED_AN_ORDER.test(call.name) ? `ORDER BY ${this.sortKeys(orderBy) || "0"}` : "",
      frame ? `${frame.unit} BETWEEN ${bound(frame.start)} AND ${bound(frame.end)}` : "",
    ];
    return `${this.aggregate(call)} OVER (${clauses.join(" ")})`;
  }
}
