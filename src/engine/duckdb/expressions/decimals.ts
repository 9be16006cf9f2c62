// Decimal arithmetic runs in SQL while the digits fit DuckDB's 38, and in JavaScript for the rows where they do not.
import { fitsPrecision } from "../../../core/decimal.js";
import { type DataType, type DecimalType, decimalOf, MAX_DECIMAL_PRECISION as MOST } from "../../../core/types.js";
import { type DecimalOperator, wholeDigits } from "../../../plan/typing/decimal-types.js";
import { divideRounding, powerOfTen, roundToScale } from "../../../plan/typing/exact-numbers.js";
import { as, type Host, type HostFunction, tryAs } from "./renderer.js";
import { computeOnce } from "./share.js";

export type ExactOperator = DecimalOperator | "div" | "pmod";

export interface DecimalOperand {
  readonly sql: string;
  readonly type: DecimalType;
}

/** SQL that is right, and cannot fail, while each operand has at most so many whole digits. */
interface FastPath {
  readonly sql: string;
  readonly wholeDigits: readonly [number, number];
}

const DOUBLE_DIGITS = 15;
const DIGITS_PER_STEP = 7;

/** A decimal's digits as a HUGEINT. */
export function unscaledSql({ sql, type }: DecimalOperand): string {
  if (type.scale === 0) return `CAST(${sql} AS HUGEINT)`;
  if (type.precision + type.scale > MOST) return `CAST(replace(CAST(${sql} AS VARCHAR), '.', '') AS HUGEINT)`;
  return `CAST(${as(sql, decimalOf(MOST, type.scale))} * ${powerOfTen(type.scale)} AS HUGEINT)`;
}

/** A decimal's digits as a BIGINT, while there are at most `DOUBLE_DIGITS` of them. */
function shortDigitsSql({ sql, type }: DecimalOperand): string {
  return `CAST(CAST(${as(sql, decimalOf(18, type.scale))} AS DOUBLE) * 1e${type.scale} AS BIGINT)`;
}

/** The decimal(38, scale) whose digits are an integer's. */
export function scaledSql(unscaled: string, scale: number): string {
  const whole = as(unscaled, decimalOf(MOST, 0));
  return scale === 0 ? whole : `(${whole} * '0.${"1".padStart(scale, "0")}'::DECIMAL(${scale},${scale}))`;
}

/** Rounds a half away from zero. NULL where the value does not fit. `input.sql` must be repeatable. */
export function narrowDecimal({ sql, type }: DecimalOperand, to: DecimalType): string {
  if (to.scale >= type.scale) return tryAs(sql, to);
  // DuckDB checks the range before it rounds, so rounding gets a step of its own, with room to carry.
  const rounded = as(sql, decimalOf(wholeDigits(type) + 1 + to.scale, to.scale));
  return tryAs(rounded, to);
}

/** Whether the operation is sure to give a value for operands that are not NULL, a zero divisor aside. */
export function cannotOverflow(
  operator: ExactOperator,
  left: DecimalType,
  right: DecimalType,
  result: DataType,
): boolean {
  if (operator === "%") return true;
  return (
    operator !== "div" &&
    operator !== "pmod" &&
    result.kind === "decimal" &&
    result.precision < MOST &&
    left.precision < MOST &&
    right.precision < MOST
  );
}

/** NULL where the result does not fit. The operands must be repeatable, and a divisor must not be zero. */
export function decimalOperation(
  operator: ExactOperator,
  left: DecimalOperand,
  right: DecimalOperand,
  result: DecimalType,
  host: Host,
): string {
  const fast = fastPath(operator, left, right, result);
  const exact = (): string => host(exactOperation(operator, left.type, right.type, result), left.sql, right.sql);
  if (!fast || fast.wholeDigits.some((digits) => digits < 0)) return exact();
  const tooLarge = [left, right].flatMap(({ sql, type }, index) => {
    const digits = fast.wholeDigits[index] ?? 0;
    return digits < wholeDigits(type) ? [`abs(${sql}) >= ${as(`'${powerOfTen(digits)}'`, type)}`] : [];
  });
  return tooLarge.length === 0 ? fast.sql : `(CASE WHEN ${tooLarge.join(" OR ")} THEN ${exact()} ELSE ${fast.sql} END)`;
}

function fastPath(
  operator: ExactOperator,
  left: DecimalOperand,
  right: DecimalOperand,
  result: DecimalType,
): FastPath | undefined {
  if (operator === "*") return multiplication(left, right, result);
  if (operator === "/" || operator === "div") return division(left, right, result, operator === "/");
  const scale = Math.max(left.type.scale, right.type.scale);
  const type = decimalOf(Math.min(MOST, Math.max(wholeDigits(left.type), wholeDigits(right.type)) + 1 + scale), scale);
  const [a, b] = [as(left.sql, type), as(right.sql, type)];
  const sql = operator === "pmod" ? positiveRemainder(a, b) : `(${a} ${operator} ${b})`;
  const room = wholeDigits(type) - 1;
  return { sql: narrowDecimal({ sql, type }, result), wholeDigits: [room, room] };
}

export function positiveRemainder(dividend: string, divisor: string): string {
  const remainder = `(${dividend} % ${divisor})`;
  return `(CASE WHEN ${remainder} < 0 THEN (${remainder} + ${divisor}) % ${divisor} ELSE ${remainder} END)`;
}

function multiplication(left: DecimalOperand, right: DecimalOperand, result: DecimalType): FastPath | undefined {
  const scale = left.type.scale + right.type.scale;
  const room = MOST - 1 - scale;
  if (room < 0) return undefined;
  const rightRoom = Math.min(wholeDigits(right.type), Math.max(room - wholeDigits(left.type), room >> 1));
  const precision = Math.min(MOST, left.type.precision + right.type.precision + 1);
  // DuckDB multiplies at the width of its operands.
  const [a, b] = [left, right].map(({ sql, type }) => (precision > 18 ? as(sql, decimalOf(MOST, type.scale)) : sql));
  const product = { sql: `(${a} * ${b})`, type: decimalOf(precision, scale) };
  return { sql: narrowDecimal(product, result), wholeDigits: [room - rightRoom, rightRoom] };
}

/** Long division in 64 bits, since DuckDB divides wider numbers a bit at a time. */
function division(
  left: DecimalOperand,
  right: DecimalOperand,
  result: DecimalType,
  rounds: boolean,
): FastPath | undefined {
  const shift = result.scale - left.type.scale + right.type.scale;
  const room = [
    Math.min(DOUBLE_DIGITS, MOST - 1 - shift) - left.type.scale,
    18 - DIGITS_PER_STEP - right.type.scale,
  ] as const;
  if (shift < 0 || Math.min(...room) < 0) return undefined;
  const digits = computeOnce([shortDigitsSql(left), shortDigitsSql(right)], (a, b) => {
    let [quotient, rest] = [`CAST(${a} // ${b} AS HUGEINT)`, `${a} % ${b}`];
    for (let wanted = shift; wanted > 0; wanted -= DIGITS_PER_STEP) {
      const step = powerOfTen(Math.min(wanted, DIGITS_PER_STEP));
      [quotient, rest] = [`(${quotient} * ${step} + ${rest} * ${step} // ${b})`, `${rest} * ${step} % ${b}`];
    }
    return rounds ? `${quotient} + ${rest} * 2 // ${b}` : quotient;
  });
  return { sql: tryAs(scaledSql(digits, result.scale), result), wholeDigits: room };
}

function exactOperation(
  operator: ExactOperator,
  left: DecimalType,
  right: DecimalType,
  result: DecimalType,
): HostFunction {
  const scale = Math.max(left.scale, right.scale);
  const operate = (a: bigint, b: bigint): bigint => {
    if (operator === "/") return divideRounding(a * powerOfTen(result.scale), b);
    if (operator === "*") return roundToScale(a * b, 2 * scale, result.scale);
    if (operator === "div") return a / b;
    if (operator === "+" || operator === "-")
      return roundToScale(operator === "+" ? a + b : a - b, scale, result.scale);
    return roundToScale(operator === "pmod" && a % b < 0n ? ((a % b) + b) % b : a % b, scale, result.scale);
  };
  return {
    name: `decimal ${operator}`,
    parameters: [left, right],
    result,
    compute(a, b) {
      if (typeof a !== "bigint" || typeof b !== "bigint" || (b === 0n && !"+-*".includes(operator))) return null;
      const value = operate(roundToScale(a, left.scale, scale), roundToScale(b, right.scale, scale));
      return fitsPrecision(value, result.precision) ? value : null;
    },
  };
}
