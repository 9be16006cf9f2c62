import { type DataType, isNested, isNumeric } from "../../core/types.js";
import type { Tuple } from "../../core/values.js";
import { quoteString } from "../../engine/duckdb/sql-text.js";
import type { Column } from "../cells/column.js";
import type { ReadOptions } from "../read-options.js";
import { castableText, castSql, jsonType, recordBytes, storedName, storedType } from "../records/bulk-values.js";
import { compileTest, escapePattern, type PatternOptions, plainPattern } from "../records/plain-patterns.js";
import type { BulkFile, BulkSyntax, Members, PlainTest } from "../records/record-source.js";
import { quotePath } from "../staged-data.js";
import type { CsvLayout } from "./csv-layout.js";

/** These cannot be part of a number or a date, so patterns can tell where a field ends. */
const PLAIN_DELIMITER = /^[^\w .:+\\-]$/;
/** A NULL marker that could also be a value as we write it. */
const VALUE_LIKE = /\d|^(?:true|false|nan|-?infinity)$|^[[{]|\\x|["\r\n]/i;

/** CSV in the file's own delimiter and line end, so that plain records can stay as they are. */
export class CsvSyntax implements BulkSyntax {
  /** DuckDB guesses where records start when it reads in parallel, and such breaks can mislead it. */
  hasQuotedLineBreaks = false;
  private readonly delimiter: string;
  private readonly hasPlainRecords: boolean;

  constructor(
    private readonly layout: CsvLayout,
    private readonly options: ReadOptions,
  ) {
    const { nullValue = "" } = options;
    const isOddNull =
      VALUE_LIKE.test(nullValue) || nullValue.includes(layout.delimiter) || nullValue !== nullValue.trim();
    this.hasPlainRecords = PLAIN_DELIMITER.test(layout.delimiter) && !isOddNull;
    this.delimiter = this.hasPlainRecords ? layout.delimiter : ",";
  }

  plainTest(members: Members): PlainTest | undefined {
    if (!this.hasPlainRecords) return undefined;
    const delimiter = escapePattern(this.delimiter);
    const { headerText, lineEnd } = this.layout;
    const notBlank = `(?=[^\\r\\n]*?[^\\s${delimiter}])`;
    // Files that were joined end to end repeat their byte-order marks and headers.
    const notHeader = headerText && members.length > 1 ? `(?!\ufeff|${escapePattern(headerText)})` : "(?!\ufeff)";
    const end = lineEnd === "\r" ? "\\r(?!\\n)" : lineEnd;
    return compileTest((options) => {
      const fields = members.map((member) => (member ? this.fieldPattern(member.column, options) : ""));
      return notBlank + notHeader + fields.join(delimiter) + end;
    });
  }

  writer(members: Members): (row: Tuple) => string {
    const columns = members.map((member) => member && { index: member.index, type: storedType(member.column) });
    const write = (row: Tuple, column: { index: number; type: DataType } | undefined): string => {
      const value = column ? (row[column.index] ?? null) : null;
      if (!column || value === null) return "";
      const text = castableText(value, column.type);
      if (column.type.kind !== "string" && column.type.kind !== "binary" && !isNested(column.type)) return text;
      if (/[\r\n]/.test(text)) this.hasQuotedLineBreaks = true;
      return `"${text.replaceAll('"', '""')}"`;
    };
    return (row) => columns.map((column) => write(row, column)).join(this.delimiter) + this.layout.lineEnd;
  }

  select(members: Members, file: BulkFile): string {
    const bytes = recordBytes(file.longestRecord);
    const settings = [
      `columns = {${members.map((_, at) => `f${at}: 'VARCHAR'`).join(", ")}}`,
      `header = ${file.isOriginal && this.layout.headerText !== ""}`,
      `delim = ${quoteString(this.delimiter)}`,
      `new_line = '${JSON.stringify(this.layout.lineEnd).slice(1, -1)}'`,
      `quote = '"', escape = '"', auto_detect = false, allow_quoted_nulls = false`,
      // Told that lines end in CRLF, DuckDB's strict mode misreads them. Every record has been checked already.
      `strict_mode = ${this.layout.lineEnd !== "\r\n"}`,
      `compression = 'none', hive_partitioning = false, parallel = ${!this.hasQuotedLineBreaks}`,
      `max_line_size = ${bytes}, buffer_size = ${Math.max(8 * 2 ** 20, 2 * bytes)}`,
    ];
    const columns = members.flatMap((member, at) =>
      member ? `${this.conversion(`f${at}`, member.column)} AS ${storedName(member.index)}` : [],
    );
    return `SELECT ${columns.join(", ")} FROM read_csv(${quotePath(file.path)}, ${settings.join(", ")})`;
  }

  private conversion(name: string, column: Column): string {
    const type = storedType(column);
    const { nullValue } = this.options;
    let text = nullValue !== undefined && this.hasPlainRecords ? `nullif(${name}, ${quoteString(nullValue)})` : name;
    if (type.kind === "string") return text;
    if (isNested(type)) text = `CAST(CAST(${text} AS JSON) AS ${jsonType(type)})`;
    else if (type.kind !== "binary") text = `nullif(${text}, '')`;
    const hasCommas = isNumeric(type) && column.shape?.kind === "scalar" && column.shape.spelling.mark === ",";
    return castSql(hasCommas ? `replace(${text}, ',', '.')` : text, type);
  }

  private fieldPattern({ shape }: Column, options: PatternOptions): string {
    const nullText = this.options.nullValue ? `|${escapePattern(this.options.nullValue)}` : "";
    if (shape?.kind !== "scalar") return `(?:${nullText})`;
    if (shape.isInferred && !shape.hasValues) return `(?:|""${nullText})`;
    const type = shape.type();
    if (type.kind === "string") return this.stringPattern();
    const value = plainPattern(shape, options);
    if (value === undefined) return `(?:${nullText})`;
    const needsQuotes = isNumeric(type) && shape.spelling.mark === this.delimiter;
    const bare = needsQuotes ? plainPattern(shape, { wholeOnly: true }) : value;
    return `(?:${bare}|"(?:${value})?"|${nullText})`;
  }

  private stringPattern(): string {
    const others = `${escapePattern(this.delimiter)}\\r\\n"`;
    const inside = '[^"]*(?:""[^"]*)*';
    if (this.options.trim) return `(?:[^${others}\\s][^${others}]*(?<!\\s)|"(?!\\s)${inside}(?<!\\s)"|)`;
    return `(?:${this.layout.skipSpaces ? "(?! )" : ""}[^${others}]*|"${inside}")`;
  }
}
