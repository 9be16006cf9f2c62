// The last step of DELETE, UPDATE, MERGE and SCD2: takes rows out of files, and writes the new ones.
import { mapConcurrently } from "../../core/concurrency.js";
import { required } from "../../core/errors.js";
import type { Tuple } from "../../core/values.js";
import type { AddFile } from "../../log/actions.js";
import { writeDeletionVectors } from "../../log/deletion-vectors.js";
import { withDeletionVector } from "../../log/statistics.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import { ascending, isTrue, not } from "../../plan/expressions.js";
import type { Relation } from "../../plan/relation.js";
import { filter, unionAll } from "../../plan/relations.js";
import { unionOf } from "../rows/positions.js";
import { deletedPositions, totalBytes, VECTORS_AT_ONCE } from "../scan.js";
import { type AddedRows, UnwrittenRows } from "./added-rows.js";
import { addChangeFeed } from "./change-files.js";
import type { ChangeList } from "./change-list.js";
import { addRows, type Tags } from "./data-files.js";
import type { Draft } from "./draft.js";
import { decideFates, isSmallFile, LOOSE_ROWS, type Pack, sameTags, tagsKey } from "./file-fates.js";
import { updateInPlace } from "./in-place.js";

export interface RowChanges {
  /** The files that the list's places refer to. */
  readonly files: readonly AddFile[];
  readonly list: ChangeList;
  /** Kinds whose rows leave for good. Those of an update leave too, without being named here. */
  readonly deleted: readonly number[];
  readonly added: readonly AddedRows[];
  /** The columns by which new rows are put in order. */
  readonly order?: readonly string[];
  /** Rows that belong in files of their own. A rewrite moves them there, and an update in place lets only a few stay. */
  readonly apart?: {
    readonly tags: Tags;
    mayHold(file: AddFile): boolean;
    where(row: readonly Attribute[]): Expression;
  };
}

/** A large file keeps this many threads busy by itself, so more files at once would only take memory. */
const THREADS_PER_LARGE_FILE = 4;

type Task = () => Promise<unknown>;

export async function applyRowChanges(draft: Draft, given: RowChanges): Promise<void> {
  const changes = { ...given, added: given.added.filter(({ kinds }) => given.list.count(kinds) > 0) };
  const { files, list, deleted, added } = changes;
  const updated = added.flatMap(({ kinds, isUpdate }) => (isUpdate ? kinds : []));
  const positions = list.positions([...deleted, ...updated]);
  const leaving = new Map([...positions].map(([index, rows]) => [required(files[index]), rows]));
  const { emptied, masked, packs: planned } = decideFates(draft.layout, files, leaving);
  const replaced = [...emptied, ...planned.flatMap((pack) => pack.files)];
  draft.remove([...replaced, ...masked]);

  const rules = await draft.rules();
  const unwritten = added.map((rows) => new UnwrittenRows(rows, list, draft.layout, rules));
  const writer = new RowWriter(draft, changes, leaving, unwritten);
  const patched = await writer.patch(replaced);
  const packs = planned.filter((pack) => !pack.files.some((file) => patched.has(file)));
  const tasks: Task[] = [...writer.tasks(packs), () => mask(draft, masked, leaving)];
  if (draft.layout.settings.changeDataFeed && leaving.size > 0)
    tasks.push(() => addChangeFeed(draft, changes, updated));
  const { parallelism } = draft.work.session;
  const hasLargeFiles = packs.some((pack) => totalBytes(pack.files) * 2 > draft.layout.targetFileBytes);
  const atOnce = hasLargeFiles ? Math.ceil(parallelism / THREADS_PER_LARGE_FILE) : parallelism;
  await mapConcurrently(tasks, atOnce, (task) => task());
}

async function mask(
  draft: Draft,
  files: readonly AddFile[],
  leaving: ReadonlyMap<AddFile, Uint32Array>,
): Promise<void> {
  if (files.length === 0) return;
  if (draft.dryRun) {
    for (const file of files) draft.added.push(file);
    return;
  }
  const { store, location } = draft.table;
  const positions = await mapConcurrently(files, VECTORS_AT_ONCE, async (file) =>
    unionOf(await deletedPositions(draft.table, file), leaving.get(file)),
  );
  const { descriptors, locations } = await writeDeletionVectors(store, location, positions, draft.work.runtime);
  draft.written.push(...locations);
  for (const [index, file] of files.entries()) draft.added.push(withDeletionVector(file, required(descriptors[index])));
}

class RowWriter {
  private readonly places: ReadonlyMap<AddFile, number>;

  constructor(
    private readonly draft: Draft,
    private readonly changes: RowChanges,
    private readonly leaving: ReadonlyMap<AddFile, Uint32Array>,
    private readonly unwritten: readonly UnwrittenRows[],
  ) {
    this.places = new Map(changes.files.map((file, index) => [file, index]));
  }

  /** Gives those of the files that it could update in place. Small ones are better merged with each other. */
  async patch(files: readonly AddFile[]): Promise<Set<AddFile>> {
    const { draft, changes, unwritten } = this;
    const large = files.filter((file) => !isSmallFile(draft.layout, file));
    // One more than there are threads, since each spends part of its time on the disk.
    const done = await mapConcurrently(large, draft.work.session.parallelism + 1, (file) => {
      const touched = { file, index: required(this.places.get(file)), leaving: required(this.leaving.get(file)) };
      return updateInPlace(draft, changes, touched, unwritten);
    });
    return new Set(large.filter((_, index) => done[index]));
  }

  /** A changed row goes into the new copy of its file, which keeps the files' key ranges apart. */
  tasks(packs: readonly Pack[]): Task[] {
    const tagSets = new Map([...packs, ...this.changes.added].map(({ tags = {} }) => [tagsKey(tags), tags]));
    return [...tagSets.values()].flatMap((tags) =>
      this.tasksOfKind(
        tags,
        packs.filter((pack) => sameTags(pack.tags, tags)),
        this.unwritten.filter(({ added }) => sameTags(added.tags, tags)),
      ),
    );
  }

  private tasksOfKind(tags: Tags, packs: readonly Pack[], unwritten: readonly UnwrittenRows[]): Task[] {
    // The rows with no home share a small file rather than start another.
    const shared = this.draft.layout.partitionFields.length > 0 ? undefined : packs.findLast((pack) => pack.isSmall);
    const tasks: Task[] = [];
    for (const pack of packs.filter((other) => other !== shared)) {
      const homes = pack.files.map((file) => required(this.places.get(file)));
      const newRows = unwritten.flatMap((rows) => rows.atHome(homes));
      for (const rows of unwritten) rows.markTaken(homes);
      tasks.push(() => this.rewrite(pack, newRows));
    }
    const homeless = unwritten.flatMap((rows) => rows.rest());
    if (shared) tasks.push(() => this.rewrite(shared, homeless));
    else if (homeless.length > 0) tasks.push(() => this.write(homeless, tags, true));
    return tasks;
  }

  private async rewrite({ files, partition, tags, isSmall }: Pack, newRows: readonly Relation[]): Promise<void> {
    const { apart } = this.changes;
    const remaining = await this.draft.scan(files, this.draft.layout.attributes(), { without: this.leaving });
    if (!apart || sameTags(tags, apart.tags) || !files.some(apart.mayHold)) {
      return this.write([remaining, ...newRows], tags, isSmall, partition);
    }
    const isApart = isTrue(apart.where(remaining.output));
    await this.write([filter(remaining, isApart)], apart.tags, false, partition);
    await this.write([filter(remaining, not(isApart)), ...newRows], tags, isSmall, partition);
  }

  /** `isLoose`: the rows make a small file with no key range of its own, which is sorted and may be folded later. */
  private async write(parts: readonly Relation[], tags: Tags, isLoose: boolean, partition?: Tuple): Promise<void> {
    const { layout } = this.draft;
    const rows = unionAll(parts);
    const keys = (this.changes.order ?? []).map((name) =>
      required(rows.output[layout.schema.indexOf(layout.field(name))]),
    );
    await addRows(this.draft, rows, {
      partitions: partition && [partition],
      order: isLoose ? keys.map(ascending) : [],
      tags: isLoose && layout.settings.deletionVectors ? { ...tags, ...LOOSE_ROWS } : tags,
    });
  }
}
