// A Column as SQL that parses back to the same expression: commits record it, and SCD2 settings keep it.
import { foldName, quoteName } from "../../core/names.js";
import { formatType } from "../../core/type-text.js";
import { isNumeric } from "../../core/types.js";
import type { Expression } from "../../plan/expression.js";
import { expressionText, valueText } from "../../plan/optimizer/expression-text.js";
import type {
  CallSyntax,
  ExpressionSyntax,
  FrameBoundSyntax,
  SortKeySyntax,
  WindowSyntax,
} from "../../sql/syntax/expression.js";

const written = new WeakMap<ExpressionSyntax, string>();
/** The words that the parser may take for syntax where a column's name could stand. */
const KEYWORDS = new Set(
  `true false null case when then else end not and or in is as on distinct all interval exists
  select from where union with values table`.split(/\s+/),
);
const OPERATOR = /^(?:[-+*/%&|^<=>]+|and|or)$/;

/** Parsed syntax is given back as the text that it came from. */
export function withText(syntax: ExpressionSyntax, text: string): ExpressionSyntax {
  const ended = text.includes("--") ? `${text}\n` : text;
  written.set(syntax, syntax.kind === "alias" || syntax.kind === "star" ? ended : `(${ended})`);
  return syntax;
}

export const backticked = (name: string): string => `\`${name.replaceAll("`", "``")}\``;

const identifier = (name: string): string => (KEYWORDS.has(foldName(name)) ? backticked(name) : quoteName(name));
const list = (items: readonly ExpressionSyntax[]): string => items.map(sqlText).join(", ");
const names = (parts: readonly string[]): string => parts.map(identifier).join(", ");

export function sqlText(syntax: ExpressionSyntax): string {
  const known = written.get(syntax);
  if (known !== undefined) return known;
  switch (syntax.kind) {
    case "typed":
      return literalText(syntax.expression);
    case "column":
      return syntax.name.map(identifier).join(".");
    case "star":
      return [...(syntax.qualifier ?? []).map(identifier), "*"].join(".");
    case "field":
      return `${sqlText(syntax.input)}.${identifier(syntax.name)}`;
    case "subscript":
      return `${sqlText(syntax.input)}[${sqlText(syntax.index)}]`;
    case "call":
      return callText(syntax);
    case "udf":
      return `${identifier(syntax.udf.name)}(${list(syntax.args)})`;
    case "cast":
      return `${syntax.mode === "try" ? "TRY_CAST" : "CAST"}(${sqlText(syntax.input)} AS ${formatType(syntax.type)})`;
    case "case": {
      const branches = syntax.branches.map(({ when, result }) => `WHEN ${sqlText(when)} THEN ${sqlText(result)}`);
      return `CASE ${branches.join(" ")}${syntax.otherwise ? ` ELSE ${sqlText(syntax.otherwise)}` : ""} END`;
    }
    case "in":
      return `(${sqlText(syntax.input)} IN (${list(syntax.list)}))`;
    case "lambda":
      return `(${names(syntax.parameters)}) -> ${sqlText(syntax.body)}`;
    case "alias":
      return `${sqlText(syntax.input)} AS ${syntax.names.length > 1 ? `(${names(syntax.names)})` : names(syntax.names)}`;
    default:
      // The other kinds come only from the parser, inside text that is known.
      return syntax.kind;
  }
}

function literalText(expression: Expression): string {
  if (expression.kind !== "literal") return expressionText(expression);
  const { value, type } = expression;
  if (value === null || type.kind === "int" || !isNumeric(type)) return valueText(value, type);
  if (type.kind === "bigint") return `${value}L`;
  const digits = Object.is(value, -0) ? "-0.0" : valueText(value, type);
  return type.kind === "double" && Number.isFinite(value) ? `${digits}D` : `CAST('${digits}' AS ${formatType(type)})`;
}

function callText({ name, args, distinct, filter, ignoreNulls, withinGroup, over }: CallSyntax): string {
  if (name === "not") return `(NOT ${list(args)})`;
  if (name === "~") return `(~ ${list(args)})`;
  if (OPERATOR.test(name)) return `(${args.map(sqlText).join(` ${name.toUpperCase()} `)})`;
  const parts = [
    `${quoteName(name)}(${distinct ? "DISTINCT " : ""}${list(args)})`,
    withinGroup && `WITHIN GROUP (ORDER BY ${withinGroup.map(sortKeyText).join(", ")})`,
    filter && `FILTER (WHERE ${sqlText(filter)})`,
    ignoreNulls && "IGNORE NULLS",
    over && `OVER (${windowText(over)})`,
  ];
  return parts.filter(Boolean).join(" ");
}

export function sortKeyText({ expression, descending, nullsFirst }: SortKeySyntax): string {
  return `${sqlText(expression)} ${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
}

function windowText({ partitionBy, orderBy, frame }: WindowSyntax): string {
  const edge = (bound: FrameBoundSyntax): string =>
    ("offset" in bound ? `${sqlText(bound.offset)} ` : "") + bound.kind.replace("-", " ").toUpperCase();
  const parts = [
    partitionBy.length > 0 && `PARTITION BY ${list(partitionBy)}`,
    orderBy.length > 0 && `ORDER BY ${orderBy.map(sortKeyText).join(", ")}`,
    frame && `${frame.unit.toUpperCase()} BETWEEN ${edge(frame.start)} AND ${edge(frame.end)}`,
  ];
  return parts.filter(Boolean).join(" ");
}
