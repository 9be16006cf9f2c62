import { required } from "../../core/errors.js";
import { findByName } from "../../core/names.js";
import { windowOf } from "../../merge/windows.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import { and, compare, descending, FALSE, intLiteral, isTrue, not, or, TRUE } from "../../plan/expressions.js";
import type { Relation } from "../../plan/relation.js";
import { filter, join, project, unionAll, window } from "../../plan/relations.js";
import { castTo } from "../../plan/typing/cast.js";
import { sameValues } from "../../table/rows/same-value.js";
import { equalKeys, type Run } from "../run.js";
import { runInstant } from "../run-instant.js";
import { coveredBySnapshot, guardSnapshot } from "../snapshot-guard.js";
import { type Event, eventColumns, eventRows, Origin } from "./event-rows.js";

/** What a snapshot says by itself, at the run's instant: absent keys are gone, and closed keys that it holds are back. */
export async function snapshotEvents(
  run: Run,
  given: Relation,
  rowCount: number,
): Promise<{ events: Relation; count: number }[]> {
  const { draft, shape } = run;
  const event = eventColumns(shape, given);
  const { row } = run.newRow();
  const keys = shape.keysOf(row);
  const covered = await coveredBySnapshot(run, row);
  const current = filter(await draft.scan(draft.read(await draft.choose(row, covered)), row), covered);
  const absent = await draft.planner.materialize(
    project(join("anti", current, given, equalKeys(keys, event.keys)), keys),
  );
  await guardSnapshot(run, { present: rowCount, absent: absent.rowCount });
  const back = await draft.planner.materialize(await returning(run, given));
  if (absent.rowCount + back.rowCount === 0) return [];

  const changing = unionAll([absent, project(back, event.keys)]);
  const time = await runInstant(run, { rows: changing, keys: changing.output });
  return [
    {
      events: eventRows(shape, absent, { values: run.dataOf(row, shape.keys), time, isDelete: TRUE }, Origin.batch),
      count: absent.rowCount,
    },
    {
      events: eventRows(shape, back, { values: event.values, time, isDelete: FALSE }, Origin.batch),
      count: back.rowCount,
    },
  ];
}

/** The latest event of each key that would otherwise not be in force, since the key was closed after that event. */
async function returning(run: Run, given: Relation): Promise<Relation> {
  const { draft, shape } = run;
  const event = eventColumns(shape, given);
  const number = windowOf("row_number", [], event.keys, [descending(event.time)]);
  const latest = filter(
    window(given, [number]),
    and(compare(number.attribute, "=", intLiteral(1)), not(event.isDelete)),
  );
  const { row } = run.newRow();
  const versions = async (rows: Relation, condition: Expression): Promise<Relation> => {
    const files = draft.read(await run.filesOf({ rows, keys: event.keys }, row, condition));
    return filter(await draft.scan(files, row), condition);
  };
  const sameKey = equalKeys(shape.keysOf(row), event.keys);
  const holds = and(sameKey, not(isTrue(isOutdatedReturn(run, row, event))));
  const closed = await draft.planner.materialize(
    project(join("anti", latest, await versions(given, shape.isCurrent(row)), holds), given.output),
  );
  if (closed.rowCount === 0) return closed;
  const end: Attribute = shape.of(row, shape.end);
  return join(
    "semi",
    closed,
    await versions(closed, TRUE),
    and(sameKey, or(shape.hasOpenEnd(row), compare(end, ">", event.time))),
  );
}

/** A return starts later than its own row says. A newer row that is dated before that start must still replace it. */
function isOutdatedReturn({ shape, batch }: Run, row: readonly Attribute[], event: Event): Expression {
  const own = findByName(shape.data, required(batch.effectiveFrom).name);
  if (!own) return FALSE;
  const ownTime = castTo(shape.of(row, own), shape.timeType, "try");
  const tracked = batch.tracked.map((field) => [shape.of(row, field), required(event.values.get(field))] as const);
  return and(
    compare(ownTime, "<", event.time),
    compare(event.time, "<", shape.of(row, shape.start)),
    not(sameValues(tracked)),
  );
}
