// The arithmetic operators on dates, timestamps and intervals.
import { MICROS_PER_DAY } from "../../../../core/datetime.js";
import { BIGINT, type DataType, DOUBLE, INT, isFloating, isInteger, isYearMonth } from "../../../../core/types.js";
import { each } from "../../../../plan/functions/signature.js";
import { isDatetime } from "../../../../plan/typing/cast-rules.js";
import { asInteger, divideRounding, powerOfTen, scaleOf } from "../../../../plan/typing/exact-numbers.js";
import { anyNull, attempt, cases } from "../conditions.js";
import { unscaledSql } from "../decimals.js";
import { inHost } from "../in-host.js";
import { failure } from "../raised.js";
import {
  argumentType,
  as,
  type CallSite,
  isTry,
  type Overloads,
  type Renderer,
  type Renderers,
  tryAs,
} from "../renderer.js";
import { share } from "../share.js";
import { addMicros, addMonths } from "./calendar.js";

const huge = (sql: string): string => `CAST(${sql} AS HUGEINT)`;

function shifted(start: string, type: DataType, amount: string, amountType: DataType): string {
  if (amountType.kind !== "interval") return `(${start} + ${amount})`;
  if (isYearMonth(amountType)) return addMonths(start, amount, type);
  return type.kind === "date" ? `(${start} + ${as(`${amount} // ${MICROS_PER_DAY}`, INT)})` : addMicros(start, amount);
}

function additive(sign: "" | "-"): Overloads[string] {
  return (call, ...args) => {
    const [type, otherType] = [argumentType(call, 0), argumentType(call, 1)];
    if (!isDatetime(type)) return undefined;
    const operate = (left: string, right: string): string => {
      if (!isDatetime(otherType)) return shifted(left, type, `(${sign} ${right})`, otherType);
      return type.kind === "date"
        ? `((${left} - ${right}) * ${MICROS_PER_DAY})`
        : `(epoch_us(${left}) - epoch_us(${right}))`;
    };
    return isTry(call) ? attempt(args, operate) : operate(args[0] ?? "", args[1] ?? "");
  };
}

/** Rounds half away from zero. NULL when the result does not fit. */
function scaled(call: CallSite, divides: boolean, amount: string, factor: string): string {
  const { type } = call;
  const factorType = argumentType(call, 1);
  if (isFloating(factorType))
    return tryAs(`round(${as(amount, DOUBLE)} ${divides ? "/" : "*"} ${as(factor, DOUBLE)})`, type);
  if (isInteger(factorType)) {
    const [wide, half] = [huge(amount), `sign(${amount}) * abs(${huge(factor)})`];
    return tryAs(divides ? `(${wide} * 2 + ${half}) // (${huge(factor)} * 2)` : `${wide} * ${factor}`, type);
  }
  return inHost((count: number | bigint, unscaled: bigint) => {
    const one = powerOfTen(scaleOf(factorType));
    const exact = divides
      ? divideRounding(BigInt(count) * one, unscaled)
      : divideRounding(BigInt(count) * unscaled, one);
    return asInteger(exact, typeof count === "number" ? "int" : "bigint") ?? null;
  })(call, amount, factor);
}

function scaling(divides: boolean): Overloads[string] {
  return (call, ...args) => {
    if (call.type.kind !== "interval") return undefined;
    const fail = (code: string, message: string): string => (isTry(call) ? "NULL" : failure(code, call.type, message));
    return share(args, (amount, factor) =>
      cases(
        [
          [anyNull(amount, factor), "NULL"],
          [divides ? `${factor} = 0` : "false", fail("INTERVAL_DIVIDED_BY_ZERO", "An interval was divided by zero")],
        ],
        `coalesce(${scaled(call, divides, amount, factor)}, ${fail("INTERVAL_ARITHMETIC_OVERFLOW", "The interval is too large")})`,
      ),
    );
  };
}

export const INTERVAL_OVERLOADS: Overloads = {
  ...each(["+", "try_add"], additive("")),
  ...each(["-", "try_subtract"], additive("-")),
  ...each(["*", "try_multiply"], scaling(false)),
  ...each(["/", "try_divide"], scaling(true)),
};

/** Seconds come last, as a decimal whose digits are the microseconds. */
function summing(sizes: readonly number[]): Renderer {
  return (call, ...parts) => {
    const terms = parts.map((part, index) => {
      const type = argumentType(call, index);
      return type.kind === "decimal" ? unscaledSql({ sql: part, type }) : `${as(part, BIGINT)} * ${sizes[index]}`;
    });
    return as(["0", ...terms].join(" + "), call.type);
  };
}

export const INTERVALS: Renderers = {
  make_ym_interval: summing([12, 1]),
  make_dt_interval: summing([864e8, 36e8, 6e7]),
};
