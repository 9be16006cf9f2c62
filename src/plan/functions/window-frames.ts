import { malformed } from "../../core/errors.js";
import { formatType } from "../../core/type-text.js";
import { type DataType, INT, isInteger, isNumeric, isYearMonth } from "../../core/types.js";
import type { AggregateCall, Expression, Frame, FrameBound, SortKey, WindowCall } from "../expression.js";
import { literal } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { isDatetime } from "../typing/cast-rules.js";
import { requireOrderable, typeMismatch } from "../typing/coercion.js";
import { WINDOWS } from "./windows.js";

/** Checks a window against its function, and gives the frame's offsets their types. */
export function resolveWindow(
  call: AggregateCall,
  partitionBy: readonly Expression[],
  orderBy: readonly SortKey[],
  frame?: Frame,
): WindowCall {
  for (const key of partitionBy) requireOrderable("PARTITION BY", key.type);
  for (const key of orderBy) requireOrderable("ORDER BY", key.expression.type);
  if (call.distinct) {
    throw malformed("DISTINCT_WINDOW_FUNCTION_UNSUPPORTED", "A window function does not take DISTINCT");
  }
  if (Object.hasOwn(WINDOWS.windows ?? {}, call.name)) checkWindowFunction(call.name, orderBy, frame);
  const typed = frame && typedFrame(frame, orderBy);
  return { kind: "window", call, partitionBy, orderBy, frame: typed, type: call.type, nullable: call.nullable };
}

function checkWindowFunction(name: string, orderBy: readonly SortKey[], frame: Frame | undefined): void {
  if (orderBy.length === 0) throw malformed("WINDOW_NOT_ORDERED", `${name} needs a window with an ORDER BY`);
  if (!frame || name === "nth_value") return;
  const running = frame.start.kind === "unbounded-preceding" && frame.end.kind === "current-row";
  if (running && name !== "lag" && name !== "lead" && frame.unit === (name === "cume_dist" ? "range" : "rows")) return;
  throw malformed("INVALID_WINDOW_FRAME", `${name} has a frame of its own: leave out ROWS or RANGE`);
}

function typedFrame(frame: Frame, orderBy: readonly SortKey[]): Frame {
  const unbounded = frame.start.kind === "unbounded-preceding" && frame.end.kind === "unbounded-following";
  if (frame.unit === "range" && orderBy.length === 0 && !unbounded) {
    throw typeMismatch("A RANGE frame needs an ORDER BY");
  }
  const typed = (bound: FrameBound): FrameBound => {
    if (!("offset" in bound)) return bound;
    const offset = frame.unit === "rows" ? rowsOffset(bound.offset) : rangeOffset(bound.offset, orderBy);
    if (offset.kind !== "literal" || offset.value === null) {
      throw typeMismatch("A frame's offset must be a literal that is not NULL");
    }
    const { value, type } = offset;
    if ((typeof value !== "number" && typeof value !== "bigint") || value >= 0) return { ...bound, offset };
    return { kind: bound.kind === "preceding" ? "following" : "preceding", offset: literal(-value, type) };
  };
  const [start, end] = [typed(frame.start), typed(frame.end)];
  const reversed = "offset" in start && "offset" in end && placeOf(start) > placeOf(end);
  if (reversed || start.kind === "unbounded-following" || end.kind === "unbounded-preceding") {
    throw typeMismatch("A window frame must not start after it ends");
  }
  return { ...frame, start, end };
}

function placeOf({ kind, offset }: FrameBound & { offset: Expression }): number {
  return (kind === "preceding" ? -1 : 1) * (offset.kind === "literal" ? Number(offset.value) : 0);
}

function rowsOffset(offset: Expression): Expression {
  if (isInteger(offset.type)) return castTo(offset, INT);
  throw typeMismatch(`A ROWS frame counts in integers, not in ${formatType(offset.type)}`);
}

function rangeOffset(offset: Expression, orderBy: readonly SortKey[]): Expression {
  const [key, second] = orderBy;
  if (!key || second) throw typeMismatch("A RANGE frame with an offset needs exactly one ORDER BY expression");
  const type = rangeOffsetType(key.expression.type, offset.type);
  if (type) return castTo(offset, type);
  throw typeMismatch(
    `A RANGE frame over ${formatType(key.expression.type)} cannot have an offset of ${formatType(offset.type)}`,
  );
}

function rangeOffsetType(key: DataType, offset: DataType): DataType | undefined {
  if (offset.kind === "interval") {
    if (key.kind === "date" && !isYearMonth(offset) && offset.end !== "day") return undefined;
    return isDatetime(key) || (key.kind === "interval" && isYearMonth(key) === isYearMonth(offset))
      ? offset
      : undefined;
  }
  if (key.kind === "date") return isInteger(offset) ? INT : undefined;
  return isNumeric(key) && isNumeric(offset) ? key : undefined;
}
