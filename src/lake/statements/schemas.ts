import { conflict, malformed, unsupported } from "../../core/errors.js";
import type { Relation } from "../../plan/relation.js";
import type { Name } from "../../sql/syntax/statement.js";
import { tableNames } from "../list-tables.js";
import { existingSchema, type StoredSchema, schemaExists, schemaNamed, schemaRecord } from "../schemas.js";
import { DEFAULT_SCHEMA } from "../table-names.js";
import { storedViewNames, viewRecord } from "../views/stored-views.js";
import { GLOBAL_SCHEMA } from "../views/view.js";
import { NO_ANSWER, type StatementOf, type StatementRun } from "./statement-run.js";

export async function createSchema(
  statement: StatementOf<"create-schema">,
  { catalog }: StatementRun,
): Promise<Relation> {
  const schema = schemaNamed(statement.name);
  if (schema === GLOBAL_SCHEMA) throw malformed("INVALID_NAME", `The schema ${schema} is kept for temporary views`);
  if (statement.location !== undefined) throw unsupported("A schema's LOCATION");
  const isThere = await schemaExists(catalog, schema);
  await schemaRecord(catalog, schema).update((current) => {
    if (!current && !isThere)
      return { comment: statement.comment, properties: Object.fromEntries(statement.properties) };
    if (statement.ifNotExists) return current;
    throw conflict("SCHEMA_ALREADY_EXISTS", `The schema ${schema} already exists`, { schema });
  });
  return NO_ANSWER;
}

export async function changeSchema(
  name: Name,
  { catalog }: StatementRun,
  change: (schema: StoredSchema) => StoredSchema,
): Promise<Relation> {
  await schemaRecord(catalog, await existingSchema(catalog, name)).update((current) =>
    change(current ?? { properties: {} }),
  );
  return NO_ANSWER;
}

export function alterSchema({ name, properties }: StatementOf<"alter-schema">, run: StatementRun): Promise<Relation> {
  const added = Object.fromEntries(properties);
  return changeSchema(name, run, (schema) => ({ ...schema, properties: { ...schema.properties, ...added } }));
}

/** Files in the schema's folder that belong to no table stay. */
export async function dropSchema(statement: StatementOf<"drop-schema">, { catalog }: StatementRun): Promise<Relation> {
  if (statement.ifExists && !(await schemaExists(catalog, schemaNamed(statement.name)))) return NO_ANSWER;
  const schema = await existingSchema(catalog, statement.name);
  if (schema === DEFAULT_SCHEMA) throw unsupported("Dropping the default schema");
  const [tables, views] = [await tableNames(catalog, schema), await storedViewNames(catalog, schema)];
  const [first] = [...tables, ...views];
  if (first !== undefined && !statement.cascade) {
    const message = `The schema ${schema} holds ${first}: drop what is in it first, or add CASCADE`;
    throw conflict("SCHEMA_NOT_EMPTY", message, { schema });
  }
  for (const name of views) await viewRecord(catalog, { schema, name }).update(() => undefined);
  for (const name of tables) await catalog.drop([schema, name]);
  await schemaRecord(catalog, schema).update(() => undefined);
  return NO_ANSWER;
}
