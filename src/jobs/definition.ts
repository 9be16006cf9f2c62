// What a job is. A definition is stored as it was given, so defaults are applied where it is used.
import type { ReadOptions } from "../formats/read-options.js";
import { MAINTENANCE_SCHEMAS } from "../lake/options/maintenance-schemas.js";
import {
  choice,
  count,
  flag,
  OPTION_SCHEMAS,
  type OptionSchema,
  object,
  PARAMETERS,
  READ,
  RUN,
  text,
} from "../lake/options/option-schemas.js";

const LOAD_KINDS = ["scd2", "merge", "upsert", "append"] as const;
const JOB_KINDS = [...LOAD_KINDS, "sql", "optimize", "vacuum"] as const;
export type LoadKind = (typeof LOAD_KINDS)[number];
export type JobKind = (typeof JOB_KINDS)[number];

export const isLoadKind = (kind: JobKind): kind is LoadKind => LOAD_KINDS.some((other) => other === kind);

export const DEFAULTS = { timezone: "UTC", retries: 0, retryDelaySeconds: 1, timeoutSeconds: 3600 };
export const LONGEST_RETRY_DELAY_SECONDS = 600;

export interface FileSource extends ReadOptions {
  readonly path: string;
  readonly mode?: "new" | "all";
  readonly each?: boolean;
}

export type JobSource = FileSource | { readonly table: string } | { readonly sql: string };

export interface JobDefinition {
  readonly kind: JobKind;
  readonly table?: string;
  readonly source?: JobSource;
  readonly options?: Readonly<Record<string, unknown>>;
  readonly schedule?: string;
  readonly timezone?: string;
  readonly retries?: number;
  readonly retryDelaySeconds?: number;
  readonly timeoutSeconds?: number;
  readonly paused?: boolean;
  readonly description?: string;
}

const SOURCE = object(
  {
    path: text("A file or a folder in the lake or an allowed root. A relative path is relative to the lake"),
    mode: choice(
      ["new", "all"],
      "new takes each arriving file exactly once, and is the default for a folder. all rereads everything",
    ),
    each: flag("Apply each new file by itself, in name order"),
    table: text("A table whose rows are the source"),
    sql: text("A query whose rows are the source"),
    ...READ,
  },
  [],
  "Where the rows come from: one of path, table and sql",
);

export const DEFINITION_SCHEMA = object(
  {
    kind: choice(JOB_KINDS, "What each run does"),
    table: text("The table that the job writes to. A sql job needs none"),
    source: SOURCE,
    options: { type: "object", description: "The options of the operation that `kind` names" },
    schedule: {
      ...text("A cron pattern of five fields, or six with seconds first. Without one, the job runs only on request"),
      maxLength: 500,
    },
    timezone: text(`The schedule's zone, such as Europe/Berlin. Default: ${DEFAULTS.timezone}`),
    retries: { ...count(`Further attempts of a run that fails. Default: ${DEFAULTS.retries}`), maximum: 20 },
    retryDelaySeconds: {
      type: "number",
      minimum: 0,
      maximum: LONGEST_RETRY_DELAY_SECONDS,
      description: `The wait before the first retry, which doubles for each further one. Default: ${DEFAULTS.retryDelaySeconds}`,
    },
    timeoutSeconds: {
      type: "number",
      minimum: 0.001,
      maximum: 7 * 24 * 3600,
      description: `The time limit of one attempt. Default: ${DEFAULTS.timeoutSeconds}`,
    },
    paused: flag("The schedule starts no runs"),
    description: { ...text("A note for people"), maxLength: 2000 },
  },
  ["kind"],
);

/** A job keeps its own record of what it has committed. */
function withoutRepeatGuards(schema: OptionSchema): OptionSchema {
  const { txn: _txn, idempotencyKey: _key, ...properties } = schema.properties ?? {};
  return { ...schema, properties };
}

export const KIND_OPTIONS: Readonly<Record<JobKind, OptionSchema>> = {
  scd2: withoutRepeatGuards(OPTION_SCHEMAS.scd2),
  merge: withoutRepeatGuards(OPTION_SCHEMAS.merge),
  upsert: withoutRepeatGuards(OPTION_SCHEMAS.upsert),
  append: withoutRepeatGuards(OPTION_SCHEMAS.append),
  optimize: withoutRepeatGuards(MAINTENANCE_SCHEMAS.optimize),
  vacuum: MAINTENANCE_SCHEMAS.vacuum,
  sql: object({
    sql: text("The statements. They may be given as source.sql instead"),
    params: PARAMETERS,
    ...RUN,
  }),
};

/** The source as a write takes it, without the members that only a job knows. */
export function dataOf<Source extends JobSource>(source: Source): Source {
  return { ...source, mode: undefined, each: undefined };
}

export function statementsOf({ source, options }: JobDefinition): string {
  return source && "sql" in source ? source.sql : String(options?.sql ?? "");
}

/** The option that makes the job act on rows that the source lacks, and so needs the whole of a snapshot. */
export function snapshotOption({ kind, options = {} }: JobDefinition): string | undefined {
  if (kind === "scd2" && options.missing === "close") return 'missing = "close"';
  const clauses = options.whenNotMatchedBySource;
  return kind === "merge" && Array.isArray(clauses) && clauses.length > 0 ? "whenNotMatchedBySource" : undefined;
}
