import { required } from "../../core/errors.js";
import { isNested } from "../../core/types.js";
import type { AddFile } from "../../log/actions.js";
import { toLogPath } from "../../log/paths.js";
import { serializeStatistics } from "../../log/statistics.js";
import type { Expression } from "../../plan/expression.js";
import { aggregateCall, attributeLike, countRows, getField, isNull } from "../../plan/expressions.js";
import { aggregate, bind } from "../../plan/relations.js";
import { newRowPlace } from "../scan.js";
import type { StoredTable } from "../stored-table.js";
import { declaredFields } from "../write/destination.js";
import type { Draft } from "../write/draft.js";
import type { CreateOptions, WriteOptions, WriteResult } from "../write/options.js";
import { runWrite } from "../write/run-write.js";
import type { Work } from "../write/work.js";
import { type ParquetFile, surveyFolder } from "./parquet-folder.js";

export interface ConvertOptions extends WriteOptions {
  /** The columns that the `name=value` folders stand for: a list, or text such as `day date, region string`. */
  readonly partitionBy?: CreateOptions["schema"];
  /** Read the files once, for the bounds that let queries skip them. Default: true. */
  readonly statistics?: boolean;
}

const FILES_PER_QUERY = 1000;

/** Writes the first commit for a folder of Parquet files, which stay where they are. */
export function convertFolder(
  table: StoredTable,
  work: Work,
  options: ConvertOptions,
): Promise<WriteResult<{ rows: number }>> {
  const { partitionBy, statistics = true } = options;
  const partitionFields = partitionBy?.length ? declaredFields(partitionBy) : [];
  const partitionColumns = partitionFields.map(({ name }) => name);
  return runWrite(table, work, options, {
    name: "CONVERT",
    parameters: { partitionedBy: JSON.stringify(partitionColumns), collectStats: String(statistics) },
    zeros: { rows: 0 },
    adoptsFiles: true,
    async apply(draft) {
      if (draft.base) {
        draft.warnings.add(`${table.name} is already a Delta table`);
        return { rows: 0 };
      }
      const nullable = partitionFields.map((field) => ({ ...field, nullable: true }));
      const { schema, files } = await surveyFolder(table, nullable, work.signal);
      draft.define({ schema, partitionColumns });
      for (let start = 0; start < files.length; start += FILES_PER_QUERY) {
        const batch = files.slice(start, start + FILES_PER_QUERY).map((file) => addAction(table, file));
        draft.added.push(...(statistics ? await withBounds(draft, batch) : batch));
      }
      return { rows: files.reduce((sum, file) => sum + file.rowCount, 0) };
    },
  });
}

function addAction(
  table: StoredTable,
  { location, size, modifiedAt, rowCount, partitionValues }: ParquetFile,
): AddFile {
  const [path, stats] = [toLogPath(table.location, location), JSON.stringify({ numRecords: rowCount })];
  return { path, partitionValues, size, modificationTime: modifiedAt, dataChange: true, stats };
}

/** From the values and not the footers, where old writers left wrong bounds and none counts NaN. */
async function withBounds(draft: Draft, files: readonly AddFile[]): Promise<AddFile[]> {
  const { layout } = draft;
  const [columns, place] = [layout.dataFields.map(attributeLike), newRowPlace()];
  const leaves = columns
    .flatMap((column) => leavesOf(column, [column.name]))
    .slice(0, layout.settings.indexedColumns)
    .filter(({ value }) => !isNested(value.type));
  const calls = leaves.flatMap(({ value }) => [
    aggregateCall("min", [value], value.type),
    aggregateCall("max", [value], value.type),
    countRows(isNull(value)),
  ]);
  const scan = await draft.scan(files, columns, { place });
  const plan = aggregate(
    scan,
    [place.file],
    [countRows(), ...calls].map((call) => bind("bound", call)),
  );
  const described = [...files];
  for (const [index, rowCount, ...found] of await draft.planner.all(plan)) {
    // Three results for each leaf, in the order of `calls`.
    const bounds = leaves.map(({ path }, at) => ({
      path,
      min: found[3 * at],
      max: found[3 * at + 1],
      nullCount: Number(found[3 * at + 2]),
    }));
    const stats = serializeStatistics(Number(rowCount), bounds, layout.dataFields, layout.settings);
    described[Number(index)] = { ...required(files[Number(index)]), stats };
  }
  return described;
}

function leavesOf(value: Expression, path: readonly string[]): { value: Expression; path: readonly string[] }[] {
  if (value.type.kind !== "struct") return [{ value, path }];
  return value.type.fields.flatMap(({ name }, index) => leavesOf(getField(value, index), [...path, name]));
}
