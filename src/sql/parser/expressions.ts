// Operators, from the loosest to the tightest. Each becomes a call under Spark's name for it.
import { FALSE, stringLiteral, TRUE } from "../../plan/expressions.js";
import { type CallSyntax, callSyntax, type ExpressionSyntax, typedSyntax } from "../syntax/expression.js";
import { type Position, unsupportedAt } from "../syntax/position.js";
import type { Cursor } from "./cursor.js";
import { primary, rowItems } from "./primaries.js";
import { query, startsSubquery } from "./queries.js";
import { dataType } from "./types.js";

const LEVELS: readonly (readonly string[])[] = [
  ["=", "==", "<=>", "<>", "!=", "<", "<=", ">", ">=", "!<", "!>"],
  ["|"],
  ["^"],
  ["&"],
  ["<<", ">>", ">>>"],
  ["+", "-", "||"],
  ["*", "/", "%", "DIV"],
];
const LEVEL_OF = new Map(LEVELS.flatMap((operators, level) => operators.map((operator) => [operator, level])));
const SYNONYMS = new Map(
  Object.entries({
    "==": "=",
    "!<": ">=",
    "!>": "<=",
    "||": "concat",
    DIV: "div",
    "<<": "shiftleft",
    ">>": "shiftright",
    ">>>": "shiftrightunsigned",
  }),
);
const PREFIXES = { "-": "negative", "+": "positive", "~": "~" };
const NEGATABLE = ["BETWEEN", "IN", "LIKE", "ILIKE", "RLIKE", "REGEXP"] as const;

export function expression(cursor: Cursor): ExpressionSyntax {
  return cursor.nested(() => chain(cursor, "OR", () => chain(cursor, "AND", negation)));
}

/** One node for the whole chain, however long. */
function chain(cursor: Cursor, word: string, term: (cursor: Cursor) => ExpressionSyntax): ExpressionSyntax {
  const first = term(cursor);
  if (!cursor.is(word)) return first;
  const { at } = cursor;
  const terms = [first];
  while (cursor.accept(word)) terms.push(term(cursor));
  return callSyntax(word.toLowerCase(), terms, at);
}

const negate = (input: ExpressionSyntax, at: Position): CallSyntax => callSyntax("not", [input], at);

function negation(cursor: Cursor): ExpressionSyntax {
  const { at } = cursor;
  return cursor.acceptAny("NOT", "!") ? negate(cursor.nested(negation), at) : predicate(cursor);
}

function predicate(cursor: Cursor): ExpressionSyntax {
  const input = valueExpression(cursor);
  const { at } = cursor;
  if (cursor.accept("IS")) return isPredicate(cursor, input, at);
  const negated = cursor.is("NOT") && NEGATABLE.some((word) => cursor.is(word, 1)) && cursor.accept("NOT");
  const word = cursor.acceptAny(...NEGATABLE);
  if (!word) return input;
  if (word === "LIKE" || word === "ILIKE") return like(cursor, word, input, negated, at);
  const read = word === "IN" ? membership : word === "BETWEEN" ? between : regularExpression;
  const test = read(cursor, input, at);
  return negated ? negate(test, at) : test;
}

function isPredicate(cursor: Cursor, input: ExpressionSyntax, at: Position): ExpressionSyntax {
  const negated = cursor.accept("NOT");
  const word = cursor.expectAny("NULL", "UNKNOWN", "TRUE", "FALSE", "DISTINCT FROM");
  if (word === "NULL" || word === "UNKNOWN") {
    return {
      ...callSyntax(negated ? "isnotnull" : "isnull", [input], at),
      spelling: `({0} IS ${negated ? "NOT " : ""}${word})`,
    };
  }
  const other = word === "DISTINCT FROM" ? valueExpression(cursor) : typedSyntax(word === "TRUE" ? TRUE : FALSE, at);
  const same = callSyntax("<=>", [input, other], at);
  return negated === (word === "DISTINCT FROM") ? same : negate(same, at);
}

function between(cursor: Cursor, input: ExpressionSyntax, at: Position): ExpressionSyntax {
  const low = valueExpression(cursor);
  cursor.expect("AND");
  return callSyntax("between", [input, low, valueExpression(cursor)], at);
}

function regularExpression(cursor: Cursor, input: ExpressionSyntax, at: Position): ExpressionSyntax {
  return callSyntax("rlike", [input, valueExpression(cursor)], at);
}

function membership(cursor: Cursor, input: ExpressionSyntax, at: Position): ExpressionSyntax {
  if (!startsSubquery(cursor)) return { kind: "in", input, list: cursor.parenthesizedList(expression), at };
  return { kind: "subquery", form: "in", inputs: rowItems(input), query: cursor.parenthesized(query), at };
}

function like(cursor: Cursor, word: string, input: ExpressionSyntax, negated: boolean, at: Position): ExpressionSyntax {
  const test = (...rest: ExpressionSyntax[]): ExpressionSyntax => {
    const match = callSyntax(word.toLowerCase(), [input, ...rest], at);
    return negated ? negate(match, at) : match;
  };
  const quantifier = cursor.is("(", 1) ? cursor.acceptAny("ANY", "SOME", "ALL") : undefined;
  if (quantifier) {
    const tests = cursor.parenthesizedList(expression).map((pattern) => test(pattern));
    return callSyntax(quantifier === "ALL" ? "and" : "or", tests, at);
  }
  const pattern = valueExpression(cursor);
  return cursor.accept("ESCAPE") ? test(pattern, typedSyntax(stringLiteral(cursor.string()), at)) : test(pattern);
}

/** An expression with no AND, OR, NOT or predicate outside parentheses. */
export function valueExpression(cursor: Cursor, minimumLevel = 0): ExpressionSyntax {
  let left = prefixed(cursor);
  for (;;) {
    const { operator, tokens } = nextOperator(cursor);
    const level = LEVEL_OF.get(operator);
    if (level === undefined || level < minimumLevel) return left;
    const { at } = cursor;
    for (let taken = 0; taken < tokens; taken++) cursor.take();
    if (level === 0 && ["ANY", "SOME", "ALL"].includes(cursor.peek().key) && startsSubquery(cursor, 1)) {
      throw unsupportedAt(`${operator} ${cursor.peek().key} with a subquery`, at);
    }
    left = binary(operator, [left, valueExpression(cursor, level + 1)], at);
  }
}

function nextOperator(cursor: Cursor): { operator: string; tokens: number } {
  if (!cursor.is(">")) return { operator: cursor.peek().key, tokens: 1 };
  let tokens = 1;
  while (tokens < 3 && cursor.is(">", tokens) && cursor.peek(tokens).offset === cursor.peek(tokens - 1).end) tokens++;
  return { operator: ">".repeat(tokens), tokens };
}

function binary(operator: string, args: readonly ExpressionSyntax[], at: Position): ExpressionSyntax {
  if (operator === "<>" || operator === "!=") return negate(callSyntax("=", args, at), at);
  return callSyntax(SYNONYMS.get(operator) ?? operator, args, at);
}

function prefixed(cursor: Cursor): ExpressionSyntax {
  const { at } = cursor;
  const negativeNumber = cursor.is("-") && cursor.peek(1).kind === "number";
  const sign = negativeNumber ? undefined : cursor.acceptAny("-", "+", "~");
  if (!sign) return postfixed(cursor);
  return {
    ...callSyntax(PREFIXES[sign], [cursor.nested(prefixed)], at),
    spelling: sign === "-" ? "(- {0})" : undefined,
  };
}

function postfixed(cursor: Cursor): ExpressionSyntax {
  let input = primary(cursor);
  for (;;) {
    const { at } = cursor;
    if (cursor.accept("[")) {
      input = { kind: "subscript", input, index: expression(cursor), at };
      cursor.expect("]");
    } else if (cursor.accept(".")) {
      input = { kind: "field", input, name: cursor.name("a field name"), at };
    } else if (cursor.accept("::")) {
      input = { kind: "cast", input, type: dataType(cursor), mode: "ansi", at };
    } else {
      cursor.refuse("COLLATE");
      return input;
    }
  }
}
