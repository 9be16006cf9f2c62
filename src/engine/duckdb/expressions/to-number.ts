// Conversions among numbers. Each gives NULL where the value does not fit, and needs its input to be repeatable.
import { type DataType, DOUBLE, isFloating, isInteger } from "../../../core/types.js";
import { decimalForInteger, wholeDigits } from "../../../plan/typing/decimal-types.js";
import { INTEGER_BITS, powerOfTen } from "../../../plan/typing/exact-numbers.js";
import { narrowDecimal } from "./decimals.js";
import { fromTextSql } from "./from-text.js";
import { as, type Host, tryAs } from "./renderer.js";
import { computeOnce, share } from "./share.js";

/** Whether every number of one type has a value in the other. */
export function alwaysFits(from: DataType, to: DataType): boolean {
  if (isFloating(to)) return true;
  if (isInteger(to)) return isInteger(from) && INTEGER_BITS[from.kind] <= INTEGER_BITS[to.kind];
  const source = isInteger(from) ? decimalForInteger(from.kind) : from;
  if (source.kind !== "decimal" || to.kind !== "decimal") return false;
  return wholeDigits(to) >= wholeDigits(source) + Number(to.scale < source.scale);
}

/** The input is used once where it `alwaysFits`. */
export function numberSql(sql: string, from: DataType, to: DataType, host: Host): string {
  if (isFloating(to)) return floatingSql(sql, from, to);
  if (to.kind === "decimal" && isFloating(from)) {
    // Spark rounds the digits that it would print, so 1.005 becomes 1.01, though the double lies just below 1.005.
    return computeOnce([`CAST(${as(sql, DOUBLE)} AS VARCHAR)`], (text) => fromTextSql(text, to, host));
  }
  if (to.kind === "decimal" && from.kind === "decimal" && to.scale < from.scale)
    return narrowDecimal({ sql, type: from }, to);
  if (alwaysFits(from, to)) return as(sql, to);
  if (isInteger(from) || to.kind === "decimal") return tryAs(sql, to);
  const truncated = tryAs(`trunc(${isFloating(from) ? as(sql, DOUBLE) : sql})`, to);
  // Java counts 2^63 as the greatest long.
  return to.kind === "bigint" && isFloating(from)
    ? `(CASE WHEN ${sql} = 9223372036854775808e0 THEN 9223372036854775807 ELSE ${truncated} END)`
    : truncated;
}

function floatingSql(sql: string, from: DataType, to: DataType): string {
  if (from.kind === "double") {
    return share([sql], (number) => `coalesce(${tryAs(number, to)}, ${as(`${number} * 'inf'::DOUBLE`, to)})`);
  }
  const exactDigits = to.kind === "double" ? 15 : 7;
  if (from.kind !== "decimal" || from.precision <= exactDigits) return as(sql, to);
  // With more digits than the type holds exactly, DuckDB rounds twice, but not when it reads text.
  const throughText = (number: string): string => as(`CAST(${number} AS VARCHAR)`, to);
  if (from.scale >= exactDigits) return throughText(sql);
  return share([sql], (number) => {
    const small = `abs(${number}) < ${as(String(powerOfTen(exactDigits - from.scale)), from)}`;
    return `(CASE WHEN ${small} THEN ${as(number, to)} ELSE ${throughText(number)} END)`;
  });
}
