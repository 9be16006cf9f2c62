// Converts a value to a column's type. Unlike Spark's own store assignment, it never rounds or cuts.
import { refused, type VarveError } from "../../core/errors.js";
import { findByName, sameName } from "../../core/names.js";
import { formatType } from "../../core/type-text.js";
import {
  type DataType,
  DOUBLE,
  decimalOf,
  isFloating,
  isInteger,
  isNested,
  isNumeric,
  MAX_DECIMAL_PRECISION,
  STRING,
  type StructType,
  sameType,
  TIMESTAMP_NTZ,
} from "../../core/types.js";
import { HOW_TO_WIDEN } from "../../formats/cells/misfit.js";
import type { Expression } from "../../plan/expression.js";
import { compare, getField, ifElse, isNotNull, isNull, nullOf, or, raise } from "../../plan/expressions.js";
import { resolveCall } from "../../plan/functions/resolve.js";
import { castTo } from "../../plan/typing/cast.js";
import { isDatetime } from "../../plan/typing/cast-rules.js";
import { decimalForInteger } from "../../plan/typing/decimal-types.js";
import { concat, valueText } from "./describe-values.js";
import { mapElements, rebuildStruct } from "./same-value.js";

/** What becomes of a struct's fields that the type lacks. */
type ExtraFields = "refuse" | "drop";

/** `column` is the dotted path that messages name. Struct fields match by name, and one that is absent is NULL. */
export function assign(value: Expression, type: DataType, column: string, extra: ExtraFields = "refuse"): Expression {
  const from = value.type;
  if (sameType(from, type)) return value;
  if (from.kind === "void") return nullOf(type);
  if (from.kind === "struct" && type.kind === "struct") return assignStruct(value, from, type, column, extra);
  if (from.kind === "array" && type.kind === "array") {
    return mapElements(value, (element) => assign(element, type.element, column, extra));
  }
  if (from.kind === "map" && type.kind === "map") {
    const keys = mapElements(resolveCall("map_keys", [value]), (key) => assign(key, type.key, column, extra));
    const values = mapElements(resolveCall("map_values", [value]), (entry) => assign(entry, type.value, column, extra));
    return resolveCall("map_from_arrays", [keys, values]);
  }
  if (!isConvertible(from, type)) {
    const message = `The column "${column}" is of type ${formatType(type)}, and cannot take ${formatType(from)}`;
    throw refused("TYPE_MISMATCH", message, { column });
  }
  if (alwaysFits(from, type)) return castTo(value, type);
  const converted = castTo(value, type, "try");
  const message = concat(
    "The value ",
    valueText(value),
    ` does not fit the column "${column}", of type ${formatType(type)}. ${remedyFor(from, type, extra)}`,
  );
  return ifElse(
    or(isNull(value), keepsAll(value, converted)),
    converted,
    raise("VALUE_DOES_NOT_FIT", message, type, column),
  );
}

function remedyFor(from: DataType, to: DataType, extra: ExtraFields): string {
  const convert = "If the loss is meant, convert it in a query, as with CAST";
  // Only a read of files drops fields, and it has no table to widen.
  return isNumeric(from) && isNumeric(to) && extra === "refuse" ? `${convert}. ${HOW_TO_WIDEN}` : convert;
}

export function unknownColumn(column: string): VarveError {
  return refused("UNKNOWN_COLUMN", `The table has no column "${column}". Set mergeSchema to add it`, { column });
}

function assignStruct(
  value: Expression,
  from: StructType,
  type: StructType,
  column: string,
  extra: ExtraFields,
): Expression {
  const unknown = from.fields.find(({ name }) => !findByName(type.fields, name));
  if (unknown && extra === "refuse") throw unknownColumn(`${column}.${unknown.name}`);
  const fields = type.fields.map(({ name, type: fieldType }) => {
    const index = from.fields.findIndex((given) => sameName(given.name, name));
    return {
      name,
      value: index < 0 ? nullOf(fieldType) : assign(getField(value, index), fieldType, `${column}.${name}`, extra),
    };
  });
  return rebuildStruct(value, fields);
}

function isConvertible(from: DataType, to: DataType): boolean {
  if (isNested(from) || isNested(to)) return false;
  if (from.kind === "string" || to.kind === "string") return true;
  return (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}

function alwaysFits(from: DataType, to: DataType): boolean {
  if (to.kind === "string") return from.kind !== "binary";
  if (from.kind === "string") return to.kind === "binary";
  if (isDatetime(from)) return to.kind !== "date";
  if (isFloating(from)) return to.kind === "double";
  const [source, target] = [from, to].map((type) => (isInteger(type) ? decimalForInteger(type.kind) : type));
  if (source?.kind !== "decimal") return false;
  if (target?.kind !== "decimal") return source.precision <= (to.kind === "double" ? 15 : 6);
  // An integer type does not hold every number with as many digits as its greatest.
  const spare = target.precision - target.scale - (source.precision - source.scale);
  return target.scale >= source.scale && spare >= (isInteger(to) ? 2 : 0);
}

/** Whether the converted value still says all that the original did. */
function keepsAll(value: Expression, converted: Expression): Expression {
  const to = converted.type;
  const agreeAs = (type: DataType, result = converted): Expression =>
    compare(castTo(value, type, "try"), "=", castTo(result, type, "try"));
  if (value.type.kind !== "string") {
    // The float nearest to 0.1 stands for 0.1, though it is another double.
    return to.kind === "float"
      ? or(agreeAs(value.type), agreeAs(value.type, castTo(converted, STRING)))
      : agreeAs(value.type);
  }
  if (to.kind === "date") return agreeAs(TIMESTAMP_NTZ);
  if (to.kind === "decimal")
    return agreeAs(decimalOf(MAX_DECIMAL_PRECISION, MAX_DECIMAL_PRECISION - to.precision + to.scale));
  if (to.kind === "float") return keepsAll(castTo(value, DOUBLE, "try"), converted);
  return isNotNull(converted);
}
