import { malformed, overLimit, VarveError } from "../../core/errors.js";
import type { Limits } from "../../core/limits.js";
import { isRecord } from "../../core/records.js";
import { ALTERATION_SCHEMAS, MAINTENANCE_SCHEMAS } from "./maintenance-schemas.js";
import { OPTION_SCHEMAS, type OptionSchema } from "./option-schemas.js";

const SCHEMAS = { ...OPTION_SCHEMAS, ...MAINTENANCE_SCHEMAS };

const TYPE_WORDS = {
  string: "text",
  boolean: "true or false",
  number: "a number",
  integer: "a whole number",
  array: "a list",
  object: "an object",
};

export type CheckedOperation = keyof typeof SCHEMAS;

type SqlLimit = Pick<Limits, "sqlLength">;

/** `option` is a path such as `whenMatched[0].update`, and is empty for the options as a whole. */
export function invalidOption(option: string, problem: string): VarveError {
  return malformed("INVALID_OPTION", `${option || "The options"} ${problem}`, { option });
}

/** Names the option in any error that parsing its text gives. */
export function parsingOption<T>(option: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof VarveError)) throw error;
    throw new VarveError(error.kind, error.code, `In ${option}: ${error.message}`, { ...error.details, option });
  }
}

/** With no options at all, the error names the first that is required. */
export function checkOptions(operation: CheckedOperation, options: unknown, limits: SqlLimit): void {
  checkAgainst(SCHEMAS[operation], options === undefined ? {} : options, limits);
  if (operation !== "alter") return;
  for (const [index, { kind, ...change }] of (options as { changes: { kind: string }[] }).changes.entries()) {
    checkValue(change, ALTERATION_SCHEMAS[kind] ?? {}, `changes[${index}]`, limits);
  }
}

/** A misspelt option is refused, since leaving it out could do harm. */
export function checkAgainst(schema: OptionSchema, options: unknown, limits: SqlLimit): void {
  checkValue(isRecord(options) ? withoutInProcess(options) : options, schema, "", limits);
}

export function checkSqlLength(sql: string, { sqlLength }: SqlLimit): string {
  if (typeof sql !== "string") throw invalidOption("sql", "must be text");
  if (sql.length <= sqlLength) return sql;
  throw overLimit("SQL_TOO_LONG", `The SQL text has ${sql.length} characters, and the limit is ${sqlLength}`, {
    limit: "sqlLength",
  });
}

/** No schema has the options that only a program can give. */
function withoutInProcess({ signal, ...data }: Record<string, unknown>): Record<string, unknown> {
  if (signal === undefined || signal instanceof AbortSignal) return data;
  throw invalidOption("signal", "must be an AbortSignal, such as an AbortController's signal");
}

function checkValue(value: unknown, given: OptionSchema, option: string, limits: SqlLimit): void {
  const choices = given.anyOf ?? [given];
  const schema = choices.find((choice) => hasType(value, choice) && (choice.enum?.includes(String(value)) ?? true));
  if (!schema) throw invalidOption(option, `must be ${choices.map(wanted).join(" or ")}${insteadOf(value)}`);
  if (typeof value === "number" || typeof value === "bigint") checkNumber(value, schema, option);
  else if (typeof value === "string") checkText(value, schema, option, limits);
  else if (Array.isArray(value)) checkItems(value, schema, option, limits);
  else if (schema.type === "object" && isRecord(value)) checkMembers(value, schema, option, limits);
}

function hasType(value: unknown, { type, "x-varve": alternative }: OptionSchema): boolean {
  if (alternative === "instant" && value instanceof Date) return true;
  // A `Column` inherits its syntax. Parsed JSON cannot, so it can never pass for a plan.
  if (alternative === "expression" && isRecord(value)) return "syntax" in Object(Object.getPrototypeOf(value));
  if (type === "integer" && typeof value === "bigint") {
    // JSON gives a bigint for a number too long for a double, which is best refused for its size.
    return BigInt.asIntN(64, value) === value && (alternative === "long" || !Number.isSafeInteger(Number(value)));
  }
  if (type === "integer") return Number.isSafeInteger(value);
  if (type === "number") return Number.isFinite(value);
  if (type === "array") return Array.isArray(value);
  if (type === "object") return isRecord(value);
  return type === undefined || typeof value === type;
}

function wanted({ type = "object", enum: values }: OptionSchema): string {
  return values ? values.map((value) => `"${value}"`).join(" or ") : TYPE_WORDS[type];
}

function insteadOf(value: unknown): string {
  if (typeof value === "string") return `, not ${JSON.stringify(value.slice(0, 100))}`;
  if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) return ", not a bigint";
  return Object(value) === value ? "" : `, not ${String(value)}`;
}

function checkNumber(value: number | bigint, schema: OptionSchema, option: string): void {
  const most = typeof value === "bigint" && schema["x-varve"] !== "long" ? Number.MAX_SAFE_INTEGER : Infinity;
  const { minimum = -most, maximum = most } = schema;
  if (value < minimum) throw invalidOption(option, `must be at least ${minimum}`);
  if (value > maximum) throw invalidOption(option, `must be at most ${maximum}`);
}

function checkText(value: string, schema: OptionSchema, option: string, limits: SqlLimit): void {
  const { minLength = 0, maxLength = Infinity } = schema;
  if (schema["x-varve"] === "expression") checkSqlLength(value, limits);
  if (value.length >= minLength && value.length <= maxLength) return;
  const lengths = maxLength === Infinity ? `${minLength} or more` : `${minLength} to ${maxLength}`;
  throw invalidOption(option, `must have ${lengths} characters`);
}

function checkItems(value: readonly unknown[], schema: OptionSchema, option: string, limits: SqlLimit): void {
  const { minItems = 0, items = {} } = schema;
  if (value.length < minItems) throw invalidOption(option, "must not be empty");
  for (const [index, item] of value.entries()) checkValue(item, items, `${option}[${index}]`, limits);
}

function checkMembers(value: Record<string, unknown>, schema: OptionSchema, option: string, limits: SqlLimit): void {
  const { properties = {}, required = [], additionalProperties = {} } = schema;
  const inner = (name: string): string => (option ? `${option}.${name}` : name);
  for (const [name, member] of Object.entries(value)) {
    if (member === undefined) continue;
    const known = Object.hasOwn(properties, name) ? properties[name] : additionalProperties;
    if (!known) {
      throw invalidOption(inner(name), `is not an option here. The options are ${Object.keys(properties).join(", ")}`);
    }
    checkValue(member, known, inner(name), limits);
  }
  const absent = required.find((name) => value[name] === undefined);
  if (absent !== undefined) throw invalidOption(inner(absent), "is required");
}
