import { deserialize, serialize } from "node:v8";
import { malformed } from "../../core/errors.js";
import { copyCell, copyScalar, showCell } from "../cells/cell.js";
import { Misfit } from "../cells/misfit.js";
import { JsonNumber } from "../json/json-parser.js";
import { JsonSyntax } from "../json/json-syntax.js";
import type { Place } from "../place.js";
import { Spool } from "../spool.js";
import type { Workspace } from "../workspace.js";
import { SEND_AS_STREAM } from "./record-reader.js";
import type { Entry, RecordSource } from "./record-source.js";

/** Up to this many rows stay in memory. */
const BATCH_ROWS = 2000;

const placeOf = (index: number): Place => ({ unit: "row", number: index + 1 });

/** An array is read where it is. Any other iterable may give its rows only once, so they are spooled. */
export async function openRows(
  rows: Iterable<unknown> | AsyncIterable<unknown>,
  workspace: Workspace,
): Promise<RecordSource> {
  if (typeof rows !== "object" || rows === null || !(Symbol.iterator in rows || Symbol.asyncIterator in rows)) {
    throw malformed("INVALID_ROWS", `The rows must be an array or an iterable of objects, not ${showCell(rows)}`);
  }
  if (rows instanceof Uint8Array) throw malformed("INVALID_ROWS", `The rows are bytes. ${SEND_AS_STREAM}`);
  const { count, batch } = Array.isArray(rows)
    ? { count: rows.length, batch: async (index: number) => rows.slice(index * BATCH_ROWS, (index + 1) * BATCH_ROWS) }
    : await spoolRows(rows, workspace);
  return {
    name: undefined,
    untyped: false,
    isSmall: count <= BATCH_ROWS,
    syntax: new JsonSyntax("none"),
    async *scan(): AsyncGenerator<Entry[]> {
      for (let first = 0; first < count; first += BATCH_ROWS) {
        if (first > 0) await workspace.pause();
        yield Array.from(await batch(first / BATCH_ROWS), (value, at) => ({
          kind: "record",
          place: placeOf(first + at),
          value,
        }));
      }
    },
  };
}

async function spoolRows(
  rows: Iterable<unknown> | AsyncIterable<unknown>,
  workspace: Workspace,
): Promise<{ count: number; batch(index: number): Promise<unknown[]> }> {
  const offsets = [0];
  let count = 0;
  async function* batches(): AsyncGenerator<Uint8Array> {
    let held: unknown[] = [];
    const pack = (): Uint8Array => {
      const bytes = serialize(held);
      offsets.push((offsets.at(-1) ?? 0) + bytes.length);
      held = [];
      return bytes;
    };
    for await (const row of rows) {
      const place = placeOf(count++);
      held.push(copyCell(row, (leaf) => toCloneable(leaf, place), workspace.limits.nestingDepth));
      if (held.length < BATCH_ROWS) continue;
      yield pack();
      await workspace.pause();
    }
    yield pack();
  }
  const spool = await Spool.of(workspace.counted(batches()), workspace);
  const batch = async (index: number): Promise<unknown[]> => {
    const [start = 0, end = 0] = offsets.slice(index, index + 2);
    const cloned: unknown[] = deserialize(await spool.read(start, end - start));
    return cloned.map((row) => copyCell(row, fromCloneable, workspace.limits.nestingDepth));
  };
  return { count, batch };
}

/** Cloning forgets classes but keeps boxed strings, so those stand in for `JsonNumber`. */
function toCloneable(leaf: unknown, place: Place): unknown {
  if (leaf instanceof JsonNumber) return Object(leaf.text);
  if (leaf instanceof Date || leaf instanceof Uint8Array) return copyScalar(leaf);
  if (leaf === null || !["object", "function", "symbol"].includes(typeof leaf)) return leaf;
  throw new Misfit("UNSUPPORTED_VALUE", undefined, `no column can hold ${showCell(leaf)}`).at(place);
}

function fromCloneable(leaf: unknown): unknown {
  return leaf instanceof String ? new JsonNumber(String(leaf)) : leaf;
}
