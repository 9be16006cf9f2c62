import { required } from "../../../core/errors.js";
import { BIGINT, containsType, type DataType, type Field, isFloating, STRING } from "../../../core/types.js";
import type { Value } from "../../../core/values.js";
import type { Attribute, Expression } from "../../../plan/expression.js";
import type { ScanColumn } from "../../../plan/relation.js";
import { estimatedRows } from "../../estimates.js";
import { printLiteral } from "../expressions/print-expression.js";
import { columnName, duckdbType, literalPattern, quoteString } from "../sql-text.js";
import type { FileRun, OpenScan, PrintContext, ScanPart, Wanted } from "./context.js";
import { select } from "./selects.js";
import { skipBitmaps } from "./skipped-rows.js";
import { fromStored, storedType } from "./stored-form.js";

export type ScanContext = Pick<PrintContext, "scan" | "bind">;

/** Past this, a list is bound instead of printed. */
const PRINTED_ITEMS = 16;
/** DuckDB guesses that a filter it cannot judge keeps a fifth of the rows. */
const GUESSED_SELECTIVITY = 5;
/** A file with more rows than this has several row groups to share out. */
const ROWS_WORTH_THREADS = 250_000;
const COMPARISONS = new Set(["=", "<", "<=", ">", ">="]);

/** Prints one call of `read_parquet`. */
export class ScanPrinter {
  /** A column that is read twice is declared once. */
  private readonly stored = new Map<string, { alias: string; field: Field }>();

  constructor(
    private readonly scan: ScanPart,
    private readonly open: Omit<OpenScan, "runs"> & Pick<FileRun, "types">,
    private readonly context: ScanContext,
  ) {}

  print({ conditions, semiJoin }: Wanted): string {
    const columns = this.scan.output.map(
      (attribute, at) => `${this.value(required(this.scan.columns[at]), attribute)} AS ${columnName(attribute)}`,
    );
    const [range, skips] = [this.rangeTests(), this.skipTests()];
    const tests = [...conditions.flatMap((condition) => this.bareTest(condition)), ...range];
    if (!semiJoin || skips.length === 0) {
      return selectWhere(columns, this.source(range.length + skips.length > 0), [...tests, ...skips]);
    }
    const stored = selectWhere([...columns, "file_index", "file_row_number"], this.source(range.length > 0), tests);
    // The offset keeps DuckDB from moving the tests back below the join.
    return selectWhere(this.scan.output.map(columnName), `(SELECT * FROM (${stored}) ${semiJoin} OFFSET 0)`, skips);
  }

  private source(filtered: boolean): string {
    const fields = [...this.stored.values()];
    const entries = fields.map(({ alias, field }) =>
      schemaEntry(this.identify(field), alias, storedType(this.typeOf(field), this.isZoned(field))),
    );
    const rows = Math.max(1, Math.round(estimatedRows(this.scan) * (filtered ? GUESSED_SELECTIVITY : 1)));
    const paths = this.isListedTwice() ? [...this.open.paths, ...this.open.paths] : this.open.paths;
    const options = [
      this.list(paths.map(literalPattern), STRING),
      `schema = MAP {${entries.join(", ") || schemaEntry("''", "absent", "BOOLEAN")}}`,
      "hive_partitioning = false",
      `explicit_cardinality = ${rows}`,
      // Parquet's statistics leave NaN out, though it is the greatest value.
      `can_have_nan = ${fields.some(({ field }) => containsType(field.type, isFloating))}`,
    ];
    return `read_parquet(${options.join(", ")})`;
  }

  private identify(field: Field): string {
    return this.scan.matchBy === "id" ? String(required(field.fieldId, "a field id")) : quoteString(field.name);
  }

  private typeOf(field: Field): DataType {
    return this.open.types.get(field.name) ?? field.type;
  }

  private isZoned(field: Field): boolean {
    return !this.open.unzoned.has(field.name);
  }

  private alias(field: Field): string {
    const key = this.identify(field);
    const entry = this.stored.get(key) ?? { alias: `p${this.stored.size}`, field };
    this.stored.set(key, entry);
    return entry.alias;
  }

  private value(column: ScanColumn, attribute: Attribute): string {
    switch (column.kind) {
      case "stored": {
        const value = fromStored(this.alias(column.field), this.typeOf(column.field), this.isZoned(column.field));
        if (this.open.unfiltered?.has(column.field.name)) return `(CASE WHEN ${value} IS NOT NULL THEN ${value} END)`;
        // DuckDB would look a bare column's value up in Bloom filters by its bits, and so miss -0.0 for 0.0.
        return isFloating(column.field.type) ? `(${value} * 1)` : value;
      }
      case "constant": {
        const values = this.scan.files.map((file) => file.constants[column.index] ?? null);
        return this.perFile(values, attribute.type);
      }
      case "file-index":
        return `CAST(file_index AS INTEGER) + ${this.scan.firstFileIndex ?? 0}`;
      case "row-position":
        return "file_row_number";
    }
  }

  private perFile(values: readonly Value[], type: DataType): string {
    const first = values[0] ?? null;
    if (values.every((value) => Object.is(value, first))) return typedLiteral(first, type);
    return `list_extract(${this.list(values, type)}, CAST(file_index AS BIGINT) + 1)`;
  }

  private list(values: readonly Value[], element: DataType): string {
    if (values.length <= PRINTED_ITEMS) return `[${values.map((value) => typedLiteral(value, element)).join(", ")}]`;
    return `CAST(${this.context.bind({ kind: "list", element, values })} AS ${duckdbType(element)}[])`;
  }

  private rangeTests(): string[] {
    const { range } = this.scan;
    const rows = range ? [`file_row_number >= ${range.start}`, `file_row_number < ${range.end}`] : [];
    return this.isListedTwice() ? ["file_index = 0", ...rows] : rows;
  }

  /** Given a schema, DuckDB reads a lone file with one thread. A second mention, which is never read, frees the rest. */
  private isListedTwice(): boolean {
    return this.scan.files.length === 1 && estimatedRows(this.scan) > ROWS_WORTH_THREADS;
  }

  /** A test of one bit keeps the rows in order and costs less than an anti join. */
  private skipTests(): string[] {
    return skipBitmaps(this.scan.files).map(({ bytes, shifts, lowest, highest }) => {
      const [shift, low, high] = [shifts, lowest, highest].map((values) => this.perFile(values, BIGINT));
      const place = `least(greatest(file_row_number + ${shift}, ${low}), ${high})`;
      return `get_bit(CAST(${this.context.bind({ kind: "bits", bytes })} AS BIT), CAST(${place} AS INTEGER)) = 0`;
    });
  }

  /** DuckDB skips row groups only by a test of the bare column, which timestamps and floats are hidden behind. */
  private bareTest(condition: Expression): string[] {
    if (condition.kind !== "call") return [];
    const operands = condition.args.map((operand) => this.bareOperand(operand));
    if (operands.includes(undefined) || !condition.args.some((operand) => operand.kind === "attribute")) return [];
    if (condition.name === "isnull") return [`${operands[0]} IS NULL`];
    if (condition.name === "isnotnull") return [`${operands[0]} IS NOT NULL`];
    return COMPARISONS.has(condition.name) ? [operands.join(` ${condition.name} `)] : [];
  }

  private bareOperand(operand: Expression): string | undefined {
    const isTimestamp = operand.type.kind === "timestamp";
    if (!isTimestamp && !isFloating(operand.type)) return undefined;
    if (operand.kind === "literal") {
      if (isTimestamp) return `make_timestamptz(CAST(${operand.value ?? "NULL"} AS BIGINT))`;
      // Zero and NaN each have several patterns of bits.
      return operand.value ? typedLiteral(operand.value, operand.type) : undefined;
    }
    if (operand.kind !== "attribute") return undefined;
    const column = this.scan.columns[this.scan.output.findIndex((attribute) => attribute.id === operand.id)];
    return column?.kind === "stored" && this.isZoned(column.field) ? this.alias(column.field) : undefined;
  }
}

function selectWhere(items: readonly string[], from: string, tests: readonly string[]): string {
  return `${select(items)} FROM ${from}${tests.length > 0 ? ` WHERE ${tests.join(" AND ")}` : ""}`;
}

function schemaEntry(identifier: string, alias: string, type: string): string {
  return `${identifier}: {'name': '${alias}', 'type': ${quoteString(type)}, 'default_value': NULL}`;
}

export function typedLiteral(value: Value, type: DataType): string {
  return `CAST(${printLiteral(value, type)} AS ${duckdbType(type)})`;
}
