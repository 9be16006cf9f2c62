import { malformed } from "../../core/errors.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import { newAttribute } from "../../plan/expressions.js";
import { functionKind, isDeterministic } from "../../plan/functions/resolve.js";
import type { ExpressionSyntax } from "../syntax/expression.js";
import { locate, type Position, sqlError } from "../syntax/position.js";
import { aliasLabel, columnName } from "./column-names.js";
import { bindExpression, computed } from "./expressions.js";
import { type BoundGenerator, bindGenerator } from "./generators.js";
import { settleMembership } from "./membership.js";
import type { Column } from "./namespace.js";
import { plainColumn } from "./references.js";
import type { Scope } from "./scope.js";
import { expandStars } from "./stars.js";

/** One column of a select list. Its `value` is what another expression means by its name. */
export interface Item extends Column<Expression> {
  readonly expression: Expression;
  /** For an expression that must be computed only once: the attribute that `value` is. */
  readonly standIn?: Attribute;
  readonly generated?: boolean;
  readonly at?: Position;
}

export interface SelectList {
  readonly items: readonly Item[];
  readonly generators: readonly (BoundGenerator & { readonly at?: Position })[];
}

export async function bindSelectList(list: readonly ExpressionSyntax[], around: Scope): Promise<SelectList> {
  const items: Item[] = [];
  const generators: SelectList["generators"][number][] = [];
  let aliases: readonly Item[] = [];
  for (const syntax of expandStars(list, around)) {
    const passed = passedOn(syntax, around);
    if (passed) {
      items.push(passed);
      continue;
    }
    // An item may use the alias of an earlier one, where the input has no column of that name.
    const scope = { ...around, namespaces: [...around.namespaces, { columns: aliases }] };
    const { at } = syntax;
    const [call, names] = unaliased(syntax);
    if (call.kind === "call" && functionKind(call.name) === "generator" && !scope.environment.context.udf(call.name)) {
      const generator = await bindGenerator(call, scope, { columns: names });
      generators.push({ ...generator, at });
      for (const { name, expression } of generator.columns) {
        items.push({ ...itemOf(name, expression, at), generated: true });
      }
    } else {
      const item = await bindItem(syntax, scope);
      if (names && names.length !== 1) {
        throw sqlError("MULTI_ALIAS_WITHOUT_GENERATOR", "Only a generator such as explode takes several aliases", at);
      }
      items.push(item);
      if (names) aliases = [...aliases, { ...item, label: aliasLabel(item.name) }];
    }
  }
  return { items, generators };
}

/** A column that `*` or a DataFrame's step passes on needs no binding. A long chain of steps is mostly these. */
function passedOn(syntax: ExpressionSyntax, scope: Scope): Item | undefined {
  if (syntax.kind !== "typed" || syntax.expression.kind !== "attribute") return undefined;
  const column = plainColumn(syntax, scope);
  if (!column) return undefined;
  const { qualifier, origin, value } = column;
  return { name: syntax.expression.name, qualifier, origin, value, expression: value, at: syntax.at };
}

function unaliased(syntax: ExpressionSyntax): [ExpressionSyntax, (readonly string[])?] {
  return syntax.kind === "alias" ? [unaliased(syntax.input)[0], syntax.names] : [syntax];
}

async function bindItem(syntax: ExpressionSyntax, scope: Scope): Promise<Item> {
  const expression = settleMembership(await bindExpression(syntax, scope), "value");
  const item = itemOf(columnName(syntax, scope.environment.analysis), expression, syntax.at);
  const column = plainColumn(syntax, scope);
  return column ? { ...item, qualifier: column.qualifier, origin: column.origin } : item;
}

function itemOf(name: string, expression: Expression, at: Position | undefined): Item {
  const attribute = newAttribute(name, expression.type, expression.nullable);
  const standIn = isDeterministic(expression) ? undefined : attribute;
  return { name, qualifier: [], origin: attribute.id, expression, value: standIn ?? computed(expression), standIn, at };
}

/** For an integer literal in GROUP BY or ORDER BY, the entry of `list` at that place. */
export function atOrdinal<T>(
  syntax: ExpressionSyntax,
  list: readonly T[],
  clause: "GROUP BY" | "ORDER BY",
): T | undefined {
  const literal = syntax.kind === "typed" ? syntax.expression : undefined;
  if (literal?.kind !== "literal" || literal.type.kind !== "int" || literal.value === null) return undefined;
  const found = list[Number(literal.value) - 1];
  if (found !== undefined) return found;
  const message = `${clause} ${literal.value} is out of range: the select list has ${list.length} columns`;
  throw locate(malformed(`${clause.replace(" ", "_")}_POS_OUT_OF_RANGE`, message), syntax.at);
}
