import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { unsupported } from "../../core/errors.js";
import { quoteName } from "../../core/names.js";
import { containsType, isNested, structOf } from "../../core/types.js";
import type { Tuple } from "../../core/values.js";
import type { CsvLayout, FileFormat, SaveFiles } from "../../dataframe/io/requests.js";
import type { EngineSession } from "../../engine/engine.js";
import { textWriter } from "../../formats/output/value-writers.js";
import type { Attribute } from "../../plan/expression.js";
import { makeStruct, stringLiteral } from "../../plan/expressions.js";
import { resolveCall } from "../../plan/functions/resolve.js";
import type { Relation } from "../../plan/relation.js";
import { bind, project } from "../../plan/relations.js";

/** Spark's defaults stop at milliseconds. */
const EVERY_DIGIT = {
  timestampFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
  timestampNTZFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
};

export function checkWritable(columns: readonly Attribute[], format: FileFormat): void {
  for (const { name, type } of columns) {
    const isOdd = containsType(type, ({ kind }) => kind === "interval" || (kind === "void" && format === "parquet"));
    if (isOdd || (format === "csv" && isNested(type))) {
      throw unsupported(`Writing the ${type.kind} column ${quoteName(name)} as ${format}`, { column: name });
    }
  }
}

/** Writes the rows as one local file. */
export function writePart(rows: Relation, request: SaveFiles, path: string, session: EngineSession): Promise<void> {
  const { output } = rows;
  if (request.format === "parquet") {
    const names = output.map(({ name }) => name);
    return session.exportParquet(rows, names, path);
  }
  if (request.format === "csv") {
    const { header, line } = csvLines(output, request.csv);
    return writeLines(session.query(rows), line, path, header);
  }
  const options = Object.entries({ ...EVERY_DIGIT, ...request.json })
    .flat()
    .map(stringLiteral);
  const json = resolveCall("to_json", [makeStruct(structOf(output), output), resolveCall("map", options)]);
  return writeLines(session.query(project(rows, [bind("json", json)])), ([text]) => `${text}\n`, path, "");
}

function writeLines(
  batches: AsyncIterable<readonly Tuple[]>,
  line: (row: Tuple) => string,
  path: string,
  header: string,
): Promise<void> {
  async function* chunks(): AsyncGenerator<string> {
    yield header;
    for await (const batch of batches) yield batch.map(line).join("");
  }
  return pipeline(chunks, createWriteStream(path));
}

function csvLines(columns: readonly Attribute[], { header, delimiter, nullValue }: CsvLayout) {
  const cell = (text: string): string =>
    text === nullValue || text.includes(delimiter) || /["\r\n]|^$|^\s|\s$/.test(text)
      ? `"${text.replaceAll('"', '""')}"`
      : text;
  const writers = columns.map(({ type }) => textWriter(type));
  const joined = (cells: readonly string[]): string => `${cells.join(delimiter)}\n`;
  const line = (row: Tuple): string =>
    joined(writers.map((write, at) => (row[at] === null ? nullValue : cell(write(row[at] ?? null)))));
  return { header: header ? joined(columns.map(({ name }) => cell(name))) : "", line };
}
