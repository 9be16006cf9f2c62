import { required } from "../../core/errors.js";
import { formatType } from "../../core/type-text.js";
import { type DataType, sameType } from "../../core/types.js";
import type { Relation } from "../../plan/relation.js";
import { bind, project, setOperation } from "../../plan/relations.js";
import { castTo } from "../../plan/typing/cast.js";
import { requireOrderable, typeMismatch } from "../../plan/typing/coercion.js";
import { commonType } from "../../plan/typing/common-type.js";
import { sqlError } from "../syntax/position.js";
import type { SetOperationSyntax } from "../syntax/query.js";
import { type Analyzed, visibleColumns, visibleRelation } from "./namespace.js";
import { analyzeNode } from "./queries.js";
import { type Environment, inTurn } from "./scope.js";

export async function analyzeSetOperation(syntax: SetOperationSyntax, environment: Environment): Promise<Analyzed> {
  const { operator, all } = syntax;
  const word = operator.toUpperCase();
  const sides = await inTurn(syntax.inputs, (input) => analyzeNode(input, environment));
  const first = required(sides[0], "an input");
  const columns = visibleColumns(first);
  const relations = sides.map(visibleRelation);
  for (const [index, { output }] of relations.entries()) {
    if (output.length === columns.length) continue;
    const message = `Input ${index + 1} of ${word} has ${output.length} columns, but the first has ${columns.length}`;
    throw sqlError("NUM_COLUMNS_MISMATCH", message, syntax.inputs[index]?.at);
  }
  const types = columns.map((_, index) => columnType(word, index, relations));
  if (operator !== "union" || !all) for (const type of types) requireOrderable(word, type);
  const converted = relations.map((relation) => withTypes(relation, types));
  const combined = setOperation(operator, all, converted);
  const output = combined.output.map((attribute, index) => ({ ...attribute, type: required(types[index]) }));
  const origins = new Set<number>();
  return {
    relation: { ...combined, output },
    columns: columns.map((column, index) => {
      const value = required(output[index]);
      // One column selected twice in the first input may be two different columns in the others.
      const isRepeat = origins.has(column.origin);
      origins.add(column.origin);
      return { ...column, value, origin: isRepeat ? value.id : column.origin };
    }),
    inputs: [first],
  };
}

function columnType(word: string, index: number, relations: readonly Relation[]): DataType {
  const types = relations.map(({ output }) => required(output[index]).type);
  const type = commonType(types);
  if (type) return type;
  const names = [...new Set(types.map(formatType))].join(" and ");
  throw typeMismatch(`Column ${index + 1} of ${word} mixes ${names}: cast it to one type`);
}

export function withTypes(relation: Relation, types: readonly DataType[]): Relation {
  const columns = relation.output.map((attribute, index) => {
    const type = required(types[index]);
    return sameType(attribute.type, type) ? attribute : bind(attribute.name, castTo(attribute, type));
  });
  return columns.some((column) => "attribute" in column) ? project(relation, columns) : relation;
}
