import { refused, required, type VarveError } from "../core/errors.js";
import { BIGINT, isNested } from "../core/types.js";
import type { Tuple } from "../core/values.js";
import { estimatedRows } from "../engine/estimates.js";
import type { AggregateCall, Attribute, Expression } from "../plan/expression.js";
import { aggregateCall, and, compare, countRows, FALSE, isNull, or } from "../plan/expressions.js";
import type { Relation, Rows } from "../plan/relation.js";
import { aggregate, bind, filter, window } from "../plan/relations.js";
import { describeKey } from "../table/rows/describe-values.js";
import { tupleKey } from "../table/rows/tuple-key.js";
import type { Planner } from "../table/write/planner.js";
import { neighbour } from "./windows.js";

/** Below this, grouping the keys costs little more than looking at their order. */
const ROWS_WORTH_A_LOOK = 50_000;
const SHOWN_COLUMNS = 8;

export interface KeyCounts {
  readonly total: number;
  readonly distinct: number;
}

/** Refuses a NULL in a key. */
export async function countKeys(planner: Planner, rows: Relation, keys: readonly Attribute[]): Promise<KeyCounts> {
  if (rows.kind === "rows") return countInMemory(rows, keys);
  const ascending = await countIfAscending(planner, rows, keys);
  if (ascending !== undefined) return { total: ascending, distinct: ascending };

  const size = bind("size", countRows());
  const totals = [aggregateCall("sum", [size.attribute], BIGINT), countRows(), countRows(anyNull(keys))];
  const [total = 0, distinct = 0, nulls] = await totalsOf(planner, aggregate(rows, keys, [size]), totals);
  if (nulls !== 0) throw nullKey(rows, keys, required(await planner.first(filter(rows, anyNull(keys)))));
  return { total, distinct };
}

const anyNull = (keys: readonly Attribute[]): Expression => or(...keys.map(isNull));

function countInMemory(rows: Rows, keys: readonly Attribute[]): KeyCounts {
  const tuples = rows.rows.map(keyReader(rows, keys));
  const at = tuples.findIndex((key) => key.includes(null));
  if (at >= 0) throw nullKey(rows, keys, required(rows.rows[at]), at + 1);
  return { total: tuples.length, distinct: new Set(tuples.map(tupleKey)).size };
}

/** Keys that ascend are distinct, and seeing so takes a twentieth of the time of grouping them, and no memory. */
async function countIfAscending(
  planner: Planner,
  rows: Relation,
  keys: readonly Attribute[],
): Promise<number | undefined> {
  const isWorthALook = planner.work.session.streamsWindows && estimatedRows(rows) >= ROWS_WORTH_A_LOOK;
  if (!isWorthALook || keys.some(({ type }) => isNested(type))) return undefined;
  const before = keys.map((key) => neighbour("lag", key, [], []));
  const ascends = keys.reduceRight((later: Expression, key, at) => {
    const { attribute: last } = required(before[at]);
    return or(compare(key, ">", last), and(compare(key, "=", last), later));
  }, FALSE);
  const totals = [countRows(), countRows(ascends), countRows(anyNull(keys))];
  const [total = 0, ascents, nulls] = await totalsOf(planner, window(rows, before), totals);
  return nulls === 0 && ascents === total - 1 ? total : undefined;
}

async function totalsOf(planner: Planner, rows: Relation, totals: readonly AggregateCall[]): Promise<number[]> {
  const columns = totals.map((total) => bind("total", total));
  const [row] = await planner.all(aggregate(rows, [], columns));
  return required(row).map(Number);
}

function keyReader({ output }: Relation, keys: readonly Attribute[]): (row: Tuple) => Tuple {
  const indexes = keys.map((key) => output.findIndex(({ id }) => id === key.id));
  return (row) => indexes.map((index) => row[index] ?? null);
}

/** `number` is the row's, from 1, where rows have an order. */
function nullKey(rows: Relation, keys: readonly Attribute[], row: Tuple, number?: number): VarveError {
  const key = keyReader(rows, keys)(row);
  const { name: column } = required(keys[key.indexOf(null)]);
  const place =
    number === undefined ? `the row ${describeKey(row, rows.output.slice(0, SHOWN_COLUMNS)).text}` : `row ${number}`;
  return refused("NULL_KEY", `The key column "${column}" is NULL in ${place}`, {
    column,
    key: describeKey(key, keys).key,
    ...(number && { row: number }),
  });
}
