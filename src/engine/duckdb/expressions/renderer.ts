// The vocabulary in which families print their functions. SQL that a renderer takes or gives can stand as an operand
// anywhere, has exactly the type that `duckdbType` names, and holds each argument once, unless through `share`.
import { required } from "../../../core/errors.js";
import type { DataType } from "../../../core/types.js";
import type { Value } from "../../../core/values.js";
import type { Call, Expression } from "../../../plan/expression.js";
import { duckdbType } from "../sql-text.js";
import { share } from "./share.js";

/** JavaScript for what SQL cannot compute exactly. It is slow, so keep it for rare rows or rare functions. */
export interface HostFunction {
  /** For messages. */
  readonly name: string;
  readonly parameters: readonly DataType[];
  readonly result: DataType;
  /** Whether a batch is stopped when it runs too long, as a pattern that backtracks can. */
  readonly timeLimited?: boolean;
  /** Gets NULLs too. A `VarveError` that it throws fails the query. */
  compute(...args: Value[]): Value;
}

/** Prints a call of a host function. */
export type Host = (definition: HostFunction, ...args: string[]) => string;

export interface CallSite extends Call {
  readonly host: Host;
  /** For a renderer that builds nodes of its own. */
  print(expression: Expression): string;
}

/** `args` are the printed arguments. A lambda is printed as `lambda a, b: body`. */
export type Renderer = (call: CallSite, ...args: string[]) => string;
export type Renderers = Readonly<Record<string, Renderer>>;

/** Tried before the renderer that owns the name. Undefined passes the call on. */
export type Overloads = Readonly<Record<string, (call: CallSite, ...args: string[]) => string | undefined>>;

export const as = (sql: string, type: DataType): string => `CAST(${sql} AS ${duckdbType(type)})`;
export const tryAs = (sql: string, type: DataType): string => `TRY_CAST(${sql} AS ${duckdbType(type)})`;

/** Whether the function is one that gives NULL where its plain form fails. */
export const isTry = (call: { readonly name: string }): boolean => call.name.startsWith("try_");

export function argumentType(call: { readonly args: readonly Expression[] }, index = 0): DataType {
  return required(call.args[index], "an argument").type;
}

/** The argument's value, when it is a literal. */
export function literalArgument(call: { readonly args: readonly Expression[] }, index: number): Value | undefined {
  const arg = call.args[index];
  return arg?.kind === "literal" ? arg.value : undefined;
}

/** DuckDB has the same function, under `name` or under Spark's name. */
export function native(name?: string): Renderer {
  return (call, ...args) => as(`${name ?? call.name}(${args.join(", ")})`, call.type);
}

export function infix(operator: string): Renderer {
  return (_call, ...args) => `(${args.join(` ${operator} `)})`;
}

/** Lets `renderer` use each argument as often as it likes. Not for a function that takes a lambda. */
export function sharing(renderer: Renderer): Renderer {
  return (call, ...args) => share(args, (...names) => renderer(call, ...names));
}
