// Arithmetic on dates, times and intervals, and their fields.
import { malformed } from "../../core/errors.js";
import { formatType } from "../../core/type-text.js";
import {
  BIGINT,
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  INT,
  type IntervalType,
  isInteger,
  isTimestamp,
  isYearMonth,
  STRING,
  TIMESTAMP,
  TINYINT,
} from "../../core/types.js";
import type { Expression } from "../expression.js";
import { call, nullOf, stringLiteral } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { isDatetime } from "../typing/cast-rules.js";
import { typeMismatch, typesOf, unify } from "../typing/coercion.js";
import { unitsOf } from "../typing/datetime-from-text.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { ANY, coerce, NUMERIC } from "./parameters.js";
import { aliased, argumentAt, coerceArguments, constantArgument, each, signature } from "./signature.js";

const YEAR_TO_MONTH: IntervalType = { kind: "interval", start: "year", end: "month" };
const DAY_TO_SECOND: IntervalType = { kind: "interval", start: "day", end: "second" };
const WHOLE_DAYS: IntervalType = { kind: "interval", start: "day", end: "day" };

/** Undefined when the pair of types is not allowed. */
type Operation = (name: string, left: Expression, right: Expression) => Expression | undefined;

const operation = (name: string, args: Expression[], type: DataType): Expression =>
  call(name, args, type, name.startsWith("try_") || undefined);

/** A date, a time or an interval, moved by `amount`. */
const shift: Operation = (name, start, amount) => {
  const { type } = amount;
  if (start.type.kind === "date" && type.kind === "void" && /\+|add/.test(name)) return nullOf(TIMESTAMP);
  if (start.type.kind === "date" && (type.kind === "void" || (isInteger(type) && type.kind !== "bigint"))) {
    return operation(name, [start, castTo(amount, INT)], DATE);
  }
  if (isTimestamp(start.type) && type.kind === "void") return nullOf(start.type);
  if (type.kind !== "interval") return undefined;
  if (start.type.kind === "interval" || start.type.kind === "void") {
    const { args, type: common } = unify(name, [start, amount]);
    return operation(name, args, common);
  }
  if (start.type.kind === "string" && !isYearMonth(type)) {
    return castTo(operation(name, [castTo(start, TIMESTAMP), amount], TIMESTAMP), STRING);
  }
  if (!isDatetime(start.type)) return undefined;
  const needsTime = start.type.kind === "date" && !isYearMonth(type) && type.end !== "day";
  const moved = needsTime ? castTo(start, TIMESTAMP) : start;
  return operation(name, [moved, amount], moved.type);
};

const add: Operation = (name, left, right) => shift(name, left, right) ?? shift(name, right, left);

const subtract: Operation = (name, left, right) => {
  const sides = [left, right];
  if (right.type.kind === "interval" || isInteger(right.type)) return shift(name, left, right);
  if (left.type.kind === "interval") return right.type.kind === "void" ? nullOf(left.type) : undefined;
  if (!sides.every(({ type }) => isDatetime(type) || type.kind === "string" || type.kind === "void")) return undefined;
  const { args, type } = unify(name, sides);
  return operation(name, args, type.kind === "date" ? WHOLE_DAYS : DAY_TO_SECOND);
};

const scale: Operation = (name, interval, factor) => {
  const number = coerce(factor, NUMERIC);
  if (interval.type.kind !== "interval" || !number) return undefined;
  return operation(name, [interval, number], isYearMonth(interval.type) ? YEAR_TO_MONTH : DAY_TO_SECOND);
};

const multiply: Operation = (name, left, right) => scale(name, left, right) ?? scale(name, right, left);

const quotient: Operation = (name, left, right) =>
  left.type.kind === "interval" && right.type.kind === "interval"
    ? call(name, unify(name, [left, right]).args, BIGINT, true)
    : undefined;

function overload(operate: Operation): (args: readonly Expression[], name: string) => Expression | undefined {
  return (args, name) => {
    const [left, right, extra] = args;
    if (!left || !right || extra || !args.some(({ type }) => isDatetime(type) || type.kind === "interval")) {
      return undefined;
    }
    const resolved = operate(name, left, right);
    if (resolved) return resolved;
    throw typeMismatch(`${name} does not apply to ${typesOf(args)}`);
  };
}

/** Each field's own name, then its other spellings. */
const FIELDS = [
  "year y years yr yrs",
  "yearofweek",
  "quarter qtr",
  "month mon mons months",
  "week w weeks",
  "day d days",
  "dayofweek dow",
  "dayofweek_iso dow_iso",
  "doy",
  "hour h hours hr hrs",
  "minute m min mins minutes",
  "second s sec seconds secs",
].map((spellings) => spellings.split(" "));

const datePart: Resolver = (given, name) => {
  const args = coerceArguments(name, given, [STRING, ANY]);
  const [written, source] = [constantArgument(name, args, 0), argumentAt(args, 1)];
  if (written === null) return nullOf(DOUBLE);
  const [field] = FIELDS.find((spellings) => spellings.includes(String(written).toLowerCase())) ?? [];
  const { type } = source;
  if (!field || (type.kind === "interval" && !unitsOf(type).some((unit) => unit.name === field))) {
    throw malformed("INVALID_EXTRACT_FIELD", `A value of type ${formatType(type)} has no field ${written}`);
  }
  const ofClock = ["hour", "minute", "second"].includes(field);
  const input = type.kind === "interval" || isTimestamp(type) ? source : coerce(source, ofClock ? TIMESTAMP : DATE);
  if (!input) throw typeMismatch(`${name} needs a date, a timestamp or an interval, but got ${formatType(type)}`);
  const whole = type.kind === "interval" && field !== "year" && field !== "day" ? TINYINT : INT;
  return call(name, [stringLiteral(field), input], field === "second" ? decimalOf(8, 6) : whole);
};

export const INTERVALS: FunctionFamily = {
  scalars: {
    ...aliased(["date_part", "datepart", "extract"], datePart),
    make_ym_interval: signature([INT, INT], YEAR_TO_MONTH, { optional: 2 }),
    make_dt_interval: signature([INT, INT, INT, decimalOf(18, 6)], DAY_TO_SECOND, { optional: 4 }),
  },
  overloads: {
    ...each(["+", "try_add"], overload(add)),
    ...each(["-", "try_subtract"], overload(subtract)),
    ...each(["*", "try_multiply"], overload(multiply)),
    ...each(["/", "try_divide"], overload(scale)),
    div: overload(quotient),
  },
};
