import { type DataType, isInteger, type StructType } from "../../../../core/types.js";
import type { Value } from "../../../../core/values.js";
import { isBlankJson, type Json, JsonNumber, JsonObject, readJson } from "../../../../plan/functions/documents/json.js";
import { jsonDialectOf, type Options } from "../../../../plan/functions/documents/options.js";
import { isDatetime } from "../../../../plan/typing/cast-rules.js";
import { asInteger } from "../../../../plan/typing/exact-numbers.js";
import { valueFromText } from "../../../../plan/typing/value-from-text.js";
import { jsonText } from "./json-text.js";
import { dataFields, datetimeFrom, finishRecord } from "./scalars.js";

/** A field that does not fit its type becomes NULL. An element that does not fit takes its array or map with it. */
class Converter {
  isSound = true;

  constructor(private readonly options: Options) {}

  /** Undefined when `json` does not fit. */
  convert(json: Json, type: DataType): Value | undefined {
    if (json === null) return null;
    if (type.kind === "string") return typeof json === "string" ? json : jsonText(json);
    if (typeof json === "string") return this.fromString(json, type);
    if (typeof json === "boolean") return type.kind === "boolean" ? json : undefined;
    if (json instanceof JsonNumber) return fromNumber(json, type);
    if (Array.isArray(json)) return type.kind === "array" ? this.all(json, type.element) : undefined;
    if (type.kind === "struct") return this.struct(json, type);
    return type.kind === "map" ? this.map(json, type.value) : undefined;
  }

  /** Of a name that is repeated, the last value counts. */
  private map({ entries }: JsonObject, valueType: DataType): Value | undefined {
    const members = new Map(entries);
    const values = this.all([...members.values()], valueType);
    return values && [...members.keys()].map((key, index) => [key, values[index] ?? null]);
  }

  private all(items: readonly Json[], type: DataType): Value[] | undefined {
    const values = items.map((item) => this.convert(item, type));
    return values.includes(undefined) ? undefined : (values as Value[]);
  }

  private struct({ entries }: JsonObject, { fields }: StructType): Value {
    const row: Value[] = fields.map(() => null);
    for (const [name, json] of entries) {
      const index = fields.findIndex((child) => child.name === name);
      const type = fields[index]?.type;
      const value = type && this.convert(json, type);
      if (value !== undefined) row[index] = value;
      else if (type) this.isSound = false;
    }
    return row;
  }

  private fromString(text: string, type: DataType): Value | undefined {
    if (isDatetime(type)) {
      // Spark once wrote a date as its number of days.
      const days = type.kind === "date" && /^-?\d{1,9}$/.test(text) ? Number(text) : undefined;
      return datetimeFrom(text, type, this.options) ?? days;
    }
    switch (type.kind) {
      case "float":
      case "double":
        return /^(?:NaN|[+-]?Infinity|[+-]INF)$/.test(text) && jsonDialectOf(this.options).nonFinite
          ? new JsonNumber(text).value
          : undefined;
      case "decimal":
        return text === text.trim() ? valueFromText(text.replaceAll(",", ""), type) : undefined;
      case "binary":
        return /^[A-Za-z\d+/]*={0,2}$/.test(text) && text.length % 4 === 0 ? Buffer.from(text, "base64") : undefined;
      default:
        return type.kind === "interval" ? valueFromText(text, type) : undefined;
    }
  }
}

function fromNumber(number: JsonNumber, type: DataType): Value | undefined {
  if (type.kind === "double") return number.value;
  if (type.kind === "float") return Math.fround(number.value);
  if (type.kind === "decimal") return valueFromText(number.text, type);
  if (!number.isWhole) return undefined;
  if (type.kind === "timestamp") return asInteger(BigInt(number.text) * 1_000_000n, "bigint");
  // Spark's parser takes a byte to be signed or unsigned.
  if (type.kind === "tinyint" && number.value > 127 && number.value < 256) return number.value - 256;
  return isInteger(type) ? asInteger(BigInt(number.text), type.kind) : undefined;
}

/** A part of a document that is known to be valid. NULL when it does not fit. */
export function readFragment(text: string, type: DataType): Value {
  return new Converter({}).convert(readJson(text, jsonDialectOf({})) ?? null, type) ?? null;
}

export function jsonReader(type: DataType, options: Options): (text: string) => Value {
  const dialect = jsonDialectOf(options);
  const wanted = type.kind === "struct" ? dataFields(type, options) : type;
  const takesOneRow = type.kind === "array" && type.element.kind === "struct";
  return (text) => {
    if (isBlankJson(text)) return null;
    const json = readJson(text, dialect) ?? null;
    const converter = new Converter(options);
    const value = converter.convert(takesOneRow && json instanceof JsonObject ? [json] : json, wanted) ?? null;
    return finishRecord(value, value !== null && converter.isSound, text, type, options);
  };
}
