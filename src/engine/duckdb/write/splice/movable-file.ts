// A Parquet file whose row groups can be moved, because every byte and every offset in it is accounted for.
import { isDeepStrictEqual } from "node:util";
import { joinRanges, lengthOf } from "../../../../storage/byte-ranges.js";
import { PARQUET_MAGIC } from "../../../../storage/cache/parquet-layout.js";
import type { ByteRange } from "../../../../storage/object-store.js";
import type { Compression } from "../../../engine.js";
import { type ColumnMetaData, decodeFooter, type FileMetaData, type RowGroup } from "../../../raw-footer.js";
import { readLocalFooter } from "../local-footer.js";

/** A footer is decoded and encoded in one go, and a longer one would hold up the event loop. */
const LONGEST_FOOTER = 512 * 2 ** 10;
const CODECS: Record<Compression, number> = { uncompressed: 0, snappy: 1, gzip: 2, zstd: 6, lz4_raw: 7 };

const fieldsNumbered = (...numbers: number[]): Set<string> => new Set(numbers.map((number) => `field_${number}`));
/** Any other field, such as a page index or a key, may depend on the group's place. */
const KNOWN = {
  group: fieldsNumbered(1, 2, 3, 5, 6),
  chunk: fieldsNumbered(2, 3),
  column: fieldsNumbered(1, 2, 3, 4, 5, 6, 7, 9, 11, 12, 14, 15),
};

/** A row group whose columns may lie in different files. */
export interface MovableGroup {
  readonly metadata: RowGroup;
  /** For each of its chunks, the file that holds it. */
  readonly paths: readonly string[];
}

export interface MovableFile {
  /** What the footer says of all rows alike: the schema, the writer and its version, the orders of the statistics. */
  readonly common: Omit<FileMetaData, "field_3" | "field_4">;
  readonly groups: readonly MovableGroup[];
}

/** Undefined for any other file, even a damaged or missing one: reading its rows will say what is wrong. */
export async function openMovable(path: string, compression: Compression): Promise<MovableFile | undefined> {
  try {
    const footer = await readLocalFooter(path, LONGEST_FOOTER);
    if (!footer) return undefined;
    const metadata = await decodeFooter(footer.bytes);
    const { field_3: rowCount, field_4: groups = [], ...common } = metadata;
    const isMovable =
      Buffer.from(common.field_6 ?? []).includes("DuckDB") &&
      rowCount === rowsIn(groups) &&
      groups.every((group) => isUnderstood(group, CODECS[compression])) &&
      fillExactly(
        groups.flatMap(columnsOf).flatMap((column) => [pagesOf(column), ...filterOf(column)]),
        footer.start,
      ) &&
      // Decoding forgets the widths of integers, which the encoder then guesses.
      (groups.length === 0 || Buffer.compare(footer.bytes, await encodeFooter(metadata)) === 0);
    if (!isMovable) return undefined;
    return { common, groups: groups.map((group) => ({ metadata: group, paths: group.field_1.map(() => path) })) };
  } catch {
    return undefined;
  }
}

export const areAlike = (left: MovableFile, right: MovableFile): boolean =>
  isDeepStrictEqual(left.common, right.common);

export const rowsIn = (groups: readonly RowGroup[]): bigint => groups.reduce((sum, group) => sum + group.field_3, 0n);

export const groupSizes = ({ groups }: MovableFile): number[] => groups.map(({ metadata }) => Number(metadata.field_3));

export const pagesOf = (column: ColumnMetaData): ByteRange =>
  rangeAt(column.field_11 ?? column.field_9, column.field_7);

/** Its Bloom filter, if it has one. */
export const filterOf = ({ field_14: start, field_15: length = 0 }: ColumnMetaData): ByteRange[] =>
  start === undefined ? [] : [rangeAt(start, length)];

/** With its length and the magic. */
export async function encodeFooter(metadata: FileMetaData): Promise<Uint8Array> {
  const [{ ByteWriter }, { serializeTCompactProtocol }] = await Promise.all([
    import("hyparquet-writer/src/bytewriter.js"),
    import("hyparquet-writer/src/thrift.js"),
  ]);
  const writer = new ByteWriter();
  serializeTCompactProtocol(writer, { ...inFieldOrder(metadata) });
  writer.appendUint32(writer.offset);
  writer.appendBytes(PARQUET_MAGIC);
  return new Uint8Array(writer.getBuffer());
}

/** The encoder wants ascending field numbers. */
export function inFieldOrder<Struct extends object>(struct: Struct): Struct {
  const entries = Object.entries(struct).sort(
    ([left], [right]) => left.length - right.length || (left < right ? -1 : 1),
  );
  return Object.fromEntries(entries) as Struct;
}

export const columnsOf = (group: RowGroup): ColumnMetaData[] => group.field_1.map((chunk) => chunk.field_3);

const rangeAt = (start: bigint, length: bigint | number): ByteRange => ({
  start: Number(start),
  end: Number(start) + Number(length),
});

function isUnderstood(group: RowGroup, codec: number): boolean {
  const hasOnly = (struct: object, known: Set<string>): boolean => Object.keys(struct).every((key) => known.has(key));
  const pages = columnsOf(group).map(pagesOf);
  return (
    hasOnly(group, KNOWN.group) &&
    (group.field_5 === undefined || Number(group.field_5) === pages[0]?.start) &&
    group.field_1.every((chunk) => hasOnly(chunk, KNOWN.chunk) && chunk.field_2 === 0n) &&
    columnsOf(group).every((column, at) => {
      const { start = 0, end = 0 } = pages[at] ?? {};
      const hasData = start <= column.field_9 && column.field_9 < end;
      const hasWholeFilter = column.field_14 === undefined || (column.field_15 ?? 0) > 0;
      return hasOnly(column, KNOWN.column) && column.field_4 === codec && hasData && hasWholeFilter;
    })
  );
}

/** Whether the ranges hold each byte between the magic and the footer exactly once. */
function fillExactly(ranges: readonly ByteRange[], end: number): boolean {
  const body = [{ start: PARQUET_MAGIC.length, end }];
  return isDeepStrictEqual(joinRanges(ranges), joinRanges(body)) && lengthOf(ranges) === lengthOf(body);
}
