import { malformed } from "../../core/errors.js";
import { quoteName, sameName } from "../../core/names.js";
import { formatType } from "../../core/type-text.js";
import { type StructType, structOf } from "../../core/types.js";
import type { Expression } from "../../plan/expression.js";
import {
  getField,
  ifElse,
  isNull,
  lambda,
  makeStruct,
  newAttribute,
  nullOf,
  stringLiteral,
} from "../../plan/expressions.js";
import { resolveCall } from "../../plan/functions/resolve.js";
import { didYouMean } from "./suggestions.js";

function fieldIndex({ fields }: StructType, name: string): number {
  const indexes = fields.flatMap((field, index) => (sameName(field.name, name) ? [index] : []));
  if (indexes.length > 1) {
    throw malformed(
      "AMBIGUOUS_REFERENCE_TO_FIELDS",
      `The struct has ${indexes.length} fields named ${quoteName(name)}`,
    );
  }
  if (indexes[0] !== undefined) return indexes[0];
  const known = fields.map((field) => quoteName(field.name));
  throw malformed("FIELD_NOT_FOUND", `The struct has no field ${quoteName(name)}.${didYouMean(name, known)}`);
}

export function fieldOf(input: Expression, name: string): Expression {
  const { type } = input;
  if (type.kind === "struct") return getField(input, fieldIndex(type, name));
  if (type.kind === "map") return resolveCall("element_at", [input, stringLiteral(name)]);
  if (type.kind === "array" && type.element.kind === "struct") {
    const element = newAttribute("element", type.element, type.containsNull);
    return resolveCall("transform", [input, lambda([element], fieldOf(element, name))]);
  }
  throw malformed(
    "INVALID_EXTRACT_BASE_FIELD_TYPE",
    `A value of type ${formatType(type)} has no field ${quoteName(name)}`,
  );
}

export function subscriptOf(input: Expression, index: Expression): Expression {
  const { type } = input;
  const name = index.kind === "literal" && typeof index.value === "string" ? index.value : undefined;
  if (type.kind === "map") return resolveCall("[]", [input, index]);
  if (type.kind === "array" && (name === undefined || type.element.kind !== "struct")) {
    return resolveCall("[]", [input, index]);
  }
  if (name !== undefined) return fieldOf(input, name);
  throw malformed(
    "INVALID_EXTRACT_BASE_FIELD_TYPE",
    `A value of type ${formatType(type)} cannot be indexed by ${formatType(index.type)}`,
  );
}

export function withoutFields(input: Expression, paths: readonly (readonly string[])[]): Expression {
  const { type } = input;
  if (paths.length === 0) return input;
  if (type.kind !== "struct") {
    throw malformed("FIELD_NOT_FOUND", `EXCEPT cannot remove a field from ${formatType(type)}`);
  }
  const kept = type.fields.flatMap((field, index) => {
    const inner = paths.filter(([name = ""]) => fieldIndex(type, name) === index).map((path) => path.slice(1));
    if (inner.some((path) => path.length === 0)) return [];
    const value = withoutFields(getField(input, index), inner);
    return [{ field: { ...field, type: value.type }, value }];
  });
  const smaller = structOf(kept.map(({ field }) => field));
  const values = kept.map(({ value }) => value);
  const rebuilt = makeStruct(smaller, values);
  return input.nullable ? ifElse(isNull(input), nullOf(smaller), rebuilt) : rebuilt;
}
