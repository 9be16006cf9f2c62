// A run in which each row has its own instant. The history of each key in the batch is built again from every event
// known for it, so it depends only on the set of events, and not on how they arrived.
import { required } from "../../core/errors.js";
import type { Expression } from "../../plan/expression.js";
import { and, countRows, FALSE, ifElse, isNotNull, isNull, not, or, TRUE } from "../../plan/expressions.js";
import type { Relation } from "../../plan/relation.js";
import { aggregate, bind, filter, project, unionAll } from "../../plan/relations.js";
import { checkCurrentRows } from "../check-current.js";
import { NO_CHANGES, type Scd2Metrics } from "../options.js";
import type { Run } from "../run.js";
import { batchEvents } from "./batch-events.js";
import { remember } from "./event-files.js";
import { Origin } from "./event-rows.js";
import { knownHistory } from "./known-history.js";
import { buildTimeline, isFrom, type Timeline } from "./timeline.js";
import { applyTimeline } from "./version-changes.js";

/** `endsAKey`: some key's last version is now closed, perhaps by a delete that came earlier. */
export async function applyEvents(run: Run): Promise<Scd2Metrics & { endsAKey: boolean }> {
  const { draft, shape } = run;
  const { events, count, dropped, order } = await batchEvents(run);
  if (count === 0) return { ...NO_CHANGES, endsAKey: false };
  const known = await knownHistory(run, events);
  const timeline = await buildTimeline(run, unionAll([events, ...known.events]), order);
  const { rows, state, previous, isDelete, isBoundary, isStored, isLast } = timeline;

  const isHidden = hiddenEvents(timeline, shape.settings.untracked !== undefined && order.length > 0);
  const opens = and(isFrom(timeline, Origin.batch), isBoundary, not(isStored));
  const { inserted, changed, deleted, ends, hidden } = await countWhere(run, rows, {
    inserted: and(opens, isNotNull(state), isNull(previous)),
    changed: and(opens, isNotNull(state), isNotNull(previous)),
    deleted: and(opens, isNull(state)),
    ends: and(isDelete, isBoundary),
    hidden: isHidden,
  });
  if (inserted + changed > 0) {
    for (const { name } of run.batch.omitted)
      draft.warnings.add(`The source has no column "${name}": it is NULL in new versions`);
  }

  if (await applyTimeline(run, timeline, known)) {
    await checkCurrentRows(run, known.files, { rows: filter(rows, isLast), keys: timeline.keys }, isDelete);
  }
  if (hidden > 0)
    await remember(run, project(filter(rows, isHidden), [...timeline.values.values(), timeline.time, isDelete]));
  const unchanged = count - inserted - changed - deleted;
  return { inserted, changed, unchanged, deleted, duplicatesDropped: dropped, endsAKey: ends > 0 };
}

/** How many rows meet each condition, in one pass. */
async function countWhere<Name extends string>(
  { draft }: Run,
  rows: Relation,
  conditions: Record<Name, Expression>,
): Promise<Record<Name, number>> {
  const counts = Object.entries<Expression>(conditions).map(([name, condition]) => bind(name, countRows(condition)));
  const found = required(await draft.planner.first(aggregate(rows, [], counts)));
  const named = Object.keys(conditions).map((name, at) => [name, Number(found[at])]);
  return Object.fromEntries(named);
}

/** The events that could not be told again from the versions, and that are not remembered yet. */
function hiddenEvents(timeline: Timeline, versionsLoseOrder: boolean): Expression {
  const { isDelete, isBoundary, isStored } = timeline;
  const ofBatch = or(versionsLoseOrder ? TRUE : FALSE, isDelete, isStored, not(isBoundary));
  return ifElse(isFrom(timeline, Origin.batch), ofBatch, and(not(isFrom(timeline, Origin.memory)), not(isBoundary)));
}
