import { formatType } from "../../../core/type-text.js";
import {
  BIGINT,
  childTypes,
  type DataType,
  DOUBLE,
  decimalOf,
  type IntervalType,
  isFloating,
  isInteger,
  isNested,
  isNumeric,
  isTimestamp,
  TINYINT,
} from "../../../core/types.js";
import type { Cast } from "../../../plan/expression.js";
import { isDatetime } from "../../../plan/typing/cast-rules.js";
import { unitsOf } from "../../../plan/typing/datetime-from-text.js";
import { duckdbType, fieldName } from "../sql-text.js";
import { orFail } from "./conditions.js";
import { scaledSql } from "./decimals.js";
import { fromTextSql } from "./from-text.js";
import { structSql } from "./print-literal.js";
import { failure } from "./raised.js";
import { as, type Host, tryAs } from "./renderer.js";
import { computeOnce, mapList, share } from "./share.js";
import { alwaysFits, numberSql } from "./to-number.js";
import { textSql } from "./to-text.js";

export interface CastOptions {
  readonly mode: Cast["mode"];
  readonly host: Host;
}

const SECONDS = decimalOf(38, 6);

/** Spark's CAST or TRY_CAST, for a pair of types that `canCast` allows. */
export function castSql(sql: string, from: DataType, to: DataType, options: CastOptions): string {
  if (from.kind === "void")
    return share([sql], (nothing) => `(CASE WHEN ${nothing} IS NOT NULL THEN ${as("NULL", to)} END)`);
  if (to.kind === "string") return textSql(sql, from, options.host);
  if (isNested(from)) return castNested(sql, from, to, options);
  return (
    certainCast(sql, from, to, options.host) ??
    share([sql], (value) => {
      const attempt = attemptCast(value, from, to, options.host);
      if (options.mode === "try") return attempt;
      // Spark turns NaN and the infinities into a NULL decimal even in ANSI mode.
      const present = isFloating(from) && to.kind === "decimal" ? `isfinite(${value})` : `${value} IS NOT NULL`;
      return orFail(attempt, present, castFailure(value, from, to));
    })
  );
}

function castFailure(value: string, from: DataType, to: DataType): string {
  const advice = "Correct the value, or use try_cast to get NULL instead";
  if (from.kind === "string") {
    return failure("CAST_INVALID_INPUT", to, `The value '{}' is not a valid ${formatType(to)}. ${advice}`, value);
  }
  const code = to.kind === "decimal" ? "NUMERIC_VALUE_OUT_OF_RANGE" : "CAST_OVERFLOW";
  return failure(code, to, `The ${formatType(from)} value {} does not fit ${formatType(to)}. ${advice}`, value);
}

/** The casts that cannot fail. */
function certainCast(sql: string, from: DataType, to: DataType, host: Host): string | undefined {
  if (from.kind === "string") return to.kind === "binary" ? `encode(${sql})` : undefined;
  if (from.kind === "interval" && to.kind === "interval") {
    const unit = lastUnitSize(to);
    return unit === 1n ? sql : as(`${sql} // ${unit} * ${unit}`, to);
  }
  if (isDatetime(from) && isDatetime(to)) return duckdbType(from) === duckdbType(to) ? sql : as(sql, to);
  if (from.kind === to.kind && from.kind !== "decimal") return sql;
  if (to.kind === "boolean") return `(${sql} <> 0)`;
  return isNumeric(from) && alwaysFits(from, to) ? numberSql(sql, from, to, host) : undefined;
}

/** NULL where the cast fails. */
function attemptCast(value: string, from: DataType, to: DataType, host: Host): string {
  if (from.kind === "string") return fromTextSql(value, to, host);
  if (from.kind === "boolean") return numberSql(as(value, TINYINT), TINYINT, to, host);
  if (isTimestamp(from)) return timestampToNumber(`epoch_us(${value})`, to, host);
  if (isTimestamp(to))
    return computeOnce([value], (seconds) => `TRY(make_timestamp(${secondsToMicros(seconds, from)}))`);
  if (from.kind === "interval") return intervalToNumber(value, from, to, host);
  return to.kind === "interval" ? numberToInterval(value, from, to) : numberSql(value, from, to, host);
}

function timestampToNumber(micros: string, to: DataType, host: Host): string {
  if (isInteger(to)) return tryAs(`(${micros} - (${micros} % 1000000 + 1000000) % 1000000) // 1000000`, to);
  return isFloating(to) ? as(`${micros} / 1e6`, to) : numberSql(scaledSql(micros, 6), SECONDS, to, host);
}

function secondsToMicros(seconds: string, from: DataType): string {
  if (isFloating(from)) return tryAs(`trunc(${as(seconds, DOUBLE)} * 1e6)`, BIGINT);
  return tryAs(`${tryAs(isInteger(from) ? seconds : `trunc(${seconds}, 6)`, decimalOf(30, 6))} * 1000000`, BIGINT);
}

/** An interval keeps its fraction of a second. */
function lastUnitSize(type: IntervalType): bigint {
  return type.end === "second" ? 1n : (unitsOf(type).at(-1)?.size ?? 1n);
}

function intervalToNumber(amount: string, from: IntervalType, to: DataType, host: Host): string {
  if (from.end === "second") return numberSql(scaledSql(amount, 6), SECONDS, to, host);
  return tryAs(`${amount} // ${lastUnitSize(from)}`, to);
}

function numberToInterval(count: string, from: DataType, to: IntervalType): string {
  const size = unitsOf(to).at(-1)?.size ?? 1n;
  const scale = from.kind === "decimal" ? Math.min(from.scale, 18) : 0;
  return computeOnce([tryAs(count, decimalOf(38, scale))], (units) => tryAs(`TRY(${units} * ${size})`, to));
}

/** Whether DuckDB holds both alike and no value changes: only names or nullability differ. */
function isRelabelling(from: DataType, to: DataType): boolean {
  return duckdbType(from) === duckdbType(to) && !/interval/.test(formatType(from) + formatType(to));
}

function castNested(sql: string, from: DataType, to: DataType, options: CastOptions): string {
  if (isRelabelling(from, to)) return sql;
  if (from.kind === "array" && to.kind === "array") {
    return mapList(sql, (element) => castSql(element, from.element, to.element, options));
  }
  if (from.kind === "map" && to.kind === "map") {
    const entry = (pair: string): string => {
      const key = castSql(`${pair}.key`, from.key, to.key, options);
      return `{key: ${key}, value: ${castSql(`${pair}.value`, from.value, to.value, options)}}`;
    };
    return `map_from_entries(${mapList(`map_entries(${sql})`, entry)})`;
  }
  const [sources, targets] = [childTypes(from), childTypes(to)];
  return share([sql], (struct) => {
    const fields = sources.map((source, index) =>
      castSql(`(${struct}).${fieldName(index)}`, source, targets[index] ?? source, options),
    );
    return `(CASE WHEN ${struct} IS NOT NULL THEN ${structSql(fields)} END)`;
  });
}
