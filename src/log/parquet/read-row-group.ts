// Reads the columns of a row group: values, lists and maps of values, and structs of those. NULLs cost next to nothing.
import type { ColumnMetaData, RowGroup, SchemaTree } from "hyparquet";
import { getMaxDefinitionLevel, getTreePath } from "hyparquet/src/schema.js";
import { required } from "../../core/errors.js";
import { pacer } from "../pacing.js";
import type { Levels } from "./levels.js";
import { type Conversion, type Page, readPages } from "./pages.js";

/**
 * A cell for each row whose top-level struct is there, so that a rare action has short columns. NULL is undefined, but
 * null inside a list or a map. NULLs at the end may be left out.
 */
export type Column<T = unknown> = (T | undefined)[];
type Struct = Record<string, unknown>;

/** The lists or maps of a column, end to end. */
interface Items {
  readonly items: readonly unknown[];
  /** How many items each cell has. */
  readonly counts: Int32Array;
}

const NULL_COUNT = -1;

export class RowGroupReader {
  private readonly rowCount: number;
  private readonly chunks: ReadonlyMap<string, ColumnMetaData>;
  private readonly pace = pacer();

  constructor(
    private readonly file: Uint8Array,
    private readonly schema: SchemaTree,
    group: RowGroup,
    private readonly conversionFor: (leaf: SchemaTree) => Conversion,
  ) {
    this.rowCount = Number(group.num_rows);
    const chunks = group.columns.map(({ meta_data }) => required(meta_data));
    this.chunks = new Map(chunks.map((chunk) => [chunk.path_in_schema.join("\0"), chunk]));
  }

  /** It is empty when every row is NULL, and for a shape that no action has. */
  async read(node: SchemaTree): Promise<Column> {
    const { children, element } = node;
    if (isRepeated(node) || element.name === "__proto__") return [];
    const [entry] = children;
    if (!entry) return this.readValues(node);
    if (children.length > 1 || !isRepeated(entry)) return this.readStructs(children);
    const parts = entry.children.length > 0 ? entry.children : [entry];
    const [first, second] = parts;
    if (!first || parts.length > 2 || parts.some((part) => part.children.length > 0)) return [];
    if (!second) return listsOf(await this.readItems(node, first));
    return mapsOf(await this.readKeys(first), await this.readItems(node, second));
  }

  /** Adds these members to `structs`. A struct is NULL where all its members are. */
  async readStructs(members: readonly SchemaTree[], structs: Column<Struct> = []): Promise<Column<Struct>> {
    for (const member of members) {
      const { name } = member.element;
      const column = await this.read(member);
      structs.length = Math.max(structs.length, column.length);
      for (let cell = 0; cell < column.length; cell++) {
        if (column[cell] === undefined) continue;
        const struct = structs[cell] ?? {};
        struct[name] = column[cell];
        structs[cell] = struct;
      }
    }
    return structs;
  }

  private async readValues(leaf: SchemaTree): Promise<Column> {
    const [counted, present] = [this.levelOf(leaf.path.slice(0, 1)), this.levelOf(leaf.path)];
    const parts: (readonly unknown[])[] = [];
    let nullsAtEnd = 0;
    await this.eachPage(leaf, (page) => {
      if (page.values.length === 0) nullsAtEnd += countFrom(page.definitions, counted);
      else {
        parts.push(new Array(nullsAtEnd), padded(page, counted, present, undefined));
        nullsAtEnd = 0;
      }
    });
    return joined(parts);
  }

  private async readKeys(leaf: SchemaTree): Promise<unknown[]> {
    const parts: (readonly unknown[])[] = [];
    await this.eachPage(leaf, ({ values }) => parts.push(values));
    return joined(parts);
  }

  private async readItems(collection: SchemaTree, leaf: SchemaTree): Promise<Items> {
    const [counted, exists] = [this.levelOf(leaf.path.slice(0, 1)), this.levelOf(collection.path)];
    const parts: (readonly unknown[])[] = [];
    const counts = new Int32Array(this.rowCount);
    let [cells, filled] = [0, 0];
    await this.eachPage(leaf, (page) => {
      const { definitions, repetitions } = page;
      if (definitions.highest < counted) return;
      parts.push(padded(page, exists + 1, this.levelOf(leaf.path), null));
      // A page may begin in the middle of the row before.
      for (let at = 0; at < definitions.each.length; at++) {
        const level = definitions.each[at] as number;
        if (level < counted) continue;
        if (repetitions.each[at] === 0) counts[cells++] = level < exists ? NULL_COUNT : 0;
        if (level > exists) (counts[cells - 1] as number)++;
        if (level >= exists) filled = cells;
      }
    });
    return { items: joined(parts), counts: counts.subarray(0, filled) };
  }

  private async eachPage(leaf: SchemaTree, visit: (page: Page) => void): Promise<void> {
    const name = leaf.path.join(".");
    const chunk = this.chunks.get(leaf.path.join("\0"));
    if (!chunk) throw new Error(`the column ${name} is missing`);
    let rows = 0;
    for (const page of readPages(this.file, chunk, getTreePath(this.schema, leaf.path), this.conversionFor(leaf))) {
      visit(page);
      rows += page.rowCount;
      await this.pace();
    }
    if (rows !== this.rowCount) throw new Error(`the column ${name} has ${rows} rows, not ${this.rowCount}`);
  }

  /** The definition level at which the column at `path` is not NULL. */
  private levelOf(path: string[]): number {
    return getMaxDefinitionLevel(getTreePath(this.schema, path));
  }
}

function isRepeated({ element }: SchemaTree): boolean {
  return element.repetition_type === "REPEATED";
}

function countFrom({ each, highest }: Levels, lowest: number): number {
  if (highest < lowest) return 0;
  let count = 0;
  for (let at = 0; at < each.length; at++) if ((each[at] as number) >= lowest) count++;
  return count;
}

/** The page's values, with `filler` for each NULL whose level is `lowest` or more. */
function padded({ definitions, values }: Page, lowest: number, present: number, filler: unknown): readonly unknown[] {
  const { each } = definitions;
  const count = values.length === each.length ? values.length : countFrom(definitions, lowest);
  if (count === values.length) return values;
  const cells = new Array(count).fill(filler);
  for (let at = 0, cell = 0, next = 0; next < values.length; at++) {
    if (each[at] === present) cells[cell] = values[next++];
    if ((each[at] as number) >= lowest) cell++;
  }
  return cells;
}

function joined(parts: readonly (readonly unknown[])[]): unknown[] {
  return ([] as unknown[]).concat(...parts);
}

function listsOf({ items, counts }: Items): Column<unknown[]> {
  let end = 0;
  return Array.from(counts, (count) => {
    if (count === NULL_COUNT) return undefined;
    end += count;
    return items.slice(end - count, end);
  });
}

/** Neighbours with equal maps, such as the files of one partition, get one object between them. */
function mapsOf(keys: readonly unknown[], { items, counts }: Items): Column<Struct> {
  if (keys.length !== items.length) throw new Error("a map's keys and values differ in number");
  const maps: Column<Struct> = new Array(counts.length);
  for (let cell = 0, start = 0; cell < counts.length; cell++) {
    const count = counts[cell] as number;
    if (count === NULL_COUNT) continue;
    let isSame = cell > 0 && count === counts[cell - 1];
    for (let at = start; isSame && at < start + count; at++) {
      isSame = items[at] === items[at - count] && keys[at] === keys[at - count];
    }
    maps[cell] = isSame ? maps[cell - 1] : mapOf(keys, items, start, start + count);
    start += count;
  }
  return maps;
}

function mapOf(keys: readonly unknown[], values: readonly unknown[], start: number, end: number): Struct {
  const map: Struct = {};
  for (let at = start; at < end; at++) {
    const key = String(keys[at]);
    if (key === "__proto__") Object.defineProperty(map, key, { value: values[at], enumerable: true, writable: true });
    else map[key] = values[at];
  }
  return map;
}
