// Constructors for expressions whose operands already have the right types. `resolveCall` is the one that coerces.
import { required } from "../core/errors.js";
import { BIGINT, BOOLEAN, type DataType, INT, STRING, type StructType, sameType } from "../core/types.js";
import type { Value } from "../core/values.js";
import type {
  AggregateCall,
  Attribute,
  Call,
  Cast,
  Expression,
  GetField,
  Literal,
  Raise,
  SortKey,
} from "./expression.js";

let lastAttributeId = 0;

export function newAttribute(name: string, type: DataType, nullable = true): Attribute {
  return { kind: "attribute", id: ++lastAttributeId, name, type, nullable };
}

/** A new attribute with the name, type and nullability of a field or of another attribute. */
export function attributeLike(like: { name: string; type: DataType; nullable: boolean }): Attribute {
  return newAttribute(like.name, like.type, like.nullable);
}

/** The same attribute where it may be NULL, as on one side of an outer join. */
export const nullable = (attribute: Attribute): Attribute => ({ ...attribute, nullable: true });

export function literal(value: Value, type: DataType): Literal {
  return { kind: "literal", value, type, nullable: value === null };
}

export const TRUE = literal(true, BOOLEAN);
export const FALSE = literal(false, BOOLEAN);
export const nullOf = (type: DataType): Literal => literal(null, type);
export const stringLiteral = (value: string): Literal => literal(value, STRING);
export const intLiteral = (value: number): Literal => literal(value, INT);

export function call(
  name: string,
  args: readonly Expression[],
  type: DataType,
  nullable = args.some((arg) => arg.nullable),
): Call {
  return { kind: "call", name, args, type, nullable };
}

export function cast(input: Expression, type: DataType, mode: Cast["mode"] = "ansi"): Expression {
  if (sameType(input.type, type)) return input;
  if (input.kind === "literal" && input.value === null) return nullOf(type);
  return { kind: "cast", input, type, mode, nullable: input.nullable || mode === "try" };
}

export type Comparison = "=" | "<=>" | "<" | "<=" | ">" | ">=";

export function compare(left: Expression, operator: Comparison, right: Expression): Call {
  return call(operator, [left, right], BOOLEAN, operator !== "<=>" && (left.nullable || right.nullable));
}

export const not = (input: Expression): Call => call("not", [input], BOOLEAN);
export const isNull = (input: Expression): Call => call("isnull", [input], BOOLEAN, false);
export const isNotNull = (input: Expression): Call => call("isnotnull", [input], BOOLEAN, false);

/** TRUE where `condition` is, and FALSE where it is FALSE or NULL. */
export const isTrue = (condition: Expression): Expression =>
  condition.nullable ? coalesce(condition, FALSE) : condition;

export const and = (...terms: Expression[]): Expression => connect("and", terms, true);
export const or = (...terms: Expression[]): Expression => connect("or", terms, false);

/** Builds a balanced tree, so that thousands of terms stay shallow. */
function connect(name: "and" | "or", all: readonly Expression[], neutral: boolean): Expression {
  const terms = all.filter((term) => !(term.kind === "literal" && term.value === neutral));
  if (terms.length <= 1) return terms[0] ?? literal(neutral, BOOLEAN);
  const half = Math.ceil(terms.length / 2);
  return call(name, [connect(name, terms.slice(0, half), neutral), connect(name, terms.slice(half), neutral)], BOOLEAN);
}

export function conjuncts(condition: Expression): Expression[] {
  return condition.kind === "call" && condition.name === "and" ? condition.args.flatMap(conjuncts) : [condition];
}

export function coalesce(first: Expression, ...rest: Expression[]): Call {
  return call("coalesce", [first, ...rest], first.type, first.nullable && rest.every((arg) => arg.nullable));
}

export function caseWhen(branches: readonly (readonly [Expression, Expression])[], otherwise: Expression): Expression {
  if (branches.length === 0) return otherwise;
  return {
    kind: "case",
    branches: branches.map(([when, result]) => ({ when, result })),
    otherwise,
    type: otherwise.type,
    nullable: otherwise.nullable || branches.some(([, result]) => result.nullable),
  };
}

export function ifElse(condition: Expression, result: Expression, otherwise: Expression): Expression {
  return caseWhen([[condition, result]], otherwise);
}

export function inList(input: Expression, list: readonly Expression[]): Expression {
  if (list.length === 0) return FALSE;
  return { kind: "in", input, list, type: BOOLEAN, nullable: input.nullable || list.some((item) => item.nullable) };
}

export function getField(input: Expression, index: number): Expression {
  const { type, nullable } = required(input.type.kind === "struct" ? input.type.fields[index] : undefined, "a field");
  return { kind: "field", input, index, type, nullable: nullable || input.nullable };
}

export function fieldNameOf({ input, index }: GetField): string {
  return required(input.type.kind === "struct" ? input.type.fields[index] : undefined, "a field").name;
}

export function makeStruct(type: StructType, fields: readonly Expression[]): Expression {
  return { kind: "struct", fields, type, nullable: false };
}

export function lambda(parameters: readonly Attribute[], body: Expression): Expression {
  return { kind: "lambda", parameters, body, type: body.type, nullable: body.nullable };
}

export function raise(code: string, message: Expression, type: DataType, column?: string): Raise {
  return { kind: "raise", code, message, column, type, nullable: false };
}

export function aggregateCall(name: string, args: readonly Expression[], type: DataType): AggregateCall {
  return { kind: "aggregate", name, args, type, nullable: true };
}

export function countRows(filter?: Expression): AggregateCall {
  return { kind: "aggregate", name: "count", args: [], filter, type: BIGINT, nullable: false };
}

export const ascending = (expression: Expression): SortKey => ({ expression, descending: false, nullsFirst: true });
export const descending = (expression: Expression): SortKey => ({ expression, descending: true, nullsFirst: false });
