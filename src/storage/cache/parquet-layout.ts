import type { ColumnMetaData, FileMetaData } from "hyparquet";
import { joinRanges } from "../byte-ranges.js";
import type { ByteRange } from "../object-store.js";

export const PARQUET_MAGIC = new TextEncoder().encode("PAR1");
/** The footer's length and the magic. */
export const TRAILER_BYTES = 8;
/** Skipping less than this saves less than the extra request costs. */
const SMALLEST_SKIP = 64 * 2 ** 10;

/** How many bytes at the end of the file describe it, or `undefined` if `tail` is not the end of a Parquet file. */
export function footerLength(tail: Uint8Array): number | undefined {
  const bytes = Buffer.from(tail.buffer, tail.byteOffset, tail.length);
  if (bytes.length < TRAILER_BYTES || !bytes.subarray(-PARQUET_MAGIC.length).equals(PARQUET_MAGIC)) return undefined;
  return bytes.readUInt32LE(bytes.length - TRAILER_BYTES) + TRAILER_BYTES;
}

/** Where each top-level column lies in a Parquet file. */
export class ParquetLayout {
  private constructor(
    private readonly chunks: ReadonlyMap<string, readonly ByteRange[]>,
    private readonly hasFieldIds: boolean,
  ) {}

  /** Gives `undefined` for a footer that is damaged or unusual. The engine then judges the whole file. */
  static async parse(footer: Uint8Array): Promise<ParquetLayout | undefined> {
    const { parquetMetadata } = await import("hyparquet");
    let metadata: FileMetaData;
    try {
      metadata = parquetMetadata(footer, { geoparquet: false });
    } catch {
      return undefined;
    }
    const chunks = new Map<string, ByteRange[]>();
    const all: ByteRange[] = [];
    for (const { meta_data: column } of metadata.row_groups.flatMap((group) => group.columns)) {
      const name = column?.path_in_schema[0]?.toLowerCase();
      if (!column || name === undefined) return undefined;
      const range = rangeOf(column);
      all.push(range);
      const known = chunks.get(name);
      if (known) known.push(range);
      else chunks.set(name, [range]);
    }
    const hasFieldIds = metadata.schema.some((field) => field.field_id !== undefined);
    return areApart(all) ? new ParquetLayout(chunks, hasFieldIds) : undefined;
  }

  /**
   * What a reader of these columns can do without: only the chunks of other columns. Indexes, Bloom filters and any
   * bytes that the footer does not account for are always fetched.
   */
  skippable(columns: readonly string[]): ByteRange[] {
    const wanted = new Set(columns.map((name) => name.toLowerCase()));
    // A column that is matched by id may be stored under any name.
    if (this.hasFieldIds && [...wanted].some((name) => !this.chunks.has(name))) return [];
    const others = [...this.chunks].flatMap(([name, ranges]) => (wanted.has(name) ? [] : ranges));
    return joinRanges(others).filter((range) => range.end - range.start >= SMALLEST_SKIP);
  }
}

function rangeOf(column: ColumnMetaData): ByteRange {
  const data = Number(column.data_page_offset);
  // Some writers give 0 for "no dictionary".
  const start = Math.min(data, Number(column.dictionary_page_offset ?? 0) || data);
  return { start, end: start + Number(column.total_compressed_size) };
}

/** Chunks that overlap mean that the footer's offsets cannot be trusted. */
function areApart(ranges: readonly ByteRange[]): boolean {
  const sorted = ranges.toSorted((a, b) => a.start - b.start);
  return sorted.every((range, index) => range.start <= range.end && range.start >= (sorted[index - 1]?.end ?? 0));
}
