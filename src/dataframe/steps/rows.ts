import { unsupported } from "../../core/errors.js";
import { functionKind } from "../../plan/functions/resolve.js";
import { callSyntax, type ExpressionSyntax, typedSyntax } from "../../sql/syntax/expression.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import { badArgument, checkCount, checkKeys, type Several } from "../arguments.js";
import { Column, type ColumnOrName, operandSyntax } from "../columns/column.js";
import { expr, sortKeys } from "../columns/constructors.js";
import { columnsNamed, knowingColumns, notOrdinal, STAR, select } from "./building.js";

export interface SampleOptions {
  readonly fraction: number;
  readonly seed?: number | bigint;
  /** Only false is supported. */
  readonly withReplacement?: boolean;
}

export function filterRows(input: QuerySyntax, condition: Column | string): QuerySyntax {
  const column = typeof condition === "string" ? expr(condition) : condition;
  if (!(column instanceof Column)) {
    throw badArgument("A condition", 'SQL text or a Column, such as col("a").eq(1)', condition);
  }
  const { syntax } = column;
  if (input.kind !== "select" || !input.groupBy || !hasAggregate(syntax)) {
    return { kind: "filter", input, condition: syntax };
  }
  // As in Spark, a condition on aggregates directly after `agg` is a HAVING clause.
  return { ...input, having: input.having ? callSyntax("and", [input.having, syntax]) : syntax };
}

function hasAggregate(syntax: ExpressionSyntax): boolean {
  if (syntax.kind === "call" && functionKind(syntax.name) === "aggregate" && !syntax.over) return true;
  return operandsOf(syntax).some(hasAggregate);
}

function operandsOf(syntax: ExpressionSyntax): readonly ExpressionSyntax[] {
  switch (syntax.kind) {
    case "call":
    case "udf":
      return syntax.args;
    case "case": {
      const parts = syntax.branches.flatMap(({ when, result }) => [when, result]);
      return syntax.otherwise ? [...parts, syntax.otherwise] : parts;
    }
    case "in":
      return [syntax.input, ...syntax.list];
    case "subscript":
      return [syntax.input, syntax.index];
    case "subquery":
      return syntax.inputs;
    default:
      return "input" in syntax ? [syntax.input] : [];
  }
}

export function sortRows(input: QuerySyntax, columns: Several<ColumnOrName>): QuerySyntax {
  const keys = sortKeys(columns).map((key) => ({ ...key, expression: notOrdinal(key.expression) }));
  if (keys.length === 0) throw badArgument("The order", "at least one column", columns);
  return { kind: "sort", input, keys };
}

export function limitRows(input: QuerySyntax, part: "count" | "offset", rows: number): QuerySyntax {
  return { kind: "limit", input, [part]: operandSyntax(checkCount(rows, "The number of rows")) };
}

export function sampleRows(input: QuerySyntax, options: SampleOptions): QuerySyntax {
  const { fraction, seed, withReplacement } = checkKeys(options, "A sample", ["fraction", "seed", "withReplacement"]);
  if (withReplacement) throw unsupported("Sampling with replacement");
  if (typeof fraction !== "number" || !(fraction >= 0 && fraction <= 1)) {
    throw badArgument("The fraction", "from 0 to 1", fraction);
  }
  if (seed !== undefined && typeof seed !== "bigint" && !Number.isInteger(seed)) {
    throw badArgument("The seed", "a whole number", seed);
  }
  // As in Spark, a sample with no seed is given one now, so that each action sees the same rows.
  return { kind: "sample", input, fraction, seed: BigInt(seed ?? Math.floor(Math.random() * 2 ** 48)) };
}

export const distinctRows = (input: QuerySyntax): QuerySyntax => ({
  kind: "select",
  input,
  items: [STAR],
  distinct: true,
});

/** Keeps the first row of each key, so that a sort before it decides which. */
export function dropDuplicates(input: QuerySyntax, names: readonly string[]): QuerySyntax {
  return knowingColumns(input, (known) => {
    const keys = columnsNamed(known, names).map((column) => typedSyntax(column));
    const place = callSyntax("monotonically_increasing_id", []);
    return knowingColumns(select(known.query, [STAR, ...keys, place]), ({ query, columns }) => {
      const all = columns.map((column) => typedSyntax(column));
      const over = {
        partitionBy: all.slice(known.columns.length, -1),
        orderBy: all.slice(-1).map((expression) => ({ expression, descending: false, nullsFirst: true })),
      };
      const qualify = callSyntax("=", [{ ...callSyntax("row_number", []), over }, operandSyntax(1)]);
      return { kind: "select", input: query, items: all.slice(0, known.columns.length), qualify };
    });
  });
}
