import { fitsPrecision } from "../../../core/decimal.js";
import { formatType } from "../../../core/type-text.js";
import { type DataType, DOUBLE, INT, isFloating, isInteger } from "../../../core/types.js";
import type { Value } from "../../../core/values.js";
import { each } from "../../../plan/functions/signature.js";
import { asInteger, magnitude, powerOfTen, scaleOf } from "../../../plan/typing/exact-numbers.js";
import { allPresent, orFail } from "./conditions.js";
import { narrowDecimal } from "./decimals.js";
import { saturatedLong } from "./math.js";
import { failure } from "./raised.js";
import {
  argumentType,
  as,
  type CallSite,
  type HostFunction,
  literalArgument,
  type Renderers,
  sharing,
  tryAs,
} from "./renderer.js";

/** A double holds every power of ten up to this one exactly. */
const EXACT_POWERS = 22;
/** No number has a digit this far from the point. */
const FARTHEST_PLACE = 400;

/** `digits` with the last `dropped` of them rounded away, as the function `name` rounds. */
function dropDigits(name: string, digits: bigint, dropped: number): bigint {
  const unit = powerOfTen(dropped);
  const [kept, rest] = [digits / unit, digits % unit];
  const beyondHalf = 2n * magnitude(rest) - unit;
  const nearer = beyondHalf > 0n || (beyondHalf === 0n && (name === "round" || kept % 2n !== 0n));
  const away = name === "ceil" ? rest > 0n : name === "floor" ? rest < 0n : nearer;
  return away ? kept + (digits < 0n ? -1n : 1n) : kept;
}

function roundValue(name: string, value: number | bigint, from: DataType, to: DataType, places: number): Value {
  if (isFloating(from)) {
    const [mantissa = "", exponent] = Number(value).toExponential().split("e");
    const scale = (mantissa.split(".")[1]?.length ?? 0) - Number(exponent);
    if (scale <= places) return value;
    return Number(`${dropDigits(name, BigInt(mantissa.replace(".", "")), scale - places)}e${-places}`);
  }
  const digits = dropDigits(name, BigInt(value), scaleOf(from) - places) * powerOfTen(scaleOf(to) - places);
  if (isInteger(to)) return asInteger(digits, to.kind) ?? null;
  return to.kind === "decimal" && fitsPrecision(digits, to.precision) ? digits : null;
}

function exactRounding(name: string, from: DataType, to: DataType): HostFunction {
  return {
    name,
    parameters: [from, INT],
    result: to,
    compute: (value, places) =>
      value === null ? null : roundValue(name, value as number | bigint, from, to, Number(places)),
  };
}

/**
 * Spark rounds the digits that it would print, so 2.675 rounds up though the double lies below. Comparing with the
 * double nearest to the halfway point gives the same answer while that point has at most 15 digits.
 */
function roundDouble({ name, host }: CallSite, x: string, places: number): string {
  const exact = host(exactRounding(name, DOUBLE, DOUBLE), x, String(places));
  const rest = `WHEN isfinite(${x}) THEN ${exact} + 0e0 ELSE ${x}`;
  if (Math.abs(places) > EXACT_POWERS) return `(CASE ${rest} END)`;
  const [up, down] = (places >= 0 ? ["*", "/"] : ["/", "*"]).map((operator) => `${operator} 1e${Math.abs(places)}`);
  const below = `floor(abs(${x}) ${up})`;
  const half = `(${below} + 0.5e0) ${down}`;
  const rises =
    name === "round" ? `abs(${x}) >= ${half}` : `abs(${x}) > ${half} OR abs(${x}) = ${half} AND ${below} % 2 = 1`;
  return `(CASE WHEN ${below} < 1e14 THEN sign(${x}) * (${below} + CAST(${rises} AS INTEGER)) ${down} + 0e0 ${rest} END)`;
}

function roundExact(call: CallSite, input: string, places: number): string {
  const [from, to] = [argumentType(call), call.type];
  if (places >= scaleOf(from)) return as(input, to);
  if (call.name === "round" && from.kind === "decimal" && to.kind === "decimal" && places >= 0) {
    return narrowDecimal({ sql: input, type: from }, to);
  }
  const rounded =
    call.name === "round" && isInteger(from) && places > -20
      ? tryAs(`round(CAST(${input} AS HUGEINT), ${places})`, to)
      : call.host(exactRounding(call.name, from, to), input, String(places));
  const code = isInteger(to) ? "ARITHMETIC_OVERFLOW" : "NUMERIC_VALUE_OUT_OF_RANGE";
  const overflow = failure(code, to, `{} does not fit ${formatType(to)} once rounded`, input);
  return orFail(rounded, allPresent(input), overflow);
}

const rounding = sharing((call, input) => {
  const floating = isFloating(argumentType(call));
  if (call.args.length === 1) {
    return floating ? saturatedLong(`${call.name}(${input})`) : as(`${call.name}(${input})`, call.type);
  }
  const places = Math.max(-FARTHEST_PLACE, Math.min(FARTHEST_PLACE, Number(literalArgument(call, 1))));
  return floating ? as(roundDouble(call, as(input, DOUBLE), places), call.type) : roundExact(call, input, places);
});

export const ROUNDING: Renderers = each(["round", "bround", "ceil", "floor"], rounding);
