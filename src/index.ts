export { type ErrorDetails, type ErrorKind, VarveError } from "./core/errors.js";
export type { Limits } from "./core/limits.js";
export type { PlainValue, Row } from "./core/plain-values.js";
export type { Column, ColumnOrName, Operand } from "./dataframe/columns/column.js";
export { col, expr, lit } from "./dataframe/columns/constructors.js";
export { Window, type WindowSpec } from "./dataframe/columns/window.js";
export type { DataFrame } from "./dataframe/data-frame.js";
export { functions } from "./dataframe/functions/functions.js";
export type { GroupedData } from "./dataframe/grouped-data.js";
export type { DataFrameReader } from "./dataframe/io/reader.js";
export type { DataFrameWriter } from "./dataframe/io/writer.js";
export { batchUdf, type UserDefinedFunction, udf } from "./dataframe/udf.js";
export type { EngineName } from "./engine/engine.js";
export type { ReadOptions } from "./formats/read-options.js";
export type { ConvertTableOptions } from "./lake/convert.js";
export { type CreateTableOptions, type Lake, openLake } from "./lake/lake.js";
export type { TableSummary } from "./lake/list-tables.js";
export type { Data } from "./lake/load.js";
export type { ChangeRange, RestoreOptions } from "./lake/maintenance.js";
export type { LakeOptions } from "./lake/services.js";
export type { SqlOptions, SqlParameters } from "./lake/statements/run-sql.js";
export type { SqlAnswer, SqlResult } from "./lake/statements/sql-result.js";
export type { Commit, Table } from "./lake/table.js";
export type { MergeBuilder } from "./merge/merge-builder.js";
export type { MergeOptions } from "./merge/merge-options.js";
export type { UpsertOptions } from "./merge/upsert.js";
export type { Scd2Metrics, Scd2Options } from "./scd2/options.js";
export type { ValidateOptions, Validation, Violation } from "./scd2/validate.js";
export type { S3Options } from "./storage/s3/options.js";
export type { Alteration } from "./table/alter/alteration.js";
export type { DeleteOptions } from "./table/delete.js";
export type { TableDescription } from "./table/describe.js";
export type { OptimizeMetrics, OptimizeOptions } from "./table/maintenance/optimize.js";
export type { RestoreMetrics } from "./table/maintenance/restore.js";
export type { VacuumOptions, VacuumResult } from "./table/maintenance/vacuum.js";
export type { OverwriteOptions } from "./table/overwrite.js";
export type { Instant, RowsOptions, TimeTravel } from "./table/select-rows.js";
export type { UpdateOptions } from "./table/update.js";
export type {
  ColumnDefinition,
  LoadOptions,
  RunOptions,
  SqlExpression,
  WriteOptions,
  WriteResult,
} from "./table/write/options.js";
