import type { Field } from "../core/types.js";
import type { AddFile } from "../log/actions.js";
import type { Attribute, Expression } from "../plan/expression.js";
import {
  and,
  caseWhen,
  compare,
  conjuncts,
  FALSE,
  intLiteral,
  isNotNull,
  isNull,
  nullable,
  nullOf,
  TRUE,
} from "../plan/expressions.js";
import { equalPairs } from "../plan/optimizer/predicates.js";
import type { Binding, JoinType, Relation } from "../plan/relation.js";
import { bind, extend, filter, join } from "../plan/relations.js";
import { nullableRowPlace } from "../table/scan.js";
import { samePartition } from "../table/write/added-rows.js";
import { ChangeList } from "../table/write/change-list.js";
import { addRows } from "../table/write/data-files.js";
import { selectRow } from "../table/write/destination.js";
import type { Draft } from "../table/write/draft.js";
import type { RowMetrics } from "../table/write/options.js";
import { changesAnyRow, type Updates } from "../table/write/real-updates.js";
import { applyRowChanges } from "../table/write/row-changes.js";
import { NO_ROWS } from "../table/write/run-write.js";
import { refuseRepeatedMatches } from "./repeated-matches.js";
import { findTargetFiles } from "./target-files.js";

export interface Clause {
  readonly condition: Expression;
  /** The whole new row, in the table's types. Absent for a delete. */
  readonly row?: readonly Expression[];
  /** Values that `row` uses and that must be computed only once, since they are random. */
  readonly once?: readonly Binding[];
}

/** A MERGE with every name resolved. */
export interface MergePlan {
  /** It gives the same rows on every pass. */
  readonly source: Relation;
  /** One for each of the table's columns. */
  readonly target: readonly Attribute[];
  readonly on: Expression;
  readonly matched: readonly Clause[];
  readonly notMatched: readonly Clause[];
  readonly notMatchedBySource: readonly Clause[];
  /** No two source rows can match one row of the table. */
  readonly matchesOnce?: boolean;
  /** The columns by which new rows are put in order. */
  readonly order: readonly string[];
}

const [UNTOUCHED, UPDATED, DELETED, INSERTED] = [0, 1, 2, 3];
const NO_CLAUSE = intLiteral(-1);

/** `judgeUpdates` sees the updates, if the table had rows to match, and says whether any of them changes a value. */
export async function executeMerge(
  draft: Draft,
  plan: MergePlan,
  judgeUpdates?: (updates: Updates) => Promise<boolean>,
): Promise<RowMetrics> {
  const { files, touchedCount } = await findTargetFiles(draft, plan);
  const only = plan.notMatched.length === 1 ? plan.notMatched[0] : undefined;
  if (touchedCount === 0 && plan.notMatched.length === 0) return NO_ROWS;
  if (touchedCount === 0 && only?.row && !only.once?.length && isAlways(only.condition)) {
    const rows = selectRow(plan.source, draft.layout.schema, only.row);
    return { ...NO_ROWS, inserted: await addRows(draft, (await draft.rules()).checked(rows)) };
  }

  const { list, values, staysHome } = await listChanges(draft, plan, files.slice(0, touchedCount));
  if (mustMatchOnce(plan)) await refuseRepeatedMatches(draft, plan, files, list, [UNTOUCHED, UPDATED, DELETED]);
  const updates = {
    files,
    list,
    kinds: [UPDATED],
    values,
    isUpdate: true,
    changed: updatedFields(draft, plan),
    staysHome,
  };
  const judged = await judgeUpdates?.(updates);
  if (list.count([DELETED, INSERTED]) === 0 && !(judged ?? (await changesAnyRow(draft, updates)))) return NO_ROWS;
  const added = [updates, { kinds: [INSERTED], values }];
  await applyRowChanges(draft, { files, list, deleted: [DELETED], added, order: plan.order });
  return { inserted: list.count([INSERTED]), updated: list.count([UPDATED]), deleted: list.countPlaces([DELETED]) };
}

const isAlways = (condition: Expression): boolean => condition.kind === "literal" && condition.value === true;

/** The columns to which some update may give another value. A key that is set to its match keeps its own. */
function updatedFields({ layout }: Draft, { target, on, matched, notMatchedBySource }: MergePlan): Field[] {
  const isSame = (left: Expression | undefined, right: Expression | undefined): boolean =>
    left?.kind === "attribute" && right?.kind === "attribute" && left.id === right.id;
  const equals = equalPairs(conjuncts(on), ["=", "<=>"]);
  return layout.schema.filter((_, index) => {
    const column = target[index];
    const keeps = ({ row }: Clause): boolean => !row || isSame(row[index], column);
    const takesItsMatch = ({ row }: Clause): boolean =>
      equals.some(([left, right]) => isSame(left, column) && isSame(right, row?.[index]));
    return !matched.every((clause) => keeps(clause) || takesItsMatch(clause)) || !notMatchedBySource.every(keeps);
  });
}

/** When every match is deleted, it does not matter how many source rows say so. */
function mustMatchOnce({ matched, matchesOnce }: MergePlan): boolean {
  const [first] = matched;
  return first !== undefined && !matchesOnce && !(matched.length === 1 && !first.row && isAlways(first.condition));
}

async function listChanges(
  draft: Draft,
  plan: MergePlan,
  files: readonly AddFile[],
): Promise<{ list: ChangeList; values: Attribute[]; staysHome: Attribute }> {
  const place = nullableRowPlace();
  const marker = bind("inSource", TRUE);
  const [inSource, inTarget] = [nullable(marker.attribute), place.position];
  const target = await draft.scan(files, plan.target, { place });
  const joined = join(joinTypeOf(plan), target, extend(plan.source, [marker]), plan.on);

  const clauses = [...plan.matched, ...plan.notMatched, ...plan.notMatchedBySource];
  const firstOf = (family: readonly Clause[]): Expression =>
    caseWhen(
      family.map((clause) => [clause.condition, intLiteral(clauses.indexOf(clause))]),
      NO_CLAUSE,
    );
  const chosen = bind(
    "clause",
    caseWhen(
      [
        [isNull(inTarget), firstOf(plan.notMatched)],
        [isNull(inSource), firstOf(plan.notMatchedBySource)],
      ],
      firstOf(plan.matched),
    ),
  );
  const is = (clause: Clause): Expression => compare(chosen.attribute, "=", intLiteral(clauses.indexOf(clause)));
  const byClause = (pick: (clause: Clause) => Expression | undefined, otherwise: Expression): Expression =>
    caseWhen(
      clauses.flatMap((clause) => {
        const value = pick(clause);
        return value ? [[is(clause), value] as const] : [];
      }),
      otherwise,
    );

  // A match that no clause takes is listed only to see whether it is the only one.
  const isMatch = mustMatchOnce(plan) ? and(isNotNull(inSource), isNotNull(inTarget)) : FALSE;
  const listed = filter(
    extend(joined, [chosen]),
    caseWhen([[isMatch, TRUE]], compare(chosen.attribute, ">", NO_CLAUSE)),
  );
  const once = clauses.flatMap((clause) =>
    (clause.once ?? []).map(({ attribute, expression }) => ({
      attribute,
      expression: caseWhen([[is(clause), expression]], nullOf(expression.type)),
    })),
  );
  const newRow = plan.target.map(({ name, type }, index) =>
    bind(name, sharedColumn(clauses, index) ?? byClause(({ row }) => row?.[index], nullOf(type))),
  );
  const input = extend(extend(listed, once), newRow);
  const values = newRow.map(({ attribute }) => attribute);
  const staysHome = bind("staysHome", samePartition(draft.layout, plan.target, values));
  const kindOf = (clause: Clause): number =>
    plan.notMatched.includes(clause) ? INSERTED : clause.row ? UPDATED : DELETED;
  const list = await ChangeList.compute(draft.planner, {
    input,
    kind: byClause((clause) => intLiteral(kindOf(clause)), intLiteral(UNTOUCHED)),
    place,
    values: [...values, staysHome],
  });
  return { list, values, staysHome: staysHome.attribute };
}

/** The column that every clause gives as it is, as in an upsert. */
function sharedColumn(clauses: readonly Clause[], index: number): Expression | undefined {
  const [first, ...rest] = new Set(clauses.flatMap(({ row }) => row?.[index] ?? []));
  return first?.kind === "attribute" && rest.length === 0 ? nullable(first) : undefined;
}

function joinTypeOf({ notMatched, notMatchedBySource }: MergePlan): JoinType {
  if (notMatchedBySource.length > 0) return notMatched.length > 0 ? "full" : "left";
  return notMatched.length > 0 ? "right" : "inner";
}
