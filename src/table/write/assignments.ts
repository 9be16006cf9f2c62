import { malformed, required } from "../../core/errors.js";
import { findByName, sameName } from "../../core/names.js";
import { type DataType, type Field, field as fieldOf, structOf } from "../../core/types.js";
import type { Expression } from "../../plan/expression.js";
import { getField, makeStruct } from "../../plan/expressions.js";
import type { ExpressionInput } from "../../sql/analyze.js";
import { parseExpression } from "../../sql/parse.js";
import { columnNamed } from "../layout.js";
import { assign } from "../rows/assign.js";
import { withColumns } from "../rows/evolve-schema.js";
import type { Draft } from "./draft.js";
import type { SqlExpression } from "./options.js";
import { warnOfEmptyPartition } from "./source.js";

/** New values by column. A key may also be a path to a struct's field, such as `address.city`. */
export type Assignments = Readonly<Record<string, SqlExpression>>;

/** What a SQL statement gives instead: paths that are already split. */
export type AssignmentList = readonly { readonly path: readonly string[]; readonly value: SqlExpression }[];

export interface Assignment {
  /** From the column down. */
  readonly path: readonly string[];
  readonly value: Expression;
}

/** `qualifiers` are the names that the table goes by, and that may precede a column. */
export async function analyzeAssignments(
  draft: Draft,
  given: Assignments | AssignmentList,
  inputs: readonly ExpressionInput[],
  { option, qualifiers }: { readonly option: string; readonly qualifiers: readonly string[] },
): Promise<Assignment[]> {
  const { schema } = draft.layout;
  const list = isList(given)
    ? given
    : Object.entries(given).map(([key, value]) => ({ path: pathOf(key, schema), value }));
  if (list.length === 0) throw malformed("INVALID_OPTION", `${option} must name at least one column`, { option });
  const assignments: Assignment[] = [];
  for (const { path: written, value } of list) {
    const path = unqualified(written, schema, qualifiers);
    assignments.push({ path, value: await draft.planner.expression(value, inputs, `${option}.${path.join(".")}`) });
  }
  return assignments;
}

export const isList = (given: Assignments | AssignmentList): given is AssignmentList => Array.isArray(given);

function unqualified(
  path: readonly string[],
  schema: readonly Field[],
  qualifiers: readonly string[],
): readonly string[] {
  const [first = "", ...rest] = path;
  const isQualifier = !findByName(schema, first) && qualifiers.some((name) => sameName(name, first));
  return isQualifier && rest.length > 0 ? unqualified(rest, schema, qualifiers) : path;
}

/** Names, plain or in backticks, with dots between them. */
const DOTTED_NAMES = /^(`([^`]|``)+`|[\p{L}_][\p{L}\d_]*)(\.(`([^`]|``)+`|\w+))*$/u;

function pathOf(key: string, schema: readonly Field[]): readonly string[] {
  if (findByName(schema, key) || !DOTTED_NAMES.test(key)) return [key];
  const syntax = /[.`]/.test(key) ? parseExpression(key) : undefined;
  return syntax?.kind === "column" ? syntax.name : [key];
}

/** The schema with whatever the assignments name and it lacks. */
export function withAssigned(schema: readonly Field[], assignments: readonly Assignment[]): readonly Field[] {
  return assignments.reduce((fields, { path, value }) => {
    const type = path.slice(1).reduceRight((inner: DataType, name) => structOf([fieldOf(name, inner)]), value.type);
    return withColumns(fields, [{ name: required(path[0]), type }]);
  }, schema);
}

/** The new value of each assigned column. `before` has all of the table's columns. */
export function assignedValues(
  draft: Draft,
  assignments: readonly Assignment[],
  before: readonly Expression[],
): Map<Field, Expression> {
  const { layout } = draft;
  const values = new Map<Field, Expression>();
  for (const [index, { path, value }] of assignments.entries()) {
    const clash = assignments
      .slice(0, index)
      .find((other) => other.path.every((name, at) => sameName(name, path[at] ?? name)));
    if (clash)
      throw malformed("CONFLICTING_ASSIGNMENT", `The column "${path.join(".")}" is assigned twice`, {
        column: path[0],
      });
    const field = layout.field(required(path[0]));
    if (value.kind === "literal" && value.value === "" && layout.partitionFields.includes(field)) {
      warnOfEmptyPartition(draft, field.name);
    }
    const current = values.get(field) ?? required(before[layout.schema.indexOf(field)]);
    values.set(field, replaceField(current, path, 1, value));
  }
  return values;
}

function replaceField(parent: Expression, path: readonly string[], depth: number, value: Expression): Expression {
  const name = path[depth];
  if (name === undefined) return value;
  const fields = parent.type.kind === "struct" ? parent.type.fields : [];
  const target = columnNamed(fields, name, `"${path.slice(0, depth).join(".")}"`);
  const values = fields.map((field, index) => {
    const old = getField(parent, index);
    return field === target ? assign(replaceField(old, path, depth + 1, value), field.type, path.join(".")) : old;
  });
  return makeStruct(structOf(fields.map((field) => fieldOf(field.name, field.type))), values);
}
