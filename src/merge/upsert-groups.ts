// Small upserts that wait for the same table, and share no key, are applied as one: a pass over the table and a commit
// cost about the same for a hundred rows as for a few thousand. Each keeps its own metrics, and its own errors.
import { hasCode, internal, required } from "../core/errors.js";
import { findByName } from "../core/names.js";
import { formatType } from "../core/type-text.js";
import type { Tuple } from "../core/values.js";
import type { DeltaLog } from "../log/delta-log.js";
import type { Rows } from "../plan/relation.js";
import { bind, project } from "../plan/relations.js";
import { tupleKey } from "../table/rows/tuple-key.js";
import type { StoredTable } from "../table/stored-table.js";
import { prepareExisting } from "../table/write/destination.js";
import type { Draft } from "../table/write/draft.js";
import type { WriteResult } from "../table/write/options.js";
import { cheapestToRead, differingRows, type Place, type Updates } from "../table/write/real-updates.js";
import { NO_ROWS, runWrite } from "../table/write/run-write.js";
import type { Work } from "../table/write/work.js";
import { executeMerge } from "./execute-merge.js";
import { planUpsert, type UpsertOptions } from "./plan-upsert.js";

const MOST_ROWS = 20_000;

interface Member {
  readonly rows: Rows;
  readonly keys: readonly string[];
  /** Equal for upserts that can be applied as one. */
  readonly kind: string;
  /** Set once a group has taken it in. It gives undefined when the group failed, and committed nothing. */
  outcome?: Promise<WriteResult | undefined>;
}

/** What one member's rows came to. */
interface Share {
  updated: Place[];
  differs: boolean;
}

const waitingByTable = new WeakMap<DeltaLog, Set<Member>>();

/** A write that must be recognised when it is repeated needs a commit whose metrics are its own. */
export function mayJoinGroup(rows: Rows, { idempotencyKey, txn, dryRun, mergeSchema, keys }: UpsertOptions): boolean {
  const isPlain = idempotencyKey === undefined && !txn && !dryRun && !mergeSchema;
  return (
    isPlain &&
    rows.rows.length > 0 &&
    rows.rows.length * 2 <= MOST_ROWS &&
    keys.every((name) => findByName(rows.output, name))
  );
}

/** `alone` applies just this upsert, during a turn that is already held. */
export async function upsertInGroup(
  table: StoredTable,
  work: Work,
  rows: Rows,
  options: UpsertOptions,
  alone: () => Promise<WriteResult>,
): Promise<WriteResult> {
  const waiting = waitingByTable.get(table.log) ?? new Set();
  waitingByTable.set(table.log, waiting);
  const columns = rows.output.map(({ name, type }) => [name, formatType(type)]);
  const indexes = options.keys.map((name) => rows.output.indexOf(required(findByName(rows.output, name))));
  const self: Member = {
    rows,
    keys: rows.rows.map((row) => tupleKey(indexes.map((index) => row[index] ?? null))),
    kind: JSON.stringify([table.name, columns, { ...options, signal: undefined }]),
  };
  const takeTurn = async (): Promise<WriteResult> => {
    const group = self.outcome ? [] : gather(self, waiting);
    if (group.length > 1) {
      const results = applyGroup(table, work, group, options);
      for (const [index, member] of group.entries()) member.outcome = results.then((all) => all?.[index]);
      // Each member hears of a failure when its own turn comes.
      for (const { outcome } of group) outcome?.catch(() => {});
    }
    return (await self.outcome) ?? alone();
  };
  waiting.add(self);
  try {
    return await table.writers.run(takeTurn, work.signal);
  } catch (error) {
    // An upsert that was cancelled after a group took it in may have been committed all the same.
    waiting.delete(self);
    return (await self.outcome) ?? Promise.reject(error);
  }
}

function gather(leader: Member, waiting: Set<Member>): Member[] {
  const [group, keys] = [[leader], new Set(leader.keys)];
  waiting.delete(leader);
  if (keys.size < leader.keys.length) return group;
  for (const member of waiting) {
    // Going past one that cannot join would let a later write of a key overtake an earlier one.
    const fits = member.kind === leader.kind && keys.size + member.keys.length <= MOST_ROWS;
    if (!fits) break;
    const total = keys.size + member.keys.length;
    for (const key of member.keys) keys.add(key);
    if (keys.size < total) break;
    waiting.delete(member);
    group.push(member);
  }
  return group;
}

async function applyGroup(
  table: StoredTable,
  work: Work,
  group: readonly Member[],
  options: UpsertOptions,
): Promise<WriteResult[] | undefined> {
  const rows: Rows = { ...required(group[0]).rows, rows: group.flatMap((member) => member.rows.rows) };
  let shares: Share[] = [];
  const apply = async (draft: Draft) => {
    prepareExisting(draft, rows.output, options);
    const plan = await planUpsert(draft, rows, options);
    if (plan.source !== rows) throw internal("The rows of a group must fit the table as they are");
    shares = group.map(() => ({ updated: [], differs: false }));
    return executeMerge(draft, plan, (updates) => shareOut(draft, updates, group, shares, options));
  };
  try {
    const parameters = { keys: JSON.stringify(options.keys), upserts: String(group.length) };
    const result = await runWrite(table, work, options, {
      name: "MERGE",
      parameters,
      zeros: NO_ROWS,
      hasTurn: true,
      apply,
    });
    return shares.map(({ updated, differs }, index) => {
      const inserted = required(group[index]).keys.length - updated.length;
      const committed = inserted > 0 || differs;
      return {
        ...result,
        committed,
        metrics: { ...result.metrics, inserted, updated: committed ? updated.length : 0 },
      };
    });
  } catch (error) {
    if (hasCode(error, "COMMIT_UNKNOWN")) throw error;
    return undefined;
  }
}

/** Fills in each member's share, and tells whether any updated row is known to differ. */
async function shareOut(
  draft: Draft,
  updates: Updates,
  group: readonly Member[],
  shares: readonly Share[],
  { keys }: UpsertOptions,
): Promise<boolean> {
  const { layout, planner } = draft;
  const { list, kinds, values, files } = updates;
  const byKey = new Map(
    group.flatMap((member, index) => member.keys.map((key) => [key, required(shares[index])] as const)),
  );
  const keyColumns = keys.map((name) => bind(name, required(values[layout.schema.indexOf(layout.field(name))])));
  const shareOf = (row: Tuple): Share => required(byKey.get(tupleKey(row.slice(0, keys.length))), "a member");
  for (const row of await planner.all(project(list.of(kinds), [...keyColumns, list.place.file, list.place.position]))) {
    shareOf(row).updated.push([Number(row.at(-2)), Number(row.at(-1))]);
  }
  const undecided = (): Share[] =>
    shares.filter(({ updated, differs }, index) => !differs && updated.length === group[index]?.keys.length);
  for (const samples of [undecided().map(({ updated }) => cheapestToRead(files, updated)), undefined]) {
    if (undecided().length === 0) break;
    for (const row of await planner.all(project(await differingRows(draft, updates, samples), keyColumns)))
      shareOf(row).differs = true;
  }
  return shares.some(({ differs }) => differs);
}
