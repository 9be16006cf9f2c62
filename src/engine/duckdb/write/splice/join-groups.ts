import type { FileHandle } from "node:fs/promises";
import { required, throwIfAborted } from "../../../../core/errors.js";
import { PARQUET_MAGIC } from "../../../../storage/cache/parquet-layout.js";
import { onDisk } from "../../../../storage/errors.js";
import { withFile } from "../../../../storage/files.js";
import type { ByteRange } from "../../../../storage/object-store.js";
import { unreadableDataFile } from "../../../errors.js";
import type { ColumnMetaData, RowGroup } from "../../../raw-footer.js";
import type { CopiedFile } from "../copy.js";
import {
  columnsOf,
  encodeFooter,
  filterOf,
  inFieldOrder,
  type MovableFile,
  type MovableGroup,
  pagesOf,
  rowsIn,
} from "./movable-file.js";

const BUFFER_BYTES = 4 * 2 ** 20;

interface Move extends ByteRange {
  readonly path: string;
}

/** The bytes of other files that make up a new one, in its order. */
class Body {
  readonly moves: Move[] = [];
  end = PARQUET_MAGIC.length;

  /** Gives how far the bytes move. */
  add(path: string, { start, end }: ByteRange): bigint {
    const [last, shift] = [this.moves.at(-1), this.end - start];
    if (last?.path === path && last.end === start) this.moves[this.moves.length - 1] = { ...last, end };
    else this.moves.push({ path, start, end });
    this.end += end - start;
    return BigInt(shift);
  }
}

/** Writes row groups that are stored alike as one file: all pages, then all Bloom filters, then a footer. */
export async function joinGroups(
  { common, groups }: MovableFile,
  path: string,
  signal: AbortSignal,
): Promise<CopiedFile> {
  const body = new Body();
  const moved = groups
    .map((group) => mapColumns(group, (column, source) => movePages(column, source, body)))
    .map((group) => mapColumns(group, (column, source) => moveFilter(column, source, body)))
    .map(({ metadata }) => withTotals(metadata));
  const rowCount = rowsIn(moved);
  const footer = await encodeFooter({ ...common, field_3: rowCount, field_4: moved });
  await onDisk(path, () =>
    withFile(path, "wx", async (target) => {
      const buffer = Buffer.allocUnsafe(Math.min(BUFFER_BYTES, body.end));
      await target.writeFile(PARQUET_MAGIC);
      for (const move of body.moves) await append(target, move, buffer, signal);
      await target.writeFile(footer);
    }),
  );
  return { path, rowCount: Number(rowCount), size: body.end + footer.length, statistics: new Map() };
}

function mapColumns(
  { metadata, paths }: MovableGroup,
  change: (column: ColumnMetaData, path: string) => ColumnMetaData,
): MovableGroup {
  const chunks = metadata.field_1.map((chunk, at) => ({
    ...chunk,
    field_3: change(chunk.field_3, required(paths[at])),
  }));
  return { metadata: { ...metadata, field_1: chunks }, paths };
}

function movePages(column: ColumnMetaData, path: string, body: Body): ColumnMetaData {
  const shift = body.add(path, pagesOf(column));
  const dictionary = column.field_11 === undefined ? {} : { field_11: column.field_11 + shift };
  return { ...column, field_9: column.field_9 + shift, ...dictionary };
}

function moveFilter(column: ColumnMetaData, path: string, body: Body): ColumnMetaData {
  const [filter] = filterOf(column);
  return filter ? { ...column, field_14: BigInt(filter.start) + body.add(path, filter) } : column;
}

function withTotals(group: RowGroup): RowGroup {
  const columns = columnsOf(group);
  return inFieldOrder({
    ...group,
    field_2: columns.reduce((sum, column) => sum + column.field_6, 0n),
    field_5: BigInt(pagesOf(required(columns[0])).start),
    field_6: columns.reduce((sum, column) => sum + column.field_7, 0n),
  });
}

function append(target: FileHandle, { path, start, end }: Move, buffer: Buffer, signal: AbortSignal): Promise<void> {
  return withFile(path, "r", async (source) => {
    for (let at = start; at < end; ) {
      throwIfAborted(signal);
      const { bytesRead } = await source.read(buffer, 0, Math.min(buffer.length, end - at), at);
      if (bytesRead === 0) throw unreadableDataFile(undefined, "it was cut short while it was being copied", undefined);
      await target.writeFile(buffer.subarray(0, bytesRead));
      at += bytesRead;
    }
  });
}
