import { quoteName } from "../../core/names.js";
import { DataFrame } from "../../dataframe/data-frame.js";
import type { SaveRequest, SaveResult, SaveTable } from "../../dataframe/io/requests.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import { parseLocation } from "../../storage/location.js";
import { Source } from "../../table/write/source.js";
import { createNamedTable } from "../create-table.js";
import { type Session, WARNINGS } from "../session.js";
import { AUTO_MERGE, OVERWRITE_MODE } from "../settings.js";
import { insert } from "../statements/insert.js";
import { Table } from "../table.js";
import { splitName } from "../table-names.js";
import { writeFiles } from "./write-files.js";

/** Does what a DataFrame's writer asks. */
export async function save(session: Session, query: QuerySyntax, request: SaveRequest): Promise<SaveResult> {
  const result = await write(session, query, request);
  return { warnings: result?.warnings ?? [] };
}

async function write(session: Session, query: QuerySyntax, request: SaveRequest): Promise<SaveResult | undefined> {
  const usual = session.settings.is(OVERWRITE_MODE, "dynamic") ? "dynamic" : "static";
  if (request.kind === "files") {
    const partitionOverwrite = request.partitionOverwrite ?? usual;
    await session.operate({}, (work) => writeFiles(query, { ...request, partitionOverwrite }, session.services, work));
    return undefined;
  }
  const { target, mode } = request;
  const name =
    "name" in target ? splitName(target.name) : ["delta", parseLocation(target.path, session.services.storage.lake)];
  if (request.isInsert) return insertInto(session, name, query, mode === "overwrite");

  const { mergeSchema = session.settings.is(AUTO_MERGE, "true"), replaceWhere, overwriteSchema } = request.options;
  const exists = (await session.find(name)).snapshot !== undefined;
  const properties = { ...(!exists && session.settings.newTableProperties()), ...request.options.properties };
  const options = { ...request.options, mergeSchema, properties };
  const table = new Table(session, name.map(quoteName).join("."));
  const frame = new DataFrame(session, query);
  if (mode === "append") return table.append(frame, options);
  if (mode !== "overwrite") return create(session, name, query, { ...request, options });
  const isFree = replaceWhere === undefined && !overwriteSchema;
  return table.overwrite(frame, {
    ...options,
    partitionOverwrite: options.partitionOverwrite ?? (isFree ? usual : undefined),
  });
}

function create(
  session: Session,
  name: readonly string[],
  query: QuerySyntax,
  request: SaveTable,
): Promise<SaveResult | undefined> {
  const ifExists = request.mode === "ignore" ? "ignore" : "refuse";
  const declaration = { ...request.options, source: new Source(query), ifExists } as const;
  return session.operate({}, (work) => createNamedTable(session, work, name, declaration));
}

async function insertInto(
  session: Session,
  table: string[],
  query: QuerySyntax,
  overwrite: boolean,
): Promise<SaveResult> {
  const statement = { kind: "insert", table, query, overwrite, byName: false, commonTables: [] } as const;
  const { catalog } = session.services;
  const warnings = new Set<string>();
  await session.operate({ [WARNINGS]: warnings }, (work) =>
    insert(statement, { session, catalog, work, parameters: undefined, write: {}, readOnly: false }),
  );
  return { warnings: [...warnings] };
}
