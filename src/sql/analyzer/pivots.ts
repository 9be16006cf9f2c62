import { malformed, required } from "../../core/errors.js";
import { field, isNumeric, STRING, structOf } from "../../core/types.js";
import type { Expression } from "../../plan/expression.js";
import {
  and,
  compare,
  countRows,
  getField,
  ifElse,
  isNotNull,
  literal,
  makeStruct,
  newAttribute,
  nullOf,
  or,
  stringLiteral,
} from "../../plan/expressions.js";
import { resolveCall } from "../../plan/functions/resolve.js";
import { bind, filter, project } from "../../plan/relations.js";
import { freeAttributes, mapOperands } from "../../plan/traverse.js";
import { castTo } from "../../plan/typing/cast.js";
import { requireOrderable } from "../../plan/typing/coercion.js";
import { aliasSyntax, callSyntax, type ExpressionSyntax, typedSyntax } from "../syntax/expression.js";
import { located, sqlError } from "../syntax/position.js";
import type { PivotSyntax, UnpivotSyntax } from "../syntax/query.js";
import { columnName } from "./column-names.js";
import { constantOf } from "./constants.js";
import { bindAll, bindPlain } from "./expressions.js";
import { generate } from "./generators.js";
import { type Analyzed, visibleAttributes } from "./namespace.js";
import { standInFor } from "./queries.js";
import { type Environment, inTurn, scopeOver } from "./scope.js";
import { analyzeSelect } from "./select.js";
import { forbidWindows, traitsOf } from "./traits.js";
import { unifyWithoutText } from "./values.js";

/** The input's columns that none of the expressions uses. */
function unused(input: Analyzed, expressions: readonly Expression[]): ExpressionSyntax[] {
  const used = new Set(expressions.flatMap((expression) => [...freeAttributes(expression).keys()]));
  return visibleAttributes(input).flatMap((attribute) => (used.has(attribute.id) ? [] : [typedSyntax(attribute)]));
}

export async function analyzePivot(syntax: PivotSyntax, input: Analyzed, environment: Environment): Promise<Analyzed> {
  const scope = scopeOver(environment, input);
  const aggregates = await bindAll(syntax.aggregates, scope);
  for (const [index, aggregate] of aggregates.entries()) {
    const at = syntax.aggregates[index]?.at;
    located(at, () => forbidWindows(aggregate, "PIVOT"));
    if (!traitsOf(aggregate).aggregate) throw sqlError("NON_AGGREGATE_PIVOT", "PIVOT needs an aggregate function", at);
  }
  const [only, second] = syntax.columns;
  const key = await bindPlain(only && !second ? only : callSyntax("struct", syntax.columns), scope, "PIVOT");
  requireOrderable("PIVOT", key.type);
  const groupBy = syntax.groupBy ?? unused(input, [key, ...aggregates]);
  // Spark has two plans for a pivot, chosen by these types. In the first, a cell with no rows is NULL even for count.
  const isSparse = aggregates.every(({ type }) => isNumeric(type) || type.kind === "boolean");
  const cells = await inTurn(syntax.values, async (valueSyntax) => {
    const value = await constantOf(valueSyntax, environment, "A PIVOT value", (bound) => castTo(bound, key.type));
    const matches = compare(key, "<=>", value);
    const label = await pivotLabel(valueSyntax, environment);
    return syntax.aggregates.map((item, index) => {
      const name = aggregates.length === 1 ? label : `${label}_${columnName(item, environment.analysis)}`;
      return aliasSyntax(typedSyntax(cellOf(required(aggregates[index]), matches, isSparse), item.at), name);
    });
  });
  const items = [...groupBy, ...cells.flat()];
  return analyzeSelect({ kind: "select", input: standInFor(input, environment), items, groupBy }, environment);
}

async function pivotLabel(syntax: ExpressionSyntax, environment: Environment): Promise<string> {
  if (syntax.kind === "alias") return required(syntax.names[0]);
  const asText = (bound: Expression): Expression => castTo(bound, STRING);
  return String((await constantOf(syntax, environment, "A PIVOT value", asText)).value);
}

function cellOf(aggregate: Expression, matches: Expression, isSparse: boolean): Expression {
  const restrict = (node: Expression): Expression => {
    if (node.kind !== "aggregate") return mapOperands(node, restrict);
    const ignoreNulls = node.ignoreNulls || (!isSparse && /^(?:first|last)(?:_value)?$/.test(node.name));
    return { ...node, ignoreNulls, filter: node.filter ? and(matches, node.filter) : matches };
  };
  const value = restrict(aggregate);
  if (!isSparse || (value.kind === "aggregate" && ["sum", "avg", "min", "max"].includes(value.name))) return value;
  const rows = countRows(matches);
  return ifElse(compare(rows, ">", literal(0n, rows.type)), value, nullOf(value.type));
}

export async function analyzeUnpivot(
  syntax: UnpivotSyntax,
  input: Analyzed,
  environment: Environment,
): Promise<Analyzed> {
  const { groups, valueColumns } = syntax;
  const scope = scopeOver(environment, input);
  if (groups.length === 0 || groups.some(({ values }) => values.length !== valueColumns.length)) {
    throw malformed("UNPIVOT_VALUE_SIZE_MISMATCH", `UNPIVOT needs entries of ${valueColumns.length} columns each`);
  }
  const given = await inTurn(groups, ({ values }) => inTurn(values, (value) => bindPlain(value, scope, "UNPIVOT")));
  const columns = valueColumns.map((name, index) => {
    const values = given.map((entry) => required(entry[index]));
    return unifyWithoutText(`The UNPIVOT column ${name}`, values);
  });
  const type = structOf([
    field("label", STRING, false),
    ...columns.map((column, index) => field(`value${index}`, column.type)),
  ]);
  const entries = groups.map(({ label, values }, index) => {
    const name = label ?? values.map((value) => columnName(value, environment.analysis)).join("_");
    return makeStruct(type, [stringLiteral(name), ...columns.map(({ args }) => required(args[index]))]);
  });
  const element = newAttribute("entry", type, false);
  const added = [syntax.nameColumn, ...valueColumns].map((name, index) => bind(name, getField(element, index)));
  const generated = generate(input.relation, { array: resolveCall("array", entries), element, outer: false });
  const all = project(generated, [...input.relation.output, ...added]);
  const relation = syntax.includeNulls
    ? all
    : filter(all, or(...added.slice(1).map(({ attribute }) => isNotNull(attribute))));
  const items = [
    ...(syntax.keep ?? unused(input, given.flat())),
    ...added.map(({ attribute }) => typedSyntax(attribute)),
  ];
  const source = standInFor({ relation, columns: input.columns, inputs: [input] }, environment);
  return analyzeSelect({ kind: "select", input: source, items }, environment);
}
