// A run in which every change happens at one instant.
import { required } from "../core/errors.js";
import type { Field } from "../core/types.js";
import type { AddFile } from "../log/actions.js";
import { oneRowPerKey } from "../merge/one-row-per-key.js";
import type { Attribute, Expression } from "../plan/expression.js";
import {
  caseWhen,
  compare,
  FALSE,
  ifElse,
  inList,
  intLiteral,
  isNull,
  isTrue,
  not,
  nullable,
  nullOf,
} from "../plan/expressions.js";
import type { Relation } from "../plan/relation.js";
import { bind, extend, filter, join } from "../plan/relations.js";
import type { FileChoice } from "../table/pruning/choose-files.js";
import { sameValues } from "../table/rows/same-value.js";
import type { RowPlace } from "../table/scan.js";
import { changedFields, samePartition } from "../table/write/added-rows.js";
import { ChangeList } from "../table/write/change-list.js";
import { addRows } from "../table/write/data-files.js";
import { selectRow } from "../table/write/destination.js";
import { applyRowChanges } from "../table/write/row-changes.js";
import { checkCurrentRows } from "./check-current.js";
import { NO_CHANGES, type Scd2Metrics } from "./options.js";
import { CLOSED_ROWS, equalKeys, type Run } from "./run.js";
import { runInstant } from "./run-instant.js";
import { coveredBySnapshot, guardSnapshot } from "./snapshot-guard.js";

const [UNCHANGED, INSERTED, CHANGED, DELETED, ABSENT, REFRESHED] = [0, 1, 2, 3, 4, 5];

export async function applyBatch(run: Run): Promise<Scd2Metrics> {
  const { draft, shape, batch, options } = run;
  const compared = [...batch.values.values(), ...(batch.isDelete.kind === "attribute" ? [batch.isDelete] : [])];
  const { rows, count, dropped } = await oneRowPerKey(draft.planner, { ...batch, compared });
  const { row, place } = run.newRow();
  const covered = options.missing === "close" ? await coveredBySnapshot(run, row) : undefined;
  const choices: FileChoice[] = covered ? [await draft.choose(row, covered)] : [];
  const coversAll = covered !== undefined && options.scope === undefined;
  if (!coversAll) choices.push(await run.filesOf({ rows, keys: batch.keys }, row, shape.isCurrent(row)));
  const files = draft.read(...choices);

  if (files.length === 0) {
    await guardSnapshot(run, { present: count, absent: 0 });
    const inserted =
      count === 0 ? 0 : await insertAll(run, batch.isDelete === FALSE ? rows : filter(rows, not(batch.isDelete)));
    return { ...NO_CHANGES, inserted, unchanged: count - inserted, duplicatesDropped: dropped };
  }
  const list = await listChanges(run, rows, { files, row, place }, covered);
  await guardSnapshot(run, { present: count, absent: list.count([ABSENT]) });
  if (list.rows.rowCount > 0) await applyChanges(run, list, files, row);
  return {
    inserted: list.count([INSERTED]),
    changed: list.count([CHANGED]),
    unchanged: count - list.count([INSERTED, CHANGED, DELETED]),
    deleted: list.count([DELETED, ABSENT]),
    duplicatesDropped: dropped,
  };
}

/** With no current row to compare with, the batch streams straight into files. */
async function insertAll(run: Run, rows: Relation): Promise<number> {
  const { draft, shape, batch, rules } = run;
  const touched = { rows, keys: batch.keys };
  const versions = run.newVersion(batch.values, await runInstant(run, touched), nullOf(shape.timeType));
  const inserted = await addRows(draft, rules.checked(selectRow(rows, shape.schema, versions)));
  await checkCurrentRows(run, [], touched, FALSE);
  return inserted;
}

interface CurrentRows {
  readonly files: readonly AddFile[];
  readonly row: readonly Attribute[];
  readonly place: RowPlace;
}

/** Values are compared, not hashes: a stored hash may be another tool's, or out of date. */
async function listChanges(
  run: Run,
  rows: Relation,
  { files, row, place }: CurrentRows,
  covered: Expression | undefined,
): Promise<ChangeList> {
  const { draft, shape, batch } = run;
  const current = filter(await draft.scan(files, row, { place }), shape.isCurrent(row));
  const joined = join(covered ? "full" : "right", current, rows, equalKeys(shape.keysOf(row), batch.keys));
  const differs = (fields: readonly Field[]): Expression =>
    not(
      sameValues(
        fields.flatMap((field) => {
          const value = batch.values.get(field);
          return value ? [[shape.of(row, field), nullable(value)] as const] : [];
        }),
      ),
    );
  const either = (condition: Expression, kind: number): Expression =>
    ifElse(condition, intLiteral(kind), intLiteral(UNCHANGED));
  const kind = bind(
    "kind",
    caseWhen(
      [
        [isNull(nullable(required(batch.keys[0]))), either(covered ? isTrue(covered) : FALSE, ABSENT)],
        [isNull(place.position), either(not(batch.isDelete), INSERTED)],
        [batch.isDelete, intLiteral(DELETED)],
        [differs(batch.tracked), intLiteral(CHANGED)],
      ],
      either(shape.settings.untracked ? differs(batch.untracked) : FALSE, REFRESHED),
    ),
  );
  const input = filter(extend(joined, [kind]), compare(kind.attribute, ">", intLiteral(UNCHANGED)));
  const values = [...row, ...[...batch.values.values()].map(nullable)];
  return ChangeList.compute(draft.planner, { input, kind: kind.attribute, place, values });
}

async function applyChanges(
  run: Run,
  list: ChangeList,
  files: readonly AddFile[],
  old: readonly Attribute[],
): Promise<void> {
  const { draft, shape, batch } = run;
  const isAbsent = compare(list.kind, "=", intLiteral(ABSENT));
  const keys = shape
    .keysOf(old)
    .map((key, index) => bind(key.name, ifElse(isAbsent, key, required(batch.keys[index]))));
  const touched = (kinds: readonly number[]) => ({
    rows: extend(list.of(kinds), keys),
    keys: keys.map(({ attribute }) => attribute),
  });
  const instant = await runInstant(run, touched([INSERTED, CHANGED, DELETED, ABSENT]));

  const values = new Map([...batch.values].map(([field, value]) => [field, nullable(value)]));
  const opened = run.newVersion(
    new Map([...run.dataOf(old, batch.omitted), ...values]),
    instant,
    nullOf(shape.timeType),
  );
  const refreshed = run.rules.complete(new Map([...values].filter(([field]) => batch.untracked.includes(field))), old);
  const updateTo = (row: readonly Expression[]) => ({
    values: row,
    isUpdate: true,
    changed: changedFields(draft.layout, old, row),
    staysHome: samePartition(draft.layout, old, row),
  });
  await applyRowChanges(draft, {
    ...run.fileLayout,
    files,
    list,
    deleted: [],
    added: [
      { kinds: [CHANGED, DELETED, ABSENT], ...updateTo(run.changedVersion(old, instant)), tags: CLOSED_ROWS },
      { kinds: [INSERTED, CHANGED], values: opened, staysHome: samePartition(draft.layout, old, opened) },
      { kinds: [REFRESHED], ...updateTo(refreshed) },
    ],
  });
  const isDeleted = inList(list.kind, [DELETED, ABSENT].map(intLiteral));
  await checkCurrentRows(run, files, touched([INSERTED, CHANGED, DELETED, ABSENT, REFRESHED]), isDeleted);
}
