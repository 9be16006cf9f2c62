import type { Limits } from "../../core/limits.js";
import { type JsonValue, withPlainNumbers } from "../../formats/json/parse-json.js";
import type { Data } from "../../lake/load.js";
import { SOURCES, sourceSchemaOf } from "../../lake/options/check-data.js";
import { checkAgainst, invalidOption } from "../../lake/options/check-options.js";
import { type OptionSchema, object } from "../../lake/options/option-schemas.js";

export const SOURCE: OptionSchema = {
  anyOf: Object.values(SOURCES),
  description: "Where the rows are, in place of rows",
};

/** The data that a JSON request object names. */
export function dataOf(rows: JsonValue, source: JsonValue, limits: Limits): Data {
  if (rows !== null) {
    if (source !== null) throw invalidOption("source", "cannot be given together with rows");
    if (!Array.isArray(rows)) throw invalidOption("rows", "must be a list of objects");
    return rows as object[];
  }
  if (source === null) {
    throw invalidOption("rows", "or source is required in a JSON object. For NDJSON, send it as application/x-ndjson");
  }
  const given = withPlainNumbers(source);
  const schema = sourceSchemaOf(given);
  if (!schema) throw invalidOption("source", "must be an object with one of path, table and sql");
  checkAgainst(object({ source: schema }), { source: given }, limits);
  return given as Data;
}
