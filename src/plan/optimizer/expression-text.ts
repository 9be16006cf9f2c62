import { formatDate, formatTimestamp } from "../../core/datetime.js";
import { formatDecimal } from "../../core/decimal.js";
import { formatInterval } from "../../core/interval.js";
import { quoteName } from "../../core/names.js";
import { formatType } from "../../core/type-text.js";
import { type DataType, VOID } from "../../core/types.js";
import type { Value } from "../../core/values.js";
import type { AggregateCall, Call, Expression, FrameBound, SortKey, WindowCall } from "../expression.js";
import { fieldNameOf } from "../expressions.js";

const INFIX = /^(?:\W+|and|or|div)$/;
const SHOWN_ITEMS = 20;

/** An expression in the manner of Spark SQL, for people to read. A long list is cut short. */
export function expressionText(node: Expression): string {
  switch (node.kind) {
    case "attribute":
      return quoteName(node.name);
    case "literal":
      return valueText(node.value, node.type);
    case "call":
      return callText(node);
    case "udf":
      return `${node.udf.name}(${listText(node.args)})`;
    case "cast":
      return `${node.mode === "try" ? "try_cast" : "cast"}(${expressionText(node.input)} AS ${formatType(node.type)})`;
    case "case": {
      const branches = node.branches.map(
        ({ when, result }) => `WHEN ${expressionText(when)} THEN ${expressionText(result)}`,
      );
      return `CASE ${branches.join(" ")} ELSE ${expressionText(node.otherwise)} END`;
    }
    case "in":
      return `${expressionText(node.input)} IN (${listText(node.list)})`;
    case "field":
      return `${expressionText(node.input)}.${quoteName(fieldNameOf(node))}`;
    case "struct":
      return `struct(${listText(node.fields)})`;
    case "lambda":
      return `(${listText(node.parameters)}) -> ${expressionText(node.body)}`;
    case "raise":
      return `raise_error(${node.code})`;
    case "subquery":
      return node.form === "in" ? `(${listText(node.inputs)}) IN subquery` : `${node.form} subquery`;
    case "aggregate":
      return aggregateText(node);
    case "window":
      return windowText(node);
  }
}

function listText(items: readonly Expression[]): string {
  const shown = items.slice(0, SHOWN_ITEMS).map(expressionText).join(", ");
  return items.length > SHOWN_ITEMS ? `${shown}, … ${items.length - SHOWN_ITEMS} more` : shown;
}

export function sortKeysText(keys: readonly SortKey[]): string {
  const text = ({ expression, descending, nullsFirst }: SortKey): string =>
    `${expressionText(expression)} ${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
  return keys.map(text).join(", ");
}

function callText({ name, args }: Call): string {
  if (args.length !== 2 || !INFIX.test(name)) return `${name}(${listText(args)})`;
  return `(${args.map(expressionText).join(` ${name.toUpperCase()} `)})`;
}

function aggregateText({ name, args, distinct, filter, orderBy, ignoreNulls }: AggregateCall): string {
  return [
    `${name}(${distinct ? "DISTINCT " : ""}${args.length === 0 && name === "count" ? "*" : listText(args)})`,
    orderBy?.length && `WITHIN GROUP (ORDER BY ${sortKeysText(orderBy)})`,
    filter && `FILTER (WHERE ${expressionText(filter)})`,
    ignoreNulls && "IGNORE NULLS",
  ]
    .filter(Boolean)
    .join(" ");
}

function windowText({ call, partitionBy, orderBy, frame }: WindowCall): string {
  const bound = (edge: FrameBound): string =>
    ("offset" in edge ? `${expressionText(edge.offset)} ` : "") + edge.kind.replace("-", " ").toUpperCase();
  const parts = [
    partitionBy.length && `PARTITION BY ${listText(partitionBy)}`,
    orderBy.length && `ORDER BY ${sortKeysText(orderBy)}`,
    frame && `${frame.unit.toUpperCase()} BETWEEN ${bound(frame.start)} AND ${bound(frame.end)}`,
  ];
  return `${aggregateText(call)} OVER (${parts.filter(Boolean).join(" ")})`;
}

/** A value as a Spark SQL literal. */
export function valueText(value: Value, type: DataType): string {
  if (value === null) return "NULL";
  if (typeof value === "string") return `'${value.replace(/['\\]/g, "\\$&")}'`;
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString("hex").toUpperCase()}'`;
  if (typeof value === "object") return nestedText(value, type);
  if (typeof value === "boolean") return String(value);
  if (type.kind === "decimal") return formatDecimal(BigInt(value), type.scale);
  if (type.kind === "interval") return formatInterval(value, type);
  if (type.kind === "date") return `DATE '${formatDate(Number(value))}'`;
  if (type.kind !== "timestamp" && type.kind !== "timestamp_ntz") return String(value);
  const text = formatTimestamp(BigInt(value))
    .replace("T", " ")
    .replace(/\.0+$|(\.\d*[1-9])0+$/, "$1");
  return `${type.kind.toUpperCase()} '${text}'`;
}

function nestedText(items: readonly Value[], type: DataType): string {
  const typeAt = (index: number): DataType => {
    if (type.kind === "map") return index % 2 === 0 ? type.key : type.value;
    return (type.kind === "struct" ? type.fields[index]?.type : type.kind === "array" && type.element) || VOID;
  };
  const flat = type.kind === "map" ? items.flatMap((entry) => entry as readonly Value[]) : items;
  return `${type.kind.toUpperCase()}(${flat.map((item, index) => valueText(item, typeAt(index))).join(", ")})`;
}
