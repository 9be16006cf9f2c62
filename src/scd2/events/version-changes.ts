import { required } from "../../core/errors.js";
import type { Field } from "../../core/types.js";
import { neighbour } from "../../merge/windows.js";
import type { Expression } from "../../plan/expression.js";
import {
  and,
  ascending,
  caseWhen,
  compare,
  FALSE,
  ifElse,
  intLiteral,
  isNotNull,
  isNull,
  isTrue,
  not,
  nullable,
  nullOf,
  or,
} from "../../plan/expressions.js";
import type { Relation } from "../../plan/relation.js";
import { bind, extend, filter, join, project, window } from "../../plan/relations.js";
import { sameValues } from "../../table/rows/same-value.js";
import { samePartition } from "../../table/write/added-rows.js";
import { ChangeList } from "../../table/write/change-list.js";
import { applyRowChanges } from "../../table/write/row-changes.js";
import { CLOSED_ROWS, equalKeys, type Run } from "../run.js";
import { Origin } from "./event-rows.js";
import type { KnownHistory } from "./known-history.js";
import { isFrom, type Timeline } from "./timeline.js";

/** What happens to a version: NEW ones are inserted, and NOW ones are stored versions that change. */
const [KEPT, REMOVED, NEW_CURRENT, NEW_CLOSED, NOW_CURRENT, NOW_CLOSED] = [0, 1, 2, 3, 4, 5];

/** Makes the stored versions those of the timeline. False when they already are. */
export async function applyTimeline(
  run: Run,
  timeline: Timeline,
  { files, versions, row, place }: KnownHistory,
): Promise<boolean> {
  const { draft, shape } = run;
  const next = neighbour("lead", timeline.time, timeline.keys, [ascending(timeline.time)]);
  const [start, end] = [nullable(timeline.time), next.attribute];
  const intervals = filter(window(filter(timeline.rows, timeline.isBoundary), [next]), isNotNull(timeline.state));
  const { wanted, refreshes, latest } = withLatestValues(run, timeline, intervals, end);
  const joined = join(
    "full",
    versions,
    wanted,
    equalKeys([...shape.keysOf(row), shape.of(row, shape.start)], [...timeline.keys, start]),
  );

  const choose = (otherwise: ReadonlyMap<Field, Expression>): Map<Field, Expression> =>
    new Map([...latest].map(([field, value]) => [field, ifElse(refreshes, value, required(otherwise.get(field)))]));
  const own = new Map([...timeline.values].map(([field, value]) => [field, nullable(value)]));
  const opened = run.newVersion(new Map([...own, ...choose(own)]), start, end);
  const kept = run.changedVersion(row, end, choose(run.dataOf(row)));
  const isStored = isTrue(nullable(timeline.isStored));
  const storedEnd = ifElse(shape.hasOpenEnd(row), nullOf(shape.timeType), shape.of(row, shape.end));
  const isSame = sameValues([
    [storedEnd, end],
    ...[...latest.keys()].map((field) => [shape.of(row, field), shape.of(kept, field)] as const),
  ]);
  const byEnd = (current: number, closed: number): Expression =>
    ifElse(isNull(end), intLiteral(current), intLiteral(closed));
  const kind = bind(
    "kind",
    caseWhen(
      [
        [isNull(start), intLiteral(REMOVED)],
        [isNull(place.position), byEnd(NEW_CURRENT, NEW_CLOSED)],
        [and(isStored, isSame), intLiteral(KEPT)],
      ],
      byEnd(NOW_CURRENT, NOW_CLOSED),
    ),
  );
  const newRow = kept.map((value, index) => bind("value", ifElse(isStored, value, required(opened[index]))));
  const values = newRow.map(({ attribute }) => attribute);
  const input = extend(filter(extend(joined, [kind]), compare(kind.attribute, ">", intLiteral(KEPT))), newRow);
  const home = bind("staysHome", samePartition(draft.layout, row, values));
  const listed = [...values.map((attribute) => ({ attribute, expression: attribute })), home];
  const list = await ChangeList.compute(draft.planner, { input, kind: kind.attribute, place, values: listed });
  if (list.rows.rowCount === 0) return false;
  const added = [
    { kinds: [NEW_CURRENT], values },
    { kinds: [NEW_CLOSED], values, tags: CLOSED_ROWS },
    { kinds: [NOW_CURRENT], values, isUpdate: true, staysHome: home.attribute },
    { kinds: [NOW_CLOSED], values, isUpdate: true, staysHome: home.attribute, tags: CLOSED_ROWS },
  ];
  await applyRowChanges(draft, { ...run.fileLayout, files, list, deleted: [REMOVED], added });
  return true;
}

/** With `untracked: "update"`, a current version takes the untracked values of its key's last event. */
function withLatestValues(
  { shape, batch }: Run,
  timeline: Timeline,
  intervals: Relation,
  end: Expression,
): { wanted: Relation; refreshes: Expression; latest: Map<Field, Expression> } {
  if (!shape.settings.untracked || batch.untracked.length === 0)
    return { wanted: intervals, refreshes: FALSE, latest: new Map() };
  const keys = timeline.keys.map((key) => bind(key.name, key));
  const values = batch.untracked.map((field) => bind(field.name, required(timeline.values.get(field))));
  const isNew = bind("isNew", isFrom(timeline, Origin.batch));
  const last = project(filter(timeline.rows, timeline.isLast), [...keys, ...values, isNew]);
  return {
    wanted: join(
      "inner",
      intervals,
      last,
      equalKeys(
        timeline.keys,
        keys.map(({ attribute }) => attribute),
      ),
    ),
    refreshes: isTrue(and(isNull(end), or(nullable(isNew.attribute), not(nullable(timeline.isStored))))),
    latest: new Map(batch.untracked.map((field, index) => [field, nullable(required(values[index]).attribute)])),
  };
}
