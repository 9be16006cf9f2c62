import { malformed, required, unsupported } from "../../core/errors.js";
import { foldName, quoteName } from "../../core/names.js";
import type { Expression } from "../../plan/expression.js";
import type { ColumnSyntax, ExpressionSyntax } from "../syntax/expression.js";
import { memberLabel } from "./column-names.js";
import { fieldOf } from "./fields.js";
import {
  type Column,
  dottedName,
  lookUp,
  type Match,
  matchName,
  matchTied,
  type Namespace,
  qualifiedName,
  soleColumn,
} from "./namespace.js";
import type { Scope } from "./scope.js";
import { sessionValue } from "./session-values.js";
import { didYouMean } from "./suggestions.js";

const BARE_FUNCTIONS = new Set(["current_date", "current_timestamp"]);
const LACKING_FUNCTIONS = new Set(["current_time", "current_user", "session_user"]);

export const allNamespaces = (scope: Scope): Namespace<Expression>[] => [
  ...scope.lambdas,
  ...scope.namespaces,
  ...scope.environment.outer,
];

export function findColumn(
  { name, source }: ColumnSyntax,
  namespaces: readonly Namespace<Expression>[],
): Match<Expression> | undefined {
  for (const namespace of namespaces) {
    const match = source ? matchTied(namespace, source, name) : matchName(namespace, name);
    if (match) return match;
  }
  return undefined;
}

/** The column that an expression is, when it is nothing more than one. */
export function plainColumn(syntax: ExpressionSyntax, scope: Scope): Column<Expression> | undefined {
  if (syntax.kind === "typed" && syntax.expression.kind === "attribute") {
    return lookUp(scope.input, syntax.expression.id)[0];
  }
  if (syntax.kind !== "column") return undefined;
  const match = findColumn(syntax, [scope.input]);
  return match?.index === syntax.name.length - 1 ? match.columns[0] : undefined;
}

export function bindColumn(syntax: ColumnSyntax, scope: Scope): Expression {
  const { name } = syntax;
  const { analysis, context } = scope.environment;
  const match = findColumn(syntax, allNamespaces(scope));
  if (match) {
    const column = soleColumn(match.columns, name);
    let label = column.label ?? required(name[match.index]);
    let value = column.value;
    for (const field of name.slice(match.index + 1)) {
      label = memberLabel(label, value.type, field);
      value = fieldOf(value, field);
    }
    analysis.labels.set(syntax, label);
    return value;
  }
  const word = foldName(name.join("."));
  if (LACKING_FUNCTIONS.has(word)) throw unsupported(word);
  if (!BARE_FUNCTIONS.has(word)) throw unresolvedColumn(syntax, allNamespaces(scope));
  analysis.labels.set(syntax, `${word}()`);
  return required(sessionValue(word, context));
}

export function unresolvedColumn({ name, source }: ColumnSyntax, namespaces: readonly Namespace<Expression>[]): Error {
  const columns = namespaces.flatMap((namespace) => namespace.columns);
  const known = columns.map((column) => (name.length > 1 ? qualifiedName(column) : quoteName(column.name)));
  const cause = source ? "of the DataFrame it was taken from among this step's inputs" : "here";
  return malformed(
    "UNRESOLVED_COLUMN",
    `There is no column ${dottedName(name)} ${cause}.${didYouMean(dottedName(name), known)}`,
  );
}
