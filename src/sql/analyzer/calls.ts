import { malformed, unsupported } from "../../core/errors.js";
import { firstRepeatedName, foldName } from "../../core/names.js";
import { BIGINT, field, structOf, TIMESTAMP, TINYINT } from "../../core/types.js";
import type { AggregateCall, Expression, Udf } from "../../plan/expression.js";
import { call, lambda, literal, makeStruct, newAttribute } from "../../plan/expressions.js";
import {
  functionKind,
  functionNames,
  lambdaParameterTypes,
  resolveAggregate,
  resolveCall,
} from "../../plan/functions/resolve.js";
import { freeAttributes, operandsOf } from "../../plan/traverse.js";
import type { CallSyntax, ExpressionSyntax, LambdaSyntax } from "../syntax/expression.js";
import { givenName } from "../syntax/expression.js";
import { LAMBDA_PARAMETER } from "./call-names.js";
import { bindAll, bindCondition, bindExpression, bindSortKeys } from "./expressions.js";
import { columnOf, lookUp } from "./namespace.js";
import type { Scope } from "./scope.js";
import { sessionValue } from "./session-values.js";
import { expandStars } from "./stars.js";
import { didYouMean } from "./suggestions.js";
import { forbidAggregates } from "./traits.js";
import { bindWindow } from "./windows.js";

/** In their arguments a star is not expanded, since `* + 1` is far more likely a slip than meant. */
const OPERATOR = /^(?:\W+|and|or|not|negative|positive)$/;

export async function bindCall(syntax: CallSyntax, scope: Scope): Promise<Expression> {
  const name = foldName(syntax.name);
  const { context } = scope.environment;
  const udf = OPERATOR.test(name) ? undefined : context.udf(name);
  const kind = udf ? "scalar" : functionKind(name);
  if (kind === "generator") {
    throw malformed(
      "UNSUPPORTED_GENERATOR",
      `${name} gives rows, so it must be a whole item of a select list, or stand in FROM or LATERAL VIEW`,
    );
  }
  if (kind === "aggregate" || kind === "window") return bindAggregateOrWindow(syntax, name, kind, scope);
  const bound = udf ? await bindUdf(udf, syntax.args, scope) : await bindScalar(syntax, name, scope);
  forbidModifiers(syntax);
  return bound;
}

export function forbidModifiers({ name, distinct, filter, withinGroup, ignoreNulls, over }: CallSyntax): void {
  const modifiers = {
    DISTINCT: distinct,
    FILTER: filter,
    "WITHIN GROUP": withinGroup,
    "IGNORE NULLS": ignoreNulls,
    OVER: over,
  };
  const [used] = Object.entries(modifiers).find(([, value]) => value) ?? [];
  if (used) {
    throw malformed("INVALID_SQL_SYNTAX", `${name} is not an aggregate or window function, so it takes no ${used}`);
  }
}

export async function bindUdf(udf: Udf, args: readonly ExpressionSyntax[], scope: Scope): Promise<Expression> {
  return {
    kind: "udf",
    udf,
    args: await bindAll(expandStars(args, scope), scope),
    type: udf.returnType,
    nullable: true,
  };
}

async function bindScalar(syntax: CallSyntax, name: string, scope: Scope): Promise<Expression> {
  if (name === "struct") return bindStruct(expandedArguments(syntax, scope), scope);
  // Stand-ins, until the aggregation that they belong to replaces them.
  if (name === "grouping" || name === "grouping_id") {
    return call(name, await bindAll(syntax.args, scope), name === "grouping" ? TINYINT : BIGINT, false);
  }
  if (name === "unix_timestamp" && syntax.args.length === 0) {
    return resolveCall(name, [literal(scope.environment.context.now, TIMESTAMP)]);
  }
  const value = sessionValue(name, scope.environment.context);
  if (value && syntax.args.length > 0) throw malformed("WRONG_NUM_ARGS", `${name} takes no arguments`);
  if (value) return value;
  if (!functionKind(name)) throw unknownFunction(name);
  const args = await bindArguments(syntax, scope);
  return (name === "and" || name === "or") && args.length > 0 ? balanced(name, args) : resolveCall(name, args);
}

export function unknownFunction(name: string): Error {
  const suggestion = didYouMean(name, functionNames(), Math.min(3, Math.floor(name.length / 3)));
  return malformed("UNRESOLVED_ROUTINE", `The function ${name} does not exist or is not supported.${suggestion}`);
}

function balanced(name: string, terms: readonly Expression[]): Expression {
  if (terms.length === 1 && terms[0]) return terms[0];
  const half = Math.ceil(terms.length / 2);
  return resolveCall(name, [balanced(name, terms.slice(0, half)), balanced(name, terms.slice(half))]);
}

function expandedArguments(syntax: CallSyntax, scope: Scope): readonly ExpressionSyntax[] {
  if (OPERATOR.test(syntax.name)) return syntax.args;
  for (const star of syntax.args.filter((arg) => arg.kind === "star")) {
    scope.environment.analysis.labels.set(star, expandStars([star], scope).map(givenName).join(", "));
  }
  return expandStars(syntax.args, scope);
}

export async function bindArguments(syntax: CallSyntax, scope: Scope): Promise<Expression[]> {
  const args: Expression[] = [];
  for (const arg of expandedArguments(syntax, scope)) {
    args.push(await (arg.kind === "lambda" ? bindLambda(arg, syntax.name, args, scope) : bindExpression(arg, scope)));
  }
  return args;
}

async function bindLambda(
  syntax: LambdaSyntax,
  name: string,
  earlier: readonly Expression[],
  scope: Scope,
): Promise<Expression> {
  const repeated = firstRepeatedName(syntax.parameters);
  if (repeated) throw malformed("INVALID_LAMBDA_FUNCTION_CALL", `The lambda has two parameters named ${repeated}`);
  const types = lambdaParameterTypes(name, earlier.length, earlier, syntax.parameters.length);
  if (types.length !== syntax.parameters.length) {
    throw malformed("INVALID_LAMBDA_FUNCTION_CALL", `This lambda of ${name} must have ${types.length} parameters`);
  }
  const parameters = types.map(({ type, nullable }, index) =>
    newAttribute(syntax.parameters[index] ?? "", type, nullable),
  );
  const columns = parameters.map((parameter) => ({ ...columnOf(parameter), label: LAMBDA_PARAMETER }));
  const lambdas = [{ columns }, ...scope.lambdas];
  return lambda(parameters, await bindExpression(syntax.body, { ...scope, lambdas }));
}

async function bindStruct(args: readonly ExpressionSyntax[], scope: Scope): Promise<Expression> {
  const values = await bindAll(args, scope);
  const fields = values.map(({ type, nullable }, index) =>
    field(givenName(args[index]) ?? fieldName(args[index], scope) ?? `col${index + 1}`, type, nullable),
  );
  return makeStruct(structOf(fields), values);
}

/** `s['a']` of a struct is named as `s.a` is. */
function fieldName(syntax: ExpressionSyntax | undefined, { environment }: Scope): string | undefined {
  if (syntax?.kind !== "subscript") return undefined;
  const [input, index] = [syntax.input, syntax.index].map((part) => environment.analysis.bound.get(part));
  return input?.type.kind === "struct" && index?.kind === "literal" ? String(index.value) : undefined;
}

async function bindAggregateOrWindow(
  syntax: CallSyntax,
  name: string,
  kind: string,
  scope: Scope,
): Promise<Expression> {
  if (kind === "window" && !syntax.over) {
    throw malformed("WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE", `${name} needs an OVER clause`);
  }
  // Within an aggregate, a name is a column of the input before it is an alias.
  const inner = syntax.over ? scope : { ...scope, namespaces: [scope.input, ...scope.namespaces] };
  const aggregate = await bindAggregateCall(syntax, name, inner);
  const bound = syntax.over ? await bindWindow(aggregate, syntax.over, scope) : aggregate;
  const used = [...freeAttributes(bound).keys()];
  if (used.some((id) => scope.lambdas.some((parameters) => lookUp(parameters, id).length > 0))) {
    throw unsupported(`${name} over a lambda's parameter`);
  }
  if (syntax.over) return bound;
  for (const operand of operandsOf(aggregate)) forbidAggregates(operand, "another aggregate function");
  const isOuter = (id: number): boolean => scope.environment.outer.some((outer) => lookUp(outer, id).length > 0);
  if (used.length > 0 && used.every(isOuter)) throw unsupported(`${name} over only the columns of an enclosing query`);
  return aggregate;
}

async function bindAggregateCall(syntax: CallSyntax, name: string, scope: Scope): Promise<AggregateCall> {
  const { distinct, ignoreNulls } = syntax;
  const [first, second] = syntax.args;
  const countsRows = name === "count" && !distinct && !second && first?.kind === "star" && !first.except;
  if (name === "count" && !first) throw malformed("WRONG_NUM_ARGS", "count needs an argument: count(*) counts rows");
  if (countsRows && first.qualifier) throw unsupported("count(table.*)");
  const args = countsRows ? [] : await bindArguments(syntax, scope);
  if (countsRows) scope.environment.analysis.labels.set(first, "1");
  const filter = syntax.filter && (await bindCondition(syntax.filter, scope, "FILTER"));
  const orderBy = syntax.withinGroup && (await bindSortKeys(syntax.withinGroup, scope));
  return resolveAggregate(name, args, { distinct, ignoreNulls, filter, orderBy });
}
