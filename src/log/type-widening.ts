import { isRecord } from "../core/records.js";
import { type DataType, type Field, isInteger } from "../core/types.js";
import { unsupportedFeature } from "./log-errors.js";
import { parseDeltaType } from "./schema.js";
import { allFields } from "./schema-walk.js";

export const TYPE_CHANGES = "delta.typeChanges";

const INTEGER_ORDER = ["tinyint", "smallint", "int", "bigint"];

/** Whether the protocol lets files of type `from` stay in a column of type `to`. */
export function isWidening(from: DataType, to: DataType): boolean {
  if (to.kind === "decimal") {
    const wholeDigits = to.precision - to.scale;
    if (from.kind === "decimal") return to.scale >= from.scale && wholeDigits >= from.precision - from.scale;
    return isInteger(from) && wholeDigits >= (from.kind === "bigint" ? 20 : 10);
  }
  if (to.kind === "double") return from.kind === "float" || (isInteger(from) && from.kind !== "bigint");
  if (to.kind === "timestamp_ntz") return from.kind === "date";
  return isInteger(from) && INTEGER_ORDER.indexOf(to.kind) > INTEGER_ORDER.indexOf(from.kind);
}

export function assertKnownTypeChanges(schema: readonly Field[]): void {
  for (const { field } of allFields(schema)) {
    const changes = field.metadata?.[TYPE_CHANGES];
    for (const { fromType, toType } of Array.isArray(changes) ? changes.filter(isRecord) : []) {
      const [from, to] = [parseDeltaType(fromType, field.name), parseDeltaType(toType, field.name)];
      if (isWidening(from, to) || (from.kind === "string" && to.kind === "string")) continue;
      throw unsupportedFeature("read", "typeWidening", ` to change "${field.name}" from ${fromType} to ${toType}`);
    }
  }
}
