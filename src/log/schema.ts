import { refused } from "../core/errors.js";
import { isRecord } from "../core/records.js";
import { formatType } from "../core/type-text.js";
import { arrayOf, type DataType, decimalOf, type Field, mapOf, type SimpleKind, structOf } from "../core/types.js";
import { corruptLog, unsupportedFeature } from "./log-errors.js";

const DELTA_NAMES: Readonly<Record<SimpleKind, string>> = {
  void: "void",
  boolean: "boolean",
  tinyint: "byte",
  smallint: "short",
  int: "integer",
  bigint: "long",
  float: "float",
  double: "double",
  string: "string",
  binary: "binary",
  date: "date",
  timestamp: "timestamp",
  timestamp_ntz: "timestamp_ntz",
};
const KINDS = new Map(Object.entries(DELTA_NAMES).map(([kind, name]) => [name, kind as SimpleKind]));

export function parseSchema(schemaString: string): Field[] {
  let json: unknown;
  try {
    json = JSON.parse(schemaString);
  } catch (error) {
    throw corruptLog("its schema is not JSON", error);
  }
  return parseFields(json);
}

function parseFields(struct: unknown): Field[] {
  if (!isRecord(struct) || !Array.isArray(struct.fields)) throw corruptLog("a struct in its schema has no fields");
  return struct.fields.map((json: unknown) => {
    if (!isRecord(json) || typeof json.name !== "string") throw corruptLog("a field in its schema has no name");
    const parsed = { name: json.name, type: parseDeltaType(json.type, json.name), nullable: json.nullable !== false };
    const { metadata } = json;
    return isRecord(metadata) && Object.keys(metadata).length > 0 ? { ...parsed, metadata } : parsed;
  });
}

export function parseDeltaType(json: unknown, column: string): DataType {
  if (typeof json === "string") return parsePrimitive(json, column);
  if (!isRecord(json)) throw corruptLog(`the column "${column}" has no type`);
  switch (json.type) {
    case "struct":
      return structOf(parseFields(json));
    case "array":
      return arrayOf(parseDeltaType(json.elementType, column), json.containsNull !== false);
    case "map":
      return mapOf(
        parseDeltaType(json.keyType, column),
        parseDeltaType(json.valueType, column),
        json.valueContainsNull !== false,
      );
    case "udt":
      return parseDeltaType(json.sqlType, column);
    default:
      return parsePrimitive(String(json.type), column);
  }
}

function parsePrimitive(name: string, column: string): DataType {
  const kind = KINDS.get(name);
  if (kind) return { kind };
  const [decimal, precision = 10, scale = 0] = /^decimal(?:\(\s*(\d+)\s*,\s*(\d+)\s*\))?$/.exec(name) ?? [];
  if (decimal) return decimalOf(Number(precision), Number(scale));
  if (/^(var)?char\(\d+\)$/.test(name)) return { kind: "string" };
  if (name === "variant") throw unsupportedFeature("read", "variantType", ` in the column "${column}"`);
  throw refused("UNSUPPORTED_COLUMN_TYPE", `Cannot read the table: the column "${column}" has the type "${name}"`, {
    column,
  });
}

export function serializeSchema(fields: readonly Field[]): string {
  return JSON.stringify(deltaType(structOf(fields)));
}

export function deltaType(type: DataType): unknown {
  switch (type.kind) {
    case "struct":
      return {
        type: "struct",
        fields: type.fields.map((child) => ({
          name: child.name,
          type: deltaType(child.type),
          nullable: child.nullable,
          metadata: child.metadata ?? {},
        })),
      };
    case "array":
      return { type: "array", elementType: deltaType(type.element), containsNull: type.containsNull };
    case "map":
      return {
        type: "map",
        keyType: deltaType(type.key),
        valueType: deltaType(type.value),
        valueContainsNull: type.valueContainsNull,
      };
    case "decimal":
    case "interval":
      return formatType(type);
    default:
      return DELTA_NAMES[type.kind];
  }
}
