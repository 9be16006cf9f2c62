import { required } from "../core/errors.js";
import type { Field } from "../core/types.js";
import type { AddFile } from "../log/actions.js";
import type { Attribute, Expression } from "../plan/expression.js";
import { and, coalesce, compare, isNull, not, nullable, nullOf } from "../plan/expressions.js";
import type { Relation } from "../plan/relation.js";
import type { FileChoice } from "../table/pruning/choose-files.js";
import { judgeOf, MAY_BE_TRUE } from "../table/pruning/judge.js";
import { narrowByKeys } from "../table/pruning/source-keys.js";
import type { RowRules } from "../table/rows/row-rules.js";
import { nullableRowPlace, type RowPlace } from "../table/scan.js";
import type { Tags } from "../table/write/data-files.js";
import type { Draft } from "../table/write/draft.js";
import type { RowChanges } from "../table/write/row-changes.js";
import type { Batch } from "./batch.js";
import type { HistoryShape } from "./history-shape.js";
import type { Scd2Options } from "./options.js";
import { encodeRow, hashRow, type NamedValue } from "./row-hash.js";

/** Keeps compaction from mixing closed rows with current ones. Reads go by statistics, never by this. */
export const CLOSED_ROWS: Tags = { "varve.rows": "closed" };

/** Some keys, in the order of the table's own. */
export interface KeyRows {
  readonly rows: Relation;
  readonly keys: readonly Attribute[];
}

export function equalKeys(left: readonly Expression[], right: readonly Expression[]): Expression {
  return and(...left.map((key, index) => compare(key, "=", required(right[index]))));
}

/** One attempt at an SCD2 run: what its steps share, and how they make rows. */
export class Run {
  constructor(
    readonly draft: Draft,
    readonly shape: HistoryShape,
    readonly batch: Batch,
    readonly options: Scd2Options,
    readonly rules: RowRules,
  ) {}

  /** New attributes for the table's rows. They may be NULL, as on one side of an outer join. */
  newRow(): { row: Attribute[]; place: RowPlace } {
    return { row: this.draft.layout.attributes().map(nullable), place: nullableRowPlace() };
  }

  /** The files that may hold a row of one of these keys for which `condition` holds. */
  async filesOf({ rows, keys }: KeyRows, row: readonly Attribute[], condition: Expression): Promise<FileChoice> {
    const { draft, shape } = this;
    const pairs = shape.keysOf(row).map((target, index) => ({ target, source: required(keys[index]) }));
    return narrowByKeys(
      await draft.choose(row, condition),
      { layout: draft.layout, columns: row },
      rows,
      pairs,
      draft.planner.evaluate,
    );
  }

  /** `end` is NULL for a current version. */
  newVersion(values: ReadonlyMap<Field, Expression>, start: Expression, end: Expression): Expression[] {
    const { shape, batch } = this;
    const given = new Map([...values, [shape.start, start], ...this.ending(end)]);
    if (shape.hash) given.set(shape.hash, hashRow(named(batch.tracked, values)));
    if (shape.surrogateKey) given.set(shape.surrogateKey, hashRow(named([...shape.keys, shape.start], given)));
    return this.rules.complete(given);
  }

  /** A stored version with another end, and perhaps other untracked values. */
  changedVersion(
    row: readonly Expression[],
    end: Expression,
    untracked: ReadonlyMap<Field, Expression> = new Map(),
  ): Expression[] {
    return this.rules.complete(new Map([...untracked, ...this.ending(end)]), row);
  }

  /** Equal for two rows exactly when their tracked values are. */
  fingerprint(values: ReadonlyMap<Field, Expression>): Expression {
    return encodeRow(named(this.batch.tracked, values));
  }

  dataOf(row: readonly Expression[], fields = this.shape.data): Map<Field, Expression> {
    return new Map(fields.map((field) => [field, this.shape.of(row, field)]));
  }

  /** How changes are laid out in files. A file of current rows that is written again has its closed rows moved apart. */
  get fileLayout(): Pick<RowChanges, "order" | "apart"> {
    const { shape, draft } = this;
    const { row } = this.newRow();
    const judge = judgeOf(shape.isCurrent(row), { layout: draft.layout, columns: row });
    const mayHold = (file: AddFile): boolean => judge(file) !== MAY_BE_TRUE;
    return {
      order: [...shape.keys, shape.start].map(({ name }) => name),
      apart: { tags: CLOSED_ROWS, mayHold, where: (columns) => not(shape.isSurelyCurrent(columns)) },
    };
  }

  private ending(end: Expression): [Field, Expression][] {
    const { shape } = this;
    const stored: [Field, Expression] = [shape.end, shape.openEnd.value === null ? end : coalesce(end, shape.openEnd)];
    return shape.current ? [stored, [shape.current, isNull(end)]] : [stored];
  }
}

function named(fields: readonly Field[], values: ReadonlyMap<Field, Expression>): NamedValue[] {
  return fields.map((field) => ({ name: field.name, value: values.get(field) ?? nullOf(field.type) }));
}
