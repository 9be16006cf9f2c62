// DuckDB cuts nanoseconds off as it reads, so their pages are looked at here, where a loss can still be seen. Only
// stored values matter: levels and dictionary indexes, whose runs a damaged file can make endless, are passed over.
import type { ColumnMetaData, SchemaTree } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { decompressPage } from "hyparquet/src/datapage.js";
import { deltaBinaryUnpack } from "hyparquet/src/delta.js";
import { getMaxDefinitionLevel, getMaxRepetitionLevel, getSchemaPath } from "hyparquet/src/schema.js";
import { readVarInt } from "hyparquet/src/thrift.js";
import { compressors } from "hyparquet-compressors";
import { messageOf, VarveError } from "../../core/errors.js";
import type { InputFile } from "../open-file.js";
import type { Workspace } from "../workspace.js";
import { invalidParquet, type ParquetFooter } from "./parquet-footer.js";
import { refuseColumn } from "./parquet-types.js";

const MAX_PAGE_BYTES = 128 * 2 ** 20;

export interface NanosecondColumn {
  /** Its place among the file's primitive columns. */
  readonly leaf: number;
  readonly path: readonly string[];
}

interface StoredValues {
  readonly encoding: string;
  readonly bytes: Uint8Array;
}

export async function checkNanoseconds(
  file: InputFile,
  { metadata }: ParquetFooter,
  column: NanosecondColumn,
  workspace: Workspace,
): Promise<void> {
  try {
    for (const chunk of metadata.row_groups.flatMap((group) => group.columns[column.leaf]?.meta_data ?? [])) {
      const bytes = await file.spool.read(
        Number(chunk.dictionary_page_offset || chunk.data_page_offset),
        Number(chunk.total_compressed_size),
      );
      for (const page of storedValues(bytes, chunk, getSchemaPath(metadata.schema, chunk.path_in_schema))) {
        if (nanosecondsOf(page, chunk).some((value) => value % 1000n !== 0n)) throw tooFine(column.path, file.name);
        await workspace.pause();
      }
    }
  } catch (error) {
    throw error instanceof VarveError ? error : invalidParquet(file.name, messageOf(error));
  }
}

function tooFine(path: readonly string[], file: string | undefined): VarveError {
  const problem =
    "holds timestamps finer than a microsecond, which a Delta table cannot keep. Round them, or write them as text";
  return refuseColumn("VALUE_DOES_NOT_FIT", path, file, problem);
}

function* storedValues(
  pages: Uint8Array,
  { codec }: ColumnMetaData,
  schemaPath: SchemaTree[],
): Generator<StoredValues> {
  const reader = { view: viewOf(pages), offset: 0 };
  const levelRuns = [getMaxRepetitionLevel(schemaPath), getMaxDefinitionLevel(schemaPath)].filter(
    (level) => level > 0,
  ).length;
  while (reader.offset < pages.length) {
    const header = parquetHeader(reader);
    const { data_page_header: first, data_page_header_v2: second, uncompressed_page_size: size } = header;
    if (!(header.compressed_page_size >= 0 && size <= MAX_PAGE_BYTES)) {
      throw new Error("a page is damaged, or too large");
    }
    const stored = pages.subarray(reader.offset, reader.offset + header.compressed_page_size);
    reader.offset += header.compressed_page_size;
    const encoding = (first ?? second)?.encoding ?? "PLAIN";
    const skipped = second ? second.repetition_levels_byte_length + second.definition_levels_byte_length : 0;
    if (encoding.endsWith("_DICTIONARY") || size === skipped) continue;
    const pageCodec = second?.is_compressed === false ? "UNCOMPRESSED" : codec;
    let bytes = decompressPage(stored.subarray(skipped), size - skipped, pageCodec, compressors);
    for (let run = 0; first && run < levelRuns; run++) bytes = bytes.subarray(4 + viewOf(bytes).getUint32(0, true));
    if (bytes.length > 0) yield { encoding, bytes };
  }
}

/** INT96 has the time of day in the first 8 of its 12 bytes. */
function nanosecondsOf({ encoding, bytes }: StoredValues, { type }: ColumnMetaData): BigInt64Array {
  const view = viewOf(bytes);
  const width = type === "INT96" ? 12 : 8;
  const count = Math.floor(bytes.length / width);
  if (encoding === "PLAIN") return new BigInt64Array(count).map((_, at) => view.getBigInt64(at * width, true));
  if (encoding !== "DELTA_BINARY_PACKED") throw new Error(`timestamps in the encoding ${encoding} cannot be read`);
  const head = { view, offset: 0 };
  const [block = 0, miniblocks = 0, total = 0] = [readVarInt(head), readVarInt(head), readVarInt(head)];
  const isSound =
    miniblocks > 0 && miniblocks <= block && block * width <= MAX_PAGE_BYTES && total * width <= MAX_PAGE_BYTES;
  if (!isSound) throw new Error("a page is damaged, or too large");
  const values = new BigInt64Array(total);
  deltaBinaryUnpack({ view, offset: 0 }, total, values);
  return values;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
