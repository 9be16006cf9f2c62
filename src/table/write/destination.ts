// Makes a table ready for incoming rows: creates it, or widens its schema, and lines the rows up with its columns.
import { malformed, refused, required, VarveError } from "../../core/errors.js";
import { findByName, sameName } from "../../core/names.js";
import { parseFields, parseType } from "../../core/type-text.js";
import type { Field } from "../../core/types.js";
import { defineTable } from "../../log/table-definition.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import type { Relation } from "../../plan/relation.js";
import { bind, project } from "../../plan/relations.js";
import type { TableLayout } from "../layout.js";
import { unknownColumn } from "../rows/assign.js";
import { withColumns } from "../rows/evolve-schema.js";
import { GENERATION } from "../rows/row-rules.js";
import type { Draft } from "./draft.js";
import { warnOfUnversionedRows } from "./kept-history.js";
import { declarationsIn, withLengthLimit } from "./length-limits.js";
import type { ColumnDefinition, CreateOptions, LoadOptions } from "./options.js";

export function declaredFields(schema: NonNullable<CreateOptions["schema"]>): Field[] {
  if (typeof schema !== "string") return schema.map(declaredField);
  const declarations = declarationsIn(schema);
  return parseFields(schema).map((field, index) => withLengthLimit(field, required(declarations[index])));
}

function declaredField({ name, type, nullable = true, comment, generatedAs }: ColumnDefinition): Field {
  const metadata = {
    ...(comment !== undefined && { comment }),
    ...(generatedAs !== undefined && { [GENERATION]: generatedAs }),
  };
  try {
    return withLengthLimit({ name, type: parseType(type), nullable, metadata }, type);
  } catch (error) {
    if (!(error instanceof VarveError)) throw error;
    throw malformed(error.code, `In the column "${name}": ${error.message}`, { column: name });
  }
}

/** The columns of a table made for these rows: those declared, and then the rest as they come. */
export function newSchema(incoming: readonly Attribute[], { schema, mergeSchema }: LoadOptions): readonly Field[] {
  const declared = schema === undefined ? [] : declaredFields(schema);
  const fields = schema === undefined || mergeSchema ? withColumns(declared, incoming) : declared;
  if (fields.length > 0) return fields;
  throw refused("EMPTY_SCHEMA", "There are no rows to take a new table's columns from: send some, or give a schema");
}

export function prepareTable(draft: Draft, incoming: readonly Attribute[], options: LoadOptions): void {
  if (draft.base) prepareExisting(draft, incoming, options);
  else createWith(draft, newSchema(incoming, options), options);
  warnOfUnversionedRows(draft, incoming);
}

export function createWith(draft: Draft, schema: readonly Field[], { partitionBy, properties }: CreateOptions): void {
  draft.define({ schema, partitionColumns: partitionBy, configuration: properties });
}

export function prepareExisting(draft: Draft, incoming: readonly Attribute[], options: LoadOptions): void {
  const { schema } = draft.layout;
  checkPartitioning(draft.layout, options.partitionBy);
  for (const [key, value] of Object.entries(options.properties ?? {})) {
    if (hasProperty(draft, key, value)) continue;
    draft.warnings.add(`The property ${key} was not set: a write sets properties only on a table that it creates`);
  }
  if (!options.mergeSchema) return;
  const declared = options.schema === undefined ? [] : declaredFields(options.schema);
  const widened = withColumns(withDeclared(schema, declared), incoming);
  if (widened !== schema) draft.define({ schema: widened });
}

/** Whether setting it would change nothing: a property has many spellings, and some only ask for a protocol. */
function hasProperty({ existing, work }: Draft, key: string, value: string): boolean {
  const { configuration } = existing.metadata;
  if (configuration[key] === String(value)) return true;
  try {
    const set = defineTable(existing, { configuration: { ...configuration, [key]: value } }, work.runtime);
    return set.metadata === existing.metadata && set.protocol === existing.protocol;
  } catch (error) {
    if (error instanceof VarveError) return false;
    throw error;
  }
}

/** An added column keeps its comment and length, but is neither NOT NULL nor generated: the old rows hold NULL. */
function withDeclared(schema: readonly Field[], declared: readonly Field[]): readonly Field[] {
  const widened = withColumns(schema, declared);
  if (widened === schema) return schema;
  return widened.map((field, index) => {
    const { [GENERATION]: _, ...metadata } = findByName(declared, field.name)?.metadata ?? {};
    return index < schema.length ? field : { ...field, metadata };
  });
}

function checkPartitioning({ metadata }: TableLayout, asked: readonly string[] | undefined): void {
  const actual = metadata.partitionColumns;
  if (!asked?.length || (asked.length === actual.length && asked.every((name, at) => sameName(name, actual[at] ?? ""))))
    return;
  const state = actual.length > 0 ? `is partitioned by ${actual.join(", ")}` : "is not partitioned";
  throw refused("PARTITIONING_MISMATCH", `partitionBy asks for ${asked.join(", ")}, but the table ${state}`);
}

/** The table's column for each incoming one. */
export function matchColumns(layout: TableLayout, incoming: readonly Attribute[]): Map<Field, Attribute> {
  return new Map(
    incoming.map((column) => {
      const field = findByName(layout.schema, column.name);
      if (!field) throw unknownColumn(column.name);
      return [field, column];
    }),
  );
}

/** A relation with one column for each value. `input` itself when that changes nothing. */
export function selectRow(
  input: Relation,
  names: readonly { name: string }[],
  values: readonly Expression[],
): Relation {
  const isSame = values.length === input.output.length && values.every((value, index) => value === input.output[index]);
  return isSame
    ? input
    : project(
        input,
        values.map((value, index) => bind(names[index]?.name ?? "extra", value)),
      );
}

/** The rows with the table's columns, in its order and types. */
export async function conformRows(draft: Draft, rows: Relation): Promise<Relation> {
  const { layout } = draft;
  return selectRow(rows, layout.schema, (await draft.rules()).complete(matchColumns(layout, rows.output)));
}
