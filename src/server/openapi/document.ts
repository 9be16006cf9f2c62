// The OpenAPI document is made from the definitions that serve the routes, so the two cannot differ.
import { RESULT_CONTENT_TYPES } from "../../formats/output/encode-result.js";
import type { OptionSchema } from "../../lake/options/option-schemas.js";
import { optionsOf } from "../api.js";
import { mediaType } from "../media-type.js";
import { SOURCE } from "../request/source.js";
import type { Answer, Route } from "../route.js";
import { VERSION } from "../settings.js";
import { RESULT, SHARED_SCHEMAS, schemaRef } from "./answers.js";
import { ERROR_RESPONSES, errorsOf } from "./errors.js";

const OVERVIEW = `Delta Lake tables, MERGE and SCD Type 2 history on a folder, MinIO or S3.

**Options** go in a JSON object in the body, or in the query string, where lists are comma-separated or repeated and
objects are JSON text. An unknown option is refused. Conditions and expressions are Spark SQL.

**Data** is \`rows\` or \`source\` in that object, or else the body itself: CSV, TSV, NDJSON, a JSON array, Parquet, Arrow
or xlsx, gzipped if you like. With no useful content type, the format is detected.

**Errors** are problem documents with a stable \`code\`. A result that fails after its first byte breaks the connection.`;

const TAGS = {
  Tables: "Create, list, describe and drop",
  Writing: "Each write is one commit or none",
  Reading: "Rows, commits and changes, at any version",
  SCD2: "Type 2 slowly changing dimensions",
  SQL: "Spark SQL and its sessions",
  Maintenance: "Schema changes, compaction and clean-up",
  Uploads: "Put a file in the lake, then load from it",
  Jobs: "Stored loads, on a schedule or on request",
  Service: "Health, metrics and this document",
};
const PATH_PARAMETERS: Readonly<Record<string, { description: string; example?: string }>> = {
  table: { description: "name or schema.name, in any case", example: "silver.customers" },
  id: { description: "As given when it was made" },
  name: { description: "The job's name", example: "nightly" },
  file: { description: "From the URL" },
};
const BYTES = { schema: { type: "string", format: "binary" } };
const OTHER_FORMATS = Object.fromEntries(
  Object.values(RESULT_CONTENT_TYPES).flatMap((type) =>
    type === RESULT_CONTENT_TYPES.json ? [] : [[mediaType(type), BYTES]],
  ),
);
const ROWS = { type: "array", items: { type: "object" }, description: "An object for each row" };

export function openApiDocument(routes: readonly Route<unknown>[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    const path = route.path.replace(/:(\w+)/g, "{$1}");
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route) };
  }
  return {
    openapi: "3.1.0",
    info: { title: "Varve", version: VERSION, description: OVERVIEW },
    tags: Object.entries(TAGS).map(([name, description]) => ({ name, description })),
    paths,
    components: {
      schemas: { ...SHARED_SCHEMAS, Source: SOURCE },
      responses: ERROR_RESPONSES,
      securitySchemes: {
        read: { type: "http", scheme: "bearer", description: "VARVE_READ_TOKEN, if one is set" },
        write: { type: "http", scheme: "bearer", description: "VARVE_TOKEN, if one is set" },
      },
    },
  };
}

function operationOf(route: Route<unknown>): object {
  const { id, tag, summary, description, access, answer } = route;
  const requestBody = requestBodyOf(route);
  return {
    operationId: id,
    tags: [tag],
    summary,
    description,
    security: { open: [], read: [{ write: [] }, { read: [] }], write: [{ write: [] }] }[access],
    parameters: parametersOf(route),
    ...(requestBody && { requestBody }),
    responses: { ...(answer === "result" ? resultResponse() : responseOf(answer)), ...errorsOf(route) },
  };
}

const hasJsonBody = ({ method, takes, options }: Route<unknown>): boolean =>
  (method === "POST" || method === "PUT") && takes !== "bytes" && options !== undefined;

function parametersOf(route: Route<unknown>): object[] {
  const { properties: { idempotencyKey, ...options } = {}, required = [] } = optionsOf(route);
  const inPath = [...route.path.matchAll(/:(\w+)/g)].map(([, name = ""]) => ({
    ...{ name, in: "path", required: true, schema: { type: "string" } },
    ...PATH_PARAMETERS[name],
  }));
  const header = idempotencyKey ? [parameterOf("Idempotency-Key", "header", idempotencyKey)] : [];
  // Where there is a JSON body, the query string matters only when the body is data.
  const isAlone = !hasJsonBody(route);
  const inQuery = Object.entries(isAlone || route.takes === "data" ? options : {}).map(([name, schema]) => ({
    ...parameterOf(name, "query", schema, isAlone ? route.example?.[name] : undefined),
    required: isAlone && required.includes(name),
  }));
  return [...inPath, ...header, ...inQuery];
}

/** Objects are declared as the JSON text that they travel as: tools would otherwise make up a value for each. */
function parameterOf(name: string, place: string, option: OptionSchema, example?: unknown): object {
  const choices = option.anyOf ?? [option];
  const isJson = choices.some(({ type, items }) => type === "object" || items?.type === "object");
  const list = choices.find(({ items }) => items?.type === "string");
  const schema = isJson ? { type: "string" } : { ...(list ?? option), description: undefined };
  const description = isJson ? `${option.description} (JSON text, as in the body)` : option.description;
  return { name, in: place, description, schema, example: isJson ? JSON.stringify(example) : example };
}

function requestBodyOf(route: Route<unknown>): object | undefined {
  const { takes, example } = route;
  if (takes === "bytes") return { required: true, content: { "application/octet-stream": BYTES } };
  if (!hasJsonBody(route)) return undefined;
  const options = optionsOf(route);
  if (takes !== "data") {
    const bare = takes === "sql" && { "application/sql": { schema: { type: "string" }, example: "SHOW TABLES" } };
    return { required: "required" in options, content: { "application/json": { schema: options, example }, ...bare } };
  }
  const properties = { rows: ROWS, source: { $ref: "#/components/schemas/Source" }, ...options.properties };
  return {
    required: true,
    description: "An object of options with rows or source; or the data itself, with options in the query string",
    content: {
      "application/json": { schema: { oneOf: [{ ...options, properties }, ROWS] }, example },
      "text/tab-separated-values": BYTES,
      ...OTHER_FORMATS,
      "application/octet-stream": BYTES,
    },
  };
}

function resultResponse(): object {
  const content = { "application/json": { schema: schemaRef("Result"), example: RESULT }, ...OTHER_FORMATS };
  return { 200: { description: "The rows, streamed", content } };
}

function responseOf({ status = 200, description, contentType = "application/json", example, schema }: Answer): object {
  if (example === undefined) return { [status]: { description } };
  return {
    [status]: { description, content: { [mediaType(contentType)]: { schema: schema ?? shapeOf(example), example } } },
  };
}

/** The types of an example's members. Other members are allowed, since answers gain them over time. */
function shapeOf(example: unknown): object {
  if (example === null || example === undefined) return {};
  if (Array.isArray(example)) return { type: "array", items: shapeOf(example[0]) };
  if (typeof example !== "object") return { type: Number.isInteger(example) ? "integer" : typeof example };
  // A key's columns are the table's own.
  const shapes = Object.entries(example).map(([name, member]) => [name, shapeOf(name === "key" ? {} : member)]);
  return { type: "object", properties: Object.fromEntries(shapes) };
}
