export type IntegerKind = "tinyint" | "smallint" | "int" | "bigint";

export type SimpleKind =
  IntegerKind | "void" | "boolean" | "float" | "double" | "string" | "binary" | "date" | "timestamp" | "timestamp_ntz";

export interface SimpleType {
  readonly kind: SimpleKind;
}

export interface DecimalType {
  readonly kind: "decimal";
  readonly precision: number;
  readonly scale: number;
}

export type IntervalUnit = "year" | "month" | "day" | "hour" | "minute" | "second";

/** Spark's year-month and day-time intervals. Queries compute them; tables cannot hold them. */
export interface IntervalType {
  readonly kind: "interval";
  readonly start: IntervalUnit;
  readonly end: IntervalUnit;
}

export interface ArrayType {
  readonly kind: "array";
  readonly element: DataType;
  readonly containsNull: boolean;
}

export interface MapType {
  readonly kind: "map";
  readonly key: DataType;
  readonly value: DataType;
  readonly valueContainsNull: boolean;
}

export interface StructType {
  readonly kind: "struct";
  readonly fields: readonly Field[];
}

export type DataType = SimpleType | DecimalType | IntervalType | ArrayType | MapType | StructType;

export interface Field {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
  /** Delta's per-column metadata: comment, column mapping, generation expression and so on. */
  readonly metadata?: Readonly<Record<string, unknown>>;
  /** The Parquet field id. Set only on a field that describes a file. */
  readonly fieldId?: number;
}

export const VOID: SimpleType = { kind: "void" };
export const BOOLEAN: SimpleType = { kind: "boolean" };
export const TINYINT: SimpleType = { kind: "tinyint" };
export const SMALLINT: SimpleType = { kind: "smallint" };
export const INT: SimpleType = { kind: "int" };
export const BIGINT: SimpleType = { kind: "bigint" };
export const FLOAT: SimpleType = { kind: "float" };
export const DOUBLE: SimpleType = { kind: "double" };
export const STRING: SimpleType = { kind: "string" };
export const BINARY: SimpleType = { kind: "binary" };
export const DATE: SimpleType = { kind: "date" };
export const TIMESTAMP: SimpleType = { kind: "timestamp" };
export const TIMESTAMP_NTZ: SimpleType = { kind: "timestamp_ntz" };

export const MAX_DECIMAL_PRECISION = 38;

export function decimalOf(precision: number, scale: number): DecimalType {
  return { kind: "decimal", precision, scale };
}

export function arrayOf(element: DataType, containsNull = true): ArrayType {
  return { kind: "array", element, containsNull };
}

export function mapOf(key: DataType, value: DataType, valueContainsNull = true): MapType {
  return { kind: "map", key, value, valueContainsNull };
}

export function structOf(fields: readonly Field[]): StructType {
  return { kind: "struct", fields };
}

export function field(name: string, type: DataType, nullable = true): Field {
  return { name, type, nullable };
}

export function isInteger(type: DataType): type is { readonly kind: IntegerKind } {
  return type.kind === "tinyint" || type.kind === "smallint" || type.kind === "int" || type.kind === "bigint";
}

export function isFloating(type: DataType): boolean {
  return type.kind === "float" || type.kind === "double";
}

export function isNumeric(type: DataType): boolean {
  return isInteger(type) || isFloating(type) || type.kind === "decimal";
}

export function isTimestamp(type: DataType): boolean {
  return type.kind === "timestamp" || type.kind === "timestamp_ntz";
}

export function isNested(type: DataType): type is ArrayType | MapType | StructType {
  return type.kind === "array" || type.kind === "map" || type.kind === "struct";
}

export function isYearMonth(type: IntervalType): boolean {
  return type.start === "year" || type.start === "month";
}

export function childTypes(type: DataType): readonly DataType[] {
  if (type.kind === "array") return [type.element];
  if (type.kind === "map") return [type.key, type.value];
  return type.kind === "struct" ? type.fields.map((child) => child.type) : [];
}

export function containsType(type: DataType, test: (type: DataType) => boolean): boolean {
  return test(type) || childTypes(type).some((child) => containsType(child, test));
}

/** Equal but for nullability and metadata. Field names must match exactly. */
export function sameType(left: DataType, right: DataType): boolean {
  if (left.kind !== right.kind) return false;
  if (left.kind === "decimal" && right.kind === "decimal") {
    return left.precision === right.precision && left.scale === right.scale;
  }
  if (left.kind === "interval" && right.kind === "interval") {
    return left.start === right.start && left.end === right.end;
  }
  if (left.kind === "struct" && right.kind === "struct") {
    if (left.fields.length !== right.fields.length) return false;
    if (left.fields.some((child, index) => child.name !== right.fields[index]?.name)) return false;
  }
  const others = childTypes(right);
  return childTypes(left).every((child, index) => sameType(child, others[index] ?? VOID));
}

/** The same type with NULL allowed at every depth, and no metadata. */
export function asNullable(type: DataType): DataType {
  if (type.kind === "array") return arrayOf(asNullable(type.element));
  if (type.kind === "map") return mapOf(asNullable(type.key), asNullable(type.value));
  if (type.kind === "struct") return structOf(type.fields.map((child) => field(child.name, asNullable(child.type))));
  return type;
}
