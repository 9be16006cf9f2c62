// The rows that a write adds in place of others or beside them, and which file each of them goes to.
import { required } from "../../core/errors.js";
import { type Field, INT } from "../../core/types.js";
import type { Expression } from "../../plan/expression.js";
import { coalesce, ifElse, inList, intLiteral, not, nullOf } from "../../plan/expressions.js";
import type { Relation } from "../../plan/relation.js";
import { bind, filter, project } from "../../plan/relations.js";
import type { TableLayout } from "../layout.js";
import type { RowRules } from "../rows/row-rules.js";
import { sameValues } from "../rows/same-value.js";
import type { ChangeList, PositionsByFile } from "./change-list.js";
import type { Tags } from "./data-files.js";

export interface AddedRows {
  readonly kinds: readonly number[];
  /** One for each of the table's columns, over the list's. */
  readonly values: readonly Expression[];
  /** Each is the new state of the row whose place it has. */
  readonly isUpdate?: boolean;
  /** For an update, the only columns in which it can differ from that row. Default: any. */
  readonly changed?: readonly Field[];
  /** True where the row has the place of one in the same partition, whose new file it may share. */
  readonly staysHome?: Expression;
  readonly tags?: Tags;
}

/** For `staysHome`. Both rows have all of the table's columns. */
export function samePartition(
  layout: TableLayout,
  before: readonly Expression[],
  after: readonly Expression[],
): Expression {
  const [was, is] = [layout.partitionPart(before), layout.partitionPart(after)];
  return sameValues(was.map((value, index) => [value, required(is[index])]));
}

/** For `changed`. Both rows have all of the table's columns. */
export function changedFields(
  layout: TableLayout,
  before: readonly Expression[],
  after: readonly Expression[],
): Field[] {
  return layout.schema.filter((_, index) => after[index] !== before[index]);
}

/** One group of added rows, from which each file that is written takes its own. */
export class UnwrittenRows {
  /** Places, in the list that was scanned, of the files whose rows have been taken. */
  private readonly taken: number[] = [];
  private readonly positions: PositionsByFile;

  constructor(
    readonly added: AddedRows,
    private readonly list: ChangeList,
    private readonly layout: TableLayout,
    private readonly rules: RowRules,
  ) {
    this.positions = list.positions(added.kinds);
  }

  /** Whether each row may take the very place of the one that it updates. */
  get canStayInPlace(): boolean {
    return this.added.changed !== undefined && this.added.staysHome !== undefined && this.keepsPartition;
  }

  /** Whether it is known, without a query, that no row changes its partition. */
  private get keepsPartition(): boolean {
    const { changed = this.layout.schema } = this.added;
    return !changed.some((field) => this.layout.partitionFields.includes(field));
  }

  countIn(file: number): number {
    return this.positions.get(file)?.length ?? 0;
  }

  /** Those whose home is one of the files, with the table's columns and then `extra`. */
  atHome(files: readonly number[], extra: readonly Expression[] = []): Relation[] {
    const isHome = this.isHome(files);
    return isHome ? [this.where(isHome, extra)] : [];
  }

  markTaken(files: readonly number[]): void {
    for (const file of files) this.taken.push(file);
  }

  /** Those that no file has taken. */
  rest(): Relation[] {
    const isHome = this.isHome(this.taken);
    if (!isHome) return [this.where(undefined, [])];
    const placed = this.taken.reduce((sum, file) => sum + this.countIn(file), 0);
    return this.keepsPartition && placed === this.list.count(this.added.kinds) ? [] : [this.where(not(isHome), [])];
  }

  private isHome(files: readonly number[]): Expression | undefined {
    const { staysHome } = this.added;
    const homes = files.filter((file) => this.countIn(file) > 0);
    if (!staysHome || homes.length === 0) return undefined;
    const home = coalesce(ifElse(staysHome, this.list.place.file, nullOf(INT)), intLiteral(-1));
    return inList(home, homes.map(intLiteral));
  }

  private where(condition: Expression | undefined, extra: readonly Expression[]): Relation {
    const rows = this.list.of(this.added.kinds);
    const columns = [...this.added.values, ...extra].map((value) => bind("value", value));
    return this.rules.checked(project(condition ? filter(rows, condition) : rows, columns));
  }
}
