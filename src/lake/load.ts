// Brings a caller's data to a write: stages it, runs the write, and cleans up.
import { malformed } from "../core/errors.js";
import type { Limits } from "../core/limits.js";
import { findByName } from "../core/names.js";
import { formatType } from "../core/type-text.js";
import type { Field } from "../core/types.js";
import { DataFrame } from "../dataframe/data-frame.js";
import type { ExpectedColumns, Input } from "../formats/input.js";
import { parseReadOptions, type ReadOptions } from "../formats/read-options.js";
import type { Snapshot } from "../log/snapshot.js";
import { parseStatements } from "../sql/parse.js";
import { sqlError } from "../sql/syntax/position.js";
import type { QuerySyntax } from "../sql/syntax/query.js";
import { parseLocation } from "../storage/location.js";
import { tableQuery } from "../table/select-rows.js";
import type { StoredTable } from "../table/stored-table.js";
import { declaredFields } from "../table/write/destination.js";
import type { LoadOptions, WriteResult } from "../table/write/options.js";
import { earlierCommit } from "../table/write/repeats.js";
import { Source } from "../table/write/source.js";
import type { Work } from "../table/write/work.js";
import { checkSqlLength } from "./options/check-options.js";
import type { Session } from "./session.js";
import { splitName } from "./table-names.js";

/** The rows of a write. */
export type Data =
  | Iterable<object>
  | AsyncIterable<object>
  | DataFrame
  /** A file or a folder, or several, in the lake or an allowed root. A relative path is relative to the lake. */
  | ({
      readonly path: string | readonly string[] /** Where `col=value` folders start. */;
      readonly base?: string;
    } & ReadOptions)
  | { readonly table: string }
  | { readonly sql: string }
  /** The bytes of a file. `name` helps to tell its format. */
  | { readonly stream: AsyncIterable<Uint8Array>; readonly contentType?: string; readonly name?: string };

export interface Load<Metrics> {
  readonly name: readonly string[];
  readonly data: Data;
  readonly options: LoadOptions;
  /** The types that text is read in. Default: the table's, or else the declared ones. */
  expected?(snapshot: Snapshot | undefined): ExpectedColumns | undefined;
  write(table: StoredTable, work: Work, source: Source): Promise<WriteResult<Metrics>>;
}

export function load<Metrics>(session: Session, request: Load<Metrics>): Promise<WriteResult<Metrics>> {
  const { name, data, options } = request;
  return session.operate(options, async (work) => {
    const given = inputOf(session, data);
    const { table, snapshot } = await session.findForWriting(name);
    if ("query" in given) return request.write(table, work, new Source(given.query));

    // A repeat needs no data, and its file may be gone by now.
    const earlier = snapshot && earlierCommit(snapshot, options, work.runtime.now());
    if (earlier && given.input.kind === "locations") return request.write(table, work, new Source(undefined));
    const expected = request.expected ? request.expected(snapshot) : expectedColumns(snapshot?.schema, options);
    const readOptions = { ...parseReadOptions(options), ...given.readOptions };
    const staged = await session.services.inputs.stage(given.input, readOptions, expected, work.signal);
    try {
      const result = await request.write(table, work, new Source(staged));
      if (result.replayed) return result;
      const inferred = staged.inferred
        .filter((field) => !findByName(snapshot?.schema ?? [], field.name))
        .map((field) => ({ name: field.name, type: formatType(field.type) }));
      const addsColumns = inferred.length > 0 && (!snapshot || options.mergeSchema || !expected);
      return { ...result, warnings: [...staged.warnings, ...result.warnings], ...(addsColumns && { inferred }) };
    } finally {
      await staged.release().catch(() => {});
    }
  });
}

export function expectedColumns(
  existing: readonly Field[] | undefined,
  { schema }: LoadOptions,
): ExpectedColumns | undefined {
  const declared = schema === undefined ? [] : declaredFields(schema);
  const fields = [...(existing ?? []), ...declared.filter(({ name }) => !findByName(existing ?? [], name))];
  return fields.length > 0 ? { fields, strict: true } : undefined;
}

/** The text of `{sql}`, which may end with a semicolon as any statement may. */
export function sourceQuery(sql: string, limits: Limits): QuerySyntax {
  const [first, second] = parseStatements(checkSqlLength(sql, limits));
  if (first?.kind === "query" && !second) return first.query;
  const fault = first?.kind === "query" ? second : first;
  throw sqlError("PARSE_SYNTAX_ERROR", "A source must be one query, such as a SELECT", fault?.at);
}

function inputOf(session: Session, data: Data): { query: QuerySyntax } | { input: Input; readOptions?: ReadOptions } {
  const { storage, limits } = session.services;
  if (data instanceof DataFrame) return { query: data.queryIn(session) };
  if (typeof data === "object" && data !== null) {
    if (Symbol.iterator in data || Symbol.asyncIterator in data) return { input: { kind: "rows", rows: data } };
    if ("stream" in data) return { input: { ...data, kind: "stream" } };
    if ("table" in data) return { query: tableQuery(splitName(data.table)) };
    if ("sql" in data) return { query: sourceQuery(data.sql, limits) };
    if ("path" in data) {
      const locations = [data.path].flat().map((path) => parseLocation(path, storage.lake));
      const base = data.base === undefined ? undefined : parseLocation(data.base, storage.lake);
      return { input: { kind: "locations", locations, base }, readOptions: parseReadOptions(data) };
    }
  }
  throw malformed(
    "INVALID_SOURCE",
    "The data must be a list of rows, a DataFrame, or one of {path}, {table}, {sql} and {stream}",
  );
}
