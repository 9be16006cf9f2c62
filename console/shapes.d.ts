// The parts of the HTTP API's answers that the console reads.

export interface Column {
  name: string;
  type: string;
}

/** A value as text, so that no digit is lost. A nested value is its JSON. */
export type Cell = string | null;

export interface Result {
  columns: Column[];
  /** The first rows of `rowCount`. */
  rows: Cell[][];
  rowCount: number;
  /** Absent when the result was too long to read to its end. */
  stats?: { filesTotal: number; filesScanned: number };
  /** Of the statements' writes. */
  warnings: string[];
}

export interface Problem {
  /** Absent when the server gave no answer of its own. */
  status?: number;
  code: string;
  detail: string;
  option?: string;
  requestId?: string;
  position?: { line: number; column: number; offset: number };
}

export interface Unreadable {
  name: string;
  error: string;
}

export interface TableEntry {
  name: string;
  version: number;
  numFiles: number;
  sizeBytes: number;
  scd2: boolean;
}

export interface Table extends Omit<TableEntry, "scd2"> {
  location: string;
  comment?: string;
  numRows?: number;
  schema: (Column & { nullable: boolean; comment?: string; generatedAs?: string })[];
  partitionBy: string[];
  properties: Record<string, string>;
  protocol: {
    minReaderVersion: number;
    minWriterVersion: number;
    readerFeatures?: string[];
    writerFeatures?: string[];
  };
}

export interface Scd2Settings {
  keys: string[];
  columns: { hash: string; start: string; end: string; current: string };
  openEnd?: string;
  surrogateKey?: string;
}

export type Metrics = Record<string, unknown>;

export interface Commit {
  version: number;
  timestamp: string;
  operation: string;
  parameters: Record<string, unknown>;
  metrics: Metrics;
}

export interface Validation {
  ok: boolean;
  version: number;
  keys: number;
  currentRows: number;
  closedKeys: number;
  invalidKeys: number;
  violations: { kind: string; key: Record<string, unknown> }[];
}

export interface WriteResult {
  table: string;
  version: number;
  committed: boolean;
  replayed?: boolean;
  metrics: Metrics;
  warnings: string[];
  inferred?: Column[];
}

export interface Run {
  id: string;
  status: "running" | "succeeded" | "failed" | "skipped";
  scheduledFor: string | null;
  startedAt: string;
  finishedAt: string | null;
  attempts: number;
  version: number | null;
  metrics: Metrics;
  files: string[];
  warnings: string[];
  error: { code: string; message: string; file?: string } | null;
}

export interface Job {
  name: string;
  kind: string;
  description?: string;
  table?: string;
  source?: Record<string, unknown>;
  options?: Record<string, unknown>;
  schedule?: string;
  timezone: string;
  retries: number;
  paused: boolean;
  nextRunAt: string | null;
  lastRun: Run | null;
  lastSuccessAt: string | null;
  failuresInARow: number;
  totals: Record<"succeeded" | "failed" | "skipped", number>;
}

/** What a page is given. `signal` fires when the user leaves it. */
export interface Visit {
  path: string[];
  params: URLSearchParams;
  signal: AbortSignal;
}
