import { required, unsupported } from "../../../core/errors.js";
import { foldName } from "../../../core/names.js";
import { BIGINT, type DataType, type Field, INT, STRING, structOf } from "../../../core/types.js";
import type { Tuple } from "../../../core/values.js";
import type { Attribute } from "../../../plan/expression.js";
import { newAttribute } from "../../../plan/expressions.js";
import type { FileScan, Rows, ScanColumn, ScanFile } from "../../../plan/relation.js";
import { rows } from "../../../plan/relations.js";
import { nameOf } from "../../../storage/location.js";
import { reportedPath } from "../paths.js";
import { printLiteral } from "./print-literal.js";
import { castTo, columnName, quoteIdentifier } from "./sql-text.js";
import type { PrintContext } from "./views.js";

/** Past this many words of skipped rows, Spark chooses how to join them. */
const BROADCAST_WORDS = 4_000_000;
const WORD_BITS = 64;

type PrintRows = (rows: Rows) => string;

/**
 * Spark tells a row's file by its path, so the file's place and constants come from a join to a table of files, and
 * skipped rows from a join to a table of 64-bit words.
 */
export function printScan(scan: FileScan, context: PrintContext, printRows: PrintRows): string {
  scan.files.forEach(refuseHidden);
  const stored = storedFields(scan);
  const skipping = scan.files.some((file) => file.skippedRows?.count);
  const perFile = scan.columns.some(({ kind }) => kind === "constant" || kind === "file-index");
  const locations = [...new Set(scan.files.map((file) => file.location))];
  const joined = scan.files.length > 1 && (skipping || perFile || locations.length < scan.files.length);
  const depth = joined ? tellingDepth(locations) : 0;

  const metadata = hiddenColumnName(stored);
  const items = [
    ...stored.map(({ name }, at) => `${quoteIdentifier(name)} AS p${at}`),
    ...(joined ? [`substring_index(${metadata}.file_path, '/', -${depth}) AS file_key`] : []),
    ...(skipping || scan.columns.some(({ kind }) => kind === "row-position") ? [`${metadata}.row_index AS place`] : []),
  ];
  const fields = stored.length > 0 ? stored : [{ name: "varve_absent", type: INT, nullable: true }];
  const view = context.define({ kind: "parquet", locations, fields, items: items.length > 0 ? items : ["true"] });

  const files = joined ? fileTable(scan, depth) : undefined;
  const value = (column: ScanColumn, { type }: Attribute, at: number): string => {
    if (column.kind === "stored") return castTo(`p${stored.findIndex(({ name }) => name === column.field.name)}`, type);
    if (column.kind === "row-position") return "place";
    if (files) return columnName(required(files.values.get(at)));
    return printLiteral(column.kind === "constant" ? (scan.files[0]?.constants[column.index] ?? null) : 0, type);
  };
  const columns = scan.output.map((out, at) => `${value(required(scan.columns[at]), out, at)} AS ${columnName(out)}`);

  const hints: string[] = [];
  const joins: string[] = [];
  const tests: string[] = [];
  if (files) {
    hints.push("files");
    joins.push(`LEFT JOIN (${printRows(files.rows)}) AS files ON ${columnName(files.key)} = file_key`);
    // Were Spark to spell a path in another way, its rows must not vanish.
    tests.push(`assert_true(${columnName(files.key)} IS NOT NULL, concat('Unknown data file ', file_key)) IS NULL`);
  }
  if (skipping) {
    const words = skippedWords(scan.files);
    const [file, word, mask] = words.output.map(columnName);
    const on = `${word} = place div ${WORD_BITS}${files ? ` AND ${file} = ${columnName(files.index)}` : ""}`;
    if (words.rows.length <= BROADCAST_WORDS) hints.push("skipped");
    joins.push(`LEFT JOIN (${printRows(words)}) AS skipped ON ${on}`);
    tests.push(`getbit(coalesce(${mask}, 0L), CAST(place % ${WORD_BITS} AS int)) = 0`);
  }
  const hint = hints.length > 0 ? `/*+ BROADCAST(${hints.join(", ")}) */ ` : "";
  const where = tests.length > 0 ? ` WHERE ${tests.join(" AND ")}` : "";
  return `SELECT ${hint}${columns.join(", ") || "true AS present"} FROM ${view} ${joins.join(" ")}${where}`;
}

/** Spark would pass over such a file without a word. */
function refuseHidden({ location }: ScanFile): void {
  if (/^[_.]|\._COPYING_$/.test(nameOf(location))) {
    throw unsupported(`Reading ${location} on Spark, which takes its name for a hidden file's,`);
  }
}

function storedFields(scan: FileScan): Field[] {
  const fields = scan.columns.flatMap((column) => (column.kind === "stored" ? [column.field] : []));
  const unique = [...new Map(fields.map((stored) => [stored.name, stored])).values()];
  return scan.matchBy === "id" ? unique : unique.map(withoutIds);
}

function withoutIds({ name, type, nullable }: Field): Field {
  const strip = (part: DataType): DataType => {
    if (part.kind === "array") return { ...part, element: strip(part.element) };
    if (part.kind === "map") return { ...part, key: strip(part.key), value: strip(part.value) };
    return part.kind === "struct" ? structOf(part.fields.map(withoutIds)) : part;
  };
  return { name, type: strip(type), nullable };
}

/** Spark puts underscores before the name until no column has it. */
function hiddenColumnName(fields: readonly Field[]): string {
  const taken = new Set(fields.map(({ name }) => foldName(name)));
  let name = "_metadata";
  while (taken.has(name)) name = `_${name}`;
  return name;
}

const lastSegments = (location: string, depth: number): string => location.split("/").slice(-depth).join("/");

/** How many segments, from the end, tell these paths apart. The start of a path is spelled in many ways. */
function tellingDepth(locations: readonly string[]): number {
  let depth = 1;
  while (new Set(locations.map((location) => lastSegments(location, depth))).size < locations.length) depth++;
  return depth;
}

function fileTable(scan: FileScan, depth: number) {
  const [key, index] = [newAttribute("key", STRING), newAttribute("index", INT)];
  const values = new Map<number, Attribute>();
  const constants: { attribute: Attribute; index: number }[] = [];
  for (const [at, column] of scan.columns.entries()) {
    if (column.kind === "file-index") values.set(at, index);
    if (column.kind !== "constant") continue;
    const attribute = newAttribute("constant", required(scan.output[at]).type);
    values.set(at, attribute);
    constants.push({ attribute, index: column.index });
  }
  const tuples = scan.files.map((file, at) => [
    reportedPath(lastSegments(file.location, depth)),
    at,
    ...constants.map((constant) => file.constants[constant.index] ?? null),
  ]);
  return { key, index, values, rows: rows([key, index, ...constants.map(({ attribute }) => attribute)], tuples) };
}

/** One row for each word that has a skipped row, with a bit for each. Positions come in order. */
function skippedWords(files: readonly ScanFile[]): Rows {
  const tuples: Tuple[] = [];
  for (const [index, file] of files.entries()) {
    const positions = file.skippedRows?.toArray() ?? [];
    const mask = new DataView(new ArrayBuffer(WORD_BITS / 8));
    for (let at = 0; at < positions.length; at++) {
      const position = positions[at] ?? 0;
      const [word, byte] = [position >>> 6, (position >>> 3) & 7];
      mask.setUint8(byte, mask.getUint8(byte) | (1 << (position & 7)));
      if (at + 1 < positions.length && (positions[at + 1] ?? 0) >>> 6 === word) continue;
      tuples.push([index, word, mask.getBigInt64(0, true)]);
      mask.setBigInt64(0, 0n);
    }
  }
  return rows([newAttribute("file", INT), newAttribute("word", INT), newAttribute("mask", BIGINT)], tuples);
}
