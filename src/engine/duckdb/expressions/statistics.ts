import { BIGINT, DOUBLE } from "../../../core/types.js";
import { each } from "../../../plan/functions/signature.js";
import type { AggregateRenderer, AggregateRenderers, AggregateSite } from "./aggregate-renderer.js";
import { allPresent, when } from "./conditions.js";
import { failure } from "./raised.js";
import { as } from "./renderer.js";
import { computeOnce, mapList, share } from "./share.js";

/** DuckDB's own variances fail on NaN and infinity. Its covariances do not. */
function variance(kind: "pop" | "samp"): AggregateRenderer {
  return (call, x) => call.apply(`covar_${kind}`, [x, x]);
}

const root =
  (renderer: AggregateRenderer): AggregateRenderer =>
  (call, x) =>
    `sqrt(${renderer(call, x)})`;

/** DuckDB's skewness and kurtosis are of a sample, and lose their digits far from zero, so this makes two passes. */
function standardMoment(order: 3 | 4, less: number): AggregateRenderer {
  return (call, x) =>
    computeOnce([call.apply("list", [x], allPresent(x)), call.apply("avg", [x])], (values, mean) =>
      computeOnce([mean], (centre) => {
        const moment = (power: number): string =>
          `list_avg(${mapList(values, (value) => `pow(${value} - ${centre}, ${power})`)})`;
        const varies = `list_min(${values}) <> list_max(${values}) OR NOT isfinite(${centre})`;
        return `(CASE WHEN ${varies} THEN ${moment(order)} / pow(${moment(2)}, ${order / 2}) - ${less} END)`;
      }),
    );
}

/** Means and covariances over the rows that have both values. */
type Moments = Record<"count" | "x" | "y" | "xx" | "xy" | "yy", string>;

function regression(formula: (moments: Moments) => string): AggregateRenderer {
  return (call, y, x) => {
    const over = (name: string, ...args: string[]): string => call.apply(name, args, allPresent(x, y));
    const means = { x: over("avg", x), y: over("avg", y) };
    const spreads = { xx: over("covar_pop", x, x), xy: over("covar_pop", y, x), yy: over("covar_pop", y, y) };
    return as(formula({ ...means, ...spreads, count: over("count", x) }), DOUBLE);
  };
}

const slope = ({ xx, xy }: Moments): string => `(${xy} / nullif(${xx}, 0))`;

function correlation({ count, xx, xy, yy }: Moments): string {
  const constant = failure("DIVIDE_BY_ZERO", DOUBLE, "corr is undefined, since one of its arguments does not vary");
  return `CASE WHEN ${count} < 2 THEN NULL WHEN ${xx} * ${yy} = 0 THEN ${constant} ELSE ${xy} / sqrt(${xx} * ${yy}) END`;
}

/** Spark computes in doubles, and truncates for an interval. */
function asResult(call: AggregateSite, doubles: string): string {
  const { type } = call;
  const element = type.kind === "array" ? type.element : type;
  if (element.kind !== "interval") return doubles;
  return as(type.kind === "array" ? mapList(doubles, (item) => `trunc(${item})`) : `trunc(${doubles})`, type);
}

/** Between two equal values DuckDB still interpolates, which can change the last digit. */
function interpolated(call: AggregateSite, input: string, wanted: string): string {
  const snapped = (between: string, value: string): string =>
    when(`abs(${between} - ${value}) <= abs(${value}) * ${Number.EPSILON} AND isfinite(${value})`, value, between);
  const quantiles = ["quantile_cont", "quantile_disc"].map((name) => call.apply(name, [input, wanted]));
  if (call.type.kind !== "array") return share(quantiles, snapped);
  return share(quantiles, (between, values) =>
    when(
      `${between} IS NOT NULL`,
      mapList(`list_zip(${between}, ${values})`, (pair) => snapped(`${pair}[1]`, `${pair}[2]`)),
    ),
  );
}

const discrete: typeof interpolated = (call, input, wanted) => call.apply("quantile_disc", [input, wanted]);

/** In descending order it is the same percentile of the negated values. */
function orderedPercentile(quantile: typeof interpolated): AggregateRenderer {
  return (call, wanted) => {
    const sign = call.orderBy?.[0]?.descending ? "-" : "+";
    return asResult(call, `(0 ${sign} ${quantile(call, `${sign} ${as(call.orderValues.join(), DOUBLE)}`, wanted)})`);
  };
}

export const STATISTICS: AggregateRenderers = {
  var_pop: variance("pop"),
  var_samp: variance("samp"),
  stddev_pop: root(variance("pop")),
  stddev_samp: root(variance("samp")),
  skewness: standardMoment(3, 0),
  kurtosis: standardMoment(4, 3),
  ...each<AggregateRenderer>(["covar_pop", "covar_samp"], (call, ...args) => call.apply(call.name, args)),
  corr: regression(correlation),
  regr_count: (call, y, x) => as(call.apply("regr_count", [y, x]), BIGINT),
  regr_sxx: regression(({ count, xx }) => `${count} * ${xx}`),
  regr_sxy: regression(({ count, xy }) => `${count} * ${xy}`),
  regr_syy: regression(({ count, yy }) => `${count} * ${yy}`),
  regr_slope: regression(slope),
  regr_intercept: regression((moments) => `${moments.y} - ${slope(moments)} * ${moments.x}`),
  regr_r2: regression(
    ({ xx, xy, yy }) => `CASE WHEN ${xx} = 0 THEN NULL WHEN ${yy} = 0 THEN 1 ELSE ${xy} * ${xy} / (${xx} * ${yy}) END`,
  ),
  // DuckDB's estimates are not Spark's, and the exact answer is within the error that Spark allows itself.
  approx_count_distinct: (call, input) => call.apply("count", [call.distinct ? input : `DISTINCT ${input}`]),
  percentile_approx: discrete,
  percentile: (call, input, wanted) => asResult(call, interpolated(call, as(input, DOUBLE), wanted)),
  median: (call, input) => asResult(call, call.apply("quantile_cont", [as(input, DOUBLE), "0.5e0"])),
  percentile_cont: orderedPercentile(interpolated),
  percentile_disc: orderedPercentile(discrete),
  // Among equally frequent values, DuckDB takes the first.
  mode: (call, input = call.orderValues.join()) => call.apply("mode", [input + call.orderClause], allPresent(input)),
};
