import { malformed } from "../../core/errors.js";
import { findByName, firstRepeatedName, quoteName } from "../../core/names.js";
import type { Attribute } from "../../plan/expression.js";
import { nullOf } from "../../plan/expressions.js";
import type { JoinType } from "../../plan/relation.js";
import { aliasSyntax, callSyntax, typedSyntax } from "../../sql/syntax/expression.js";
import type { DeferredInput, QuerySyntax, SetOperationSyntax } from "../../sql/syntax/query.js";
import { badArgument, choose } from "../arguments.js";
import { Column } from "../columns/column.js";
import { select } from "./building.js";

export type JoinKind =
  | "inner"
  | "cross"
  | "outer"
  | `${"left" | "right" | "full"}${"" | "outer" | "_outer"}`
  | `${"" | "left" | "left_"}${"semi" | "anti"}`;

/** Names that both sides have, or conditions that must all hold. */
export type JoinOn = string | Column | readonly string[] | readonly Column[];

const JOIN_TYPES: Record<string, JoinType> = {
  inner: "inner",
  cross: "cross",
  outer: "full",
  full: "full",
  full_outer: "full",
  left: "left",
  left_outer: "left",
  right: "right",
  right_outer: "right",
  semi: "semi",
  left_semi: "semi",
  anti: "anti",
  left_anti: "anti",
};

export function join(left: QuerySyntax, right: QuerySyntax, on: JoinOn | undefined, how: JoinKind): QuerySyntax {
  const base = { kind: "join", type: choose(how, "The kind of join", JOIN_TYPES), left, right } as const;
  if (on === undefined) return base;
  const parts = [on].flat();
  if (parts.length > 0 && parts.every((part) => typeof part === "string")) return { ...base, using: parts };
  if (parts.length > 0 && parts.every((part) => part instanceof Column)) {
    const conditions = parts.map(({ syntax }) => syntax);
    return { ...base, on: callSyntax("and", conditions) };
  }
  throw badArgument("What a join is on", "one or more names, or one or more Columns", on);
}

export function combine(
  operator: SetOperationSyntax["operator"],
  all: boolean,
  left: QuerySyntax,
  right: QuerySyntax,
): QuerySyntax {
  return { kind: "set", operator, all, inputs: [left, right] };
}

export function unionByName(first: QuerySyntax, second: QuerySyntax, allowMissing: boolean): QuerySyntax {
  const expand = (left: DeferredInput, right: DeferredInput): QuerySyntax => {
    const all = [...left.columns, ...right.columns.filter(({ name }) => !findByName(left.columns, name))];
    return combine("union", true, arranged(left, all, allowMissing), arranged(right, all, allowMissing));
  };
  return { kind: "deferred", inputs: [first, second], expand };
}

function arranged({ query, columns }: DeferredInput, wanted: readonly Attribute[], allowMissing: boolean): QuerySyntax {
  const repeated = firstRepeatedName(columns.map(({ name }) => name));
  if (repeated !== undefined) {
    throw malformed("COLUMN_ALREADY_EXISTS", `One side of unionByName has two columns named ${quoteName(repeated)}`);
  }
  const items = wanted.map(({ name, type }) => {
    const own = findByName(columns, name);
    if (own) return typedSyntax(own);
    if (allowMissing) return aliasSyntax(typedSyntax(nullOf(type)), name);
    const message = `Only one side of unionByName has the column ${quoteName(name)}. allowMissingColumns fills it with NULL`;
    throw malformed("UNRESOLVED_COLUMN", message);
  });
  return select(query, items);
}
