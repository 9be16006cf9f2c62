import { parseFields } from "../../core/type-text.js";
import type { Tuple } from "../../core/values.js";
import { attributeLike } from "../../plan/expressions.js";
import type { Relation } from "../../plan/relation.js";
import { rows } from "../../plan/relations.js";
import type { BoundParameters } from "../../sql/parameters.js";
import type { Statement } from "../../sql/syntax/statement.js";
import type { WriteOptions } from "../../table/write/options.js";
import type { Catalog } from "../catalog.js";
import type { Session, SessionWork } from "../session.js";

export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { readonly kind: Kind }>;

/** What one statement has to work with. */
export interface StatementRun {
  readonly session: Session;
  readonly catalog: Catalog;
  readonly work: SessionWork;
  readonly parameters: BoundParameters | undefined;
  /** For whatever the statement commits. */
  readonly write: WriteOptions;
  readonly readOnly: boolean;
}

/** Waits for a write, and passes its warnings on to the caller of the statement. */
export async function written<Result extends { readonly warnings: readonly string[] } | undefined>(
  { work }: StatementRun,
  write: Promise<Result>,
): Promise<Result> {
  const result = await write;
  for (const warning of result?.warnings ?? []) work.warnings?.add(warning);
  return result;
}

/** A statement's result. `columns` is text such as `key string, value string`. */
export function answer(columns: string, tuples: readonly Tuple[]): Relation {
  return rows(parseFields(columns).map(attributeLike), tuples);
}

/** One row of bigint columns. */
export function counts(values: Readonly<Record<string, number>>): Relation {
  const columns = Object.keys(values).map((name) => `${name} bigint`);
  return answer(columns.join(), [Object.values(values).map(BigInt)]);
}

export const NO_ANSWER: Relation = rows([], []);
