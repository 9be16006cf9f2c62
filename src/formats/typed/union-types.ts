import { findByName } from "../../core/names.js";
import { formatType } from "../../core/type-text.js";
import {
  arrayOf,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalOf,
  type Field,
  field,
  isFloating,
  isInteger,
  isTimestamp,
  MAX_DECIMAL_PRECISION,
  mapOf,
  sameType,
  structOf,
  TIMESTAMP,
} from "../../core/types.js";
import { SAFE_DIGITS } from "../cells/numbers.js";
import { refuseColumn } from "./parquet-types.js";

const INTEGER_DIGITS = { tinyint: 3, smallint: 5, int: 10, bigint: 19 };

/** Adds one more file's columns to those of the files before it, widening types where no value changes. */
export function unionFields(
  known: readonly Field[],
  added: readonly Field[],
  file: string | undefined,
  above: readonly string[] = [],
): Field[] {
  const widened = known.map(({ name, type }) =>
    field(name, union(type, findByName(added, name)?.type ?? type, file, [...above, name])),
  );
  return [...widened, ...added.filter(({ name }) => !findByName(known, name))];
}

function union(known: DataType, added: DataType, file: string | undefined, path: readonly string[]): DataType {
  if (added.kind === "void" || sameType(known, added)) return known;
  if (known.kind === "void") return added;
  if (known.kind === "struct" && added.kind === "struct") {
    return structOf(unionFields(known.fields, added.fields, file, path));
  }
  if (known.kind === "array" && added.kind === "array") return arrayOf(union(known.element, added.element, file, path));
  if (known.kind === "map" && added.kind === "map") {
    return mapOf(union(known.key, added.key, file, path), union(known.value, added.value, file, path));
  }
  const wider = isTimestamp(known) && isTimestamp(added) ? TIMESTAMP : widerNumber(known, added);
  if (wider) return wider;
  const problem = `is ${formatType(added)}, but ${formatType(known)} in the files before it. Load them separately`;
  throw refuseColumn("MIXED_TYPES", path, file, problem);
}

function widerNumber(left: DataType, right: DataType): DataType | undefined {
  if (isInteger(left) && isInteger(right)) return INTEGER_DIGITS[left.kind] > INTEGER_DIGITS[right.kind] ? left : right;
  const fitsDouble = (type: DataType): boolean =>
    isFloating(type) || (isInteger(type) && INTEGER_DIGITS[type.kind] <= SAFE_DIGITS.double);
  if (fitsDouble(left) && fitsDouble(right)) return DOUBLE;
  const [first, second] = [asDecimal(left), asDecimal(right)];
  if (!first || !second) return undefined;
  const scale = Math.max(first.scale, second.scale);
  const precision = scale + Math.max(first.precision - first.scale, second.precision - second.scale);
  return precision <= MAX_DECIMAL_PRECISION ? decimalOf(precision, scale) : undefined;
}

function asDecimal(type: DataType): DecimalType | undefined {
  if (isInteger(type)) return decimalOf(INTEGER_DIGITS[type.kind], 0);
  return type.kind === "decimal" ? type : undefined;
}
