// What readers and writers ask of the lake.
import type { Field } from "../../core/types.js";
import type { ReadOptions } from "../../formats/read-options.js";
import type { OverwriteOptions } from "../../table/overwrite.js";
import type { WriteResult } from "../../table/write/options.js";

export type FileFormat = "csv" | "json" | "parquet";
export type SaveMode = "append" | "overwrite" | "ignore" | "error";

export interface FilesRequest {
  readonly format: FileFormat;
  readonly paths: readonly string[];
  /** Where `col=value` folders start. */
  readonly base?: string;
  readonly options: ReadOptions;
  readonly schema?: readonly Field[];
  /** Whether text may become numbers and dates. */
  readonly inferSchema: boolean;
}

export interface CsvLayout {
  readonly header: boolean;
  readonly delimiter: string;
  readonly nullValue: string;
}

export interface SaveFiles {
  readonly kind: "files";
  readonly format: FileFormat;
  readonly path: string;
  readonly mode: SaveMode;
  readonly partitionBy: readonly string[];
  /** Absent: as the session's setting says. */
  readonly partitionOverwrite?: "static" | "dynamic";
  readonly csv: CsvLayout;
  /** For `to_json`. */
  readonly json: Readonly<Record<string, string>>;
}

export interface SaveTable {
  readonly kind: "table";
  readonly target: { readonly name: string } | { readonly path: string };
  readonly mode: SaveMode;
  /** Columns go by position, and the table must exist. */
  readonly isInsert: boolean;
  readonly options: OverwriteOptions;
}

export type SaveRequest = SaveFiles | SaveTable;

export type SaveResult = Pick<WriteResult, "warnings">;
