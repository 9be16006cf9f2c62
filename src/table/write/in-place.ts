// An update of a few columns leaves its rows where they lie, if the engine can copy the other columns unread.
import type { AddFile } from "../../log/actions.js";
import { attributeLike, isTrue } from "../../plan/expressions.js";
import { filter, project, rows as rowsOf, unionAll } from "../../plan/relations.js";
import { liveRowCount } from "../scan.js";
import type { UnwrittenRows } from "./added-rows.js";
import { addAction, placeOf, storedColumns } from "./data-files.js";
import type { Draft } from "./draft.js";
import { rowTags, sameTags } from "./file-fates.js";
import type { RowChanges } from "./row-changes.js";

/** Every scan of a file reads past the rows that belong elsewhere. Beyond this share, a rewrite moves them out. */
const MOST_STRAYS = 0.25;

/** A file that loses rows. */
export interface TouchedFile {
  readonly file: AddFile;
  /** Its place in the list that was scanned. */
  readonly index: number;
  readonly leaving: Uint32Array;
}

/** Adds the file's new copy to the draft, and takes its rows from `unwritten`. False when it must be rewritten. */
export async function updateInPlace(
  draft: Draft,
  changes: RowChanges,
  touched: TouchedFile,
  unwritten: readonly UnwrittenRows[],
): Promise<boolean> {
  const { layout, planner, table, work } = draft;
  const { file, index, leaving } = touched;
  const own = unwritten.filter((rows) => rows.countIn(index) > 0);
  const updates = own.filter(({ added }) => added.isUpdate);
  const changed = layout.dataFields.filter((field) => updates.some(({ added }) => added.changed?.includes(field)));
  if (!work.session.patch || draft.dryRun || file.deletionVector || changed.length === 0) return false;
  if (!updates.every((rows) => rows.canStayInPlace) || countOf(updates, index) !== leaving.length) return false;
  if (!(await hasRoomForStrays(draft, changes, touched, updates))) return false;

  const joining = own.filter(({ added }) => !added.isUpdate && sameTags(added.tags, rowTags(file)));
  const newRows = joining.flatMap((rows) => rows.atHome([index]));
  const input = newRows.length > 0 ? unionAll(newRows) : rowsOf(layout.attributes(), []);
  const replacements = unionAll(updates.flatMap((rows) => rows.atHome([index], [changes.list.place.position])));
  const replaced = [
    ...storedColumns(layout, replacements).map(({ attribute }) => attribute),
    ...replacements.output.slice(-1),
  ];
  const { folder, partitionValues } = placeOf(layout, layout.partitionOf(file));
  const written = await work.session.patch({
    kept: await draft.scan([file], layout.dataFields.map(attributeLike), { without: new Map([[file, leaving]]) }),
    replacements: await planner.prepare(project(replacements, replaced)),
    changed: changed.map((field) => layout.dataFields.indexOf(field)),
    input: await planner.prepare(input),
    columns: storedColumns(layout, input),
    root: table.location,
    folders: [folder],
    targetFileBytes: layout.targetFileBytes,
    compression: layout.settings.compression,
  });
  if (!written) return false;
  draft.written.push(written.location);
  draft.added.push(addAction(draft, { ...written, partitionValues }, rowTags(file)));
  for (const rows of [...updates, ...joining]) rows.markTaken([index]);
  return true;
}

const countOf = (groups: readonly UnwrittenRows[], file: number): number =>
  groups.reduce((sum, rows) => sum + rows.countIn(file), 0);

/** A stray is a row that the write would keep apart from the file's others, such as a closed version among current ones. */
async function hasRoomForStrays(
  draft: Draft,
  { apart }: RowChanges,
  { file, index }: TouchedFile,
  updates: readonly UnwrittenRows[],
): Promise<boolean> {
  const strays = updates.filter(({ added }) => !sameTags(added.tags, rowTags(file)));
  if (!apart || strays.length === 0) return true;
  const room = (liveRowCount(file) ?? 0) * MOST_STRAYS - countOf(strays, index);
  if (room < 0) return false;
  if (!apart.mayHold(file)) return true;
  const rows = await draft.scan([file], draft.layout.attributes());
  return (await draft.planner.count(filter(rows, isTrue(apart.where(rows.output))))) <= room;
}
