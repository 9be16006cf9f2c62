// Decodes one column chunk a page at a time. Assembling nested rows the general way costs several times as much.
import { isAscii } from "node:buffer";
import type { ColumnMetaData, DecodedArray, Encoding, SchemaTree } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { decompressPage, readDataPage } from "hyparquet/src/datapage.js";
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from "hyparquet/src/schema.js";
import { compressors } from "hyparquet-compressors";
import { required } from "../../core/errors.js";
import { type Levels, readLevels } from "./levels.js";

export interface Page {
  /** How many rows begin in it. */
  readonly rowCount: number;
  readonly definitions: Levels;
  readonly repetitions: Levels;
  /** Those that are present. */
  readonly values: readonly unknown[];
}

/** What to make of each stored value. */
export type Conversion = "text" | ((stored: unknown) => unknown);

export function* readPages(
  file: Uint8Array,
  chunk: ColumnMetaData,
  schemaPath: SchemaTree[],
  conversion: Conversion,
): Generator<Page> {
  const { element } = required(schemaPath.at(-1));
  const { type, codec, path_in_schema: pathInSchema } = chunk;
  // With no path, the library expects values alone and no levels.
  const decoder = { pathInSchema, type, element, schemaPath: [], codec, compressors, parsers: DEFAULT_PARSERS };
  const reader = { view: viewOf(file), offset: Number(chunk.dictionary_page_offset || chunk.data_page_offset) };
  const inflate = (bytes: Uint8Array, size: number): Uint8Array => decompressPage(bytes, size, codec, compressors);
  let dictionary: unknown[] = [];
  const decode = (bytes: Uint8Array, count: number, encoding: Encoding): unknown[] => {
    if (count === 0) return [];
    if (conversion === "text" && encoding === "PLAIN") return plainTexts(bytes, count);
    const levels = { definition_level_encoding: "RLE", repetition_level_encoding: "RLE" } as const;
    const { dataPage } = readDataPage(bytes, { num_values: count, encoding, ...levels }, decoder);
    if (encoding.endsWith("_DICTIONARY")) return lookedUp(dataPage as number[], dictionary);
    return mapped(dataPage, conversion === "text" ? (stored) => decodeText(stored as Uint8Array) : conversion);
  };
  for (let left = Number(chunk.num_values); left > 0; ) {
    const header = parquetHeader(reader);
    const { uncompressed_page_size: size, data_page_header_v2: v2 } = header;
    const stored = file.subarray(reader.offset, reader.offset + header.compressed_page_size);
    reader.offset += header.compressed_page_size;
    if (header.dictionary_page_header) {
      dictionary = decode(inflate(stored, size), header.dictionary_page_header.num_values, "PLAIN");
      continue;
    }
    const described = header.data_page_header ?? v2;
    if (!described) throw new Error(`a page of type ${header.type} is in the way`);
    const { num_values: count, encoding } = described;
    left -= count;
    // The second kind of page compresses its values alone.
    const bytes = v2 ? stored : inflate(stored, size);
    const page = { view: viewOf(bytes), offset: 0 };
    const repetitions = readLevels(page, count, getMaxRepetitionLevel(schemaPath), v2?.repetition_levels_byte_length);
    const definitions = readLevels(page, count, getMaxDefinitionLevel(schemaPath), v2?.definition_levels_byte_length);
    const rest = bytes.subarray(page.offset);
    const isCompressed = v2 && v2.is_compressed !== false && definitions.full > 0;
    const values = decode(isCompressed ? inflate(rest, size - page.offset) : rest, definitions.full, encoding);
    yield { rowCount: countZeros(repetitions), definitions, repetitions, values };
  }
}

const textDecoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function decodeText(bytes: Uint8Array): string {
  return textDecoder.decode(bytes);
}

/**
 * Each text follows its length. A page of ASCII becomes slices of one string, which the garbage collector does not have
 * to copy as it would a string for each.
 */
function plainTexts(page: Uint8Array, count: number): string[] {
  const bytes = Buffer.from(page.buffer, page.byteOffset, page.length);
  const view = viewOf(bytes);
  const ends = new Uint32Array(count);
  let end = 0;
  for (let at = 0; at < count; at++) {
    end += 4 + view.getUint32(end, true);
    ends[at] = end;
  }
  if (end > bytes.length) throw new Error("a text runs past the end of its page");
  const whole = isAscii(bytes) || isAscii(withoutLengths(bytes, ends)) ? bytes.toString("latin1") : undefined;
  const texts = new Array<string>(count);
  for (let at = 0, start = 4; at < count; at++) {
    const stop = ends[at] as number;
    texts[at] = whole === undefined ? decodeText(bytes.subarray(start, stop)) : whole.slice(start, stop);
    start = stop + 4;
  }
  return texts;
}

/** A copy with zeros for the lengths, which are no ASCII from 128 on. */
function withoutLengths(page: Uint8Array, ends: Uint32Array): Uint8Array {
  const copy = new Uint8Array(page);
  const view = viewOf(copy);
  for (let at = 0; at < ends.length; at++) view.setUint32(ends[at - 1] ?? 0, 0);
  return copy;
}

function countZeros({ each, highest }: Levels): number {
  return highest === 0 ? each.length : each.reduce((zeros, level) => zeros + Number(level === 0), 0);
}

/** Several times as fast as `Array.from`. */
function mapped(items: DecodedArray, convert: (item: unknown) => unknown): unknown[] {
  const results = new Array(items.length);
  for (let at = 0; at < items.length; at++) results[at] = convert(items[at]);
  return results;
}

/** Apart from `mapped`, whose many callbacks keep it from being optimised. */
function lookedUp(indexes: readonly number[], dictionary: readonly unknown[]): unknown[] {
  const results = new Array(indexes.length);
  for (let at = 0; at < indexes.length; at++) results[at] = dictionary[indexes[at] as number];
  return results;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
