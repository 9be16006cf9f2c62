import { types } from "node:util";
import { messageOf, refused } from "../core/errors.js";
import { DEFAULT_LIMITS } from "../core/limits.js";
import { type PlainValue, toPlain } from "../core/plain-values.js";
import { formatType, parseType } from "../core/type-text.js";
import { type DataType, VOID } from "../core/types.js";
import type { Value } from "../core/values.js";
import { copyCell, copyScalar } from "../formats/cells/cell.js";
import { fromJs } from "../formats/js-values.js";
import type { Udf } from "../plan/expression.js";
import { badArgument, checkText } from "./arguments.js";
import { Column, type ColumnOrName } from "./columns/column.js";
import { columnList } from "./columns/constructors.js";

/** A JavaScript function, ready to be applied to columns or given to `lake.udf.register`. */
export interface UserDefinedFunction {
  (...columns: ColumnOrName[]): Column;
  /** As in Spark SQL. */
  readonly returnType: string;
}

/** The arguments are as in the rows of `collect`. Their types depend on the query, so the function declares them. */
export type ScalarFunction = (...values: never[]) => unknown;

/** It gets one array for each argument, and gives one result for each row. */
export type BatchFunction = (...columns: never[]) => ArrayLike<unknown>;

type Compute = (columns: PlainValue[][], rowCount: number) => unknown;

const definitions = new WeakMap<object, Udf>();

/** A function that is called once for each row, NULLs included. */
export function udf(compute: ScalarFunction, returnType = "string"): UserDefinedFunction {
  return define(compute, returnType, (columns, length) =>
    Array.from({ length }, (_, row) => {
      const values = columns.map((column) => column[row]);
      return copyCell(Reflect.apply(compute, undefined, values), copyScalar, DEFAULT_LIMITS.nestingDepth);
    }),
  );
}

/** A function that is called once for each batch of rows, like PySpark's `pandas_udf`. */
export function batchUdf(compute: BatchFunction, returnType: string): UserDefinedFunction {
  return define(compute, returnType, (columns) => Reflect.apply(compute, undefined, columns));
}

/** @internal The function under another name. A plain function is taken to be scalar. */
export function namedUdf(name: string, given: ScalarFunction, returnType?: string): [Udf, UserDefinedFunction] {
  const known = definitions.get(given);
  if (!known) return namedUdf(name, udf(given, returnType));
  if (returnType !== undefined) throw badArgument("The return type of a function that has one", "left out", returnType);
  const definition = { ...known, name };
  return [definition, applying(definition)];
}

function define(given: unknown, typeText: string, compute: Compute): UserDefinedFunction {
  if (typeof given !== "function" || types.isAsyncFunction(given))
    throw badArgument("A UDF", "a synchronous function", given);
  const returnType = parseType(checkText(typeText, "A UDF's return type"));
  return applying({
    name: given.name || "udf",
    returnType,
    invoke(columns, argumentTypes, rowCount) {
      const plain = columns.map((column, at) => column.map((value) => toPlain(value, argumentTypes[at] ?? VOID)));
      const results = synchronous(guarded(this.name, () => compute(plain, rowCount)));
      if (!Array.isArray(results) && !ArrayBuffer.isView(results)) throw new Error("it must return an array");
      return Array.from(results as ArrayLike<unknown>, (result) => stored(synchronous(result), returnType));
    },
  });
}

/** Whatever the function throws is its own failure, even an error of Varve's. */
function guarded(name: string, call: () => unknown): unknown {
  try {
    return call();
  } catch (error) {
    throw refused("UDF_FAILED", `The function ${name} failed: ${messageOf(error)}`, {}, error);
  }
}

function synchronous(result: unknown): unknown {
  if (!(result instanceof Promise)) return result;
  throw new Error("it returned a promise, but a UDF must be synchronous");
}

function stored(result: unknown, type: DataType): Value {
  try {
    return fromJs(result, type);
  } catch (error) {
    throw new Error(`it returned a value that is not of its type. ${messageOf(error)}`, { cause: error });
  }
}

function applying(definition: Udf): UserDefinedFunction {
  const apply = (...columns: ColumnOrName[]): Column =>
    new Column({ kind: "udf", udf: definition, args: columnList(columns) });
  definitions.set(apply, definition);
  return Object.assign(apply, { returnType: formatType(definition.returnType) });
}
