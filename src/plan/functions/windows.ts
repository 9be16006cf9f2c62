import { type DataType, DOUBLE, INT } from "../../core/types.js";
import { intLiteral } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { typeMismatch } from "../typing/coercion.js";
import { aggregate, refuseClause } from "./aggregate-signature.js";
import type { AggregateResolver, FunctionFamily } from "./family.js";
import { ANY, exactly } from "./parameters.js";
import { coerceArguments, constantArgument, each, typeOfFirst } from "./signature.js";

function windowOnly(resolver: AggregateResolver): AggregateResolver {
  return (args, name, options) => {
    if (options.distinct) refuseClause(name, "DISTINCT");
    if (options.filter) refuseClause(name, "FILTER");
    return resolver(args, name, options);
  };
}

function withPositive(index: number, resolver: AggregateResolver): AggregateResolver {
  return windowOnly((args, name, options) => {
    const call = resolver(args, name, options);
    if (Number(constantArgument(name, call.args, index)) > 0) return call;
    throw typeMismatch(`Argument ${index + 1} of ${name} must be greater than 0`);
  });
}

const offset: AggregateResolver = (given, name, options) => {
  const args = coerceArguments(name, given, [ANY, INT, ANY], { optional: 2 });
  const [input, , fallback] = args;
  const type = input?.type.kind === "void" && fallback ? fallback.type : typeOfFirst(args);
  const nullable = input?.nullable || (fallback?.nullable ?? true);
  const typed = args.map((arg, index) => (index === 0 ? castTo(arg, type) : arg));
  const traits = { optional: 2, takes: "IGNORE NULLS", constants: [1], nullable } as const;
  return aggregate([ANY, INT, type], type, traits)(typed, name, options);
};

const ranking = (type: DataType): AggregateResolver => windowOnly(aggregate([], type, { nullable: false }));

/** Spark takes `rank(x)`, and ranks by the window's order all the same. */
function ignoringArguments(resolver: AggregateResolver): AggregateResolver {
  return (_args, name, options) => resolver([], name, options);
}

const ntile = withPositive(0, aggregate([exactly(INT)], INT, { nullable: false }));

export const WINDOWS: FunctionFamily = {
  windows: {
    row_number: ranking(INT),
    cume_dist: ranking(DOUBLE),
    ...each(["rank", "dense_rank"], ignoringArguments(ranking(INT))),
    percent_rank: ignoringArguments(ranking(DOUBLE)),
    ntile: (args, name, options) => ntile(args.length > 0 ? args : [intLiteral(1)], name, options),
    ...each(["lag", "lead"], windowOnly(offset)),
    nth_value: withPositive(1, aggregate([ANY, INT], typeOfFirst, { takes: "IGNORE NULLS" })),
  },
};
