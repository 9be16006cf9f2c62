import { malformed, unsupported } from "../../core/errors.js";
import { arrayOf, BIGINT, BOOLEAN, type DataType, DOUBLE } from "../../core/types.js";
import type { Expression, SortKey } from "../expression.js";
import { and, ascending, ifElse, isNotNull, literal, nullOf } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { isDatetime } from "../typing/cast-rules.js";
import { typeMismatch } from "../typing/coercion.js";
import { aggregate, refuseClause } from "./aggregate-signature.js";
import { average, interpolatedType } from "./aggregates.js";
import type { AggregateOptions, AggregateResolver, FunctionFamily } from "./family.js";
import { ANY, exactly, INTEGRAL, NUMBER_OR_INTERVAL, NUMERIC, ORDERABLE, oneOf, typeClass } from "./parameters.js";
import { aliased, argumentAt, checkArity, coerceArguments, constantArgument, each, typeOfFirst } from "./signature.js";

const RANKED = oneOf(NUMBER_OR_INTERVAL, typeClass("a date or a timestamp", isDatetime));

const ofOne = aggregate([DOUBLE], DOUBLE);

const ofPairs: AggregateResolver = (args, name, options) => {
  if (options.distinct) throw unsupported(`${name} with DISTINCT`);
  return aggregate([DOUBLE, DOUBLE], DOUBLE)(args, name, options);
};

function meanOfPairs(side: 0 | 1): AggregateResolver {
  return (given, name, options) => {
    const args = coerceArguments(name, given, [NUMERIC, NUMERIC]);
    const input = argumentAt(args, side);
    return average([ifElse(and(...args.map(isNotNull)), input, nullOf(input.type))], "avg", options);
  };
}

function fraction(name: string, given: Expression): number {
  const folded = castTo(given.kind === "cast" ? given.input : given, DOUBLE);
  const value = folded.kind === "literal" ? folded.value : null;
  if (typeof value === "number" && value >= 0 && value <= 1) return value;
  throw typeMismatch(`The percentage of ${name} must be a literal from 0 to 1`);
}

/** One fraction or an array of them, as a literal. */
function fractions(name: string, given: Expression): Expression {
  if (given.type.kind !== "array") return literal(fraction(name, given), DOUBLE);
  const { element } = given.type;
  const written = given.kind === "call" && given.name === "array" ? given.args : [given];
  const items =
    given.kind === "literal" && Array.isArray(given.value)
      ? given.value.map((item) => literal(item, element))
      : written;
  if (items.length === 0) throw typeMismatch(`${name} needs at least one percentage`);
  const values = items.map((item) => fraction(name, item));
  return literal(values, arrayOf(DOUBLE, false));
}

function percentiles(resolver: (result: (type: DataType) => DataType) => AggregateResolver): AggregateResolver {
  return (args, name, options) => {
    checkArity(name, args, 2, 3);
    const wanted = fractions(name, argumentAt(args, 1));
    const result = (type: DataType): DataType => (wanted.type.kind === "array" ? arrayOf(type, false) : type);
    return resolver(result)(args.with(1, wanted), name, options);
  };
}

const exactPercentile = percentiles((result) => (args, name, options) => {
  const frequency = args[2];
  if (frequency && !(frequency.kind === "literal" && Number(frequency.value) === 1)) {
    throw unsupported(`${name} with a frequency`);
  }
  const resolver = aggregate([NUMBER_OR_INTERVAL, ANY], (typed) => result(interpolatedType(typeOfFirst(typed))));
  return resolver(args.slice(0, 2), name, options);
});

const approximatePercentile = percentiles((result) =>
  aggregate([RANKED, ANY, INTEGRAL], (typed) => result(typeOfFirst(typed)), { optional: 1, constants: [2] }),
);

function onlySortKey(name: string, { orderBy = [], distinct }: AggregateOptions): SortKey {
  if (distinct) refuseClause(name, "DISTINCT");
  if (orderBy.length === 1 && orderBy[0]) return orderBy[0];
  throw malformed("INVALID_WITHIN_GROUP_EXPRESSION", `${name} needs WITHIN GROUP (ORDER BY …) with one expression`);
}

const orderedPercentile: AggregateResolver = (args, name, options) => {
  checkArity(name, args, 1);
  const key = onlySortKey(name, options);
  const expression = argumentAt(coerceArguments(name, [key.expression], [NUMBER_OR_INTERVAL]), 0);
  const wanted = literal(fraction(name, argumentAt(args, 0)), DOUBLE);
  const resolver = aggregate([DOUBLE], interpolatedType(expression.type), { takes: "WITHIN GROUP" });
  return resolver([wanted], name, { ...options, orderBy: [{ ...key, expression }] });
};

/** `mode(x, true)` is `mode() WITHIN GROUP (ORDER BY x)`. */
const mode: AggregateResolver = (given, name, options) => {
  if (given.length === 0) {
    return aggregate([], onlySortKey(name, options).expression.type, { takes: "WITHIN GROUP" })([], name, options);
  }
  const call = aggregate([ORDERABLE, exactly(BOOLEAN)], typeOfFirst, { optional: 1 })(given, name, options);
  const input = argumentAt(call.args, 0);
  const lowest = given.length > 1 && constantArgument(name, call.args, 1) === true;
  return lowest ? mode([], name, { ...options, orderBy: [ascending(input)] }) : { ...call, args: [input] };
};

export const STATISTICS: FunctionFamily = {
  aggregates: {
    ...aliased(["stddev_samp", "stddev", "std"], ofOne),
    ...aliased(["var_samp", "variance"], ofOne),
    ...each(["stddev_pop", "var_pop", "skewness", "kurtosis"], ofOne),
    ...each(["corr", "covar_pop", "covar_samp", "regr_r2", "regr_slope", "regr_intercept"], ofPairs),
    ...each(["regr_sxx", "regr_sxy", "regr_syy"], ofPairs),
    regr_avgx: meanOfPairs(1),
    regr_avgy: meanOfPairs(0),
    regr_count: aggregate([NUMERIC, NUMERIC], BIGINT, { nullable: false }),
    approx_count_distinct: aggregate([ORDERABLE, DOUBLE], BIGINT, { optional: 1, constants: [1], nullable: false }),
    median: aggregate([NUMBER_OR_INTERVAL], (args) => interpolatedType(typeOfFirst(args))),
    percentile: exactPercentile,
    ...aliased(["percentile_approx", "approx_percentile"], approximatePercentile),
    ...each(["percentile_cont", "percentile_disc"], orderedPercentile),
    mode,
  },
};
