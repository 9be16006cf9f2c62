import type { Limits } from "../../core/limits.js";
import { isRecord } from "../../core/records.js";
import { checkAgainst, invalidOption } from "./check-options.js";
import { names, type OptionSchema, object, READ, text } from "./option-schemas.js";

/** The ways to name rows that are in the lake already, by the member that tells them apart. */
export const SOURCES = {
  path: object(
    {
      path: {
        anyOf: [{ type: "string" }, { ...names("Several"), minItems: 1 }],
        description: "A file or a folder in the lake or an allowed root. A relative path is relative to the lake",
      },
      base: text("Where column=value folders start. Default: the folder given"),
      ...READ,
    },
    ["path"],
  ),
  table: object({ table: text("A table or a view") }, ["table"]),
  sql: object({ sql: text("A Spark SQL query") }, ["sql"]),
};

const STREAM = object({ stream: {}, contentType: { type: "string" }, name: { type: "string" } });

export function sourceSchemaOf(given: unknown): OptionSchema | undefined {
  return isRecord(given) ? Object.entries(SOURCES).find(([member]) => member in given)?.[1] : undefined;
}

/**
 * A lone row that has a column named `table` must not pass for a source, nor an empty list of paths for no rows, which
 * would let an overwrite empty the table. Rows and DataFrames are checked as they are read.
 */
export function checkData(data: unknown, limits: Limits): void {
  if (!isRecord(data) || isIterable(data)) return;
  const schema = "stream" in data ? STREAM : sourceSchemaOf(data);
  if (schema) checkAgainst(object({ data: schema }), { data }, limits);
  if (schema === STREAM && (!isIterable(data.stream) || data.stream instanceof Uint8Array)) {
    throw invalidOption("data.stream", "must give chunks of bytes, as a Readable does");
  }
}

function isIterable(value: unknown): boolean {
  return typeof value === "object" && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value);
}
