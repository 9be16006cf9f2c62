import { foldName } from "../../core/names.js";
import { type DataType, type Field, field, mapOf, STRING, structOf } from "../../core/types.js";
import type { Value } from "../../core/values.js";
import { showCell } from "./cell.js";
import type { Column } from "./column.js";
import { Misfit } from "./misfit.js";

export interface Member {
  /** As the expected columns spell it, or else as the input first did. */
  readonly name: string;
  readonly index: number;
  readonly column: Column;
  /** As the input first spelled it. */
  key?: string;
}

/** The fields of an object column, or the columns of the input itself. */
export class StructShape {
  readonly kind = "struct";
  readonly members: Member[] = [];
  /** The members that the input has, in the order that its objects list them. */
  readonly seen: Member[] = [];
  private readonly byKey = new Map<string, Member>();
  private readonly byFoldedName = new Map<string, Member>();
  private readonly expected = new Map<string, Field>();
  private hasSynonyms = false;

  /** An expected field becomes a member only once the input names it. */
  constructor(
    private readonly column: Column,
    expected: readonly Field[] = [],
  ) {
    for (const child of expected) this.expected.set(foldName(child.name.trim()), child);
    for (const child of expected) this.expected.set(foldName(child.name), child);
  }

  static withAll(column: Column, expected: readonly Field[]): StructShape {
    const shape = new StructShape(column, expected);
    for (const child of expected) shape.add(child.name, child.type);
    return shape;
  }

  fields(): Field[] {
    return this.members.map(({ name, column }) => field(name, column.type()));
  }

  /** Parquet has no empty struct, and a map takes whatever keys later batches bring. */
  type(): DataType {
    return this.members.length === 0 ? mapOf(STRING, STRING) : structOf(this.fields());
  }

  /** `name` is what a new column would be called. */
  member(key: string, name = key, previous?: Member): Member {
    return this.byKey.get(key) ?? this.addKey(key, name, previous);
  }

  observe(cell: unknown): void {
    this.visit(cell, (member, value) => member.column.observe(value, false));
  }

  read(cell: unknown): Value[] {
    const values = new Array<Value>(this.members.length).fill(null);
    this.visit(cell, (member, value) => {
      values[member.index] = member.column.read(value, false);
    });
    return values;
  }

  private visit(cell: unknown, visitor: (member: Member, value: unknown) => void): void {
    const isMap = cell instanceof Map;
    const keys: unknown[] = isMap ? [...cell.keys()] : Object.keys(cell as object);
    let member: Member | undefined;
    for (const key of keys) {
      member = this.member(String(key), String(key), member);
      visitor(member, isMap ? cell.get(key) : (cell as Record<string, unknown>)[key as string]);
    }
    if (this.hasSynonyms) this.refuseSynonyms(keys);
  }

  private refuseSynonyms(keys: readonly unknown[]): void {
    const named = new Set<Member>();
    for (const key of keys) {
      const member = this.member(String(key));
      if (named.has(member)) {
        const problem = `two keys name this column; one is ${showCell(key)}, and case does not count`;
        throw new Misfit("DUPLICATE_COLUMN", member.column.path, problem);
      }
      named.add(member);
    }
  }

  private addKey(key: string, name: string, previous: Member | undefined): Member {
    const expected = this.expected.get(foldName(key)) ?? this.expected.get(foldName(key.trim()));
    const member =
      this.byFoldedName.get(foldName(expected?.name ?? name)) ?? this.add(expected?.name ?? name, expected?.type);
    if (member.key === undefined) this.seen.splice(previous ? this.seen.lastIndexOf(previous) + 1 : 0, 0, member);
    else this.hasSynonyms = true;
    member.key ??= key;
    this.column.survey.growth++;
    this.byKey.set(key, member);
    this.column.survey.undo?.push(() => this.forgetKey(key, member));
    return member;
  }

  private forgetKey(key: string, member: Member): void {
    this.byKey.delete(key);
    if (member.key !== key) return;
    member.key = undefined;
    this.seen.splice(this.seen.indexOf(member), 1);
  }

  private add(name: string, expected: DataType | undefined): Member {
    if (name === "" || /[\0\p{Surrogate}]/u.test(name)) {
      throw new Misfit("INVALID_COLUMN_NAME", this.column.path, `${showCell(name)} cannot be the name of a column`);
    }
    const member = { name, index: this.members.length, column: this.column.child(`.${name}`, expected) };
    if (!expected) this.column.survey.countField(member.column.path);
    this.members.push(member);
    this.byFoldedName.set(foldName(name), member);
    this.column.survey.undo?.push(() => {
      this.members.pop();
      this.byFoldedName.delete(foldName(name));
    });
    return member;
  }
}
