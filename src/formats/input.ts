import type { Field } from "../core/types.js";
import type { Relation } from "../plan/relation.js";
import type { Location } from "../storage/object-store.js";

export type Input =
  | { readonly kind: "rows"; readonly rows: Iterable<object> | AsyncIterable<object> }
  | {
      readonly kind: "stream";
      readonly stream: AsyncIterable<Uint8Array>;
      readonly contentType?: string;
      /** A file name, for its extension and for messages. */
      readonly name?: string;
    }
  | {
      readonly kind: "locations";
      /** Files or folders, read through the store. */
      readonly locations: readonly Location[];
      /** Where `col=value` folders start. Default: each listed folder. */
      readonly base?: Location;
    };

/**
 * An existing table's columns, or a declared schema. For text formats and rows these types rule, matched by name
 * without regard to case. Columns and nested fields that are not listed are inferred and kept.
 */
export interface ExpectedColumns {
  readonly fields: readonly Field[];
  /** When false, a column with a value that does not fit is inferred instead of refused. */
  readonly strict: boolean;
  /** In a column that is not listed, text never becomes a number, a boolean or a date. */
  readonly textStaysText?: boolean;
  /** A CSV row of empty fields is a row of NULLs, rather than padding. */
  readonly keepEmptyRows?: boolean;
}

/** An input that has been read and checked. */
export interface StagedInput {
  /** `Rows` or a `FileScan`, in input order. Parquet and Arrow columns keep their own types: the caller casts them. */
  readonly relation: Relation;
  readonly rowCount: number;
  /** Rows left out by `onBadRow: "skip"`. The warnings name the first of them. */
  readonly skippedRows: number;
  readonly warnings: string[];
  /** The columns whose types were chosen from their values. */
  readonly inferred: Field[];
  /** The columns of text or rows that had no value and no expected type, and so were taken as `string`. */
  readonly valueless: readonly string[];
  /** Call before committing. A large local Parquet file is read where it lies, and this throws if it was written to. */
  checkUnchanged(): Promise<void>;
  release(): Promise<void>;
}
