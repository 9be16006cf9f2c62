import { malformed, required } from "../../core/errors.js";
import { firstRepeatedName, quoteName, sameName } from "../../core/names.js";
import { arrayOf, type DataType, type Field, field, mapOf, structOf, VOID } from "../../core/types.js";
import type { Attribute } from "../../plan/expression.js";
import { nullOf } from "../../plan/expressions.js";
import type { Relation } from "../../plan/relation.js";
import { castTo } from "../../plan/typing/cast.js";
import { aliasSyntax, callSyntax, type ExpressionSyntax, typedSyntax } from "../../sql/syntax/expression.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import type { InsertStatement, PartitionSpec, Written } from "../../sql/syntax/statement.js";
import { append } from "../../table/append.js";
import { columnNamed, TableLayout } from "../../table/layout.js";
import { overwrite } from "../../table/overwrite.js";
import { Source } from "../../table/write/source.js";
import { AUTO_MERGE, OVERWRITE_MODE } from "../settings.js";
import { counts, type StatementRun, written } from "./statement-run.js";
import { existingTable } from "./targets.js";

/** A partition column that the statement gives a value. */
interface FixedColumn {
  readonly field: Field;
  readonly value: Written<ExpressionSyntax>;
}

export async function insert(statement: InsertStatement, run: StatementRun): Promise<Relation> {
  const { table, snapshot } = await existingTable(statement.table, run);
  const layout = TableLayout.of(snapshot.metadata);
  const { settings } = run.session;
  const options = { ...run.write, mergeSchema: settings.is(AUTO_MERGE, "true") };
  const fixed = fixedColumns(statement.partition, layout);
  const source = new Source(insertedRows(statement, layout, fixed, options.mergeSchema));
  const isDynamic = statement.overwrite && settings.is(OVERWRITE_MODE, "dynamic");
  const replaced = isDynamic
    ? ({ partitionOverwrite: "dynamic" } as const)
    : { replaceWhere: statement.replaceWhere ?? partitionCondition(fixed) };
  const write =
    statement.overwrite || statement.replaceWhere
      ? overwrite(table, run.work, source, { ...options, ...replaced })
      : append(table, run.work, source, options);
  const { metrics } = await written(run, write);
  return counts({ num_affected_rows: metrics.inserted, num_inserted_rows: metrics.inserted });
}

export function fixedColumns(partition: PartitionSpec | undefined, layout: TableLayout): FixedColumn[] {
  return (partition ?? []).flatMap(({ column, value }) => {
    const field = columnNamed(layout.partitionFields, column, "The table's partitioning");
    return value ? [{ field, value }] : [];
  });
}

/** Holds for the rows of the partitions with these values. Undefined when that is all of them. */
export function partitionCondition(fixed: readonly FixedColumn[]): Written<ExpressionSyntax> | undefined {
  if (fixed.length === 0) return undefined;
  const terms = fixed.map(({ field: { name, type }, value }) =>
    callSyntax("<=>", [
      { kind: "column", name: [name] },
      { kind: "cast", input: value.syntax, type, mode: "ansi" },
    ]),
  );
  const text = fixed.map(({ field, value }) => `${quoteName(field.name)} <=> ${value.text}`).join(" AND ");
  return { syntax: callSyntax("and", terms), text };
}

/** The query's rows, under the names of the columns that they go to. */
function insertedRows(
  statement: InsertStatement,
  layout: TableLayout,
  fixed: readonly FixedColumn[],
  mayAddColumns: boolean,
): QuerySyntax {
  const listed = statement.columns?.map((name) => layout.field(name));
  const targets = listed ?? layout.schema.filter((field) => !fixed.some((column) => column.field === field));
  const repeated = firstRepeatedName([...targets, ...fixed.map(({ field }) => field)].map(({ name }) => name));
  if (repeated !== undefined) throw malformed("COLUMN_ALREADY_EXISTS", `INSERT names ${quoteName(repeated)} twice`);
  const byPosition = (columns: readonly Attribute[]): ExpressionSyntax[] => {
    if (columns.length < targets.length || (columns.length > targets.length && (listed || !mayAddColumns))) {
      const names = targets.map(({ name }) => quoteName(name)).join(", ");
      const message = `INSERT gives ${columns.length} columns, but needs ${targets.length}: ${names}`;
      throw malformed("INSERT_COLUMN_ARITY_MISMATCH", message);
    }
    return columns.map((column, index) => {
      const { name, type } = targets[index] ?? column;
      return aliasSyntax(typedSyntax(castTo(column, withFieldNames(column.type, type))), name);
    });
  };
  const constants = fixed.map(({ field, value }) => aliasSyntax(value.syntax, field.name));
  return {
    kind: "deferred",
    inputs: [withDefaults(statement.query)],
    expand({ query, columns }) {
      const items = statement.byName ? columns.map((column) => typedSyntax(column)) : byPosition(columns);
      return { kind: "select", input: query, items: [...items, ...constants] };
    },
  };
}

/** As in Spark, the fields of a struct go by position too. */
function withFieldNames(type: DataType, like: DataType): DataType {
  if (type.kind === "array" && like.kind === "array") return arrayOf(withFieldNames(type.element, like.element));
  if (type.kind === "map" && like.kind === "map") {
    return mapOf(withFieldNames(type.key, like.key), withFieldNames(type.value, like.value));
  }
  if (type.kind !== "struct" || like.kind !== "struct" || type.fields.length !== like.fields.length) return type;
  return structOf(
    like.fields.map((other, index) => field(other.name, withFieldNames(required(type.fields[index]).type, other.type))),
  );
}

/** A table that Varve can write has no column defaults, so DEFAULT is NULL. */
function withDefaults(query: QuerySyntax): QuerySyntax {
  if (query.kind !== "values") return query;
  const cell = (given: ExpressionSyntax): ExpressionSyntax =>
    given.kind === "column" && sameName(given.name.join("."), "default") ? typedSyntax(nullOf(VOID), given.at) : given;
  return { ...query, rows: query.rows.map((row) => row.map(cell)) };
}
