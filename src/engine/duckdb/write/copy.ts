import { rm } from "node:fs/promises";
import { hasCode } from "../../../core/errors.js";
import type { Tuple } from "../../../core/values.js";
import type { Attribute } from "../../../plan/expression.js";
import type { Relation } from "../../../plan/relation.js";
import type { WriteRequest } from "../../engine.js";
import { estimatedBytes, estimatedRows } from "../../estimates.js";
import { isOrdered } from "../../order.js";
import type { PlanRunner } from "../plan-runner.js";
import { fieldIds, storedNames, toStored } from "../print/stored-form.js";
import { columnName, quoteIdentifier, quoteString } from "../sql-text.js";

export const ROW_GROUP = { mostRows: 122_880, leastRows: 2048, bytes: 64 * 2 ** 20 };

/**
 * DuckDB tries a dictionary for each column until a fifth of a row group's values are distinct. In a full group that
 * makes a hash table that misses the processor's cache, and costs a tenth of a write. So there it stops at half that.
 */
const DICTIONARY = { mostValues: 12_288, rowsPerValue: 5 };

export interface Layout extends Pick<WriteRequest, "columns" | "compression"> {
  /** Default: as many as suit the rows' width. */
  readonly rowGroupRows?: number;
}

/** A Parquet file in scratch. */
export interface CopiedFile {
  readonly path: string;
  readonly rowCount: number;
  readonly size: number;
  /** Set when the files were divided by group. */
  readonly group?: number;
  /** DuckDB's own: for each quoted column path, figures by name. */
  readonly statistics: ReadonlyMap<string, ReadonlyMap<string, string>>;
}

/** A new folder of files, each of one group or of about this size. They keep no order: DuckDB cannot do both. */
export type Division = { readonly fileBytes: number } | { readonly group: Attribute };

/** Writes one file at `path`, in the plan's order, or with `division` a folder. */
export async function copyToParquet(
  runner: PlanRunner,
  plan: Relation,
  layout: Layout,
  path: string,
  division?: Division,
): Promise<CopiedFile[]> {
  const { items, options } = copyParts(plan, layout, division);
  let rowGroupRows = Math.max(ROW_GROUP.leastRows, layout.rowGroupRows ?? fittingRows(plan));
  // A row group is built in memory, and how wide its rows are shows only then.
  for (; ; rowGroupRows = Math.max(ROW_GROUP.leastRows, rowGroupRows >> 3)) {
    const copy = (select: string): string =>
      `COPY (SELECT ${items} FROM (${select})) TO ${quoteString(path)} (${options}, ROW_GROUP_SIZE ${rowGroupRows})`;
    try {
      return (await runner.run(plan, copy)).map(copiedFile);
    } catch (error) {
      if (!hasCode(error, "OUT_OF_MEMORY") || rowGroupRows === ROW_GROUP.leastRows) throw error;
      await rm(path, { recursive: true, force: true });
    }
  }
}

function fittingRows(plan: Relation): number {
  const fitting = (ROW_GROUP.bytes * estimatedRows(plan)) / estimatedBytes(plan);
  return Math.min(ROW_GROUP.mostRows, Math.ceil(fitting) || Infinity);
}

function copyParts(plan: Relation, { columns, compression }: Layout, division: Division | undefined) {
  const fields = columns.map(({ field }) => field);
  const names = storedNames([...fields.map(({ name }) => name), "part"]).map(quoteIdentifier);
  const items = columns.map(
    ({ attribute, field }, at) => `${toStored(columnName(attribute), field.type)} AS ${names[at]}`,
  );
  const ids = fieldIds(fields);
  const options = ["FORMAT parquet", `COMPRESSION ${quoteString(compression)}`, "RETURN_STATS"];
  if (estimatedRows(plan) > DICTIONARY.mostValues * DICTIONARY.rowsPerValue) {
    options.push(`DICTIONARY_SIZE_LIMIT ${DICTIONARY.mostValues}`);
  }
  if (ids !== undefined) options.push(`FIELD_IDS ${ids}`);
  if (!division) options.push("USE_TMP_FILE false", ...(isOrdered(plan) ? ["PRESERVE_ORDER true"] : []));
  else if ("fileBytes" in division) options.push(`FILE_SIZE_BYTES ${Math.ceil(division.fileBytes)}`);
  else {
    items.push(`${columnName(division.group)} AS ${names.at(-1)}`);
    options.push(`PARTITION_BY (${names.at(-1)})`);
  }
  return { items: items.join(", "), options: options.join(", ") };
}

type Entries<T> = [string, T][];

function copiedFile([path, rowCount, size, , statistics, partition]: Tuple): CopiedFile {
  const columns = (statistics ?? []) as Entries<Entries<string>>;
  return {
    path: String(path),
    rowCount: Number(rowCount),
    size: Number(size),
    group: (partition as Entries<string> | null)?.map(([, group]) => Number(group))[0],
    statistics: new Map(columns.map(([column, figures]) => [column, new Map(figures)])),
  };
}
