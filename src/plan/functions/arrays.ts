import { arrayOf, BIGINT, BOOLEAN, type DataType, field, INT, isInteger, STRING, structOf } from "../../core/types.js";
import type { Expression } from "../expression.js";
import { call, fieldNameOf, TRUE } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { isDatetime } from "../typing/cast-rules.js";
import { typeMismatch, typesOf, unify } from "../typing/coercion.js";
import { commonType } from "../typing/common-type.js";
import { ARRAY, ARRAY_OR_NULL, arrayTypeOf, MAP, ORDERABLE_ARRAY } from "./collection-parameters.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { ANY, exactly, INTEGRAL, oneOf, type Parameter, typeClass } from "./parameters.js";
import { aliased, argumentAt, checkArity, coerceArguments, each, signature, sugar, typeOfFirst } from "./signature.js";

const elementOfFirst = (args: readonly Expression[]): DataType => arrayTypeOf(args[0]).element;
const holdsNull = (array: Expression): boolean => arrayTypeOf(array).containsNull;

const makeArray: Resolver = (given, name) => {
  const { args, type } = unify(name, given);
  const containsNull = args.some((arg) => arg.nullable);
  return call(name, args, arrayOf(type, containsNull), false);
};

/** Brings the elements of the first argument and the last argument to one type. */
function withElement(
  parameters: readonly Parameter[],
  result: (array: Expression, element: Expression) => { type: DataType; nullable?: boolean },
): Resolver {
  return (given, name) => {
    const args = coerceArguments(name, given, parameters);
    const [array, element] = [argumentAt(args, 0), argumentAt(args, args.length - 1)];
    const [ours, theirs] = [arrayTypeOf(array).element, element.type];
    const mixesText =
      ours.kind !== "void" && theirs.kind !== "void" && (ours.kind === "string") !== (theirs.kind === "string");
    const common = mixesText ? undefined : commonType([ours, theirs]);
    if (!common) {
      throw typeMismatch(
        `${name} needs an array and a value of its elements' type, but got ${typesOf([array, element])}`,
      );
    }
    const [wideArray, wideElement] = [castTo(array, arrayOf(common, holdsNull(array))), castTo(element, common)];
    const { type, nullable } = result(wideArray, wideElement);
    return call(name, [wideArray, ...args.slice(1, -1), wideElement], type, nullable);
  };
}

const SOUGHT = typeClass("a value other than an untyped NULL", (type) => type.kind !== "void");
const withNulls = (array: Expression): DataType => arrayOf(arrayTypeOf(array).element);

function ofTwoArrays(result: (element: DataType, left: boolean, right: boolean) => DataType): Resolver {
  return (given, name) => {
    const checked = coerceArguments(name, given, [ORDERABLE_ARRAY, ORDERABLE_ARRAY]);
    const { args, type } = unify(name, checked);
    const [left = true, right = true] = checked.map(holdsNull);
    const resultType = result(arrayTypeOf({ type }).element, left, right);
    const nullable = args.some((arg) => arg.nullable) || (resultType === BOOLEAN && (left || right));
    return call(name, args, resultType, nullable);
  };
}

const flatten = sugar(
  [typeClass("an array of arrays", (type) => type.kind === "array" && type.element.kind === "array")],
  (array) => call("flatten", [array], arrayTypeOf(array).element, array.nullable || holdsNull(array)),
);

/** A column or a field lends its name. */
function zippedName(arg: Expression, index: number): string {
  if (arg.kind === "attribute") return arg.name;
  return (arg.kind === "field" && fieldNameOf(arg)) || String(index);
}

/** The names come by a cast, because in the SQL that Spark is given the columns have others. */
const zip: Resolver = (given, name) => {
  const args = coerceArguments(name, given, [], { rest: ARRAY_OR_NULL });
  const typeWith = (nameOf: typeof zippedName): DataType =>
    arrayOf(structOf(args.map((arg, index) => field(nameOf(arg, index), arrayTypeOf(arg).element))), false);
  const unnamed = typeWith(() => "");
  return castTo(call(name, args, unnamed), typeWith(zippedName));
};

const sequence: Resolver = (given, name) => {
  checkArity(name, given, 2, 3);
  const step = given[2];
  const byInterval = step?.type.kind === "interval";
  const { args, type } = unify(name, byInterval ? given.slice(0, 2) : given);
  const fits = isInteger(type) ? !byInterval : isDatetime(type) && args.length === 2;
  if (fits) return call(name, byInterval ? [...args, step] : args, arrayOf(type, false));
  throw typeMismatch(`sequence needs integers, or two dates or timestamps and an interval, but got ${typesOf(given)}`);
};

const sortArray = sugar(
  [ORDERABLE_ARRAY, exactly(BOOLEAN)],
  (array, ascending = TRUE) => call("sort_array", [array, ascending], array.type),
  { optional: 1 },
);

function concatArrays(given: readonly Expression[]): Expression | undefined {
  if (!given.some((arg) => arg.type.kind === "array")) return undefined;
  const { args, type } = unify("concat", given);
  return call("concat", args, type);
}

const INDEX = oneOf(INTEGRAL, INT);

export const ARRAYS: FunctionFamily = {
  scalars: {
    array: makeArray,
    ...aliased(["size", "cardinality"], signature([oneOf(ARRAY_OR_NULL, MAP)], INT)),
    array_size: signature([ARRAY_OR_NULL], INT),
    "[]": sugar([ARRAY, INDEX], (array, index) => call("[]", [array, index], elementOfFirst([array]), true)),
    get: signature([ARRAY_OR_NULL, INT], elementOfFirst, { nullable: true }),
    slice: signature([ARRAY_OR_NULL, INT, INT], typeOfFirst),
    array_contains: withElement([ORDERABLE_ARRAY, SOUGHT], (array, element) => ({
      type: BOOLEAN,
      nullable: array.nullable || element.nullable || holdsNull(array),
    })),
    array_position: withElement([ORDERABLE_ARRAY, ANY], () => ({ type: BIGINT })),
    array_remove: withElement([ORDERABLE_ARRAY, ANY], ({ type }) => ({ type })),
    ...each(
      ["array_append", "array_prepend"],
      withElement([ARRAY, ANY], (array) => ({ type: withNulls(array), nullable: array.nullable })),
    ),
    array_insert: withElement([ARRAY, INT, ANY], (array) => ({ type: withNulls(array), nullable: true })),
    array_compact: signature([ARRAY_OR_NULL], (args) => arrayOf(elementOfFirst(args), false)),
    array_distinct: signature([ORDERABLE_ARRAY], typeOfFirst),
    array_union: ofTwoArrays((element, left, right) => arrayOf(element, left || right)),
    array_intersect: ofTwoArrays((element, left, right) => arrayOf(element, left && right)),
    array_except: ofTwoArrays((element, left) => arrayOf(element, left)),
    arrays_overlap: ofTwoArrays(() => BOOLEAN),
    ...each(["array_min", "array_max"], signature([ORDERABLE_ARRAY], elementOfFirst, { nullable: true })),
    array_join: signature([arrayOf(STRING), STRING, STRING], STRING, { optional: 1 }),
    array_repeat: sugar([ANY, INT], (element, count) =>
      call("array_repeat", [element, count], arrayOf(element.type, element.nullable), count.nullable),
    ),
    arrays_zip: zip,
    flatten,
    sequence,
    sort_array: sortArray,
    shuffle: signature([ARRAY_OR_NULL], typeOfFirst),
  },
  overloads: {
    ...each(["concat", "||"], concatArrays),
    reverse: (args, name) => (args[0]?.type.kind === "array" ? signature([ARRAY], typeOfFirst)(args, name) : undefined),
  },
  nondeterministic: ["shuffle"],
};
