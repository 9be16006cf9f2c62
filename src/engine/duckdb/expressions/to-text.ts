// Spark's CAST to string.
import { formatInterval } from "../../../core/interval.js";
import { BINARY, type DataType, type IntervalType, STRING } from "../../../core/types.js";
import { fieldName } from "../sql-text.js";
import type { Host, HostFunction } from "./renderer.js";
import { computeOnce, mapList, share } from "./share.js";

const varchar = (sql: string): string => `CAST(${sql} AS VARCHAR)`;

/** A DuckDB string must be valid UTF-8, so it gets the U+FFFD that Spark shows for other bytes. */
const BROKEN_TEXT: HostFunction = {
  name: "text of bytes",
  parameters: [BINARY],
  result: STRING,
  compute: (bytes) => (bytes instanceof Uint8Array ? Buffer.from(bytes).toString() : null),
};

export function textSql(sql: string, type: DataType, host: Host): string {
  const inner = (value: string, innerType: DataType): string => `coalesce(${textSql(value, innerType, host)}, 'null')`;
  const joined = (texts: string): string =>
    share(
      [texts],
      (list) => `(CASE WHEN len(${list}) = 0 THEN '' ELSE list_aggregate(${list}, 'string_agg', ', ') END)`,
    );
  switch (type.kind) {
    case "string":
      return sql;
    case "float":
    case "double":
      return share([sql], (number) => floatingText(number, type));
    case "decimal":
      // DuckDB leaves out the zero before the point when a type has no whole digits.
      return type.precision === type.scale ? `replace(${varchar(sql)}, '.', '0.')` : varchar(sql);
    case "binary":
      return computeOnce(
        [sql],
        (bytes) =>
          `coalesce(TRY(decode(${bytes})), CASE WHEN ${bytes} IS NOT NULL THEN ${host(BROKEN_TEXT, bytes)} END)`,
      );
    case "date":
    case "timestamp":
    case "timestamp_ntz":
      return share([sql], datetimeText);
    case "interval":
      return host(intervalText(type), sql);
    case "array":
      return `('[' || ${joined(mapList(sql, (element) => inner(element, type.element)))} || ']')`;
    case "map": {
      const entry = (pair: string): string =>
        `${inner(`${pair}.key`, type.key)} || ' -> ' || ${inner(`${pair}.value`, type.value)}`;
      return `('{' || ${joined(mapList(`map_entries(${sql})`, entry))} || '}')`;
    }
    case "struct":
      return share([sql], (struct) => {
        const fields = type.fields.map((child, index) => inner(`(${struct}).${fieldName(index)}`, child.type));
        return `(CASE WHEN ${struct} IS NOT NULL THEN concat('{', ${fields.join(", ', ', ") || "''"}, '}') END)`;
      });
    default:
      return varchar(sql);
  }
}

/** Java writes the same digits as DuckDB, but turns to an exponent below 0.001 and from 10,000,000. */
function floatingText(number: string, type: DataType): string {
  const text = varchar(`abs(${number})`);
  const digits = `trim(regexp_replace(${text}, 'e.*|\\.', '', 'g'), '0')`;
  const mantissa = `replace(regexp_replace(${digits}, '^(.)(.*)', '\\1.\\2E'), '.E', '.0E')`;
  const written = `WHEN contains(${text}, 'e') THEN CAST(split_part(${text}, 'e', 2) AS INTEGER)`;
  // DuckDB writes an exponent itself below 0.0001, so a small number without one lies between that and 0.001.
  const exponent = `CASE ${written} WHEN abs(${number}) < 1 THEN -4 ELSE strpos(${text}, '.') - 2 END`;
  const [least, leastText] = type.kind === "float" ? ["'1e-45'::FLOAT", "1.4E-45"] : ["'5e-324'::DOUBLE", "4.9E-324"];
  const extremes = `WHEN isinf(${number}) THEN 'Infinity' WHEN abs(${number}) = ${least} THEN '${leastText}'`;
  const size = `CASE ${extremes} ELSE ${mantissa} || ${exponent} END`;
  const plain = `${number} = 0 OR (abs(${number}) >= 1e-3 AND abs(${number}) < 1e7)`;
  const sign = `CASE WHEN ${number} < 0 THEN '-' ELSE '' END`;
  return `(CASE WHEN ${plain} THEN ${varchar(number)} WHEN isnan(${number}) THEN 'NaN' ELSE ${sign} || ${size} END)`;
}

/** Outside the years 1 to 9999 Spark writes a sign, where DuckDB writes "(BC)" or nothing. */
function datetimeText(value: string): string {
  const year = `year(${value})`;
  const signed = `CASE WHEN ${year} = 0 THEN '0000' ELSE printf('%+05d', ${year}) END`;
  const rest = `regexp_replace(${varchar(value)}, '^\\d+| \\(BC\\)', '', 'g')`;
  const isUsual = `${value} >= DATE '0001-01-01' AND ${value} < DATE '10000-01-01'`;
  return `(CASE WHEN ${isUsual} THEN ${varchar(value)} ELSE ${signed} || ${rest} END)`;
}

function intervalText(type: IntervalType): HostFunction {
  return {
    name: "interval text",
    parameters: [type],
    result: STRING,
    compute: (amount) => (amount === null ? null : formatInterval(amount as number | bigint, type)),
  };
}
