// Constructors that work out each relation's output.
import { required } from "../core/errors.js";
import type { Tuple } from "../core/values.js";
import type { AggregateCall, Attribute, Expression, SortKey, WindowCall } from "./expression.js";
import { attributeLike, newAttribute, nullable } from "./expressions.js";
import type { Aggregate, Binding, Join, JoinType, Project, Relation, Rows, SetOperation } from "./relation.js";

/** Names an expression with a new attribute. */
export function bind<E extends Expression>(name: string, expression: E): Binding<E> {
  return { attribute: newAttribute(name, expression.type, expression.nullable), expression };
}

function asBinding(column: Binding | Attribute): Binding {
  return "attribute" in column ? column : { attribute: column, expression: column };
}

const attributesOf = (bindings: readonly Binding[]): Attribute[] => bindings.map((binding) => binding.attribute);

export function rows(output: readonly Attribute[], tuples: readonly Tuple[]): Rows {
  return { kind: "rows", output, rows: tuples };
}

export const ONE_ROW = rows([], [[]]);

export function project(input: Relation, selected: readonly (Binding | Attribute)[]): Project {
  const columns = selected.map(asBinding);
  return { kind: "project", input, columns, output: attributesOf(columns) };
}

/** The input's columns and then some more. */
export function extend(input: Relation, added: readonly Binding[]): Project {
  return project(input, [...input.output, ...added]);
}

/** The same rows under fresh attributes, so that a relation can be joined to itself. */
export function renamed(input: Relation): Project {
  return project(
    input,
    input.output.map((attribute) => bind(attribute.name, attribute)),
  );
}

export function filter(input: Relation, condition: Expression): Relation {
  if (condition.kind === "literal" && condition.value === true) return input;
  return { kind: "filter", input, condition, output: input.output };
}

export function join(type: JoinType, left: Relation, right: Relation, condition?: Expression): Join {
  const side = (relation: Relation, padded: boolean): readonly Attribute[] =>
    padded ? relation.output.map(nullable) : relation.output;
  const output =
    type === "semi" || type === "anti"
      ? left.output
      : [...side(left, type === "right" || type === "full"), ...side(right, type === "left" || type === "full")];
  return { kind: "join", type, left, right, condition, output };
}

export function aggregate(
  input: Relation,
  keys: readonly (Binding | Attribute)[],
  aggregates: readonly Binding<AggregateCall>[],
): Aggregate {
  const groupBy = keys.map(asBinding);
  return { kind: "aggregate", input, groupBy, aggregates, output: attributesOf([...groupBy, ...aggregates]) };
}

export function window(input: Relation, windows: readonly Binding<WindowCall>[]): Relation {
  return { kind: "window", input, windows, output: [...input.output, ...attributesOf(windows)] };
}

export function setOperation(operator: SetOperation["operator"], all: boolean, inputs: readonly Relation[]): Relation {
  const output = required(inputs[0], "an input").output.map((attribute, index) =>
    attributeLike({ ...attribute, nullable: inputs.some((input) => input.output[index]?.nullable) }),
  );
  return { kind: "set", operator, all, inputs, output };
}

export function unionAll(inputs: readonly Relation[]): Relation {
  return inputs.length === 1 ? required(inputs[0]) : setOperation("union", true, inputs);
}

export function distinct(input: Relation): Relation {
  return { kind: "distinct", input, output: input.output };
}

export function sort(input: Relation, keys: readonly SortKey[]): Relation {
  return keys.length === 0 ? input : { kind: "sort", input, keys, output: input.output };
}

export function limit(input: Relation, count: number | undefined, offset = 0): Relation {
  return { kind: "limit", input, count, offset, output: input.output };
}
