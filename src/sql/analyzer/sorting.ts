import { sameName } from "../../core/names.js";
import type { Expression, SortKey } from "../../plan/expression.js";
import { sort } from "../../plan/relations.js";
import type { SortKeySyntax } from "../syntax/expression.js";
import { type Located, sqlError } from "../syntax/position.js";
import type { SortSyntax } from "../syntax/query.js";
import { bindAll, bindExpression, sortKeyOf } from "./expressions.js";
import { type Analyzed, type Column, visibleColumns } from "./namespace.js";
import { analyzeNode, withRelation } from "./queries.js";
import { findColumn } from "./references.js";
import { RowSteps } from "./row-steps.js";
import { type Environment, inTurn, type Scope } from "./scope.js";
import { analyzeSelect } from "./select.js";
import { atOrdinal } from "./select-items.js";
import { traitsOf } from "./traits.js";
import { exposing, scopeWithUnselected } from "./unselected.js";

export type Ordering = readonly (SortKey & Located)[];

export async function analyzeSort(syntax: SortSyntax, environment: Environment): Promise<Analyzed> {
  if (syntax.input.kind === "select") {
    const sorted = await analyzeSelect(syntax.input, environment, syntax);
    return withRelation({ ...sorted, syntax: syntax.input }, sorted.relation);
  }
  const input = await analyzeNode(syntax.input, environment);
  const ordering = await bindOrdering(syntax, visibleColumns(input), scopeWithUnselected(environment, input));
  const steps = new RowSteps(exposing(input, ordering), []);
  const keys = ordering.flatMap(({ at, ...key }) => {
    if (traitsOf(key.expression).aggregate) {
      throw sqlError(
        "MISPLACED_AGGREGATE",
        "This ORDER BY cannot use an aggregate function: select it, and sort by its alias",
        at,
      );
    }
    return steps.lower([key.expression]).map((expression) => ({ ...key, expression }));
  });
  return withRelation(input, sort(steps.relation, keys));
}

export async function bindOrdering(
  syntax: SortSyntax,
  columns: readonly Column<Expression>[],
  scope: Scope,
): Promise<Ordering> {
  await bindAll(syntax.distributeBy ?? [], scope);
  const [only, second] = syntax.keys;
  if (only && !second && meansAll(only, scope)) {
    return columns.map(({ value }) => ({ ...sortKeyOf(only, value), at: only.expression.at }));
  }
  return inTurn(syntax.keys, async (key) => {
    const value =
      atOrdinal(key.expression, columns, "ORDER BY")?.value ?? (await bindExpression(key.expression, scope));
    return { ...sortKeyOf(key, value), at: key.expression.at };
  });
}

function meansAll({ expression }: SortKeySyntax, scope: Scope): boolean {
  return (
    expression.kind === "column" &&
    sameName(expression.name.join("."), "all") &&
    !findColumn(expression, scope.namespaces)
  );
}
