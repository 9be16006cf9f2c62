import { malformed, unsupported } from "../../core/errors.js";
import { parseReadOptions } from "../../formats/read-options.js";
import type { OverwriteOptions } from "../../table/overwrite.js";
import { checkNames, checkText, choose, type Several } from "../arguments.js";
import { type Format, OptionBuilder, type OptionReader, type Options } from "./options.js";
import type { CsvLayout, FileFormat, SaveFiles, SaveMode, SaveRequest, SaveResult, SaveTable } from "./requests.js";

const MODES: Record<string, SaveMode> = {
  append: "append",
  overwrite: "overwrite",
  ignore: "ignore",
  error: "error",
  errorifexists: "error",
};
const OVERWRITES = { static: "static", dynamic: "dynamic" } as const;
const DEFAULT_CSV: CsvLayout = { header: false, delimiter: ",", nullValue: "" };

/** Writes a DataFrame to a table or to files. A relative path is relative to the lake. */
export class DataFrameWriter extends OptionBuilder {
  readonly #send: (request: SaveRequest) => Promise<SaveResult>;
  #mode: SaveMode = "error";
  #partitionBy: string[] | undefined;

  /** @internal */
  constructor(send: (request: SaveRequest) => Promise<SaveResult>) {
    super();
    this.#send = send;
  }

  /** What to do when something is there already. Default: `error`. */
  mode(mode: "append" | "overwrite" | "ignore" | "error" | "errorifexists"): this {
    this.#mode = choose(mode, "The mode", MODES);
    return this;
  }

  partitionBy(...names: Several<string>): this {
    this.#partitionBy = checkNames(names);
    return this;
  }

  /** Always refused: Delta has no buckets. */
  bucketBy(_buckets: number, ..._names: Several<string>): this {
    const advice = "Z-order the table instead: table.optimize({ zorderBy: [...] })";
    throw malformed("UNSUPPORTED", `bucketBy is not supported, as Delta has no buckets. ${advice}`);
  }

  save(path?: string, options: Options = {}): Promise<SaveResult> {
    return this.saveAs(this.chosenFormat, path, options);
  }

  csv(path: string, options: Options = {}): Promise<SaveResult> {
    return this.saveAs("csv", path, options);
  }

  json(path: string, options: Options = {}): Promise<SaveResult> {
    return this.saveAs("json", path, options);
  }

  parquet(path: string, options: Options = {}): Promise<SaveResult> {
    return this.saveAs("parquet", path, options);
  }

  /** Columns go by name. */
  async saveAsTable(name: string): Promise<SaveResult> {
    if (this.chosenFormat !== "delta")
      throw unsupported(`A table in the format ${this.chosenFormat}, rather than delta,`);
    return this.toTable({ name: checkText(name, "A table's name") }, this.readOptions());
  }

  /** Columns go by position, into a table that exists. */
  async insertInto(name: string, overwrite = this.#mode === "overwrite"): Promise<SaveResult> {
    if (this.#partitionBy) throw malformed("INVALID_OPTION", "insertInto takes no partitionBy: the table has its own");
    this.readOptions().finish("insertInto");
    const target = { name: checkText(name, "A table's name") };
    const mode = choose<SaveMode>(String(overwrite), "The second argument", { true: "overwrite", false: "append" });
    return this.#send({ kind: "table", target, mode, isInsert: true, options: {} });
  }

  private async saveAs(format: Format, given: string | undefined, more: Options): Promise<SaveResult> {
    const options = this.readOptions(more);
    const path = options.path(given);
    if (format === "delta") return this.toTable({ path }, options);
    const request = { kind: "files", format, path, mode: this.#mode, partitionBy: this.#partitionBy ?? [] } as const;
    return this.#send({ ...request, ...fileOptions(format, options) });
  }

  private toTable(target: SaveTable["target"], options: OptionReader): Promise<SaveResult> {
    const given = { ...tableOptions(options, this.#mode), partitionBy: this.#partitionBy };
    return this.#send({ kind: "table", target, mode: this.#mode, isInsert: false, options: given });
  }
}

function tableOptions(options: OptionReader, mode: SaveMode): OverwriteOptions {
  const [appId, version] = [options.text("txnAppId"), options.count("txnVersion")];
  if ((appId === undefined) !== (version === undefined)) {
    throw malformed("INVALID_OPTION", "Give both txnAppId and txnVersion, or neither");
  }
  const overwriting = {
    overwriteSchema: options.flag("overwriteSchema"),
    partitionOverwrite: options.choice("partitionOverwriteMode", OVERWRITES),
  };
  const all = {
    mergeSchema: options.flag("mergeSchema"),
    properties: options.startingWith("delta."),
    txn: appId === undefined || version === undefined ? undefined : { appId, version },
    ...(mode === "overwrite" && { ...overwriting, replaceWhere: options.text("replaceWhere") }),
  };
  options.finish(`writing a table in the mode ${mode}`);
  return all;
}

function fileOptions(
  format: FileFormat,
  options: OptionReader,
): Pick<SaveFiles, "csv" | "json" | "partitionOverwrite"> {
  const partitionOverwrite = options.choice("partitionOverwriteMode", OVERWRITES);
  if (format !== "parquet") {
    options.only("compression", "none", "uncompressed");
    options.only("encoding", "utf-8", "utf8");
  }
  const csv = format === "csv" ? csvLayout(options) : DEFAULT_CSV;
  const json = format === "json" ? jsonOptions(options) : {};
  options.finish(`writing ${format}`);
  return { csv, json, partitionOverwrite };
}

function csvLayout(options: OptionReader): CsvLayout {
  options.only("quote", '"');
  options.only("escape", '"');
  const { delimiter } = parseReadOptions({ delimiter: options.text("sep", "delimiter") });
  return {
    header: options.flag("header") ?? DEFAULT_CSV.header,
    delimiter: delimiter ?? DEFAULT_CSV.delimiter,
    nullValue: options.text("nullValue") ?? DEFAULT_CSV.nullValue,
  };
}

function jsonOptions(options: OptionReader): Record<string, string> {
  const given: Record<string, string> = {};
  for (const name of ["dateFormat", "timestampFormat", "timestampNTZFormat", "ignoreNullFields"]) {
    const text = options.text(name);
    if (text !== undefined) given[name] = text;
  }
  return given;
}
