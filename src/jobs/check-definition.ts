// Refuses, before anything is stored, what would fail at every run.

import { malformed, overLimit, required } from "../core/errors.js";
import { isRecord } from "../core/records.js";
import { parseReadOptions } from "../formats/read-options.js";
import { sourceQuery } from "../lake/load.js";
import { checkAgainst, checkSqlLength, invalidOption, parsingOption } from "../lake/options/check-options.js";
import { type OptionSchema, object } from "../lake/options/option-schemas.js";
import type { Session } from "../lake/session.js";
import { boundParameters, type SqlParameters } from "../lake/statements/run-sql.js";
import { splitName } from "../lake/table-names.js";
import { checkClauses } from "../merge/merge-options.js";
import type { Scd2Options } from "../scd2/options.js";
import { checkScd2Options } from "../scd2/scd2.js";
import { resolveSettings, storedSettings } from "../scd2/settings.js";
import { parseExpression, parseStatements } from "../sql/parse.js";
import type { RunOptions } from "../table/write/options.js";
import { DEFINITION_SCHEMA, isLoadKind, type JobDefinition, KIND_OPTIONS, statementsOf } from "./definition.js";
import { checkFileSource } from "./files/file-source.js";
import { checkTiming } from "./schedule.js";

/** It is stored again with every change to the job's runs. */
const MOST_CHARACTERS = 256 * 1024;

export async function checkedDefinition(session: Session, given: unknown): Promise<JobDefinition> {
  const { limits, runtime, engines } = session.services;
  const check = (schema: OptionSchema, value: unknown): void => checkAgainst(schema, value, limits);
  const definition = asStored(given);
  check(DEFINITION_SCHEMA, definition);
  const { kind, options = {} } = definition;
  check(object({ options: KIND_OPTIONS[kind] }), { options });
  checkTiming(definition, runtime.now());
  checkParts(definition);
  checkExpressions(KIND_OPTIONS[kind], options, "options");
  engines.pick((options as RunOptions).engine);
  const target = definition.table === undefined ? undefined : await session.find(splitName(definition.table));
  if (kind === "sql") checkStatements(session, definition);
  if (kind === "merge") checkClauses(options);
  if (kind === "scd2") {
    checkScd2(definition, options);
    resolveSettings(storedSettings(target?.snapshot?.metadata), target?.snapshot?.schema ?? [], options);
  }
  if (!isLoadKind(kind)) return definition;

  const source = required(definition.source);
  parseReadOptions(options);
  if ("sql" in source) parsingOption("source.sql", () => sourceQuery(source.sql, limits));
  else if ("table" in source) await session.find(splitName(source.table));
  else await checkFileSource(session, definition, source, required(target).table);
  return definition;
}

/** A null counts as absent at the top, as in YAML's `schedule:` with no value. */
function asStored(given: unknown): JobDefinition {
  if (!isRecord(given)) {
    throw malformed("INVALID_OPTION", "A job's definition must be an object with kind, table, source and options");
  }
  const text = JSON.stringify(
    Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null)),
    exactNumbers,
  );
  if (text.length <= MOST_CHARACTERS) return JSON.parse(text);
  throw overLimit("JOB_TOO_LARGE", `The definition has ${text.length} characters, and the limit is ${MOST_CHARACTERS}`);
}

function exactNumbers(name: string, value: unknown): unknown {
  if (typeof value !== "number" && typeof value !== "bigint") return value;
  if (Math.abs(Number(value)) <= Number.MAX_SAFE_INTEGER) return Number(value);
  throw invalidOption(name, "is a number that cannot be stored exactly: write it as text");
}

function checkParts({ kind, table, source, options }: JobDefinition): void {
  if (table === undefined && kind !== "sql") throw invalidOption("table", `is required for a job of kind ${kind}`);
  const names = Object.keys(source ?? {});
  if (kind === "sql") {
    if (source && names.join() !== "sql") throw invalidOption("source", "of a sql job can hold only sql");
    if ((source === undefined) !== (options?.sql === undefined)) return;
    throw invalidOption("options.sql", source ? "cannot go with source.sql" : "or source.sql is required");
  }
  if (!isLoadKind(kind)) {
    if (source) throw invalidOption("source", `is not used by a job of kind ${kind}`);
    return;
  }
  const origins = names.filter((name) => ["path", "table", "sql"].includes(name));
  if (origins.length !== 1) throw invalidOption("source", "must have one of path, table and sql");
  // Reading all of it at every run is what a table or a query does anyway.
  const readsAll = (source as { mode?: string }).mode === "all";
  const other = names.find((name) => name !== origins[0] && !(name === "mode" && readsAll));
  if (other && origins[0] !== "path") throw invalidOption(`source.${other}`, "applies only to a source with a path");
}

function checkStatements(session: Session, definition: JobDefinition): void {
  const sql = checkSqlLength(statementsOf(definition), session.services.limits);
  const parameters = boundParameters(definition.options?.params as SqlParameters | undefined);
  const option = definition.source ? "source.sql" : "options.sql";
  if (parsingOption(option, () => parseStatements(sql, parameters)).length === 0)
    throw invalidOption(option, "holds no statement");
}

function checkScd2({ schedule, source }: JobDefinition, options: Scd2Options): void {
  const { deleteWhen, effectiveAt } = options;
  checkScd2Options(options);
  if (deleteWhen) parsingOption("options.deleteWhen", () => parseExpression(deleteWhen));
  if (effectiveAt !== undefined && (schedule !== undefined || (source && "each" in source && source.each))) {
    throw invalidOption("options.effectiveAt", "is one instant, so it cannot go with a schedule or with source.each");
  }
}

function checkExpressions(schema: OptionSchema, value: unknown, option: string): void {
  if (typeof value === "string" && schema["x-varve"] === "expression")
    parsingOption(option, () => parseExpression(value));
  if (typeof value !== "object" || value === null) return;
  for (const { items, properties, additionalProperties } of schema.anyOf ?? [schema]) {
    for (const [name, member] of Object.entries(value)) {
      const inner = Array.isArray(value) ? items : (properties?.[name] ?? additionalProperties);
      if (inner) checkExpressions(inner, member, Array.isArray(value) ? `${option}[${name}]` : `${option}.${name}`);
    }
  }
}
