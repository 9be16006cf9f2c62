import { refused, required } from "../../core/errors.js";
import { formatType } from "../../core/type-text.js";
import type { Field } from "../../core/types.js";
import { countKeys } from "../../merge/count-keys.js";
import { oneRowPerKey } from "../../merge/one-row-per-key.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import { caseWhen, compare, isNull, raise } from "../../plan/expressions.js";
import type { Relation } from "../../plan/relation.js";
import { bind, extend, unionAll } from "../../plan/relations.js";
import { isDatetime } from "../../plan/typing/cast-rules.js";
import { assign } from "../../table/rows/assign.js";
import { concat, rowText } from "../../table/rows/describe-values.js";
import type { Scd2Options } from "../options.js";
import type { Run } from "../run.js";
import { eventRows, Origin } from "./event-rows.js";
import { snapshotEvents } from "./snapshot-events.js";

export interface BatchEvents {
  readonly events: Relation;
  /** Distinct pairs of a key and a time. */
  readonly count: number;
  readonly dropped: number;
  /** The stored columns that settle two events at one instant, whenever they arrive. */
  readonly order: readonly Field[];
}

export async function batchEvents(run: Run): Promise<BatchEvents> {
  const { draft, shape, batch, options } = run;
  const time = bind(required(batch.effectiveFrom).name, checkedTime(run));
  const keys = [...batch.keys, time.attribute];
  const order = batch.order.filter((column) => column !== batch.effectiveFrom);
  const stored = order.flatMap((column) =>
    [...batch.values].flatMap(([field, value]) => (value === column ? [field] : [])),
  );
  let rows: Relation = extend(batch.rows, [time]);
  const { total, distinct } = await countKeys(draft.planner, rows, keys);
  // A column that is not stored can settle only the rows of one batch.
  const settlesHere = stored.length < order.length;
  if (settlesHere && distinct < total) {
    const compared = [
      ...batch.tracked.flatMap((field) => batch.values.get(field) ?? []),
      ...(batch.isDelete.kind === "attribute" ? [batch.isDelete] : []),
    ];
    ({ rows } = await oneRowPerKey(draft.planner, { rows, keys, order, compared }));
  }
  const given = eventRows(
    shape,
    rows,
    { values: batch.values, time: time.attribute, isDelete: batch.isDelete },
    Origin.batch,
  );
  const implied = options.missing === "close" ? await snapshotEvents(run, given, total) : [];
  const impliedCount = implied.reduce((sum, { count }) => sum + count, 0);
  return {
    events: unionAll([given, ...implied.map(({ events }) => events)]),
    count: distinct + impliedCount,
    dropped: total - distinct,
    order: settlesHere ? [] : stored,
  };
}

function checkTimeType({ name, type }: Attribute, { timezone }: Scd2Options): void {
  const fail = (why: string): never => {
    throw refused("TYPE_MISMATCH", `The effectiveFrom column "${name}" is of type ${formatType(type)}, ${why}`, {
      option: "effectiveFrom",
      column: name,
    });
  };
  if (!isDatetime(type) && type.kind !== "string" && type.kind !== "void")
    fail("and must hold dates or timestamps. Convert it in a {sql} source, as with timestamp_seconds");
  if (type.kind === "string" && timezone !== undefined && !/^(UTC|Z|[+-]00:?00)$/i.test(timezone))
    fail("so timezone does not apply to it. Store it as a timestamp, or exclude it");
}

function checkedTime({ shape, batch, options }: Run): Expression {
  const column = required(batch.effectiveFrom);
  checkTimeType(column, options);
  const time = assign(column, shape.timeType, column.name);
  const key = rowText(batch.keys.map((value) => ({ name: value.name, value })));
  const failure = (why: string): Expression =>
    raise(
      "EFFECTIVE_TIME_INVALID",
      concat(`The effectiveFrom column "${column.name}" ${why}, in a row with `, key),
      shape.timeType,
      column.name,
    );
  const tooLate =
    shape.openEnd.value === null
      ? []
      : [[compare(time, ">=", shape.openEnd), failure("is not before openEnd")] as const];
  return caseWhen([[isNull({ ...column, nullable: true }), failure("is NULL")], ...tooLate], time);
}
