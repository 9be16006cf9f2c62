import { formatType } from "../../core/type-text.js";
import { BINARY, type DataType, DOUBLE, INT, isInteger, isNumeric, STRING } from "../../core/types.js";
import type { Expression } from "../expression.js";
import { castTo } from "../typing/cast.js";
import { canCoerce, isOrderable } from "../typing/coercion.js";

/** A class of types that a parameter takes. */
export interface TypeClass {
  /** Completes "must be …". */
  readonly expected: string;
  /** The type that an argument of type `given` is cast to, or undefined when it is refused. */
  target(given: DataType): DataType | undefined;
}

/** A plain type takes whatever Spark casts to it implicitly. */
export type Parameter = DataType | TypeClass;

/** The types that pass `test`, as they are. An untyped NULL becomes `forNull`. */
export function typeClass(expected: string, test: (type: DataType) => boolean, forNull?: DataType): TypeClass {
  return { expected, target: (given) => (test(given) ? given : given.kind === "void" ? forNull : undefined) };
}

/** An argument that fits a choice as it is stays so; any other is cast to the first choice that takes it. */
export function oneOf(...choices: readonly Parameter[]): TypeClass {
  return {
    expected: choices.map(describeParameter).join(" or "),
    target(given) {
      const targets = choices.flatMap((choice) => targetOf(choice, given) ?? []);
      return targets.find((target) => target.kind === given.kind) ?? targets[0];
    },
  };
}

export const ANY = typeClass("any value", () => true);
export const ORDERABLE = typeClass("of a type that can be ordered", isOrderable);
export const INTEGRAL = typeClass("an integer", isInteger, INT);
export const ANY_INTERVAL = typeClass("an interval", (type) => type.kind === "interval");
export const NUMERIC: TypeClass = {
  expected: "a number",
  target: (given) => (isNumeric(given) ? given : given.kind === "string" || given.kind === "void" ? DOUBLE : undefined),
};
export const NUMBER_OR_INTERVAL = oneOf(NUMERIC, ANY_INTERVAL);
export const TEXT_OR_BYTES = oneOf(STRING, BINARY);

/** Only `type` itself, or NULL. */
export const exactly = (type: DataType): TypeClass =>
  typeClass(formatType(type), (given) => given.kind === type.kind, type);

export function describeParameter(parameter: Parameter): string {
  return "expected" in parameter ? parameter.expected : formatType(parameter);
}

function targetOf(parameter: Parameter, given: DataType): DataType | undefined {
  if ("expected" in parameter) return parameter.target(given);
  return canCoerce(given, parameter) ? parameter : undefined;
}

export function coerce(arg: Expression, parameter: Parameter): Expression | undefined {
  const target = targetOf(parameter, arg.type);
  return target && castTo(arg, target);
}
