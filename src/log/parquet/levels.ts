// Definition and repetition levels. In a checkpoint they are mostly long runs, which are filled and counted whole.
import type { DataReader } from "hyparquet";
import { readVarInt } from "hyparquet/src/thrift.js";

export interface Levels {
  readonly each: Uint8Array;
  /** The highest that occurs. */
  readonly highest: number;
  /** How many are at the column's maximum. */
  readonly full: number;
}

/** Reads Parquet's hybrid of runs and packed bits. Without `byteLength`, the levels begin with their length. */
export function readLevels(reader: DataReader, count: number, maximum: number, byteLength?: number): Levels {
  const { view } = reader;
  const each = new Uint8Array(count);
  if (maximum === 0) {
    reader.offset += byteLength ?? 0;
    return { each, highest: 0, full: count };
  }
  const length = byteLength ?? view.getUint32(reader.offset, true);
  if (byteLength === undefined) reader.offset += 4;
  const [end, width] = [reader.offset + length, 32 - Math.clz32(maximum)];
  let [seen, highest, full] = [0, 0, 0];
  const put = (level: number, times: number): void => {
    const stop = Math.min(count, seen + times);
    if (stop === seen) return;
    if (times === 1) each[seen] = level;
    else each.fill(level, seen, stop);
    if (level === maximum) full += stop - seen;
    highest = Math.max(highest, level);
    seen = stop;
  };
  while (seen < count) {
    const header = readVarInt(reader);
    if (header & 1) {
      let [bits, held] = [0, 0];
      for (let left = (header >>> 1) * 8; left > 0 && seen < count; left--) {
        if (held < width) {
          bits |= view.getUint8(reader.offset++) << held;
          held += 8;
        }
        put(bits & ((1 << width) - 1), 1);
        bits >>>= width;
        held -= width;
      }
    } else put(view.getUint8(reader.offset++), header >>> 1);
  }
  if (reader.offset > end || highest > maximum) throw new Error("a page's levels are damaged");
  reader.offset = end;
  return { each, highest, full };
}
