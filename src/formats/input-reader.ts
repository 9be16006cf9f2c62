import { mapConcurrently } from "../core/concurrency.js";
import { refused, throwIfAborted } from "../core/errors.js";
import { CsvSource } from "./csv/csv-source.js";
import { type DataFile, findDataFiles } from "./data-files.js";
import { folderColumns } from "./folder-columns.js";
import type { ExpectedColumns, Input, StagedInput } from "./input.js";
import { JsonSource } from "./json/json-source.js";
import { type InputFile, openFile } from "./open-file.js";
import { openStream } from "./open-stream.js";
import { parseReadOptions, type ReadOptions } from "./read-options.js";
import type { RecordSource } from "./records/record-source.js";
import { openRows } from "./records/rows-source.js";
import { stageRecords } from "./records/stage-records.js";
import { Spool } from "./spool.js";
import { countRows, type StagedData, toRelation } from "./staged-data.js";
import { type InputServices, Workspace } from "./workspace.js";

const PARALLEL_DOWNLOADS = 8;

/** The one way in for data, from HTTP, the command line, the library and jobs. */
export class InputReader {
  constructor(private readonly services: InputServices) {}

  /** Reads and checks all of the input. On failure it leaves nothing behind; otherwise the caller must release it. */
  async stage(
    input: Input,
    options: ReadOptions,
    expected: ExpectedColumns | undefined,
    signal?: AbortSignal,
  ): Promise<StagedInput> {
    throwIfAborted(signal);
    const workspace = new Workspace(this.services, parseReadOptions(options), expected, signal);
    try {
      const found =
        input.kind === "locations" ? await findDataFiles(this.services.store, input.locations, input.base) : [];
      const data = await read(input, found, workspace);
      const constants = folderColumns(found, data.fields, workspace);
      workspace.checkColumnCount(data.fields.length + constants.fields.length);
      if (input.kind !== "rows") warnOfEnvelope(data, workspace);
      await workspace.checkUnchanged();
      return {
        relation: toRelation(data, constants),
        rowCount: countRows(data),
        skippedRows: data.skippedRows,
        warnings: workspace.warnings(),
        inferred: [...data.inferred, ...constants.inferred],
        valueless: data.valueless ?? [],
        checkUnchanged: async () => (data.isInPlace ? workspace.checkUnchanged() : undefined),
        release: () => workspace.release(),
      };
    } catch (error) {
      await workspace.release().catch(() => {});
      throw error;
    }
  }
}

async function read(input: Input, found: readonly DataFile[], workspace: Workspace): Promise<StagedData> {
  if (input.kind === "rows") return stageRecords([await openRows(input.rows, workspace)], workspace);
  const files =
    input.kind === "stream"
      ? [await openStream(input, workspace)]
      : await mapConcurrently(found, PARALLEL_DOWNLOADS, async ({ object, name }) => {
          throwIfAborted(workspace.signal);
          return openFile(await Spool.ofObject(object, workspace), { name }, workspace);
        });
  const typed = files.find(isTyped);
  if (!typed) return stageRecords(await mapConcurrently(files, 1, (file) => openSource(file, workspace)), workspace);
  const other = files.find((file) => !isTyped(file) && file.spool.size > 0);
  if (!other) return (await import("./typed/stage-typed.js")).stageTypedFiles(files, workspace);
  throw refused(
    "MIXED_FORMATS",
    `${typed.name} is ${typed.format}, but ${other.name} is ${other.format}. Load them separately`,
  );
}

/** Many services answer `{"data": [rows]}`, which is also one valid row. */
function warnOfEnvelope(data: StagedData, workspace: Workspace): void {
  const list = data.inferred.find(({ type }) => type.kind === "array" && type.element.kind === "struct");
  if (!list || countRows(data) !== 1) return;
  workspace.warn(
    `The input is one object, and was read as one row. If the rows are in "${list.name}", send that array alone`,
  );
}

function isTyped({ format }: InputFile): boolean {
  return format === "parquet" || format === "arrow";
}

async function openSource(file: InputFile, workspace: Workspace): Promise<RecordSource> {
  if (file.format === "csv" || file.format === "tsv") return CsvSource.open(file, workspace);
  if (file.format !== "xlsx") return JsonSource.open(file, workspace);
  const { SheetSource } = await import("./xlsx/sheet-source.js");
  return SheetSource.open(file, workspace);
}
