import { malformed, required } from "../../core/errors.js";
import { formatType } from "../../core/type-text.js";
import { arrayOf, asNullable, BOOLEAN, type DataType, INT, mapOf } from "../../core/types.js";
import type { Expression, Lambda } from "../expression.js";
import { call, lambda } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { sameShape } from "../typing/cast-rules.js";
import { typeMismatch, typesOf } from "../typing/coercion.js";
import { commonType } from "../typing/common-type.js";
import {
  ARRAY_OR_NULL,
  arrayTypeOf,
  entryTypeOf,
  keyedMap,
  MAP_OR_NULL,
  mapTypeOf,
  ORDERABLE_ARRAY,
} from "./collection-parameters.js";
import type { FunctionFamily, LambdaParameter, LambdaTyping, Resolver } from "./family.js";
import { ANY, type Parameter } from "./parameters.js";
import { argumentAt, checkArity, coerceArguments, signature, typeOfFirst } from "./signature.js";

/** A function of some values and then a lambda. */
interface HigherOrder {
  readonly inputs: readonly Parameter[];
  parameters(inputs: readonly Expression[], count: number): LambdaParameter[];
  /** What the lambda must give, when that is fixed. */
  readonly gives?: DataType;
  result(inputs: readonly Expression[], body: Expression): DataType;
  /** Whether a NULL from the lambda can become the result. */
  readonly passesNull?: boolean;
}

const present = (type: DataType): LambdaParameter => ({ type, nullable: false });
const optional = (type: DataType): LambdaParameter => ({ type, nullable: true });

function elementOf(array: Expression | undefined): LambdaParameter {
  const { element, containsNull } = arrayTypeOf(array);
  return { type: element, nullable: containsNull };
}

const withIndex: HigherOrder["parameters"] = ([array], count) => [
  elementOf(array),
  ...(count > 1 ? [present(INT)] : []),
];
const entry: HigherOrder["parameters"] = ([map]) => [...entryTypeOf(mapTypeOf(map)).fields];
const arrayOfBody: HigherOrder["result"] = (_, body) => arrayOf(body.type, body.nullable);

function commonKey(maps: readonly Expression[]): DataType {
  const key = commonType(maps.map((map) => mapTypeOf(map).key));
  if (!key) throw typeMismatch(`map_zip_with needs maps with keys of one type, but got ${typesOf(maps)}`);
  return key;
}

const QUANTIFIER: HigherOrder = {
  inputs: [ARRAY_OR_NULL],
  parameters: ([array]) => [elementOf(array)],
  gives: BOOLEAN,
  result: () => BOOLEAN,
  passesNull: true,
};

const FUNCTIONS: Record<string, HigherOrder> = {
  transform: { inputs: [ARRAY_OR_NULL], parameters: withIndex, result: arrayOfBody },
  filter: { inputs: [ARRAY_OR_NULL], parameters: withIndex, gives: BOOLEAN, result: typeOfFirst },
  exists: QUANTIFIER,
  forall: QUANTIFIER,
  zip_with: {
    inputs: [ARRAY_OR_NULL, ARRAY_OR_NULL],
    parameters: (arrays) => arrays.map((array) => optional(arrayTypeOf(array).element)),
    result: arrayOfBody,
  },
  array_sort: {
    inputs: [ARRAY_OR_NULL],
    parameters: ([array]) => [elementOf(array), elementOf(array)],
    gives: INT,
    result: typeOfFirst,
  },
  map_filter: { inputs: [MAP_OR_NULL], parameters: entry, gives: BOOLEAN, result: typeOfFirst },
  transform_keys: {
    inputs: [MAP_OR_NULL],
    parameters: entry,
    result: ([map], body) =>
      keyedMap("transform_keys", body.type, mapTypeOf(map).value, mapTypeOf(map).valueContainsNull),
  },
  transform_values: {
    inputs: [MAP_OR_NULL],
    parameters: entry,
    result: ([map], body) => mapOf(mapTypeOf(map).key, body.type, body.nullable),
  },
  map_zip_with: {
    inputs: [MAP_OR_NULL, MAP_OR_NULL],
    parameters: (maps) => [present(commonKey(maps)), ...maps.map((map) => optional(mapTypeOf(map).value))],
    result: (maps, body) => mapOf(commonKey(maps), body.type, body.nullable),
  },
};

function lambdaAt(name: string, args: readonly Expression[], index: number, gives?: DataType): Lambda {
  const arg = argumentAt(args, index);
  if (arg.kind !== "lambda") {
    throw typeMismatch(`Argument ${index + 1} of ${name} must be a lambda, such as x -> x + 1`);
  }
  if (!gives) return arg;
  if (arg.type.kind === "void" || sameShape(arg.type, gives)) {
    return lambda(arg.parameters, castTo(arg.body, gives)) as Lambda;
  }
  throw typeMismatch(`The lambda of ${name} must give ${formatType(gives)}, but gives ${formatType(arg.type)}`);
}

const misplacedLambda = (name: string, index: number): Error =>
  malformed("INVALID_LAMBDA_FUNCTION_CALL", `Argument ${index + 1} of ${name} cannot be a lambda`);

function typing({ inputs, parameters }: HigherOrder): LambdaTyping {
  return (index, earlier, count, name) => {
    if (index !== inputs.length) throw misplacedLambda(name, index);
    return parameters(coerceArguments(name, earlier, inputs), count);
  };
}

function resolver({ inputs, gives, result, passesNull = false }: HigherOrder): Resolver {
  return (args, name) => {
    checkArity(name, args, inputs.length + 1);
    const values = coerceArguments(name, args.slice(0, -1), inputs);
    const body = lambdaAt(name, args, inputs.length, gives);
    const nullable = values.some((value) => value.nullable) || (passesNull && body.nullable);
    return call(name, [...values, body], result(values, body), nullable);
  };
}

const foldTyping: LambdaTyping = (index, earlier, _count, name) => {
  if (index !== 2 && index !== 3) throw misplacedLambda(name, index);
  const [array, start] = coerceArguments(name, earlier.slice(0, 2), [ARRAY_OR_NULL, ANY]);
  const state = optional(asNullable(required(start).type));
  return index === 2 ? [state, elementOf(array)] : [state];
};

const fold: Resolver = (args, name) => {
  checkArity(name, args, 3, 4);
  const values = coerceArguments(name, args.slice(0, 2), [ARRAY_OR_NULL, ANY]);
  const state = asNullable(argumentAt(values, 1).type);
  const lambdas = [lambdaAt(name, args, 2, state), ...(args[3] ? [lambdaAt(name, args, 3)] : [])];
  return call("aggregate", [...values, ...lambdas], lambdas[1]?.type ?? state, true);
};

const mapAll = <T>(make: (definition: HigherOrder) => T): Record<string, T> =>
  Object.fromEntries(Object.entries(FUNCTIONS).map(([name, definition]) => [name, make(definition)]));

export const HIGHER_ORDER: FunctionFamily = {
  scalars: { ...mapAll(resolver), aggregate: fold, reduce: fold },
  overloads: {
    array_sort: (args, name) => (args.length === 1 ? signature([ORDERABLE_ARRAY], typeOfFirst)(args, name) : undefined),
  },
  lambdas: { ...mapAll(typing), aggregate: foldTyping, reduce: foldTyping },
};
