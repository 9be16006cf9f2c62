import { malformed, required } from "../../core/errors.js";
import type { Expression, Literal } from "../../plan/expression.js";
import { newAttribute } from "../../plan/expressions.js";
import { rows } from "../../plan/relations.js";
import { unify } from "../../plan/typing/coercion.js";
import { sqlError } from "../syntax/position.js";
import type { ValuesSyntax } from "../syntax/query.js";
import { bindPlain } from "./expressions.js";
import { type Analyzed, analyzedOf } from "./namespace.js";
import { type Environment, inTurn, scopeOver } from "./scope.js";

export async function analyzeValues(syntax: ValuesSyntax, environment: Environment): Promise<Analyzed> {
  const scope = scopeOver(environment);
  const width = syntax.rows[0]?.length ?? 0;
  const given = await inTurn(syntax.rows, (row, index) => {
    if (row.length === width) return inTurn(row, (cell) => bindPlain(cell, scope, "VALUES"));
    const message = `Row ${index + 1} of VALUES has ${row.length} values, but the first row has ${width}`;
    throw sqlError("INVALID_INLINE_TABLE", message, row[0]?.at);
  });
  const columns = Array.from({ length: width }, (_, index) => {
    const values = given.map((row) => required(row[index]));
    return unifyWithoutText(`Column ${index + 1} of VALUES`, values);
  });
  const output = columns.map(({ type, args }, index) => {
    const nullable = args.some((cell) => cell.nullable);
    return newAttribute(`col${index + 1}`, type, nullable);
  });
  const cells = given.map((_, index) => columns.map(({ args }) => required(args[index])));
  if (!cells.every(areLiterals)) return analyzedOf({ kind: "values", rows: cells, output });
  const tuples = cells.map((row) => row.map(({ value }) => value));
  return analyzedOf(rows(output, tuples));
}

function areLiterals(row: Expression[]): row is Literal[] {
  return row.every((cell) => cell.kind === "literal");
}

/** Where Spark widens types, but does not read a string as another type. */
export function unifyWithoutText(what: string, values: readonly Expression[]): ReturnType<typeof unify> {
  const kinds = new Set(values.map(({ type }) => type.kind));
  kinds.delete("void");
  if (kinds.size === 1 || !kinds.has("string")) return unify(what, values);
  throw malformed("DATATYPE_MISMATCH", `${what} mixes ${[...kinds].join(" and ")}: cast the values to one type`);
}
