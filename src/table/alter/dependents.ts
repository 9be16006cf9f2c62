import { clusteringColumns } from "../../log/clustering.js";
import { checkConstraints, invariants, storedPath } from "../../log/properties.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import { operandsOf } from "../../plan/traverse.js";
import { GENERATION, isGenerated } from "../rows/row-rules.js";
import type { Draft } from "../write/draft.js";
import { cannotAlter } from "./columns.js";
import { overlaps, type Path } from "./field-paths.js";

/** Constraints and generated columns are stored as text, which would no longer mean what it did. */
export async function assertUnused(draft: Draft, path: Path, action: string): Promise<void> {
  const { schema, metadata } = draft.layout;
  const rules = [
    ...checkConstraints(metadata.configuration).map(({ name, sql }) => ({ name: `constraint ${name}`, sql })),
    ...invariants(schema),
    ...schema
      .filter(isGenerated)
      .map((field) => ({ name: `generated column "${field.name}"`, sql: String(field.metadata?.[GENERATION]) })),
  ];
  const columns = draft.layout.attributes();
  for (const { name, sql } of rules) {
    const expression = await draft.planner.expression(sql, [{ columns }], `the ${name}`);
    if (pathsIn(expression, columns).some((used) => overlaps(used, path))) {
      throw cannotAlter(path, action, `the ${name} (${sql}) uses it`);
    }
  }
}

/** The writer that clusters the table needs its columns. It knows them by their stored names, so a rename is no harm. */
export function assertNotClustered({ existing, layout }: Draft, path: Path): void {
  const stored = storedPath(layout.schema, path, layout.mode);
  if (stored && clusteringColumns(existing).some((column) => overlaps(column, stored))) {
    throw cannotAlter(path, "drop", "the table is clustered by it");
  }
}

function pathsIn(expression: Expression, columns: readonly Attribute[]): Path[] {
  const own = columnPath(expression, columns);
  return own ? [own] : operandsOf(expression).flatMap((operand) => pathsIn(operand, columns));
}

function columnPath(expression: Expression, columns: readonly Attribute[]): Path | undefined {
  if (expression.kind === "attribute")
    return columns.some(({ id }) => id === expression.id) ? [expression.name] : undefined;
  if (expression.kind !== "field" || expression.input.type.kind !== "struct") return undefined;
  const [parent, field] = [columnPath(expression.input, columns), expression.input.type.fields[expression.index]];
  return parent && field && [...parent, field.name];
}
