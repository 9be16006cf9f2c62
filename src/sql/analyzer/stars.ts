import { malformed } from "../../core/errors.js";
import type { Expression } from "../../plan/expression.js";
import { getField } from "../../plan/expressions.js";
import { aliasSyntax, type ExpressionSyntax, type StarSyntax, typedSyntax } from "../syntax/expression.js";
import { located } from "../syntax/position.js";
import { withoutFields } from "./fields.js";
import {
  type Column,
  descendants,
  dottedName,
  hasQualifier,
  matchName,
  occurrences,
  soleColumn,
  visibleColumns,
} from "./namespace.js";
import { allNamespaces, bindColumn, findColumn, unresolvedColumn } from "./references.js";
import type { Scope } from "./scope.js";

/** The list with each star replaced by what it stands for. */
export function expandStars(list: readonly ExpressionSyntax[], scope: Scope): ExpressionSyntax[] {
  return list.flatMap((item) => (item.kind === "star" ? located(item.at, () => expandStar(item, scope)) : [item]));
}

function expandStar(star: StarSyntax, scope: Scope): ExpressionSyntax[] {
  const columns = starColumns(star, scope);
  const removed = (star.except ?? []).map((column) =>
    located(column.at, () => {
      const match = matchName({ columns }, column.name);
      if (!match) throw unresolvedColumn(column, [{ columns }]);
      return { column: soleColumn(match.columns, column.name), path: column.name.slice(match.index + 1) };
    }),
  );
  return columns.flatMap((column) => {
    const paths = removed.filter((entry) => entry.column === column).map(({ path }) => path);
    if (paths.some((path) => path.length === 0)) return [];
    const value = withoutFields(column.value, paths);
    return [
      value.kind === "attribute" ? typedSyntax(value, star.at) : aliasSyntax(typedSyntax(value, star.at), column.name),
    ];
  });
}

function starColumns({ qualifier, source }: StarSyntax, scope: Scope): readonly Column<Expression>[] {
  const { input } = scope;
  if (source) {
    const [found, other] = occurrences(input, source, (node) => descendants(input, visibleColumns(node)));
    if (found && !other) return found;
    throw malformed(
      "CANNOT_RESOLVE_STAR_EXPAND",
      "The DataFrame of this * must be among the step's inputs exactly once",
    );
  }
  if (!qualifier) return visibleColumns(input);
  for (const { columns } of allNamespaces(scope)) {
    const qualified = columns.filter((column) => hasQualifier(column, qualifier));
    if (qualified.length > 0) return qualified;
  }
  const syntax = { kind: "column", name: qualifier } as const;
  const struct = findColumn(syntax, allNamespaces(scope)) && bindColumn(syntax, scope);
  if (struct?.type.kind !== "struct") {
    throw malformed("CANNOT_RESOLVE_STAR_EXPAND", `${dottedName(qualifier)} is neither a table nor a struct here`);
  }
  return struct.type.fields.map(({ name }, index) => ({
    name,
    qualifier: [],
    value: getField(struct, index),
    origin: index,
  }));
}
