// Outside a function's domain Java gives NaN, and Spark's logarithms NULL, where DuckDB fails.
import { BIGINT, DOUBLE } from "../../../core/types.js";
import { each } from "../../../plan/functions/signature.js";
import { as, native, type Renderer, type Renderers, sharing } from "./renderer.js";

const NAN = "'nan'::DOUBLE";

const nanWhere = (outside: (x: string) => string, inside?: (x: string) => string): Renderer =>
  sharing(({ name }, x) => `(CASE WHEN ${outside(x)} THEN ${NAN} ELSE ${inside?.(x) ?? `${name}(${x})`} END)`);

const periodic = (inside?: (x: string) => string): Renderer => nanWhere((x) => `isinf(${x})`, inside);

const logarithm = sharing(({ name }, x) => `(CASE WHEN ${x} > 0 THEN ${name}(${x}) END)`);

/** Kahan's forms, which divide out the rounding error of `1 + x` and of `exp(x)`. */
const log1p = sharing((_, x) => {
  const corrected = `ln(1 + ${x}) * (${x} / ((1 + ${x}) - 1))`;
  return `(CASE WHEN ${x} <= -1 THEN NULL WHEN 1 + ${x} = 1 OR isinf(${x}) THEN ${x} ELSE ${corrected} END)`;
});
const expm1 = sharing((_, x) => {
  const corrected = `(exp(${x}) - 1) * ${x} / ln(exp(${x}))`;
  return `(CASE WHEN abs(${x}) > 1 THEN exp(${x}) - 1 WHEN exp(${x}) = 1 THEN ${x} ELSE ${corrected} END)`;
});

const hypot = sharing((_, x, y) => {
  const size = `greatest(abs(${x}), abs(${y}))`;
  const scale = `(CASE WHEN ${size} > 1e150 THEN ${2 ** -600} WHEN ${size} < 1e-150 THEN ${2 ** 600} ELSE 1e0 END)`;
  const length = `sqrt(pow(${x} * ${scale}, 2) + pow(${y} * ${scale}, 2)) / ${scale}`;
  const infinite = `(isinf(${x}) OR isinf(${y})) AND ${x} + ${y} IS NOT NULL`;
  return `(CASE WHEN ${infinite} THEN 'inf'::DOUBLE ELSE ${length} END)`;
});

const widthBucket = sharing((_, ...args) => {
  const [value, low, high] = args.map((arg) => as(arg, DOUBLE));
  const count = args[3];
  const isRange = `${low} <> ${high} AND isfinite(${low}) AND isfinite(${high})`;
  const valid = `${count} BETWEEN 1 AND ${2n ** 63n - 2n} AND NOT isnan(${value}) AND ${isRange}`;
  const before = `CASE WHEN ${low} < ${high} THEN ${value} < ${low} ELSE ${value} > ${low} END`;
  const after = `CASE WHEN ${low} < ${high} THEN ${value} >= ${high} ELSE ${value} <= ${high} END`;
  const inside = `least(${saturatedLong(`trunc(${count} * (${value} - ${low}) / (${high} - ${low}))`)}, ${count}) + 1`;
  return `(CASE WHEN ${valid} THEN CASE WHEN ${before} THEN 0 WHEN ${after} THEN ${count} + 1 ELSE ${inside} END END)`;
});

/** A whole double as Java narrows it. `whole` must be repeatable. */
export function saturatedLong(whole: string): string {
  const [least, most] = [`'${-(2n ** 63n)}'::BIGINT`, 2n ** 63n - 1n];
  const beyond = `CASE WHEN isnan(${whole}) THEN 0 WHEN ${whole} > 0 THEN ${most} WHEN ${whole} < 0 THEN ${least} END`;
  return `coalesce(TRY_CAST(${whole} AS BIGINT), ${beyond})`;
}

export const MATH: Renderers = {
  ...each(["atan", "cbrt", "cosh", "sinh", "tanh", "asinh", "exp"], native()),
  ...each(["sin", "cos", "tan"], periodic()),
  cot: periodic((x) => `1 / tan(${x})`),
  csc: periodic((x) => `1 / sin(${x})`),
  sec: periodic((x) => `1 / cos(${x})`),
  ...each(
    ["asin", "acos"],
    nanWhere((x) => `abs(${x}) > 1`),
  ),
  atanh: nanWhere(
    (x) => `abs(${x}) > 1`,
    (x) => `CASE WHEN abs(${x}) = 1 THEN ${x} / 0e0 ELSE atanh(${x}) END`,
  ),
  // Adding zero turns -0.0 into 0.0.
  atan2: (_, y, x) => `atan2(${y} + 0e0, ${x} + 0e0)`,
  acosh: nanWhere((x) => `${x} < 1`),
  sqrt: nanWhere((x) => `${x} < 0`),
  ...each(["ln", "log10"], logarithm),
  log2: sharing((_, x) => `(CASE WHEN ${x} > 0 THEN ln(${x}) / ln(2) END)`),
  log: sharing((_, base, x) => `(CASE WHEN ${base} > 0 AND ${x} > 0 THEN ln(${x}) / ln(${base}) END)`),
  log1p,
  expm1,
  hypot,
  pow: sharing((_, x, y) => `(CASE WHEN abs(${x}) = 1 AND NOT isfinite(${y}) THEN ${NAN} ELSE pow(${x}, ${y}) END)`),
  degrees: (_, x) => `(${x} * ${180 / Math.PI}e0)`,
  radians: (_, x) => `(${x} * ${Math.PI / 180}e0)`,
  rint: sharing((_, x) => `(CASE WHEN abs(${x} - trunc(${x})) = 0.5 THEN 2 * round(${x} / 2) ELSE round(${x}) END)`),
  signum: sharing((_, x) => {
    const number = as(x, DOUBLE);
    return `(CASE WHEN ${number} = 0 OR isnan(${number}) THEN ${number} ELSE sign(${number}) END)`;
  }),
  factorial: sharing((_, n) => as(`CASE WHEN ${n} BETWEEN 0 AND 20 THEN factorial(${n}) END`, BIGINT)),
  width_bucket: widthBucket,
};
