import { required } from "../core/errors.js";
import type { Field } from "../core/types.js";
import type { Tuple } from "../core/values.js";
import { literalPattern, quoteString } from "../engine/duckdb/sql-text.js";
import { attributeLike } from "../plan/expressions.js";
import type { Relation, ScanColumn } from "../plan/relation.js";
import { rows } from "../plan/relations.js";
import { sizeOf } from "./spool.js";
import type { Workspace } from "./workspace.js";

/** DuckDB's own default. */
export const ROWS_PER_GROUP = 122_880;

export interface StagedFile {
  readonly location: string;
  readonly size: number;
  readonly rowCount: number;
}

/** An input after reading. `parts` has one entry for each file of the input, in order. */
export type StagedData = {
  readonly fields: readonly Field[];
  readonly inferred: readonly Field[];
  readonly valueless?: readonly string[];
  readonly skippedRows: number;
  /** The relation may read the user's own files. */
  readonly isInPlace?: boolean;
} & (
  | { readonly kind: "rows"; readonly parts: readonly (readonly Tuple[])[] }
  /** `stored` describes each of `fields` as the Parquet files hold it. */
  | { readonly kind: "files"; readonly parts: readonly (readonly StagedFile[])[]; readonly stored: readonly Field[] }
);

/** Columns that are the same for a whole part. */
export interface Constants {
  readonly fields: readonly Field[];
  readonly byPart: readonly Tuple[];
}

export function countRows(data: StagedData): number {
  const counts =
    data.kind === "rows" ? data.parts.map((part) => part.length) : data.parts.flat().map((file) => file.rowCount);
  return counts.reduce((sum, count) => sum + count, 0);
}

export function toRelation(data: StagedData, constants: Constants): Relation {
  const output = [...data.fields, ...constants.fields].map(attributeLike);
  const constantsOf = (part: number): Tuple => constants.byPart[part] ?? [];
  if (data.kind === "rows") {
    const hasConstants = constants.fields.length > 0;
    return rows(
      output,
      data.parts.flatMap((part, at) => (hasConstants ? part.map((row) => [...row, ...constantsOf(at)]) : part)),
    );
  }
  const columns: ScanColumn[] = [
    ...data.stored.map((field) => ({ kind: "stored", field }) as const),
    ...constants.fields.map((_, index) => ({ kind: "constant", index }) as const),
  ];
  const files = data.parts.flatMap((part, at) => part.map((file) => ({ ...file, constants: constantsOf(at) })));
  return { kind: "files", output, files, columns, matchBy: "name" };
}

export function quotePath(path: string): string {
  return quoteString(literalPattern(path));
}

/** Writes the rows of a SELECT, in order, to a new Parquet file. */
export async function copyToParquet(
  select: string,
  workspace: Workspace,
  rowsPerGroup = ROWS_PER_GROUP,
): Promise<StagedFile> {
  const location = await workspace.newPath("parquet");
  const settings = `FORMAT parquet, COMPRESSION snappy, ROW_GROUP_SIZE ${rowsPerGroup}, WRITE_BLOOM_FILTER false, USE_TMP_FILE false`;
  const [written] = await workspace.run(`COPY (${select}) TO ${quoteString(location)} (${settings})`);
  return { location, size: await sizeOf(location), rowCount: Number(required(written)[0]) };
}
