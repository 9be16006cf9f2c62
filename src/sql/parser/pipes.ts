// Spark's pipe syntax: `FROM t |> WHERE a > 1 |> AGGREGATE count(*) GROUP BY b`.
import { aliasSyntax, type ColumnSyntax, type ExpressionSyntax, typedSyntax } from "../syntax/expression.js";
import { type Position, sqlError, unsupportedAt } from "../syntax/position.js";
import type { QuerySyntax } from "../syntax/query.js";
import { aliasedExpression } from "./aliases.js";
import type { Cursor } from "./cursor.js";
import { expression } from "./expressions.js";
import { extension, sampled } from "./from.js";
import { columnName } from "./primaries.js";
import { limited, ordered, queryPrimary, setChain, windowClause } from "./queries.js";

const SET_WORDS = ["UNION", "INTERSECT", "EXCEPT", "MINUS"] as const;

/** What follows `|>`. */
export function pipeStep(cursor: Cursor, input: QuerySyntax): QuerySyntax {
  const { at } = cursor;
  const select = (items: readonly ExpressionSyntax[]) => ({ kind: "select", input, items, at }) as const;
  switch (cursor.acceptAny("SELECT", "EXTEND", "SET", "DROP", "AS", "WHERE", "AGGREGATE")) {
    case "SELECT": {
      const distinct = cursor.acceptAny("DISTINCT", "ALL") === "DISTINCT";
      return { ...select(cursor.list(aliasedExpression)), distinct, windows: windowClause(cursor) };
    }
    case "EXTEND":
      return select([{ kind: "star", at }, ...cursor.list(aliasedExpression)]);
    case "SET":
      return cursor.list(assignment).reduce(withColumnReplaced, input);
    case "DROP":
      return select([{ kind: "star", except: cursor.list(columnName), at }]);
    case "AS":
      return { kind: "named", input, name: cursor.name("an alias"), at };
    case "WHERE":
      return { kind: "filter", input, condition: expression(cursor), at };
    case "AGGREGATE":
      return aggregation(cursor, input, at);
    default:
      return ordinaryClause(cursor, input);
  }
}

function ordinaryClause(cursor: Cursor, input: QuerySyntax): QuerySyntax {
  if (SET_WORDS.some((word) => cursor.is(word))) return setChain(cursor, SET_WORDS, queryPrimary, input);
  const step = cursor.is("TABLESAMPLE")
    ? sampled(cursor, input)
    : (extension(cursor, input) ?? limited(cursor, ordered(cursor, input)));
  return step === input ? cursor.fail("a step such as SELECT, WHERE, AGGREGATE or JOIN") : step;
}

function aggregation(cursor: Cursor, input: QuerySyntax, at: Position): QuerySyntax {
  const aggregates = cursor.is("GROUP BY") ? [] : cursor.list(aliasedExpression);
  const keys = cursor.after("GROUP BY", () => cursor.list(groupingKey)) ?? [];
  const groupBy = keys.map((key) => (key.kind === "alias" ? key.input : key));
  return { kind: "select", input, items: [...keys, ...aggregates], groupBy, at };
}

function groupingKey(cursor: Cursor): ExpressionSyntax {
  cursor.refuse("ROLLUP (", "CUBE (", "GROUPING SETS");
  const key = aliasedExpression(cursor);
  // Here a number would count the input's columns, and not the selected ones.
  if (key.kind === "typed") throw unsupportedAt("In a pipe, grouping by a position or a constant", key.at);
  return key;
}

function assignment(cursor: Cursor): [ColumnSyntax, ExpressionSyntax] {
  const { at } = cursor;
  const name = cursor.name("a column name");
  cursor.expect("=");
  return [{ kind: "column", name: [name], at }, aliasSyntax(expression(cursor), name)];
}

function withColumnReplaced(input: QuerySyntax, [column, value]: [ColumnSyntax, ExpressionSyntax]): QuerySyntax {
  return {
    kind: "deferred",
    inputs: [input],
    at: column.at,
    expand({ query, columns, find }) {
      const [found, other] = find(column);
      if (!found || other) throw sqlError("UNRESOLVED_COLUMN", `SET needs exactly one column named ${column.name}`);
      return {
        kind: "select",
        input: query,
        items: columns.map((each) => (each === found ? value : typedSyntax(each))),
      };
    },
  };
}
