import { malformed, refused, required } from "../core/errors.js";
import type { DataType } from "../core/types.js";
import { TimeZone } from "../formats/cells/time-zone.js";
import { parseReadOptions } from "../formats/read-options.js";
import type { Literal } from "../plan/expression.js";
import { and, compare, descending, ifElse, isTrue, literal, not, or } from "../plan/expressions.js";
import { bind, filter, join, project, sort } from "../plan/relations.js";
import { describeKey } from "../table/rows/describe-values.js";
import { type Instant, parseInstant } from "../table/select-rows.js";
import type { Scd2Options } from "./options.js";
import { equalKeys, type KeyRows, type Run } from "./run.js";

const WITHOUT_ZONE = /^[+-]?\d+-\d\d-\d\d(?:[Tt ][\d:.]+ ?)?$/;

/** The instant that the caller asked for, or the present. */
export function wantedInstant({ shape, options, draft }: Run): Literal {
  const { effectiveAt } = options;
  const wanted =
    effectiveAt === undefined
      ? shape.time(BigInt(draft.work.runtime.now()) * 1000n)
      : shape.exactTime(effectiveMicros(effectiveAt, options, shape.timeType), "effectiveAt");
  if (shape.openEnd.value === null || required(wanted.value) < shape.openEnd.value) return wanted;
  throw refused(
    "EFFECTIVE_TIME_INVALID",
    `The run's instant must be before openEnd, ${shape.timeText(shape.openEnd.value)}`,
  );
}

/** As in the data, `timezone` applies to text that names no zone, and only where the history holds instants. */
function effectiveMicros(effectiveAt: Instant, options: Scd2Options, timeType: DataType): bigint {
  const micros = parseInstant(effectiveAt, "effectiveAt");
  const { timezone } = parseReadOptions({ timezone: options.timezone });
  const isWallTime = typeof effectiveAt === "string" && WITHOUT_ZONE.test(effectiveAt);
  if (timezone === undefined || !isWallTime || timeType.kind !== "timestamp") return micros;
  const instant = new TimeZone(timezone).instantOf(micros);
  if (instant !== undefined) return instant;
  const message = `The clocks of ${timezone} skipped ${effectiveAt} or showed it twice: write effectiveAt with its offset`;
  throw malformed("INVALID_OPTION", message, { option: "effectiveAt" });
}

/** An instant later than the last change of each key that the run changes. Statistics nearly always show it unread. */
export async function runInstant(run: Run, changing: KeyRows): Promise<Literal> {
  const { draft, shape, options } = run;
  const wanted = wantedInstant(run);
  const { row } = run.newRow();
  const [start, end] = [shape.of(row, shape.start), shape.of(row, shape.end)];
  const endsLate = and(not(shape.hasOpenEnd(row)), compare(end, ">=", wanted));
  const isLate = or(compare(start, ">=", wanted), endsLate);
  const files = draft.read(await run.filesOf(changing, row, isLate));
  if (files.length === 0) return wanted;

  const keys = shape.keysOf(row);
  const late = join(
    "semi",
    filter(await draft.scan(files, row), isLate),
    changing.rows,
    equalKeys(keys, changing.keys),
  );
  const changedAt = bind("changedAt", ifElse(isTrue(and(endsLate, compare(end, ">", start))), end, start));
  const found = await draft.planner.first(sort(project(late, [...keys, changedAt]), [descending(changedAt.attribute)]));
  if (!found) return wanted;
  const last = found.at(-1) ?? null;
  if (options.effectiveAt === undefined && typeof last === "bigint") return literal(last + 1n, shape.timeType);
  const { key, text } = describeKey(found, keys);
  const message = `The key ${text} last changed at ${shape.timeText(last)}, so it cannot change at ${shape.timeText(wanted.value)}`;
  throw refused(
    "EFFECTIVE_TIME_INVALID",
    `${message}. Give a later effectiveAt, or use effectiveFrom to place late rows into history`,
    { key },
  );
}
