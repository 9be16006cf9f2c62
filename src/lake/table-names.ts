import { malformed } from "../core/errors.js";
import { foldName } from "../core/names.js";
import { CATALOG } from "../sql/analyzer/session-values.js";
import { parseTableName } from "../sql/parse.js";

export const DEFAULT_SCHEMA = "default";

/** Each is one folder's name, in any file system and in S3. */
const NAME_PART = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_ -]*(?<! )$/u;
const MOST_NAME_BYTES = 200;

type Named = "schema" | "table" | "job";

/** Both parts are in lower case. */
export interface QualifiedName {
  readonly schema: string;
  readonly name: string;
}

export function isValidName(text: string, what: Named): boolean {
  // Folders that begin with "_" are Varve's own, and Delta's.
  const isReserved = what === "schema" ? text.startsWith("_") : foldName(text) === "_delta_log";
  return NAME_PART.test(text) && Buffer.byteLength(text) <= MOST_NAME_BYTES && !isReserved;
}

export function checkedName(text: string, what: Named): string {
  if (isValidName(text, what)) return foldName(text);
  const start = what === "schema" ? ', not beginning with "_"' : "";
  const rule = `use up to ${MOST_NAME_BYTES} letters, digits, "_", "-" and spaces${start}`;
  throw malformed("INVALID_NAME", `${JSON.stringify(text.slice(0, 300))} cannot name a ${what}: ${rule}`);
}

/** The parts of `name`, `schema.name`, or either with backticks. */
export function splitName(text: string): string[] {
  if (typeof text !== "string") throw malformed("INVALID_NAME", "A table's name must be text");
  return text.includes("`") ? parseTableName(text) : text.split(".");
}

export function qualify(parts: readonly string[], currentSchema = DEFAULT_SCHEMA): QualifiedName {
  const [name = "", schema = currentSchema, catalog = CATALOG, ...more] = [...parts].reverse();
  if (more.length > 0 || foldName(catalog) !== CATALOG) {
    throw malformed("INVALID_NAME", `"${parts.join(".")}" cannot name a table: use name or schema.name`);
  }
  return { schema: checkedName(schema, "schema"), name: checkedName(name, "table") };
}

/** The path in delta.`/some/path`. */
export function pathIn(parts: readonly string[]): string | undefined {
  const [format = "", path] = parts;
  return parts.length === 2 && foldName(format) === "delta" && path?.includes("/") ? path : undefined;
}
