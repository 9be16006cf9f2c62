// Encodes a row group a leaf column at a time, so that the event loop turns in between.
import { getMaxDefinitionLevel } from "hyparquet/src/schema.js";
import type { ParquetWriter } from "hyparquet-writer";
import { writeColumn } from "hyparquet-writer/src/column.js";
import { encodeNestedValues } from "hyparquet-writer/src/dremel.js";
import { schemaPathResolver } from "hyparquet-writer/src/schema.js";
import { required } from "../../core/errors.js";
import { pacer } from "../pacing.js";

type SchemaTree = Parameters<typeof encodeNestedValues>[0][number];
type ColumnChunk = ReturnType<typeof writeColumn>["chunk"];
type Levels = ReturnType<typeof encodeNestedValues>;

const PAGE_BYTES = 2 ** 18;

/** `columns` has the rows of each top-level column, in the schema's order; undefined for one that is all NULL. */
export async function writeRowGroup(
  file: ParquetWriter,
  rowCount: number,
  columns: ReadonlyMap<string, unknown[] | undefined>,
): Promise<void> {
  const { writer, codec, compressors } = file;
  const [pace, pathOf, start] = [pacer(), schemaPathResolver(file.schema), writer.offset];
  const [nulls, zeros] = [new Array(rowCount).fill(null), new Array(rowCount).fill(0)];
  const allNull = (leaf: SchemaTree[]): Levels => ({
    values: nulls,
    definitionLevels: zeros,
    repetitionLevels: zeros,
    maxDefinitionLevel: getMaxDefinitionLevel(leaf),
  });
  const chunks: ColumnChunk[] = [];
  for (const [name, rows] of columns) {
    for (const leaf of leavesBelow(pathOf([name]))) {
      const { element, path } = required(leaf.at(-1));
      const column = {
        ...{ columnName: path.join("."), element, schemaPath: leaf.map((node) => node.element) },
        ...{ codec, compressors, pageSize: PAGE_BYTES, stats: false, columnIndex: false, offsetIndex: false },
        ...(!rows && { encoding: "PLAIN" as const }),
      };
      const pageData = rows ? encodeNestedValues(leaf, rows) : allNull(leaf);
      chunks.push(writeColumn({ writer, column, pageData }).chunk);
      await pace();
    }
  }
  file.num_rows += BigInt(rowCount);
  file.row_groups.push({
    columns: chunks,
    num_rows: BigInt(rowCount),
    total_byte_size: chunks.reduce((sum, { meta_data }) => sum + (meta_data?.total_uncompressed_size ?? 0n), 0n),
    total_compressed_size: BigInt(writer.offset - start),
  });
}

function leavesBelow(path: SchemaTree[]): SchemaTree[][] {
  const { children } = required(path.at(-1));
  return children.length === 0 ? [path] : children.flatMap((child) => leavesBelow([...path, child]));
}
