import { malformed, unsupported } from "../../core/errors.js";
import { parseReadOptions, type ReadOptions } from "../../formats/read-options.js";
import { renamed } from "../../plan/relations.js";
import type { AnalysisContext } from "../../sql/context.js";
import { parseTableName } from "../../sql/parse.js";
import { callSyntax } from "../../sql/syntax/expression.js";
import type { QuerySyntax } from "../../sql/syntax/query.js";
import { tableQuery } from "../../table/select-rows.js";
import { badArgument, checkText } from "../arguments.js";
import { operandSyntax } from "../columns/column.js";
import { backticked } from "../columns/sql-text.js";
import { DataFrame } from "../data-frame.js";
import type { QueryHost } from "../host.js";
import { type Format, OptionBuilder, type OptionReader, type Options } from "./options.js";
import type { FileFormat, FilesRequest } from "./requests.js";
import { fieldsOf, type Schema } from "./schemas.js";

type Paths = string | readonly string[];

/** Makes a DataFrame of files or a table. A relative path is relative to the lake. Nothing is read until an action. */
export class DataFrameReader extends OptionBuilder {
  readonly #host: QueryHost;
  #schema: Schema | undefined;

  /** @internal */
  constructor(host: QueryHost) {
    super();
    this.#host = host;
  }

  schema(schema: Schema): this {
    this.#schema = schema;
    return this;
  }

  load(path?: Paths, options: Options = {}): DataFrame {
    return this.loadAs(this.chosenFormat, path, options);
  }

  csv(path: Paths, options: Options = {}): DataFrame {
    return this.loadAs("csv", path, options);
  }

  json(path: Paths, options: Options = {}): DataFrame {
    return this.loadAs("json", path, options);
  }

  parquet(path: Paths, options: Options = {}): DataFrame {
    return this.loadAs("parquet", path, options);
  }

  /** A table or a view. */
  table(name: string): DataFrame {
    const parts = checkText(name, "A table's name").includes("`") ? parseTableName(name) : name.split(".");
    return this.delta(parts, this.readOptions());
  }

  private loadAs(format: Format, given: Paths | undefined, more: Options): DataFrame {
    const options = this.readOptions(more);
    const paths = given === undefined ? [options.path(given)] : [given].flat().map((path) => options.path(path));
    const [first, second] = paths;
    if (first === undefined) throw badArgument("The paths", "at least one", given);
    if (format === "delta") {
      if (second !== undefined) throw unsupported("Reading several Delta tables at once");
      // Without a slash it would be the name of a table in the schema `delta`.
      return this.delta(["delta", first.includes("/") ? first : `./${first}`], options);
    }
    const request = filesRequest(format, paths, options, this.#schema);
    options.finish(`reading ${format}`);
    const build = async ({ readFiles }: AnalysisContext): Promise<QuerySyntax> => {
      if (!readFiles) throw unsupported("Here, reading files");
      return { kind: "relation", relation: renamed(await readFiles(request)) };
    };
    return new DataFrame(this.#host, { kind: "contextual", build });
  }

  private delta(name: readonly string[], options: OptionReader): DataFrame {
    if (this.#schema !== undefined) throw unsupported("Giving a schema for a Delta table");
    const query = options.flag("readChangeFeed")
      ? changesOf(name, options)
      : tableQuery(name, { version: options.count("versionAsOf"), timestamp: options.text("timestampAsOf") });
    options.finish("reading a table");
    return new DataFrame(this.#host, this.#host.scoped(query));
  }
}

function changesOf(name: readonly string[], options: OptionReader): QuerySyntax {
  const bound = (end: string) => options.count(`${end}Version`) ?? options.text(`${end}Timestamp`);
  const [from, to] = [bound("starting"), bound("ending")];
  if (from === undefined) {
    throw malformed("INVALID_OPTION", "readChangeFeed needs startingVersion or startingTimestamp");
  }
  const table = name.map(backticked).join(".");
  const args = [table, from, ...(to === undefined ? [] : [to])].map(operandSyntax);
  return { kind: "table-function", call: callSyntax("table_changes", args) };
}

function filesRequest(
  format: FileFormat,
  paths: readonly string[],
  options: OptionReader,
  schema: Schema | undefined,
): FilesRequest {
  const base = {
    format,
    paths,
    base: options.text("basePath"),
    schema: schema === undefined ? undefined : fieldsOf(schema),
  };
  if (format === "parquet") {
    options.flag("mergeSchema"); // Always on, as is multiLine.
    return { ...base, options: { format }, inferSchema: false };
  }
  options.flag("multiLine");
  const onBadRow = options.choice<ReadOptions["onBadRow"]>("mode", { FAILFAST: "refuse", DROPMALFORMED: "skip" });
  const common = {
    format,
    onBadRow,
    encoding: options.text("encoding", "charset"),
    dateFormat: options.text("dateFormat"),
    timezone: options.text("timeZone"),
  };
  if (format === "json") return { ...base, options: parseReadOptions(common), inferSchema: false };
  options.only("quote", '"');
  options.only("escape", '"');
  const hasHeader = options.flag("header") ?? false;
  // As in Spark, a schema names the columns by position, whatever the header says.
  const enforcesSchema = options.flag("enforceSchema") ?? true;
  const byPosition = schema !== undefined && enforcesSchema;
  const layout = {
    delimiter: options.text("sep", "delimiter") ?? ",",
    decimal: ".",
    nullValue: options.text("nullValue"),
    header: hasHeader && !byPosition,
    skipRows: hasHeader && byPosition ? 1 : 0,
  };
  const inferSchema = options.flag("inferSchema") ?? false;
  return { ...base, options: parseReadOptions({ ...common, ...layout }), inferSchema };
}
