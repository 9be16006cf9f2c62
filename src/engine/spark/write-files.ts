import { mapConcurrently } from "../../core/concurrency.js";
import { throwIfAborted } from "../../core/errors.js";
import { findByName } from "../../core/names.js";
import { field, INT } from "../../core/types.js";
import { isS3, joinLocation } from "../../storage/location.js";
import type { Location } from "../../storage/object-store.js";
import { dataFileLocation, jobFolder } from "../data-file-location.js";
import type { WriteRequest, WrittenFile } from "../engine.js";
import { estimatedBytes, estimatedRows } from "../estimates.js";
import { type JobRunner, type PartFile, TRANSFERS_AT_ONCE, type WriteJob } from "./job-runner.js";
import { castTo, columnName, quoteIdentifier } from "./print/sql-text.js";
import { removeFolder, SUCCESS_MARKER } from "./staging.js";

/** Leaves room for a wrong guess at the size of a row, so that a file near its target is not split. */
const STRETCH = 1.5;
/** Each task writes a file of the target size, or several if that is less than this. */
const BYTES_PER_TASK = 32 * 2 ** 20;

/** On a disk, Spark's files are then moved to their folders. On S3 a move is a copy, so they stay in a new one. */
export async function writeFiles(request: WriteRequest, runner: JobRunner): Promise<WrittenFile[]> {
  const { store, staging, runtime, signal } = runner.parts;
  const inPlace = isS3(request.root);
  const folder = inPlace ? jobFolder(sharedFolder(request), runtime) : staging.newFolder();
  const moved: Location[] = [];
  const settle = async ({ location: from, size, rowCount, columns }: PartFile): Promise<WrittenFile> => {
    // Spark puts each group in a folder such as `part=3`.
    const group = Number(/^\/\w+=(\d+)\//.exec(from.slice(folder.length))?.[1] ?? 0);
    const location = inPlace ? from : dataFileLocation(request, group, runtime);
    if (!inPlace) {
      moved.push(location);
      await store.upload(from, location);
    }
    return { location, group, size, rowCount, columns };
  };
  try {
    const parts = await runner.write(request.input, jobOf(request, folder));
    const files = await mapConcurrently(parts, TRANSFERS_AT_ONCE, settle);
    if (inPlace && files.length > 0) await store.delete([joinLocation(folder, SUCCESS_MARKER)]);
    else await removeFolder(store, folder);
    throwIfAborted(signal);
    return files.sort((left, right) => left.group - right.group);
  } catch (error) {
    await removeFolder(store, folder);
    await store.delete(moved).catch(() => {});
    throw error;
  }
}

/** The deepest folder that holds every group's. */
function sharedFolder({ root, folders }: WriteRequest): Location {
  const [first = [], ...others] = folders.map((folder) => folder.split("/").filter(Boolean));
  const differing = first.findIndex((segment, at) => others.some((other) => other[at] !== segment));
  return [root, ...(differing < 0 ? first : first.slice(0, differing))].join("/");
}

function jobOf(request: WriteRequest, folder: Location): WriteJob {
  const { input, columns, group, folders, targetFileBytes, compression } = request;
  const fields = columns.map((column) => column.field);
  const items = columns.map(
    ({ attribute, field: { name, type } }) => `${castTo(columnName(attribute), type)} AS ${quoteIdentifier(name)}`,
  );
  const bytes = Math.max(1, estimatedBytes(input));
  const rowsPerFile = Math.ceil((Math.max(1, estimatedRows(input)) / bytes) * targetFileBytes * STRETCH);
  const options = { compression, maxRecordsPerFile: String(rowsPerFile) };
  const tasks = Math.max(1, Math.round(bytes / Math.max(BYTES_PER_TASK, targetFileBytes)));
  if (!group || folders.length <= 1) {
    const select = (plan: string): string => `SELECT /*+ COALESCE(${tasks}) */ ${items.join(", ")} FROM (${plan})`;
    return { select, fields, folder, options };
  }
  let name = "part";
  while (findByName(fields, name)) name += "_";
  const key = columnName(group);
  const select = (plan: string): string => {
    const hint = tasks === 1 ? "COALESCE(1)" : `REBALANCE(${key})`;
    const numbered = `SELECT /*+ ${hint} */ *, monotonically_increasing_id() AS place FROM (${plan})`;
    return `SELECT ${items.join(", ")}, ${key} AS ${name} FROM (SELECT * FROM (${numbered}) SORT BY ${key}, place)`;
  };
  return { select, fields: [...fields, field(name, INT)], folder, options, partitionBy: [name] };
}
