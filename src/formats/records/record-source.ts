import type { VarveError } from "../../core/errors.js";
import type { Tuple } from "../../core/values.js";
import type { Member } from "../cells/struct-shape.js";
import type { Place } from "../place.js";
import type { Spool } from "../spool.js";

/** A record to be read in JavaScript: an object, or for a source with a header, an array of cells. */
export interface ParsedRecord {
  readonly kind: "record";
  readonly place: Place;
  readonly value: unknown;
  /** As it stands in a text file. */
  readonly text?: string;
}

/** Records that the scan's test found plain, and so did not parse. */
export interface PlainRun {
  readonly kind: "plain";
  readonly count: number;
  /** The records in the source's bulk syntax. */
  text(): string;
}

export interface BadRecord {
  readonly kind: "bad";
  /** Made on demand, since a file may have millions of bad rows. */
  error(): VarveError;
}

export type Entry = ParsedRecord | PlainRun | BadRecord;

/** Where the record at `offset` ends, if it is plain: DuckDB would read it to the very values that we do. Else -1. */
export type PlainTest = (text: string, offset: number) => number;

/** The columns that a source has. Under a header there is one entry for each cell, undefined where it has no name. */
export type Members = readonly (Member | undefined)[];

/** A text format in which DuckDB reads records. */
export interface BulkSyntax {
  plainTest(members: Members): PlainTest | undefined;
  /** Writes a row, whose values are at the members' indexes, as one record. */
  writer(members: Members): (row: Tuple) => string;
  /** A SELECT that gives each member as `c<index>`, in its stored type. */
  select(members: Members, file: BulkFile): string;
}

export interface BulkFile {
  readonly path: string;
  /** The user's own text, and not a rewritten one. */
  readonly isOriginal: boolean;
  /** No record has more characters. */
  readonly longestRecord: number;
}

/** One file, sheet or list of rows. It gives the same records on every scan. */
export interface RecordSource {
  readonly name: string | undefined;
  /** The name over each cell. Without one, records are objects. */
  readonly header?: readonly (string | undefined)[];
  /** Text may be any type, as in CSV. */
  readonly untyped: boolean;
  readonly usesSemicolons?: boolean;
  readonly isSmall: boolean;
  readonly syntax: BulkSyntax;
  /** `test` is asked before each batch. */
  scan(test: () => PlainTest | undefined): AsyncIterable<Entry[]>;
  /** After a whole scan: the file, if it holds nothing but records and a header, so that DuckDB could read it. */
  original?(): { readonly spool: Spool; readonly longestRecord: number } | undefined;
}
