import { malformed, required } from "../../core/errors.js";
import { INT } from "../../core/types.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import { newAttribute } from "../../plan/expressions.js";
import { functionKind, resolveGenerator } from "../../plan/functions/resolve.js";
import type { Generate, Relation } from "../../plan/relation.js";
import { bind, project } from "../../plan/relations.js";
import type { CallSyntax } from "../syntax/expression.js";
import { locate, located } from "../syntax/position.js";
import type { LateralViewSyntax } from "../syntax/query.js";
import { bindArguments, forbidModifiers, unknownFunction } from "./calls.js";
import { type Analyzed, columnOf } from "./namespace.js";
import { type Environment, type Scope, scopeOver } from "./scope.js";
import { forbidAggregates } from "./traits.js";

export interface BoundGenerator extends Pick<Generate, "array" | "element" | "position" | "outer"> {
  /** In terms of `element` and `position`. */
  readonly columns: readonly { readonly name: string; readonly expression: Expression }[];
}

export async function bindGenerator(
  syntax: CallSyntax,
  scope: Scope,
  options: { readonly outer?: boolean; readonly columns?: readonly string[] },
): Promise<BoundGenerator> {
  try {
    const kind = functionKind(syntax.name);
    if (!kind) throw unknownFunction(syntax.name);
    if (kind !== "generator") {
      throw malformed("UNSUPPORTED_GENERATOR", `${syntax.name} does not give rows, as explode does`);
    }
    forbidModifiers(syntax);
    const generator = resolveGenerator(syntax.name, await bindArguments(syntax, scope));
    const { array } = generator;
    const outer = generator.outer || !!options.outer;
    const type = required(array.type.kind === "array" ? array.type : undefined, "an array");
    const element = newAttribute("element", type.element, outer || type.containsNull);
    const position = generator.withPosition ? newAttribute("pos", INT, outer) : undefined;
    const columns = [...(position ? [{ name: "pos", expression: position }] : []), ...generator.columns(element)];
    const names = options.columns ?? columns.map(({ name }) => name);
    if (names.length !== columns.length) {
      throw malformed(
        "UDTF_ALIAS_NUMBER_MISMATCH",
        `${syntax.name} gives ${columns.length} columns here, but ${names.length} names are given`,
      );
    }
    return {
      array,
      element,
      position,
      outer,
      columns: columns.map(({ expression }, index) => ({ name: required(names[index]), expression })),
    };
  } catch (error) {
    throw locate(error, syntax.at);
  }
}

export function generate(
  input: Relation,
  { array, element, position, outer }: Omit<BoundGenerator, "columns">,
): Relation {
  const added: Attribute[] = position ? [position, element] : [element];
  return { kind: "generate", input, array, element, position, outer, output: [...input.output, ...added] };
}

export async function analyzeLateralView(
  syntax: Omit<LateralViewSyntax, "kind" | "input">,
  input: Analyzed,
  environment: Environment,
): Promise<Analyzed> {
  const generator = await bindGenerator(syntax.call, scopeOver(environment, input), syntax);
  located(syntax.call.at, () => forbidAggregates(generator.array, "FROM"));
  const added = generator.columns.map(({ name, expression }) => bind(name, expression));
  const qualifier = syntax.name === undefined ? [] : [syntax.name];
  return {
    relation: project(generate(input.relation, generator), [...input.relation.output, ...added]),
    columns: [...input.columns, ...added.map(({ attribute }) => columnOf(attribute, qualifier))],
    inputs: [input],
  };
}
