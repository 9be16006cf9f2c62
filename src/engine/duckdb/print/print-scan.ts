import { required } from "../../../core/errors.js";
import type { Parameter, Statement } from "../statement.js";
import type { FileRun, OpenScan, ScanPart, Wanted } from "./context.js";
import { type ScanContext, ScanPrinter } from "./scan-printer.js";

/** DuckDB copies a whole list for each batch of rows that looks into it, so one long list would cost its square. */
const LOOKED_UP_FILES = 256;

export function printScan(scan: ScanPart, wanted: Wanted, context: ScanContext): string {
  const { paths, runs, ...open } = context.scan(scan);
  const parts = looksUpByFile(scan) ? runs.flatMap(shortRuns) : runs;
  // Each part would repeat the join.
  const wantedOfPart = parts.length > 1 ? { conditions: wanted.conditions } : wanted;
  const selects = parts.map(({ start, end, types }) => {
    const part = { ...scan, files: scan.files.slice(start, end), firstFileIndex: (scan.firstFileIndex ?? 0) + start };
    return new ScanPrinter(part, { ...open, paths: paths.slice(start, end), types }, context).print(wantedOfPart);
  });
  return unionAll(selects);
}

/** A SELECT of all the scan's rows, outside any plan. */
export function scanStatement(scan: ScanPart, open: OpenScan): Statement {
  const parameters: Parameter[] = [];
  const bind = (parameter: Parameter): string => `$${parameters.push(parameter)}`;
  return { sql: printScan(scan, { conditions: [] }, { scan: () => open, bind }), parameters };
}

function looksUpByFile({ columns, files }: ScanPart): boolean {
  return columns.some(({ kind }) => kind === "constant") || files.some((file) => file.skippedRows?.count);
}

function shortRuns({ start, end, types }: FileRun): FileRun[] {
  return Array.from({ length: Math.ceil((end - start) / LOOKED_UP_FILES) }, (_, at) => ({
    start: start + at * LOOKED_UP_FILES,
    end: Math.min(end, start + (at + 1) * LOOKED_UP_FILES),
    types,
  }));
}

/** Halving keeps a union of thousands shallow. */
function unionAll(selects: readonly string[]): string {
  const half = selects.length >> 1;
  if (half === 0) return required(selects[0]);
  return `(${unionAll(selects.slice(0, half))}) UNION ALL (${unionAll(selects.slice(half))})`;
}
