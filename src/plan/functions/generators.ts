import { malformed } from "../../core/errors.js";
import { arrayOf, asNullable, type DataType, field, INT, sameType, structOf, VOID } from "../../core/types.js";
import type { Expression } from "../expression.js";
import { call, getField, makeStruct, nullOf } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { typeMismatch, typesOf } from "../typing/coercion.js";
import { ARRAY, entryTypeOf, MAP } from "./collection-parameters.js";
import type { FunctionFamily, Generator, GeneratorResolver } from "./family.js";
import { ANY, exactly, oneOf, typeClass } from "./parameters.js";
import { argumentAt, coerceArguments, constantArgument, each } from "./signature.js";

const MOST_STACKED_ROWS = 10_000;

const fieldColumns: Generator["columns"] = (element) =>
  element.type.kind === "struct"
    ? element.type.fields.map(({ name }, index) => ({ name, expression: getField(element, index) }))
    : [];

const explode: GeneratorResolver = (args, name) => {
  const input = argumentAt(coerceArguments(name, args, [oneOf(ARRAY, MAP)]), 0);
  const form = { outer: name.endsWith("_outer"), withPosition: name.startsWith("pos") };
  if (input.type.kind !== "map") {
    return { ...form, array: input, columns: (expression) => [{ name: "col", expression }] };
  }
  return {
    ...form,
    array: call("map_entries", [input], arrayOf(entryTypeOf(input.type), false)),
    columns: fieldColumns,
  };
};

const STRUCTS = typeClass("an array of structs", (type) => type.kind === "array" && type.element.kind === "struct");

const inline: GeneratorResolver = (args, name) => ({
  array: argumentAt(coerceArguments(name, args, [STRUCTS]), 0),
  outer: name.endsWith("_outer"),
  withPosition: false,
  columns: fieldColumns,
});

/** A generator of the given rows, whose columns are named `col` and a number. */
function rowsOf(types: readonly DataType[], rows: readonly (readonly Expression[])[]): Generator {
  const type = structOf(types.map((column, index) => field(`col${index}`, column)));
  const structs = rows.map((row) => makeStruct(type, row));
  const array = call("array", structs, arrayOf(type, false), false);
  return { array, outer: false, withPosition: false, columns: fieldColumns };
}

const stack: GeneratorResolver = (given, name) => {
  const args = coerceArguments(name, given, [exactly(INT), ANY], { rest: ANY });
  const [height, values] = [Number(constantArgument(name, args, 0)), args.slice(1)];
  if (height < 1 || height > MOST_STACKED_ROWS) {
    throw malformed("VALUE_OUT_OF_RANGE", `The number of rows of stack must be from 1 to ${MOST_STACKED_ROWS}`);
  }
  const width = Math.ceil(values.length / height);
  const types = Array.from({ length: width }, (_, column) => {
    const typed = values.filter((value, index) => index % width === column && value.type.kind !== "void");
    const type = typed[0]?.type ?? VOID;
    if (typed.every((value) => sameType(value.type, type))) return asNullable(type);
    throw typeMismatch(`Column ${column + 1} of stack needs values of one type, but got ${typesOf(typed)}`);
  });
  const cell = (row: number, type: DataType, column: number): Expression =>
    castTo(values[row * width + column] ?? nullOf(type), type);
  const rows = Array.from({ length: height }, (_, row) => types.map((type, column) => cell(row, type, column)));
  return rowsOf(types, rows);
};

export const GENERATORS: FunctionFamily = {
  generators: {
    ...each(["explode", "explode_outer", "posexplode", "posexplode_outer"], explode),
    ...each(["inline", "inline_outer"], inline),
    stack,
  },
};
