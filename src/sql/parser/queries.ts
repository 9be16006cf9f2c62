import type { ExpressionSyntax } from "../syntax/expression.js";
import { unsupportedAt } from "../syntax/position.js";
import type { GroupingSyntax, QuerySyntax, SelectSyntax, SetOperationSyntax, WithSyntax } from "../syntax/query.js";
import { aliasedExpression } from "./aliases.js";
import type { Cursor } from "./cursor.js";
import { expression } from "./expressions.js";
import { fromClause, inlineTable, tableName } from "./from.js";
import { pipeStep } from "./pipes.js";
import { rowItems } from "./primaries.js";
import { sortKey, windowSpecification } from "./windows.js";

const QUERY_WORDS = new Set(["SELECT", "WITH", "VALUES", "FROM", "TABLE"]);
const AFTER_QUERY = new Set([")", "UNION", "INTERSECT", "EXCEPT", "MINUS", "ORDER", "SORT", "LIMIT", "OFFSET"]);
const MAX_LEVELS = 100;
const OPERATORS = { UNION: "union", EXCEPT: "except", MINUS: "except", INTERSECT: "intersect" } as const;

/** Whether a query in parentheses is next, rather than an expression or a join that only begins with one. */
export function startsSubquery(cursor: Cursor, ahead = 0): boolean {
  if (!cursor.is("(", ahead)) return false;
  let inner = ahead + 1;
  for (; cursor.is("(", inner); inner++) if (!AFTER_QUERY.has(cursor.afterParentheses(inner).key)) return false;
  const next = cursor.peek(inner + 1).key;
  return QUERY_WORDS.has(cursor.peek(inner).key) && ![")", ",", ".", "["].includes(next);
}

export function startsQuery(cursor: Cursor): boolean {
  return QUERY_WORDS.has(cursor.peek().key) || startsSubquery(cursor);
}

export function query(cursor: Cursor): QuerySyntax {
  return within(commonTables(cursor), queryBody(cursor));
}

export function within(definitions: WithSyntax["definitions"], input: QuerySyntax): QuerySyntax {
  return definitions.length === 0 ? input : { kind: "with", definitions, input, at: definitions[0]?.at };
}

export function commonTables(cursor: Cursor): WithSyntax["definitions"] {
  if (!cursor.accept("WITH")) return [];
  const recursive = !cursor.is("AS", 1) && cursor.accept("RECURSIVE");
  return cursor.list(() => {
    const { at } = cursor;
    const name = cursor.name("a name for the query");
    const columns = cursor.is("(") && !startsSubquery(cursor) ? cursor.names() : undefined;
    const maxLevels = recursive
      ? (cursor.after("MAX RECURSION LEVEL", () => cursor.number()) ?? MAX_LEVELS)
      : undefined;
    cursor.accept("AS");
    return { kind: "named", name, columns, maxLevels, input: cursor.parenthesized(query), at };
  });
}

export function queryBody(cursor: Cursor): QuerySyntax {
  const intersection = (): QuerySyntax => setChain(cursor, ["INTERSECT"], queryPrimary);
  let body = limited(cursor, ordered(cursor, setChain(cursor, ["UNION", "EXCEPT", "MINUS"], intersection)));
  while (cursor.accept("|>")) body = pipeStep(cursor, body);
  cursor.refuse("FETCH FIRST", "FETCH NEXT");
  return body;
}

/** A run of one kind of UNION becomes one node, however long. */
export function setChain(
  cursor: Cursor,
  words: readonly (keyof typeof OPERATORS)[],
  operand: (cursor: Cursor) => QuerySyntax,
  first = operand(cursor),
): QuerySyntax {
  let result = first;
  let run: (SetOperationSyntax & { inputs: QuerySyntax[] }) | undefined;
  for (;;) {
    const { at } = cursor;
    const word = cursor.acceptAny(...words);
    if (!word) return result;
    const [operator, all] = [OPERATORS[word], cursor.acceptAny("ALL", "DISTINCT") === "ALL"];
    cursor.refuse("BY NAME");
    if (operator !== "union" || run?.operator !== operator || run.all !== all) {
      run = { kind: "set", operator, all, inputs: [result] as QuerySyntax[], at };
    }
    run.inputs.push(operand(cursor));
    result = run;
  }
}

export function queryPrimary(cursor: Cursor): QuerySyntax {
  const { at } = cursor;
  if (cursor.is("(")) return cursor.parenthesized(query);
  if (cursor.is("VALUES")) return inlineTable(cursor);
  if (cursor.accept("TABLE")) return { kind: "table", name: tableName(cursor), at };
  const leadingFrom = cursor.after("FROM", fromClause);
  return leadingFrom && !cursor.is("SELECT") ? leadingFrom : select(cursor, leadingFrom);
}

function select(cursor: Cursor, leadingFrom: QuerySyntax | undefined): SelectSyntax {
  const { at } = cursor;
  cursor.expect("SELECT");
  const distinct = !cursor.is(",", 1) && cursor.acceptAny("DISTINCT", "ALL") === "DISTINCT";
  const items = cursor.list(aliasedExpression);
  const from = leadingFrom ?? cursor.after("FROM", fromClause);
  const condition = cursor.after("WHERE", expression);
  const input: QuerySyntax | undefined = condition
    ? { kind: "filter", input: from ?? { kind: "values", rows: [[]] }, condition, at: condition.at }
    : from;
  const groupBy = cursor.after("GROUP BY", groupByClause);
  const having = cursor.after("HAVING", expression);
  const windows = windowClause(cursor);
  const qualify = cursor.after("QUALIFY", expression);
  return {
    kind: "select",
    input,
    items,
    groupBy,
    having,
    windows: windows ?? windowClause(cursor),
    qualify,
    distinct,
    at,
  };
}

export function windowClause(cursor: Cursor): SelectSyntax["windows"] {
  if (!cursor.accept("WINDOW")) return undefined;
  return cursor.list(() => {
    const name = cursor.name("a name for the window");
    cursor.expect("AS");
    return { name, window: windowSpecification(cursor) };
  });
}

function groupByClause(cursor: Cursor): SelectSyntax["groupBy"] {
  const { at } = cursor;
  if (!cursor.is(",", 1) && cursor.accept("ALL")) return "all";
  const entries = cursor.list(grouping);
  const plainKeys = (): ExpressionSyntax[] =>
    entries.map((entry) => ("groups" in entry || "sets" in entry ? cursor.fail("plain keys") : entry));
  if (cursor.accept("GROUPING SETS")) {
    return [{ kind: "grouping-sets", keys: plainKeys(), sets: groupingSets(cursor), at }];
  }
  const suffix = cursor.acceptAny("WITH ROLLUP", "WITH CUBE");
  if (!suffix) return entries;
  const groups = plainKeys().map((key) => [key]);
  return [{ kind: suffix === "WITH CUBE" ? "cube" : "rollup", groups, at }];
}

function grouping(cursor: Cursor): GroupingSyntax {
  const { at } = cursor;
  if (cursor.accept("GROUPING SETS")) return { kind: "grouping-sets", sets: groupingSets(cursor), at };
  if (cursor.accept("( )")) return { kind: "grouping-sets", sets: [[]], at };
  if (cursor.is("WINDOW (") || cursor.is("SESSION_WINDOW (")) throw unsupportedAt("Grouping by a time window", at);
  if (!startsGroupingForm(cursor)) return expression(cursor);
  return { kind: cursor.take().key === "CUBE" ? "cube" : "rollup", groups: cursor.parenthesizedList(keyGroup), at };
}

function groupingSets(cursor: Cursor): (readonly GroupingSyntax[])[] {
  return cursor.parenthesizedList(() => (startsGroupingForm(cursor) ? [grouping(cursor)] : keyGroup(cursor)));
}

function startsGroupingForm(cursor: Cursor): boolean {
  return cursor.is("ROLLUP (") || cursor.is("CUBE (") || cursor.is("GROUPING SETS");
}

function keyGroup(cursor: Cursor): readonly ExpressionSyntax[] {
  if (cursor.accept("( )")) return [];
  return cursor.is("(") ? rowItems(expression(cursor)) : [expression(cursor)];
}

export function ordered(cursor: Cursor, input: QuerySyntax): QuerySyntax {
  const { at } = cursor;
  if (cursor.accept("CLUSTER BY")) {
    const keys = cursor.list(expression).map((key) => ({ expression: key, descending: false, nullsFirst: true }));
    return { kind: "sort", input, keys, at };
  }
  const distributeBy = cursor.after("DISTRIBUTE BY", () => cursor.list(expression));
  const keys = cursor.acceptAny("ORDER BY", "SORT BY") ? cursor.list(sortKey) : [];
  return keys.length > 0 || distributeBy ? { kind: "sort", input, keys, distributeBy, at } : input;
}

export function limited(cursor: Cursor, input: QuerySyntax): QuerySyntax {
  const { at } = cursor;
  const count = cursor.accept("LIMIT ALL") ? undefined : cursor.after("LIMIT", expression);
  const offset = cursor.after("OFFSET", expression);
  return count || offset ? { kind: "limit", input, count, offset, at } : input;
}
