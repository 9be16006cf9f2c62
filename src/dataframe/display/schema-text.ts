import { formatType } from "../../core/type-text.js";
import { type DataType, type Field, isNested } from "../../core/types.js";

const TYPE_NAMES: Partial<Record<DataType["kind"], string>> = {
  tinyint: "byte",
  smallint: "short",
  int: "integer",
  bigint: "long",
};

const typeName = (type: DataType): string => TYPE_NAMES[type.kind] ?? (isNested(type) ? type.kind : formatType(type));

/** The tree that Spark's `printSchema` prints. */
export function schemaText(fields: readonly Field[], levels: number): string {
  return ["root", ...children({ kind: "struct", fields }, levels).map((line) => ` ${line}`), ""].join("\n");
}

function children(type: DataType, levels: number): string[] {
  const branch = (name: string, child: DataType, note?: string): string[] => [
    `|-- ${name}: ${typeName(child)}${note ? ` (${note})` : ""}`,
    ...children(child, levels - 1).map((line) => `|    ${line}`),
  ];
  if (levels === 0) return [];
  if (type.kind === "array") return branch("element", type.element, `containsNull = ${type.containsNull}`);
  if (type.kind === "map") {
    return [
      ...branch("key", type.key),
      ...branch("value", type.value, `valueContainsNull = ${type.valueContainsNull}`),
    ];
  }
  if (type.kind !== "struct") return [];
  return type.fields.flatMap((field) => branch(field.name, field.type, `nullable = ${field.nullable}`));
}
