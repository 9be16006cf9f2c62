import { MICROS_PER_DAY } from "../../core/datetime.js";
import { fitsPrecision, formatDecimal } from "../../core/decimal.js";
import { malformed } from "../../core/errors.js";
import { formatType } from "../../core/type-text.js";
import { asNullable, type DataType, isFloating, isInteger, isNested, isTimestamp, sameType } from "../../core/types.js";
import type { Value } from "../../core/values.js";
import type { Cast, Expression, Literal } from "../expression.js";
import { literal } from "../expressions.js";
import { canCast, holdsInside, isExactNumeric } from "./cast-rules.js";
import { commonType } from "./common-type.js";
import { decimalForInteger } from "./decimal-types.js";
import { asInteger, powerOfTen, roundToScale, scaleOf } from "./exact-numbers.js";
import { valueFromText } from "./value-from-text.js";

const computedLiterals = new WeakSet<Expression>();

/** A literal that stands for a computation. Spark types `price * 2` by the digits of 2, but not `price * int('2')`. */
export function computedLiteral(value: Value, type: DataType): Literal {
  const computed = literal(value, type);
  computedLiterals.add(computed);
  return computed;
}

export const isWrittenLiteral = (node: Expression): boolean => node.kind === "literal" && !computedLiterals.has(node);

/** Spark's CAST or TRY_CAST. A literal is converted at once where that cannot fail, so that pruning can read it. */
export function castTo(input: Expression, type: DataType, mode: Cast["mode"] = "ansi"): Expression {
  if (sameType(input.type, type)) return input;
  if (!canCast(input.type, type) || (mode === "try" && mayLoseKey(input.type, type))) {
    throw malformed("DATATYPE_MISMATCH", `Cannot cast ${formatType(input.type)} to ${formatType(type)}`);
  }
  const folded = input.kind === "literal" ? convert(input.value, input.type, type) : undefined;
  if (folded !== undefined) return computedLiteral(folded, type);
  if (mode === "try") return { kind: "cast", input, type: asNullable(type), mode, nullable: true };
  return { kind: "cast", input, type, mode, nullable: input.nullable || mayGiveNull(input.type, type) };
}

/** A map's key cannot become NULL. */
function mayLoseKey(from: DataType, to: DataType): boolean {
  if (from.kind === "map" && to.kind === "map" && to.key.kind !== "string") {
    const widest = commonType([from.key, to.key]);
    if (from.key.kind === "string" || !widest || !sameType(widest, to.key)) return true;
  }
  return isNested(from) && !holdsInside(from, to, (source, target) => !mayLoseKey(source, target));
}

/** Spark calls these casts nullable even in ANSI mode, where only NaN and infinity turn to NULL. */
function mayGiveNull(from: DataType, to: DataType): boolean {
  if (from.kind === "string") return to.kind !== "binary";
  if (isFloating(from)) return isExactNumeric(to) || to.kind === "timestamp";
  if (to.kind !== "decimal") return false;
  if (from.kind === "decimal") {
    return to.precision - to.scale < from.precision - from.scale + Number(to.scale < from.scale);
  }
  return isInteger(from) ? to.precision - to.scale < decimalForInteger(from.kind).precision : to.precision === to.scale;
}

function convert(value: Value, from: DataType, to: DataType): Value | undefined {
  if (value === null) return null;
  if (typeof value === "string") return valueFromText(value, to);
  if (typeof value !== "number" && typeof value !== "bigint") return undefined;
  if (isExactNumeric(from)) return convertExact(BigInt(value), scaleOf(from), to);
  if (isFloating(from) && isFloating(to)) return to.kind === "float" ? Math.fround(Number(value)) : value;
  if (from.kind === "date" && isTimestamp(to)) return asInteger(BigInt(value) * MICROS_PER_DAY, "bigint");
  return isTimestamp(from) && isTimestamp(to) ? value : undefined;
}

function convertExact(unscaled: bigint, scale: number, to: DataType): Value | undefined {
  if (isInteger(to)) return asInteger(unscaled / powerOfTen(scale), to.kind);
  if (isFloating(to) || to.kind === "string") return valueFromText(formatDecimal(unscaled, scale), to);
  if (to.kind !== "decimal") return undefined;
  const rounded = roundToScale(unscaled, scale, to.scale);
  return fitsPrecision(rounded, to.precision) ? rounded : undefined;
}
