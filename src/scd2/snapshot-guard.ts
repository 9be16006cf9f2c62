// A truncated export looks just like a mass deletion, and history cannot forget one.
import { malformed, refused } from "../core/errors.js";
import type { Attribute, Expression } from "../plan/expression.js";
import { and } from "../plan/expressions.js";
import { isDeterministic } from "../plan/functions/resolve.js";
import { filter } from "../plan/relations.js";
import type { Run } from "./run.js";

const DEFAULT_MOST_CLOSED = 0.5;
const ADVICE = "If that is meant, set maxCloseFraction to 1";

/** True of the rows that a snapshot speaks for. */
export async function coveredBySnapshot(
  { draft, shape, options }: Run,
  row: readonly Attribute[],
): Promise<Expression> {
  const scope = await draft.planner.condition(options.scope, [{ qualifier: "target", columns: row }], "scope");
  if (!isDeterministic(scope))
    throw malformed("NON_DETERMINISTIC", "scope must give the same answer each time", { option: "scope" });
  return and(shape.isCurrent(row), scope);
}

export async function guardSnapshot(run: Run, { present, absent }: { present: number; absent: number }): Promise<void> {
  const { draft, options } = run;
  const { maxCloseFraction = DEFAULT_MOST_CLOSED } = options;
  if (options.missing !== "close" || maxCloseFraction >= 1) return;
  if (present === 0) throw refused("SNAPSHOT_REFUSED", `The snapshot is empty, and would close every key. ${ADVICE}`);
  if (absent === 0) return;
  const { row } = run.newRow();
  const covered = await coveredBySnapshot(run, row);
  const current = await draft.planner.count(
    filter(await draft.scan((await draft.choose(row, covered)).files, row), covered),
  );
  if (absent / current <= maxCloseFraction) return;
  const message = `The snapshot would close ${absent} of ${current} current keys, which is more than maxCloseFraction (${maxCloseFraction})`;
  throw refused("SNAPSHOT_REFUSED", `${message}. ${ADVICE}`, { closing: absent, current });
}
