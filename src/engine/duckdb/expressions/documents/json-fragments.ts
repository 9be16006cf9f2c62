// `from_json` in SQL. DuckDB cuts a document into fragments of JSON, and JavaScript reads only the unusual ones.
import { containsType, type DataType, STRING, type StructType } from "../../../../core/types.js";
import type { Value } from "../../../../core/values.js";
import { quoteString } from "../../sql-text.js";
import { filterList } from "../collections/lists.js";
import { cases, when } from "../conditions.js";
import { fromTextSql } from "../from-text.js";
import { structSql } from "../print-literal.js";
import { type Host, tryAs } from "../renderer.js";
import { computeOnce, mapList, share } from "../share.js";
import { readFragment } from "./from-json.js";

/** DuckDB also takes a comma before a closing bracket, NaN and Infinity, which these leave out. */
export const isStrictJson = (text: string): string =>
  `NOT regexp_matches(${text}, ',\\s*[]}]|[:,[]\\s*-?(?i:nan|inf)') AND json_valid(${text})`;

/** Whether DuckDB writes the fragment as Spark would: it holds no escape, no exponent, and no fraction that needs one. */
export const isWrittenAlike = (fragment: string): string =>
  `NOT regexp_matches(${fragment}, '[\\\\\\x{10000}-\\x{10ffff}]|\\d[eE]|\\d{8}\\.|0\\.000|-0\\b')`;

export const isPlainName = (name: string): boolean => /^[^"\\*\0]+$/.test(name);
export const stringIn = (fragment: string): string => `json_extract_string(${fragment}, '$')`;

/** A decimal would lose digits, since DuckDB reads every fraction as a double. */
export const readsInSql = (type: DataType): boolean =>
  !containsType(
    type,
    (inner) =>
      inner.kind === "decimal" ||
      (inner.kind === "struct" && !(inner.fields.length > 0 && inner.fields.every(({ name }) => isPlainName(name)))),
  );

/** Gives `otherwise` for an object that repeats a field, since DuckDB would take the first and Spark takes the last. */
export function structFromObject(object: string, { fields }: StructType, host: Host, otherwise: string): string {
  const paths = fields.map(({ name }) => quoteString(`$."${name}"`));
  const wanted = filterList(
    `json_keys(${object})`,
    (key) => `${key} IN (${fields.map(({ name }) => quoteString(name)).join(", ")})`,
  );
  return computeOnce([`CAST(json_extract(${object}, [${paths.join(", ")}]) AS VARCHAR[])`], (found) => {
    const values = fields.map(({ type }, index) => fromFragment(`${found}[${index + 1}]`, type, host));
    return when(`len(${wanted}) = list_count(${found})`, structSql(values), otherwise);
  });
}

function arrayFromFragment(array: string, element: DataType, host: Host): string {
  return computeOnce([`CAST(json_extract(${array}, '$[*]') AS VARCHAR[])`], (items) =>
    share([mapList(items, (item) => fromFragment(item, element, host))], (values) =>
      when(`list_count(${values}) = list_count(${mapList(items, (item) => `nullif(${item}, 'null')`)})`, values),
    ),
  );
}

/** NULL where the fragment does not fit. */
function fromFragment(fragment: string, type: DataType, host: Host): string {
  const startsWith = (character: string): string => `starts_with(${fragment}, '${character}')`;
  const compute = (text: Value): Value => (typeof text === "string" ? readFragment(text, type) : null);
  const exact = (): string =>
    when(`${fragment} <> 'null'`, host({ name: "from_json", parameters: [STRING], result: type, compute }, fragment));
  // From the minus sign to 9. No other JSON value starts with a character between them.
  const isNumber = `ascii(${fragment}) BETWEEN 45 AND 57`;
  switch (type.kind) {
    case "string":
      return cases(
        [
          [startsWith('"'), stringIn(fragment)],
          [`${fragment} <> 'null' AND ${isWrittenAlike(fragment)}`, fragment],
        ],
        exact(),
      );
    case "boolean":
      return when(`${fragment} IN ('true', 'false')`, `${fragment} = 'true'`);
    case "smallint":
    case "int":
    case "bigint":
      return when(`regexp_full_match(${fragment}, '-?\\d+')`, tryAs(fragment, type));
    case "double":
      return when(isNumber, tryAs(fragment, type), exact());
    case "date":
    case "timestamp": {
      const read = computeOnce([stringIn(fragment)], (text) => fromTextSql(text, type, host));
      return `coalesce(${when(startsWith('"'), read)}, ${exact()})`;
    }
    case "array":
      return when(startsWith("["), arrayFromFragment(fragment, type.element, host));
    case "struct":
      return when(startsWith("{"), structFromObject(fragment, type, host, exact()));
    default:
      return exact();
  }
}
