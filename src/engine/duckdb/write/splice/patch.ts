// Changes a file's rows where they lie, by encoding only the columns that change and copying the others byte for byte.
import { isDeepStrictEqual } from "node:util";
import { required } from "../../../../core/errors.js";
import { BIGINT } from "../../../../core/types.js";
import { and, ascending, compare, literal, newAttribute } from "../../../../plan/expressions.js";
import type { Relation, ScanFile } from "../../../../plan/relation.js";
import { filter, project, sort, unionAll } from "../../../../plan/relations.js";
import type { PatchRequest } from "../../../engine.js";
import { mostRows } from "../../../estimates.js";
import type { ColumnChunk, ColumnMetaData } from "../../../raw-footer.js";
import type { RowRange, ScanPart } from "../../print/context.js";
import { type CopiedFile, type Layout, ROW_GROUP } from "../copy.js";
import type { OutputFiles } from "../output-files.js";
import { joinGroups } from "./join-groups.js";
import { areAlike, columnsOf, groupSizes, type MovableFile, type MovableGroup } from "./movable-file.js";
import { rowsBetween, withOldFile, writePart } from "./parts.js";
import { startsOf, within } from "./stretches.js";

/** A patched value is also sorted into its place, so past this share of the bytes a plain rewrite costs less. */
const MOST_ENCODED = 1 / 3;

interface OldGroup extends MovableGroup {
  readonly rows: RowRange;
  readonly isTouched: boolean;
}

/** Undefined when it would save too little, or the file is not stored exactly as this write would store it. */
export function patchFile(request: PatchRequest, output: OutputFiles): Promise<CopiedFile | undefined> {
  const file = required(request.kept.files[0]);
  return withOldFile(file, request.compression, output, async (old) => {
    const patch = new Patch(request, file, old, output);
    if (!patch.isWorthwhile()) return undefined;
    const replacements = await output.runner.materialize(request.replacements);
    const groups = await patch.newGroups(replacements);
    await output.runner.drop([replacements.handle]);
    return groups && joinGroups({ ...old, groups }, output.newPath(), output.runner.signal);
  });
}

class Patch {
  /** The groups that stay, with or without new chunks. */
  private readonly staying: OldGroup[];
  /** A small last group is written again with the added rows, so that small groups do not pile up. */
  private readonly reopened: OldGroup | undefined;

  constructor(
    private readonly request: PatchRequest,
    private readonly file: ScanFile,
    private readonly old: MovableFile,
    private readonly output: OutputFiles,
  ) {
    const sizes = groupSizes(old);
    const [starts, replaced] = [startsOf(sizes), required(file.skippedRows).toArray()];
    this.staying = old.groups.map((group, at) => {
      const rows = { start: required(starts[at]), end: required(starts[at + 1]) };
      return { ...group, rows, isTouched: within(replaced, rows).length > 0 };
    });
    const isLastSmall = (sizes.at(-1) ?? 0) * 2 < Math.max(ROW_GROUP.leastRows, ...sizes);
    this.reopened = isLastSmall && mostRows(request.input) > 0 ? this.staying.pop() : undefined;
  }

  isWorthwhile(): boolean {
    const names = new Set(this.request.changed.map((at) => required(this.request.columns[at]).field.name));
    const touched = this.staying.flatMap(({ metadata, isTouched }) => (isTouched ? columnsOf(metadata) : []));
    const changed = touched.filter((column) => names.has(topLevelName(column)));
    return this.staying.length > 0 && bytesOf(changed) <= bytesOf(touched) * MOST_ENCODED;
  }

  async newGroups(replacements: Relation): Promise<MovableGroup[] | undefined> {
    const { columns, input } = this.request;
    const everyColumn = [...columns.keys()];
    const added = project(
      input,
      columns.map(({ attribute }) => attribute),
    );
    const reopened = this.reopened ? [this.patchedRows(this.reopened.rows, everyColumn, replacements)] : [];
    // Even with no rows, only a part written now can show that the old file has today's schema.
    const tail = await this.write(unionAll([...reopened, added]), everyColumn);
    if (!tail || !areAlike(this.old, tail)) return undefined;

    const groups: MovableGroup[] = [];
    for (const group of this.staying) {
      const patched = group.isTouched ? await this.patchedGroup(group, replacements) : group;
      if (!patched) return undefined;
      groups.push(patched);
    }
    return [...groups, ...tail.groups];
  }

  private async patchedGroup(group: OldGroup, replacements: Relation): Promise<MovableGroup | undefined> {
    const { changed } = this.request;
    const { metadata, paths, rows } = group;
    const roomForAll = 2 * (rows.end - rows.start);
    const part = await this.write(this.patchedRows(rows, changed, replacements), changed, roomForAll);
    // Short of memory, DuckDB divides the rows after all.
    const [fresh] = part?.groups.length === 1 ? part.groups : [];
    if (fresh?.metadata.field_3 !== metadata.field_3) return undefined;

    const chunks = metadata.field_1.map((chunk, at) => {
      const twin = fresh.metadata.field_1.find((other) => isSameColumn(other, chunk));
      return { chunk: twin ?? chunk, path: required(twin ? fresh.paths[0] : paths[at]) };
    });
    return {
      metadata: { ...metadata, field_1: chunks.map(({ chunk }) => chunk) },
      paths: chunks.map(({ path }) => path),
    };
  }

  /** Some columns of a range of rows, in the file's order and with their new values. */
  private patchedRows(range: RowRange, places: readonly number[], replacements: Relation): Relation {
    const pick = <T>(items: readonly T[]): T[] => places.map((at) => required(items[at]));
    const { kept } = this.request;
    const unchanged: ScanPart = {
      ...kept,
      ...rowsBetween(this.file, range),
      columns: [...pick(kept.columns), { kind: "row-position" }],
      output: [...pick(kept.output), newAttribute("position", BIGINT, false)],
    };
    const position = required(replacements.output.at(-1));
    const isInRange = and(
      compare(position, ">=", literal(BigInt(range.start), BIGINT)),
      compare(position, "<", literal(BigInt(range.end), BIGINT)),
    );
    const rows = unionAll([
      unchanged,
      project(filter(replacements, isInRange), [...pick(replacements.output), position]),
    ]);
    return project(sort(rows, [ascending(required(rows.output.at(-1)))]), rows.output.slice(0, -1));
  }

  /** `rows` has the columns at these places of the request's. */
  private write(rows: Relation, places: readonly number[], rowGroupRows?: number): Promise<MovableFile | undefined> {
    const { columns, compression } = this.request;
    const stored = rows.output.map((attribute, at) => ({
      attribute,
      field: required(columns[places[at] ?? -1]).field,
    }));
    const layout: Layout = { columns: stored, compression, rowGroupRows };
    return writePart(rows, layout, this.output);
  }
}

const isSameColumn = (left: ColumnChunk, right: ColumnChunk): boolean =>
  isDeepStrictEqual(left.field_3.field_3, right.field_3.field_3);

const topLevelName = ({ field_3: [name] }: ColumnMetaData): string => Buffer.from(required(name)).toString();

const bytesOf = (columns: readonly ColumnMetaData[]): number =>
  columns.reduce((sum, column) => sum + Number(column.field_7), 0);
