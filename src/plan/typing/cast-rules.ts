import {
  childTypes,
  type DataType,
  isInteger,
  isNested,
  isNumeric,
  isTimestamp,
  isYearMonth,
  sameType,
} from "../../core/types.js";

type Rule = (from: DataType, to: DataType) => boolean;

export const isDatetime = (type: DataType): boolean => type.kind === "date" || isTimestamp(type);
export const isExactNumeric = (type: DataType): boolean => isInteger(type) || type.kind === "decimal";

/** Whether `rule` holds for each pair of children of two nested types of one shape. */
export function holdsInside(from: DataType, to: DataType, rule: Rule): boolean {
  const [sources, targets] = [childTypes(from), childTypes(to)];
  if (from.kind !== to.kind || sources.length !== targets.length) return false;
  return sources.every((source, index) => rule(source, targets[index] ?? source));
}

/** Equal but for the names of struct fields. */
export function sameShape(left: DataType, right: DataType): boolean {
  return isNested(left) ? holdsInside(left, right, sameShape) : sameType(left, right);
}

function sameFamily(from: DataType, to: DataType): boolean {
  if (from.kind === "interval" && to.kind === "interval") return isYearMonth(from) === isYearMonth(to);
  return from.kind === to.kind || (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}

/** Whether CAST and TRY_CAST allow the pair in ANSI mode. */
export function canCast(from: DataType, to: DataType): boolean {
  if (from.kind === "void" || to.kind === "string") return true;
  if (isNested(from) || isNested(to)) return holdsInside(from, to, canCast);
  if (from.kind === "string") return to.kind !== "void";
  return sameFamily(from, to) || convertsWithNumber(from, to) || convertsWithNumber(to, from);
}

function convertsWithNumber(number: DataType, other: DataType): boolean {
  if (other.kind === "interval") return isExactNumeric(number);
  return isNumeric(number) && (other.kind === "boolean" || other.kind === "timestamp");
}

/** Whether INSERT, UPDATE and MERGE convert the pair unasked: Spark's ANSI store assignment. */
export function canAssign(from: DataType, to: DataType): boolean {
  if (from.kind === "void") return true;
  if (isNested(from) || isNested(to)) return holdsInside(from, to, canAssign);
  return to.kind === "string" || sameFamily(from, to);
}
