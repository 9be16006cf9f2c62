// Reads a Parquet checkpoint or sidecar, one kind of action after another.
import { parquetMetadata, parquetSchema, type SchemaTree } from "hyparquet";
import { checkedAction, checkFile } from "./action-codec.js";
import type { Action, AddFile } from "./actions.js";
import { inBatches, inRanges } from "./pacing.js";
import type { Conversion } from "./parquet/pages.js";
import { type Column, RowGroupReader } from "./parquet/read-row-group.js";
import { joinStatistics, statisticFormatter } from "./parsed-statistics.js";

/** The actions other than `add`, each with a member that it cannot lack. */
const ACTIONS = new Map([
  ["protocol", "minReaderVersion"],
  ["metaData", "id"],
  ["txn", "appId"],
  ["domainMetadata", "domain"],
  ["sidecar", "path"],
  ["remove", "path"],
]);
const PARSED_STATISTICS = "stats_parsed";
/** These repeat another member, or mean nothing outside a commit. */
const UNREAD = /^(add\.dataChange|remove\.stats|\w+\.(stats|partitionValues)_parsed)$/;
const USUAL_MEMBERS_OF_ADD = ["path", "partitionValues", "size", "modificationTime", "stats"];

/** Takes a checkpoint's contents in batches. Files, which are nearly all of it, need no action around them. */
export interface CheckpointSink {
  actions(actions: readonly Action[]): void;
  files(files: readonly AddFile[]): void;
}

/** Throws a plain error for bytes that are not a checkpoint. `only` limits it to one kind of action. */
export async function decodeCheckpoint(bytes: Uint8Array, sink: CheckpointSink, only?: string): Promise<void> {
  const whole = bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
  const metadata = parquetMetadata(whole.buffer as ArrayBuffer);
  const schema = parquetSchema(metadata);
  const kinds = (only ? [only] : [...ACTIONS.keys()]).flatMap((kind) => childNamed(schema, kind) ?? []);
  const adds = only ? undefined : childNamed(schema, "add");
  for (const group of metadata.row_groups) {
    const reader = new RowGroupReader(whole, schema, group, conversionFor);
    for (const kind of kinds) await readActions(reader, kind, sink);
    // Last, so that a stale tombstone beside a live file does not remove it.
    if (adds) await readAdds(reader, adds, sink);
  }
}

async function readActions(reader: RowGroupReader, kind: SchemaTree, sink: CheckpointSink): Promise<void> {
  const { name } = kind.element;
  const members = membersOf(kind);
  const vital = members.findIndex(({ element }) => element.name === ACTIONS.get(name)) + 1 || members.length;
  const bodies = await reader.readStructs(members.slice(0, vital));
  // Most groups hold one kind of action alone, and the other kinds' columns need not be read.
  if (bodies.length === 0) return;
  await reader.readStructs(members.slice(vital), bodies);
  const present = bodies.filter((body) => body !== undefined);
  await inBatches(present, (batch) => sink.actions(batch.map((body) => checkedAction({ [name]: body }))));
}

/** Objects that are born with their usual members share a shape, which makes them smaller and faster to build. */
async function readAdds(reader: RowGroupReader, kind: SchemaTree, sink: CheckpointSink): Promise<void> {
  const read = async (name: string): Promise<Column> => {
    const member = childNamed(kind, name);
    return member ? reader.read(member) : [];
  };
  const [paths, sizes] = [await read("path"), await read("size")];
  if (paths.length === 0 && sizes.length === 0) return;
  const partitions = await read("partitionValues");
  const times = await read("modificationTime");
  const stats = await read("stats");
  const parsed = stats.length < paths.length || stats.includes(undefined) ? await read(PARSED_STATISTICS) : [];
  const rare = await reader.readStructs(
    membersOf(kind).filter(({ element }) => !USUAL_MEMBERS_OF_ADD.includes(element.name)),
  );
  await inRanges(Math.max(paths.length, sizes.length), (start, end) => {
    const files: AddFile[] = [];
    for (let at = start; at < end; at++) {
      if (paths[at] === undefined && sizes[at] === undefined) continue;
      const add = {
        path: paths[at],
        partitionValues: partitions[at],
        size: sizes[at],
        modificationTime: times[at],
        dataChange: false,
        stats: stats[at] ?? joinStatistics(parsed[at]),
      };
      if (rare[at]) Object.assign(add, rare[at]);
      checkFile(add, "add");
      files.push(add as AddFile);
    }
    sink.files(files);
  });
}

function childNamed({ children }: SchemaTree, name: string): SchemaTree | undefined {
  return children.find(({ element }) => element.name === name);
}

function membersOf({ children }: SchemaTree): SchemaTree[] {
  return children.filter(({ path }) => !UNREAD.test(path.join(".")));
}

function conversionFor({ element, path }: SchemaTree): Conversion {
  if (path[1] === PARSED_STATISTICS) return statisticFormatter(element, path[2] === "maxValues" ? "max" : "min");
  if (element.type === "BYTE_ARRAY") return "text";
  if (path.join(".") === "txn.version") return (stored) => BigInt(stored as bigint);
  return element.type === "INT64" ? (stored) => Number(stored) : (stored) => stored;
}
