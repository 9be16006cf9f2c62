// The options of each operation, as JSON Schema. The library, HTTP, the command line and jobs all check against these.
import { INPUT_FORMATS } from "../../formats/read-options.js";

/** The part of JSON Schema that options need. */
export interface OptionSchema {
  readonly description?: string;
  readonly type?: "string" | "boolean" | "number" | "integer" | "array" | "object";
  readonly anyOf?: readonly OptionSchema[];
  readonly enum?: readonly string[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly minItems?: number;
  readonly items?: OptionSchema;
  readonly properties?: Readonly<Record<string, OptionSchema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: OptionSchema | false;
  /** What else the library takes in place of the value: a `Column`, a `Date`, or a 64-bit `bigint`. */
  readonly "x-varve"?: "expression" | "instant" | "long";
}

type Properties = NonNullable<OptionSchema["properties"]>;

export const text = (description: string): OptionSchema => ({ type: "string", description });
export const flag = (description: string): OptionSchema => ({ type: "boolean", description });
export const choice = (values: readonly string[], description: string): OptionSchema => ({
  ...text(description),
  enum: values,
});
export const count = (description: string): OptionSchema => ({ type: "integer", minimum: 0, description });
export const expression = (description: string): OptionSchema => ({ ...text(description), "x-varve": "expression" });
export const instant = (description: string): OptionSchema => ({ ...text(description), "x-varve": "instant" });
export const names = (description: string): OptionSchema => ({ type: "array", items: { type: "string" }, description });
const nameOrNames = (description: string): OptionSchema => ({
  anyOf: [names(description), { type: "string" }],
  description,
});

export function object(properties: Properties, required: readonly string[] = [], description?: string): OptionSchema {
  return {
    type: "object",
    properties,
    additionalProperties: false,
    ...(required.length > 0 && { required }),
    ...(description && { description }),
  };
}

export const RUN: Properties = { engine: choice(["duckdb", "spark"], "The engine that does the work") };

export const WRITE: Properties = {
  ...RUN,
  dryRun: flag("Check everything and report the metrics, but commit nothing"),
  idempotencyKey: {
    ...text("A write with the key of one committed in the last 24 hours is not applied again"),
    minLength: 1,
    maxLength: 1024,
  },
  txn: object(
    {
      appId: { ...text("The writer's name"), minLength: 1, maxLength: 1024 },
      version: { ...count("It rises with each write"), "x-varve": "long" },
    },
    ["appId", "version"],
    "The write is not applied if the table has recorded this version, or a later one, for the writer",
  ),
};

export const READ: Properties = {
  format: text(`The input's format, when detection will not do: ${INPUT_FORMATS.join(", ")}`),
  encoding: text("The text encoding, such as utf-8 or windows-1252"),
  delimiter: text("The character between fields, or tab"),
  decimal: choice([".", ","], "The decimal mark"),
  dateFormat: text("The order of a date's parts, such as dd/MM/yyyy"),
  timezone: text("The zone of timestamps that name none. Default: UTC"),
  nullValue: text("Text that stands for NULL"),
  skipRows: count("Lines above the header"),
  sheet: { anyOf: [{ type: "string" }, { type: "integer" }], description: "A sheet's name, or its place from 1" },
  trim: flag("Drop spaces around text values"),
  padShortRows: flag("Read the missing fields of a short row as NULL"),
  onBadRow: choice(["refuse", "skip"], "What to do with a row that cannot be read"),
  header: flag("False when the first row is data"),
};

const COLUMN = object(
  {
    name: text("The column's name"),
    type: text("A Spark SQL type, such as bigint or decimal(12,2)"),
    nullable: flag("Default: true"),
    comment: text("A note for people"),
    generatedAs: text("An expression over the other columns that this one always equals"),
  },
  ["name", "type"],
);

export const COLUMNS: OptionSchema = { anyOf: [{ type: "array", items: COLUMN }, { type: "string" }] };
export const PROPERTIES: OptionSchema = {
  type: "object",
  additionalProperties: { anyOf: [{ type: "string" }, { type: "boolean" }, { type: "number" }] },
};

export const PARAMETERS: OptionSchema = {
  anyOf: [{ type: "object" }, { type: "array" }],
  description: "Values for :name markers, or a list for ? markers",
};

const CREATE: Properties = {
  schema: {
    ...COLUMNS,
    description: "A new table's columns: a list, or text such as: id bigint not null, name string",
  },
  partitionBy: names("A new table's partition columns"),
  properties: { ...PROPERTIES, description: "A new table's properties" },
};

const mergeSchema = flag("Add the columns that the table lacks");
const LOAD: Properties = { ...CREATE, mergeSchema, ...WRITE, ...READ };
const keys: OptionSchema = { ...names("The columns that identify a row"), minItems: 1 };
const orderBy = nameOrNames("Of several rows for a key, the greatest in this column wins");
const where = expression('The rows to act on, as a Spark SQL condition; "true" for all');
const assignments: OptionSchema = {
  type: "object",
  additionalProperties: expression("The new value"),
  description: "A Spark SQL expression for each column",
};
const orAll: OptionSchema = {
  anyOf: [assignments, { type: "string", enum: ["*"] }],
  description: 'An expression for each column, or "*" for the source\'s columns',
};
const condition = expression("The clause applies only where this holds");
const clauses = (actions: Properties, description: string): OptionSchema => ({
  type: "array",
  items: object({ condition, ...actions }),
  description,
});
const deletes = flag("Delete the row");

const TRAVEL: Properties = {
  version: count("Read the table as it was at this version"),
  timestamp: instant("Read the table as it was at this time"),
};
const ROWS: Properties = {
  where: expression("A Spark SQL condition on the rows"),
  columns: names("The columns, or expressions, to return"),
  orderBy: nameOrNames("The columns or expressions to sort by, each with desc if wanted"),
  limit: count("The most rows to return"),
  ...TRAVEL,
};

const HISTORY: Properties = {
  keys: { ...keys, description: "The business key. Needed at the first run" },
  columns: object(
    {
      hash: text("Default: row_hash"),
      start: text("Default: start_date"),
      end: text("Default: end_date"),
      current: text("Default: is_current"),
    },
    [],
    "Other names for the four history columns",
  ),
  openEnd: instant("The end of current rows. Default: NULL"),
};

const SCD2: Properties = {
  ...HISTORY,
  track: names("The columns whose change opens a version. Default: all but the keys and those that other options name"),
  exclude: names("Source columns not to store"),
  orderBy,
  effectiveAt: instant("The instant of this run's changes. Default: now"),
  effectiveFrom: text("A column that gives each row its own instant; late rows are placed into history"),
  missing: choice(["keep", "close"], "close: the batch is a full snapshot, and absent keys are closed"),
  scope: expression("With missing=close: the snapshot covers only the current rows for which this holds"),
  maxCloseFraction: {
    type: "number",
    minimum: 0,
    maximum: 1,
    description:
      "Refuse a snapshot that is empty or would close more of the current keys; 1 turns it off. Default: 0.5",
  },
  deleteWhen: text("A Spark SQL condition that marks a source row as a delete"),
  untracked: choice(["ignore", "update"], "update: overwrite the untracked columns of the current row in place"),
  surrogateKey: text("The name of an added column that is unique and stable for each version"),
};

export const OPTION_SCHEMAS = {
  create: object({
    ...CREATE,
    location: text("A folder other than the usual one. With no schema, the table already there is registered"),
    comment: text("A note for people"),
  }),
  append: object(LOAD),
  overwrite: object({
    replaceWhere: expression("Replace only the rows for which this holds"),
    partitionOverwrite: choice(["static", "dynamic"], "dynamic: replace only the partitions that the new rows fall in"),
    overwriteSchema: flag("Replace the columns too"),
    ...LOAD,
  }),
  upsert: object({ keys, orderBy, ...LOAD }, ["keys"]),
  merge: object(
    {
      on: expression("The condition on which a source row matches a row of the table"),
      whenMatched: clauses(
        { update: orAll, delete: deletes },
        "For a row that a source row matches; the first clause that holds applies",
      ),
      whenNotMatched: clauses({ insert: orAll }, "For a source row that matches none"),
      whenNotMatchedBySource: clauses({ update: assignments, delete: deletes }, "For a row that no source row matches"),
      targetAlias: text("The table's name in expressions. Default: target"),
      sourceAlias: text("The source's name in expressions. Default: source"),
      mergeSchema,
      ...WRITE,
      ...READ,
    },
    ["on"],
  ),
  update: object({ where, set: assignments, ...WRITE }, ["where", "set"]),
  delete: object({ where, ...WRITE }, ["where"]),
  scd2: object({ ...SCD2, ...LOAD }),
  validate: object({
    ...HISTORY,
    deletes: flag("For a table that Varve did not build: a key may have no current row"),
    ...RUN,
  }),
  query: object(RUN),
  toDF: object(TRAVEL),
  rows: object(ROWS),
  history: object({ limit: count("The most commits to return") }),
} satisfies Record<string, OptionSchema>;
