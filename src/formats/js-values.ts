import { DEFAULT_LIMITS } from "../core/limits.js";
import { type DataType, decimalOf, INT, isNested, MAX_DECIMAL_PRECISION, sameType } from "../core/types.js";
import type { Value } from "../core/values.js";
import type { Literal } from "../plan/expression.js";
import { literal } from "../plan/expressions.js";
import { isNull } from "./cells/cell.js";
import { Column } from "./cells/column.js";
import { InputConventions } from "./cells/conventions.js";
import { doesNotFit, Misfit } from "./cells/misfit.js";
import { readScalar, STANDARD_SPELLING } from "./cells/read-scalar.js";
import { Survey } from "./cells/survey.js";

/** A JavaScript or parsed JSON value in `type`, exactly, or an error. `name` is for the message. */
export function fromJs(value: unknown, type: DataType, name = ""): Value {
  if (isNull(value)) return null;
  // A comma or a slash may leave two readings, which only a survey can see.
  const isSimple = !isNested(type) && !(typeof value === "string" && /[,/]/.test(value));
  const simple = isSimple ? readScalar(value, type, STANDARD_SPELLING) : undefined;
  if (simple !== undefined) return simple;
  const read = readAlone(value, type, name);
  if (sameType(read.type, type)) return read.value;
  throw doesNotFit(name, value, type).at();
}

/** A value under the type that suits it. Strings stay strings; whole numbers are `int` where they fit. */
export function literalFromJs(value: unknown, name = ""): Literal {
  const read = readAlone(value, undefined, name);
  const narrow = narrower(read, value);
  const narrowed = narrow && readScalar(value, narrow, STANDARD_SPELLING);
  return narrow && narrowed !== undefined ? literal(narrowed, narrow) : read;
}

function narrower({ type }: Literal, value: unknown): DataType | undefined {
  if (type.kind === "bigint") return typeof value === "bigint" ? undefined : INT;
  if (type.kind !== "decimal") return undefined;
  const [matched, whole = "", fraction = ""] = /^-?(\d+)(?:\.(\d+))?$/.exec(String(value)) ?? [];
  const precision = whole.length + fraction.length;
  return matched && precision <= MAX_DECIMAL_PRECISION ? decimalOf(precision, fraction.length) : undefined;
}

/** Values under the one type that suits them all. Strings stay strings. */
export function inferFromJs(cells: readonly unknown[], name: string): { type: DataType; values: Value[] } {
  return readTogether(cells, undefined, name);
}

function readAlone(value: unknown, expected: DataType | undefined, name: string): Literal {
  const { type, values } = readTogether([value], expected, name);
  return literal(values[0] ?? null, type);
}

function readTogether(
  cells: readonly unknown[],
  expected: DataType | undefined,
  name: string,
): ReturnType<typeof inferFromJs> {
  const survey = new Survey(new InputConventions({}), { strict: true, textStaysText: true }, DEFAULT_LIMITS);
  try {
    const column = new Column(name, expected, survey, name === "" ? 0 : 1);
    survey.settle(() => {
      for (const cell of cells) column.observe(cell, false);
    });
    survey.conclude();
    return { values: cells.map((cell) => column.read(cell, false)), type: column.type() };
  } catch (error) {
    throw error instanceof Misfit ? error.at() : error;
  }
}
