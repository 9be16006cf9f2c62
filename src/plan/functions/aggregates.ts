import { unsupported } from "../../core/errors.js";
import { arrayOf, BIGINT, BOOLEAN, type DataType, DOUBLE, isInteger, isYearMonth } from "../../core/types.js";
import type { Expression } from "../expression.js";
import { boundedDecimal } from "../typing/decimal-types.js";
import { aggregate } from "./aggregate-signature.js";
import type { AggregateResolver, FunctionFamily } from "./family.js";
import { ANY, exactly, INTEGRAL, NUMBER_OR_INTERVAL, ORDERABLE, TEXT_OR_BYTES } from "./parameters.js";
import { aliased, constantArgument, each, typeOfFirst } from "./signature.js";

function sumType(args: readonly Expression[]): DataType {
  const type = typeOfFirst(args);
  if (type.kind === "decimal") return boundedDecimal(type.precision + 10, type.scale);
  return type.kind === "interval" ? type : isInteger(type) ? BIGINT : DOUBLE;
}

function averageType(args: readonly Expression[]): DataType {
  const type = typeOfFirst(args);
  return type.kind === "decimal" ? boundedDecimal(type.precision + 4, type.scale + 4) : interpolatedType(type);
}

/** The type of a value that lies between two of `type`. */
export function interpolatedType(type: DataType): DataType {
  if (type.kind !== "interval") return DOUBLE;
  return isYearMonth(type) ? { ...type, start: "year", end: "month" } : { ...type, start: "day", end: "second" };
}

export const average = aggregate([NUMBER_OR_INTERVAL], averageType);

const listType = (args: readonly Expression[]): DataType => arrayOf(typeOfFirst(args), false);

/** `first(x, true)` is `first(x) IGNORE NULLS`. */
const pick: AggregateResolver = (args, name, options) => {
  const resolver = aggregate([ANY, exactly(BOOLEAN)], typeOfFirst, { optional: 1, takes: "IGNORE NULLS" });
  const call = resolver(args, name, options);
  const ignoreNulls = options.ignoreNulls || (args.length > 1 && constantArgument(name, call.args, 1) === true);
  return { ...call, args: call.args.slice(0, 1), ignoreNulls };
};

const extremeBy: AggregateResolver = (args, name, options) => {
  if (args.length === 3) throw unsupported(`${name} with a count`);
  return aggregate([ANY, ORDERABLE], typeOfFirst)(args, name, options);
};

export const AGGREGATES: FunctionFamily = {
  aggregates: {
    count: aggregate([], BIGINT, { rest: ANY, nullable: false }),
    count_if: aggregate([BOOLEAN], BIGINT, { nullable: false }),
    ...each(["min", "max"], aggregate([ORDERABLE], typeOfFirst)),
    ...each(["min_by", "max_by"], extremeBy),
    ...each(["sum", "try_sum"], aggregate([NUMBER_OR_INTERVAL], sumType)),
    ...aliased(["avg", "mean"], average),
    try_avg: average,
    ...aliased(["first", "first_value"], pick),
    ...aliased(["last", "last_value"], pick),
    any_value: pick,
    ...aliased(["bool_and", "every"], aggregate([BOOLEAN], BOOLEAN)),
    ...aliased(["bool_or", "any", "some"], aggregate([BOOLEAN], BOOLEAN)),
    ...each(["bit_and", "bit_or", "bit_xor"], aggregate([INTEGRAL], typeOfFirst)),
    ...aliased(["collect_list", "array_agg"], aggregate([ANY], listType, { nullable: false })),
    collect_set: aggregate([ORDERABLE], listType, { nullable: false }),
    ...aliased(
      ["listagg", "string_agg"],
      aggregate([TEXT_OR_BYTES, TEXT_OR_BYTES], typeOfFirst, { optional: 1, takes: "WITHIN GROUP", constants: [1] }),
    ),
  },
};
