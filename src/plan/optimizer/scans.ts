import { sameName } from "../../core/names.js";
import type { Expression } from "../expression.js";
import type { Evaluate, FileScan, Relation, Rows, TableScan } from "../relation.js";
import { DynamicFilters, isDataError } from "./dynamic-filters.js";
import { bytesRead } from "./estimates.js";
import { expressionText } from "./expression-text.js";
import { cannotFail, restrictTo, usesOnly } from "./predicates.js";
import { subqueriesIn } from "./subqueries.js";

/** What one scan of a table reads, and why no more. */
export interface ScanReport {
  readonly table: string;
  readonly filesTotal: number;
  readonly filesScanned: number;
  readonly bytesScanned: number;
  /** Filters on partition columns alone. */
  readonly partitionFilters: readonly string[];
  /** Filters that are checked against each file's statistics. */
  readonly pushedFilters: readonly string[];
  /** Filters whose values come from the other side of a join, or from a subquery. */
  readonly dynamicFilters: readonly string[];
  readonly columns: readonly string[];
}

/** Chooses the files of each table scan in one plan. */
export class ScanPlanner {
  readonly reports = new Map<FileScan, ScanReport>();
  private readonly dynamicFilters: DynamicFilters;

  constructor(private readonly evaluate: Evaluate) {
    this.dynamicFilters = new DynamicFilters(evaluate);
  }

  /** `enoughRows`: any rows will do, and this many suffice. */
  async plan(node: TableScan, filters: readonly Expression[], enoughRows: number | undefined): Promise<Relation> {
    const { source, output } = node;
    const partitions = output.filter(({ name }) => source.partitionColumns.some((other) => sameName(name, other)));
    const fixed: Expression[] = [];
    const dynamic: Expression[] = [];
    for (const condition of restrictTo(filters, output)) {
      if (subqueriesIn(condition).length === 0) {
        fixed.push(condition);
      } else {
        const resolved = await this.dynamicFilters.resolve(condition, source, partitions);
        if (resolved) dynamic.push(resolved);
      }
    }
    const { chosen, applied } = await this.choose(node, [...fixed, ...dynamic], enoughRows);
    if (chosen.kind === "rows") return chosen;
    const scan = { ...chosen, files: firstFiles(chosen, enoughRows) };
    const texts = (list: readonly Expression[]): string[] =>
      list.filter((item) => applied.includes(item)).map(expressionText);
    this.reports.set(scan, {
      table: source.name,
      filesTotal: source.fileCount,
      filesScanned: scan.files.length,
      bytesScanned: bytesRead(scan),
      partitionFilters: texts(fixed.filter((condition) => usesOnly(condition, partitions))),
      pushedFilters: texts(fixed.filter((condition) => !usesOnly(condition, partitions))),
      dynamicFilters: texts(dynamic),
      columns: output.map(({ name }) => name),
    });
    return scan;
  }

  private async choose(
    { source, output }: TableScan,
    filters: Expression[],
    enoughRows: number | undefined,
  ): Promise<{ chosen: FileScan | Rows; applied: Expression[] }> {
    try {
      return { chosen: await source.scan(output, filters, this.evaluate, enoughRows), applied: filters };
    } catch (error) {
      // `CAST(day AS int) = 1` may fail on a partition whose rows a join or another filter keeps it from.
      const applied = filters.filter(cannotFail);
      if (!isDataError(error) || applied.length === filters.length) throw error;
      return { chosen: await source.scan(output, applied, this.evaluate, enoughRows), applied };
    }
  }
}

function firstFiles({ files }: FileScan, enoughRows: number | undefined): FileScan["files"] {
  if (enoughRows === undefined) return files;
  let [count, rows] = [0, 0];
  for (const file of files) {
    if (rows >= enoughRows) break;
    rows += Math.max(0, (file.rowCount ?? 0) - (file.skippedRows?.count ?? 0));
    count++;
  }
  return files.slice(0, count);
}
