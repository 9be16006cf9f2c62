// The schemas that Spark infers from a sample of JSON or CSV.
import { quoteName } from "../../../core/names.js";
import { formatType } from "../../../core/type-text.js";
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  field,
  INT,
  isNumeric,
  MAX_DECIMAL_PRECISION,
  STRING,
  structOf,
  TIMESTAMP,
  VOID,
} from "../../../core/types.js";
import { commonType } from "../../typing/common-type.js";
import { valueFromText } from "../../typing/value-from-text.js";
import { type Json, JsonObject } from "./json.js";

function wholeNumberType(text: string, choices: readonly DataType[]): DataType {
  const digits = text.replace(/^[+-]?0*/, "").length;
  return (
    choices.find((type) => valueFromText(text, type) !== undefined) ??
    (digits > MAX_DECIMAL_PRECISION ? DOUBLE : decimalOf(digits, 0))
  );
}

function sortedStruct(entries: readonly (readonly [string, DataType])[]): DataType {
  const types = new Map<string, DataType>();
  for (const [name, type] of entries) types.set(name, merged(types.get(name) ?? VOID, type));
  return structOf(
    [...types].sort(([left], [right]) => (left < right ? -1 : 1)).map(([name, type]) => field(name, type)),
  );
}

function merged(left: DataType, right: DataType): DataType {
  if (left.kind === "void" || right.kind === "void") return left.kind === "void" ? right : left;
  if (left.kind === "array" && right.kind === "array") return arrayOf(merged(left.element, right.element));
  if (left.kind === "struct" && right.kind === "struct") {
    return sortedStruct([...left.fields, ...right.fields].map(({ name, type }) => [name, type]));
  }
  const areAlike = left.kind === right.kind || (isNumeric(left) && isNumeric(right));
  return (areAlike && commonType([left, right])) || STRING;
}

function inferred(json: Json, allText: boolean): DataType {
  if (json === null || json === "") return VOID;
  if (Array.isArray(json)) return arrayOf(json.map((item) => inferred(item, allText)).reduce(merged, VOID));
  if (json instanceof JsonObject) {
    return sortedStruct(json.entries.map(([name, value]) => [name, inferred(value, allText)]));
  }
  if (allText || typeof json === "string") return STRING;
  if (typeof json === "boolean") return BOOLEAN;
  return json.isWhole ? wholeNumberType(json.text, [BIGINT]) : DOUBLE;
}

/** A struct with no fields is left out, and a type that nothing tells of is a string. */
function settled(type: DataType): DataType | undefined {
  if (type.kind === "array") {
    const element = settled(type.element);
    return element && arrayOf(element);
  }
  if (type.kind !== "struct") return type.kind === "void" ? STRING : type;
  const fields = type.fields.flatMap(({ name, type: given }) => {
    const kept = settled(given);
    return kept ? [field(name, kept)] : [];
  });
  return fields.length > 0 ? structOf(fields) : undefined;
}

function typeText(type: DataType): string {
  if (type.kind === "array") return `ARRAY<${typeText(type.element)}>`;
  if (type.kind !== "struct") return formatType(type).toUpperCase();
  return `STRUCT<${type.fields.map((child) => `${quoteName(child.name)}: ${typeText(child.type)}`).join(", ")}>`;
}

export function schemaOfJson(json: Json, allText: boolean): string {
  return typeText(settled(inferred(json, allText)) ?? (Array.isArray(json) ? arrayOf(structOf([])) : structOf([])));
}

function cellType(cell: string | null): DataType {
  if (cell === null) return STRING;
  if (/^[+-]?\d+$/.test(cell)) return wholeNumberType(cell, [INT, BIGINT]);
  if (/^(?:true|false)$/i.test(cell)) return BOOLEAN;
  if (/^\d\d?:[0-5]?\d(?::[0-5]?\d)?$/.test(cell)) return TIMESTAMP;
  const choices = [DOUBLE, ...(/^\d{4}-\d\d-\d\d$/.test(cell) ? [DATE] : []), TIMESTAMP];
  return choices.find((type) => valueFromText(cell, type) !== undefined) ?? STRING;
}

export const schemaOfCsv = (cells: readonly (string | null)[]): string =>
  typeText(structOf(cells.map((cell, index) => field(`_c${index}`, cellType(cell)))));
