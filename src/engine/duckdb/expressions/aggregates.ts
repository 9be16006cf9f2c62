import { formatType } from "../../../core/type-text.js";
import { BIGINT, type DataType, DOUBLE, decimalOf, isNested, MAX_DECIMAL_PRECISION } from "../../../core/types.js";
import { each } from "../../../plan/functions/signature.js";
import { powerOfTen, scaleOf } from "../../../plan/typing/exact-numbers.js";
import type { AggregateRenderer, AggregateRenderers, AggregateSite } from "./aggregate-renderer.js";
import { allPresent, orFail, when } from "./conditions.js";
import { decimalOperation } from "./decimals.js";
import { orderable } from "./ordering.js";
import { printLiteral } from "./print-literal.js";
import { failure } from "./raised.js";
import { argumentType, as, isTry, literalArgument, tryAs } from "./renderer.js";
import { share } from "./share.js";

const nativeAggregate: AggregateRenderer = (call, ...args) => as(call.apply(call.name, args), call.type);

/** `result` is NULL where it overflows, and `total` where there are no values. */
function orOverflow(call: AggregateSite, result: string, total: string): string {
  if (isTry(call)) return result;
  const message = `The ${call.name} of values that add up to {} does not fit ${formatType(call.type)}`;
  return orFail(result, allPresent(total), failure("ARITHMETIC_OVERFLOW", call.type, message, total));
}

/** DuckDB lets a sum grow past the 38 digits of its own type, and a cast to that type checks nothing. */
function fitted(total: string, type: DataType): string {
  if (type.kind !== "decimal" || type.precision < MAX_DECIMAL_PRECISION) return tryAs(total, type);
  return when(`abs(${total}) <= ${printLiteral(powerOfTen(type.precision) - 1n, type)}`, total);
}

const sum: AggregateRenderer = (call, input) => {
  const total = call.apply("sum", [input]);
  if (call.type.kind === "double") return as(total, DOUBLE);
  // The check reads the sum again, which DuckDB computes once, and keeps clear of a lambda's cost for each group.
  return orOverflow(call, fitted(total, call.type), total);
};

const average: AggregateRenderer = (call, input) => {
  const { type, host } = call;
  const [total, rows] = [call.apply("sum", [input]), call.apply("count", [input])];
  if (type.kind === "double") return `(${as(total, DOUBLE)} / ${rows})`;
  const [totalType, countType] = [decimalOf(MAX_DECIMAL_PRECISION, scaleOf(argumentType(call))), decimalOf(19, 0)];
  // Spark adds intervals in their own type, which can overflow.
  const [checked, quotientType] = type.kind === "decimal" ? [total, type] : [tryAs(total, type), countType];
  const quotient = share([tryAs(checked, totalType), as(rows, countType)], (dividend, divisor) =>
    decimalOperation("/", { sql: dividend, type: totalType }, { sql: divisor, type: countType }, quotientType, host),
  );
  return orOverflow(call, tryAs(quotient, type), total);
};

const count: AggregateRenderer = (call, ...args) => {
  if (args.length <= 1) return call.apply("count", args.length === 0 ? ["*"] : args);
  return call.apply("count", [`row(${args.join(", ")})`], allPresent(...args));
};

const extreme: AggregateRenderer = (call, input) =>
  isNested(call.type)
    ? call.apply(`arg_${call.name}`, [input, orderable(input, call.type)])
    : call.apply(call.name, [input]);

const extremeBy: AggregateRenderer = (call, value, key) =>
  call.apply(`arg_${call.name.slice(0, 3)}_null`, [value, orderable(key, argumentType(call, 1))], allPresent(key));

function pick(name: string): AggregateRenderer {
  return (call, input) => call.apply(name, [input], call.ignoreNulls ? allPresent(input) : undefined);
}

const orEmpty = (list: string, type: DataType): string => `coalesce(${list}, ${as("[]", type)})`;

const listagg: AggregateRenderer = (call, input, separator) => {
  const asText = (sql: string): string => (call.type.kind === "string" ? sql : `hex(${sql})`);
  const between = (literalArgument(call, 1) ?? null) === null ? "''" : asText(separator);
  const order = call.orderClause || (call.distinct ? ` ORDER BY ${asText(input)}` : "");
  const joined = call.apply("string_agg", [asText(input), between + order]);
  return call.type.kind === "string" ? joined : `unhex(${joined})`;
};

export const AGGREGATES: AggregateRenderers = {
  count,
  count_if: (call, input) => as(call.apply("count", [input], input), BIGINT),
  ...each(["min", "max"], extreme),
  ...each(["min_by", "max_by"], extremeBy),
  ...each(["sum", "try_sum"], sum),
  ...each(["avg", "try_avg"], average),
  ...each(["first", "any_value"], pick("first")),
  last: pick("last"),
  ...each(["bool_and", "bool_or", "bit_and", "bit_or", "bit_xor"], nativeAggregate),
  collect_list: (call, input) => orEmpty(call.apply("list", [input], allPresent(input)), call.type),
  // Spark promises no order. Sorting makes the result repeatable.
  collect_set: (call, input) =>
    orEmpty(
      `list_sort(${call.apply("list", [call.distinct ? input : `DISTINCT ${input}`], allPresent(input))})`,
      call.type,
    ),
  listagg,
};
