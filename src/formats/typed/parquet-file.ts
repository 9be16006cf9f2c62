import type { SchemaElement } from "hyparquet";
import { findByName } from "../../core/names.js";
import { containsType, type Field } from "../../core/types.js";
import { quoteIdentifier } from "../../engine/duckdb/sql-text.js";
import type { BareReading } from "../arrow/arrow-leaves.js";
import type { InputFile } from "../open-file.js";
import { ofFile } from "../place.js";
import { copyToParquet, quotePath, type StagedFile } from "../staged-data.js";
import type { Workspace } from "../workspace.js";
import { checkNanoseconds, type NanosecondColumn } from "./nanoseconds.js";
import { invalidParquet, type ParquetFooter } from "./parquet-footer.js";
import { converted, fieldsOf, type NamedReading, type Reading, readColumns } from "./parquet-types.js";
import { inZone } from "./wall-clock.js";

export interface TypedFile {
  readonly fields: readonly Field[];
  readonly file: StagedFile;
}

/** The file is scanned where it lies, unless a column needs more than a cast. */
export async function openParquet(input: InputFile, footer: ParquetFooter, workspace: Workspace): Promise<TypedFile> {
  if (footer.columns.length === 0) throw invalidParquet(input.name, "it has no columns");
  workspace.checkColumnCount(footer.columns.length);
  const columns = await checkedColumns(input, footer, workspace);
  const fields = fieldsOf(columns);
  const file = { location: await input.spool.path(), size: input.spool.size, rowCount: footer.rowCount };
  if (!columns.some((column) => column.convert)) return { fields, file };
  const values = columns.map(
    (column) => `${converted(column, `source.${quoteIdentifier(column.name)}`)} AS ${quoteIdentifier(column.name)}`,
  );
  const select = `SELECT ${values.join(", ")} FROM read_parquet(${quotePath(file.location)}, hive_partitioning = false) AS source`;
  const rewritten = await copyToParquet(select, workspace);
  await input.spool.discard();
  return { fields, file: rewritten };
}

async function checkedColumns(input: InputFile, footer: ParquetFooter, workspace: Workspace): Promise<NamedReading[]> {
  const bare = await arrowReadings(footer);
  const { timezone } = workspace.options;
  const nanoseconds: NanosecondColumn[] = [];
  let leaves = 0;
  const refine = (stored: Reading, element: SchemaElement, path: readonly string[]): Reading => {
    const leaf = leaves++;
    if (mayHoldNanoseconds(element, footer)) nanoseconds.push({ leaf, path });
    const isBare = !element.logical_type && !element.converted_type && element.type === bare[leaf]?.stored;
    const arrow = isBare ? bare[leaf] : undefined;
    if (arrow?.note) workspace.warn(`Column "${path.join(".")}"${ofFile(input.name)} ${arrow.note}`);
    const reading = arrow ?? stored;
    if (timezone === undefined || reading.type.kind !== "timestamp_ntz") return reading;
    const expected = findByName(workspace.expected?.fields ?? [], path[0] ?? "")?.type;
    return expected && containsType(expected, ({ kind }) => kind === "timestamp_ntz")
      ? reading
      : inZone(reading, timezone, path.join("."));
  };
  const columns = readColumns(footer.columns, {
    file: input.name,
    nestingDepth: workspace.limits.nestingDepth,
    refine,
  });
  for (const column of nanoseconds) await checkNanoseconds(input, footer, column, workspace);
  return columns;
}

function mayHoldNanoseconds({ type, logical_type: logical }: SchemaElement, footer: ParquetFooter): boolean {
  // Spark writes INT96 by default, but has nothing finer than microseconds to put in it.
  if (type === "INT96") return noteOf(footer, "org.apache.spark.version") === undefined;
  return logical?.type === "TIMESTAMP" && logical.unit === "NANOS";
}

function noteOf({ metadata }: ParquetFooter, name: string): string | undefined {
  return metadata.key_value_metadata?.find(({ key }) => key === name)?.value;
}

/** Arrow's writers keep their own schema in the footer, and only it tells seconds or dates from plain integers. */
async function arrowReadings(footer: ParquetFooter): Promise<(BareReading | undefined)[]> {
  const encoded = noteOf(footer, "ARROW:schema");
  if (encoded === undefined) return [];
  const [{ arrowLeaves, readBareLeaf }, { decodeSchema }] = await Promise.all([
    import("../arrow/arrow-leaves.js"),
    import("../arrow/ipc-messages.js"),
  ]);
  try {
    const leaves = arrowLeaves(decodeSchema(Buffer.from(encoded, "base64")).fields);
    const stored = footer.metadata.schema.filter((element) => !element.num_children);
    // A tool that changed the columns may have copied the old schema along.
    const isCurrent =
      leaves.length === stored.length &&
      footer.columns.every(({ element }) => leaves.some(({ path }) => path[0] === element.name));
    return isCurrent ? leaves.map(readBareLeaf) : [];
  } catch {
    // It uses a type that this Arrow library lacks. Parquet's own schema still holds.
    return [];
  }
}
