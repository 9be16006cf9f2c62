// DuckDB reads every file in the proleptic Gregorian calendar, which would put Spark's legacy values days off.
import { holdsDatetimes } from "../../../core/calendars.js";
import { refused, required } from "../../../core/errors.js";
import { type DataType, STRING } from "../../../core/types.js";
import type { FileScan, ScanFile } from "../../../plan/relation.js";
import type { DuckDbDatabase, RunOptions } from "../database.js";
import type { OpenScan } from "../print/context.js";
import { scanStatement } from "../print/print-scan.js";
import { columnName, fieldName, literalPattern } from "../sql-text.js";

/** Which of a file's values may be in the legacy calendar. */
interface Legacy {
  readonly dates: boolean;
  readonly timestamps: boolean;
  /** The stored fields, as JSON, in which no early value was found. */
  readonly cleared: Set<string>;
}

const REMEMBERED_FILES = 200_000;
const MODERN: Legacy = { dates: false, timestamps: false, cleared: new Set() };

// Spark too compares its versions as text. Its oldest files have its schema and no version.
const LEGACY_FILES = `
  SELECT file_name, has_dates OR version < '3.0', has_dates OR has_int96 OR version < '3.1' FROM (
    SELECT file_name,
      bool_or(key = 'org.apache.spark.legacyDateTime') AS has_dates,
      bool_or(key = 'org.apache.spark.legacyINT96') AS has_int96,
      coalesce(max(value::VARCHAR) FILTER (key = 'org.apache.spark.version'), '') AS version
    FROM parquet_kv_metadata($1) WHERE starts_with(key::VARCHAR, 'org.apache.spark.') GROUP BY file_name
  )`;

const keyOf = ({ size, location }: ScanFile): string => `${size}:${location}`;

/** Refuses the files that would be misread. A data file never changes, so each is looked into once. */
export class LegacyCalendarGuard {
  private readonly known = new Map<string, Legacy>();

  constructor(private readonly database: DuckDbDatabase) {}

  async check(scan: FileScan, open: OpenScan, options: RunOptions): Promise<void> {
    const suspects = scan.files.flatMap((file, at) =>
      file.mayHoldEarlyValues ? [{ file, at, path: required(open.paths[at]), known: this.known.get(keyOf(file)) }] : [],
    );
    const unknown = suspects.filter(({ known }) => !known).map(({ path }) => path);
    const found = unknown.length > 0 ? await this.readFooters(unknown, options) : undefined;
    if (this.known.size + unknown.length > REMEMBERED_FILES) this.known.clear();
    for (const { file, at, path, known } of suspects) {
      const legacy = known ?? found?.get(path) ?? MODERN;
      this.known.set(keyOf(file), legacy);
      if (legacy !== MODERN) await this.checkValues(scan, open, at, legacy, options);
    }
  }

  private async readFooters(paths: readonly string[], options: RunOptions): Promise<Map<string, Legacy>> {
    const parameters = [{ kind: "list", element: STRING, values: paths.map(literalPattern) } as const];
    const rows = (await this.database.run({ sql: LEGACY_FILES, parameters }, options)) as [string, boolean, boolean][];
    return new Map(
      rows
        .filter(([, dates, timestamps]) => dates || timestamps)
        .map(([path, dates, timestamps]) => [path, { dates, timestamps, cleared: new Set() }]),
    );
  }

  private async checkValues(scan: FileScan, open: OpenScan, at: number, legacy: Legacy, options: RunOptions) {
    // Deleted rows count too, since the verdict is kept for every version of the table.
    const file = { ...required(scan.files[at]), skippedRows: undefined };
    const { types } = required(open.runs.find(({ end }) => at < end));
    const alone = { ...open, paths: open.paths.slice(at, at + 1), runs: [{ start: 0, end: 1, types }] };
    for (const [index, column] of scan.columns.entries()) {
      if (column.kind !== "stored" || !holdsDatetimes(column.field.type)) continue;
      const key = JSON.stringify(column.field);
      if (legacy.cleared.has(key)) continue;
      const attribute = required(scan.output[index]);
      const part = { ...scan, files: [file], columns: [column], output: [attribute] };
      const { sql: rows, parameters } = scanStatement(part, alone);
      const sql = `SELECT 1 FROM (${rows}) WHERE ${isEarly(columnName(attribute), attribute.type, legacy)} LIMIT 1`;
      if ((await this.database.run({ sql, parameters }, options)).length > 0) throw misread(file, attribute.name);
      legacy.cleared.add(key);
    }
  }
}

function isEarly(value: string, type: DataType, legacy: Legacy, depth = 0): string {
  const inList = (list: string, element: DataType): string =>
    `len(list_filter(${list}, lambda e${depth}: ${isEarly(`e${depth}`, element, legacy, depth + 1)})) > 0`;
  if (!holdsDatetimes(type)) return "false";
  switch (type.kind) {
    case "array":
      return inList(value, type.element);
    case "map":
      return `${inList(`map_keys(${value})`, type.key)} OR ${inList(`map_values(${value})`, type.value)}`;
    case "struct":
      return type.fields
        .map((field, at) => isEarly(`struct_extract(${value}, '${fieldName(at)}')`, field.type, legacy, depth))
        .join(" OR ");
    case "timestamp":
      return legacy.timestamps ? `${value} < TIMESTAMP '1900-01-01'` : "false";
    default:
      // A timestamp with no zone is never in the legacy calendar, but its column may have been widened from dates.
      return legacy.dates ? `${value} < DATE '1582-10-15'` : "false";
  }
}

function misread({ location }: ScanFile, column: string): Error {
  return refused(
    "LEGACY_CALENDAR",
    `Spark wrote the data file ${location} in its legacy calendar, and its column "${column}" holds a date before ` +
      "1582-10-15 or a timestamp before 1900, which Varve would misread. Rewrite the table with Spark, with " +
      "spark.sql.parquet.datetimeRebaseModeInWrite and spark.sql.parquet.int96RebaseModeInWrite set to CORRECTED",
    { location, column },
  );
}
