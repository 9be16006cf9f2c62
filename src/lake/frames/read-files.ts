// Files as a table that a query can scan. They are staged only if it does, so a cached DataFrame leaves them unread.
import { conflict, required } from "../../core/errors.js";
import { findByName } from "../../core/names.js";
import { asNullable, type DataType, type Field, field, INT, sameType, structOf } from "../../core/types.js";
import { compareStrings } from "../../core/values.js";
import type { FilesRequest } from "../../dataframe/io/requests.js";
import { queryAll } from "../../engine/engine.js";
import { findDataFiles } from "../../formats/data-files.js";
import type { ExpectedColumns, Input } from "../../formats/input.js";
import type { Attribute } from "../../plan/expression.js";
import { aggregateCall, attributeLike, nullOf } from "../../plan/expressions.js";
import type { FileScan, Relation, Rows, TableSource } from "../../plan/relation.js";
import { aggregate, bind, project, rows } from "../../plan/relations.js";
import { parseLocation } from "../../storage/location.js";
import { assign } from "../../table/rows/assign.js";
import { totalBytes } from "../../table/scan.js";
import { withVersion } from "../cache/plan-key.js";
import type { Running } from "../operations.js";
import type { Services } from "../services.js";

/** What reading the files showed. It holds for as long as they keep their names, sizes and times. */
interface Survey {
  readonly version: string;
  readonly expected: ExpectedColumns;
  readonly stored: readonly Field[];
  readonly shown: readonly Field[];
  readonly rowCount: number;
}

const surveys = new WeakMap<FilesRequest, Survey>();

export async function readFiles(request: FilesRequest, services: Services, running: Running): Promise<Relation> {
  const { store, lake } = services.storage;
  const locations = request.paths.map((path) => parseLocation(path, lake));
  const base = request.base === undefined ? undefined : parseLocation(request.base, lake);
  const files = await findDataFiles(store, locations, base);
  const version = JSON.stringify([request, files.map(({ object }) => object)]);
  const stage = stager({ kind: "locations", locations, base }, request, services, running);

  let survey = surveys.get(request);
  if (survey?.version !== version) {
    const folders = (files[0]?.folders ?? []).map((folder) => folder.slice(0, folder.indexOf("=")));
    survey = { version, ...(await surveyOf(request, folders, stage, running)) };
    surveys.set(request, survey);
  }
  const { expected, stored, shown, rowCount } = survey;
  const source: TableSource = {
    name: `${request.format} ${locations.join(", ")}`,
    schema: stored,
    partitionColumns: [],
    fileCount: files.length,
    sizeBytes: totalBytes(files.map(({ object }) => object)),
    rowCount,
    scan: async (wanted) => narrowed((await stage(expected)).relation, wanted),
  };
  const scan = withVersion({ kind: "table", source, output: stored.map(attributeLike) }, version);
  return project(
    scan,
    shown.map(({ name, type }) =>
      bind(name, assign(findByName(scan.output, name) ?? nullOf(type), type, name, "drop")),
    ),
  );
}

type Stage = (expected: ExpectedColumns) => Promise<{ relation: Relation; rowCount: number }>;

/** Stages once for each set of expected columns, and keeps the result until the operation ends. */
function stager(input: Input, { options }: FilesRequest, { inputs }: Services, running: Running): Stage {
  const staged = new Map<ExpectedColumns, ReturnType<Stage>>();
  const stage: Stage = async (expected) => {
    const result = await inputs.stage(input, options, expected, running.signal);
    running.onFinish(() => result.release());
    return result;
  };
  return (expected) => {
    const result = staged.get(expected) ?? stage(expected);
    staged.set(expected, result);
    return result;
  };
}

async function surveyOf(
  { format, schema, inferSchema }: FilesRequest,
  folders: readonly string[],
  stage: Stage,
  running: Running,
): Promise<Omit<Survey, "version">> {
  const nullable = (schema ?? []).map(({ name, type }) => field(name, asNullable(type)));
  const isOfFolder = ({ name }: { name: string }): boolean => folders.some((folder) => findByName([{ name }], folder));
  // By position, a CSV file's fields are those that its folders do not give.
  const fields = [...nullable.filter((each) => !isOfFolder(each)), ...nullable.filter(isOfFolder)];
  let expected: ExpectedColumns = { fields, strict: true, textStaysText: !inferSchema, keepEmptyRows: true };
  let staged = await stage(expected);
  const inFiles = staged.relation.output.filter((column) => !isOfFolder(column));
  const inFolders = staged.relation.output.filter(isOfFolder);
  const found = format === "json" ? sortedFields(inFiles) : inFiles;
  const own: readonly Field[] = schema ? nullable : found;
  const isReordered = ({ name, type }: Field): boolean => !sameType(type, findByName(inFiles, name)?.type ?? type);
  if (format === "json" && !schema && own.some(isReordered)) {
    expected = { ...expected, fields: own };
    staged = await stage(expected);
  }
  const added = inFolders.filter(({ name }) => !findByName(own, name));
  const guessed = format === "csv" && !schema ? [...inFiles, ...added] : added;
  const small = await fittingInt(staged.relation, guessed, running);
  const shown = [...own, ...added].map(({ name, type }) => field(name, small.has(name) ? INT : asNullable(type)));
  const stored = staged.relation.output.map(({ name, type }) => field(name, type));
  return { expected, stored, shown, rowCount: staged.rowCount };
}

/** Spark sorts the fields that it finds in JSON. */
function sortedFields(fields: readonly Field[]): Field[] {
  const sorted = (type: DataType): DataType => {
    if (type.kind === "array") return { ...type, element: sorted(type.element) };
    return type.kind === "struct" ? structOf(sortedFields(type.fields)) : type;
  };
  return fields.map(({ name, type }) => field(name, sorted(type))).sort((a, b) => compareStrings(a.name, b.name));
}

/** Spark reads whole numbers in CSV and in folders' names as `int` where they all fit. */
async function fittingInt(relation: Relation, among: readonly Field[], { session }: Running): Promise<Set<string>> {
  const columns = relation.output.filter(({ name, type }) => type.kind === "bigint" && findByName(among, name));
  if (columns.length === 0) return new Set();
  const bounds = columns.flatMap((column) =>
    ["min", "max"].map((name) => bind(name, aggregateCall(name, [column], column.type))),
  );
  const [found = []] = await queryAll(session, aggregate(relation, [], bounds));
  const fits = (at: number): boolean => Number(found[at]) === (Number(found[at]) | 0);
  return new Set(columns.filter((_, at) => fits(2 * at) && fits(2 * at + 1)).map(({ name }) => name));
}

function narrowed(relation: Relation, wanted: readonly Attribute[]): FileScan | Rows {
  const places = wanted.map(({ name, type }) => {
    const at = relation.output.findIndex((column) => column.name === name && sameType(column.type, type));
    if (at >= 0) return at;
    throw conflict("SOURCE_CHANGED", `The column "${name}" changed while its files were being read: try again`);
  });
  if (relation.kind === "files") {
    return { ...relation, output: wanted, columns: places.map((at) => required(relation.columns[at])) };
  }
  const tuples = required(relation.kind === "rows" ? relation.rows : undefined, "staged rows");
  return rows(
    wanted,
    tuples.map((row) => places.map((at) => row[at] ?? null)),
  );
}
