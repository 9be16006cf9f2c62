import { type DataType, INT, isFloating, isNumeric } from "../../core/types.js";
import type { Attribute } from "../../plan/expression.js";
import { callSyntax, type ExpressionSyntax, typedSyntax } from "../../sql/syntax/expression.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import { badArgument, checkCount, checkKeys, checkNames, choose, isPlainObject } from "../arguments.js";
import { operandSyntax } from "../columns/column.js";
import { castSyntax, columnsNamed, knowingColumns, replaced, reselect } from "./building.js";

export type Filler = string | number | bigint | boolean;
export type Subset = string | readonly string[];

export interface DropOptions {
  /** Drop a row when `any` (the default) or `all` of its values are missing. */
  readonly how?: "any" | "all";
  /** Instead of `how`: keep the rows that have at least this many values. */
  readonly thresh?: number;
  readonly subset?: Subset;
}

const namesIn = (subset: Subset | undefined): string[] | undefined =>
  subset === undefined ? undefined : checkNames([subset]);

/** Which columns a value is meant for. */
function suits(value: unknown): (type: DataType) => boolean {
  if (typeof value === "number" || typeof value === "bigint") return isNumeric;
  if (typeof value === "string" || typeof value === "boolean") return ({ kind }) => kind === typeof value;
  throw badArgument("The value", "a string, a number or a boolean", value);
}

/** NaN counts as missing too. */
function withoutNaN(column: Attribute): ExpressionSyntax {
  const value = typedSyntax(column);
  return isFloating(column.type) ? callSyntax("nanvl", [value, castSyntax(operandSyntax(null), column.type)]) : value;
}

const filled = (column: Attribute, value: Filler): ExpressionSyntax =>
  callSyntax("coalesce", [withoutNaN(column), castSyntax(operandSyntax(value), column.type)]);

export function fillMissing(
  input: QuerySyntax,
  given: Filler | Readonly<Record<string, Filler>>,
  subset: Subset | undefined,
): QuerySyntax {
  if (!isPlainObject(given)) return changeColumns(input, subset, suits(given), (column) => filled(column, given));
  const entries = Object.entries(given);
  for (const [, value] of entries) suits(value);
  return reselect(input, (known) => {
    const values = new Map(
      entries.flatMap(([name, value]) => columnsNamed(known, [name]).map((each) => [each.id, filled(each, value)])),
    );
    return known.columns.map((column) => replaced(column, values.get(column.id)));
  });
}

export function replaceValues(
  input: QuerySyntax,
  from: Filler | readonly Filler[],
  to: Filler | null | readonly (Filler | null)[],
  subset: Subset | undefined,
): QuerySyntax {
  const olds = [from].flat();
  const news: readonly (Filler | null)[] = Array.isArray(to) ? to : olds.map(() => to);
  if (news.length !== olds.length) throw badArgument("The new values", `one, or ${olds.length}`, to);
  const kinds = [...olds, ...news].filter((value) => value !== null).map((value) => typeof value);
  if (new Set(kinds.map((kind) => (kind === "bigint" ? "number" : kind))).size > 1) {
    throw badArgument("The old and new values", "all strings, all numbers or all booleans", [from, to]);
  }
  return changeColumns(input, subset, suits(olds[0]), (column) => ({
    kind: "case",
    branches: olds.map((old, at) => ({
      when: callSyntax("=", [typedSyntax(column), operandSyntax(old)]),
      result: castSyntax(operandSyntax(news[at] ?? null), column.type),
    })),
    otherwise: typedSyntax(column),
  }));
}

function changeColumns(
  input: QuerySyntax,
  subset: Subset | undefined,
  isSuitable: (type: DataType) => boolean,
  change: (column: Attribute) => ExpressionSyntax,
): QuerySyntax {
  const names = namesIn(subset);
  return reselect(input, (known) => {
    const chosen = new Set(columnsNamed(known, names).flatMap(({ id, type }) => (isSuitable(type) ? id : [])));
    return known.columns.map((column) => replaced(column, chosen.has(column.id) ? change(column) : undefined));
  });
}

export function dropMissing(input: QuerySyntax, options: DropOptions): QuerySyntax {
  const { how = "any", thresh, subset } = checkKeys(options, "The argument of dropna", ["how", "thresh", "subset"]);
  const needsAll = choose(how, "how", { any: true, all: false });
  const least = thresh === undefined ? undefined : checkCount(thresh, "thresh");
  const names = namesIn(subset);
  return knowingColumns(input, (known) => {
    const present = columnsNamed(known, names).map((column) => callSyntax("isnotnull", [withoutNaN(column)]));
    const condition =
      least === undefined
        ? callSyntax(needsAll ? "and" : "or", [operandSyntax(needsAll), ...present])
        : callSyntax(">=", [total(present.map((test) => castSyntax(test, INT))), operandSyntax(least)]);
    return { kind: "filter", input: known.query, condition };
  });
}

/** By halves, so that a wide table does not make a deep expression. */
function total(terms: readonly ExpressionSyntax[]): ExpressionSyntax {
  if (terms.length < 2) return terms[0] ?? operandSyntax(0);
  return callSyntax("+", [total(terms.slice(0, terms.length >> 1)), total(terms.slice(terms.length >> 1))]);
}
