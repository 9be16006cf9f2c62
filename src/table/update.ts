import { required } from "../core/errors.js";
import { intLiteral } from "../plan/expressions.js";
import { bind, filter, project } from "../plan/relations.js";
import { type DeleteOptions, qualifierOf } from "./delete.js";
import { newRowPlace } from "./scan.js";
import type { StoredTable } from "./stored-table.js";
import { changedFields, samePartition } from "./write/added-rows.js";
import { type AssignmentList, type Assignments, analyzeAssignments, assignedValues } from "./write/assignments.js";
import { ChangeList } from "./write/change-list.js";
import { expressionText, type WriteResult } from "./write/options.js";
import { changesAnyRow } from "./write/real-updates.js";
import { applyRowChanges } from "./write/row-changes.js";
import { NO_ROWS, runWrite } from "./write/run-write.js";
import type { Work } from "./write/work.js";

const UPDATED = 0;

export interface UpdateOptions<Set = Assignments> extends DeleteOptions {
  readonly set: Set;
}

export function updateRows(
  table: StoredTable,
  work: Work,
  options: UpdateOptions<Assignments | AssignmentList>,
): Promise<WriteResult> {
  return runWrite(table, work, options, {
    name: "UPDATE",
    parameters: { predicate: JSON.stringify([expressionText(options.where)]) },
    zeros: NO_ROWS,
    async apply(draft) {
      const [columns, place] = [draft.layout.attributes(), newRowPlace()];
      const qualifiers = qualifierOf(table, options.alias);
      const inputs = [{ qualifier: qualifiers, columns }];
      const condition = await draft.planner.condition(options.where, inputs, "where");
      const assignments = await analyzeAssignments(draft, options.set, inputs, { option: "set", qualifiers });
      const files = draft.read(await draft.choose(columns, condition));
      const matching = filter(await draft.scan(files, columns, { place }), condition);

      // Each assigned value is computed once, though its checks and the generated columns use it again.
      const assigned = assignments.map(({ value }) => bind("assigned", value));
      const input = project(matching, [...matching.output, ...assigned]);
      const settled = assignments.map(({ path, value }, index) => ({
        path,
        value: value.kind === "literal" ? value : required(assigned[index]).attribute,
      }));
      const row = (await draft.rules()).complete(assignedValues(draft, settled, columns), columns);
      const values = row.map((value) => bind("value", value));
      const staysHome = bind("staysHome", samePartition(draft.layout, columns, row));
      if (files.length === 0) return NO_ROWS;

      const list = await ChangeList.compute(draft.planner, {
        input,
        kind: intLiteral(UPDATED),
        place,
        values: [...values, staysHome],
      });
      const updated = {
        kinds: [UPDATED],
        values: values.map(({ attribute }) => attribute),
        isUpdate: true,
        changed: changedFields(draft.layout, columns, row),
        staysHome: staysHome.attribute,
      };
      if (!(await changesAnyRow(draft, { ...updated, files, list }))) return NO_ROWS;
      await applyRowChanges(draft, { files, list, deleted: [], added: [updated] });
      return { ...NO_ROWS, updated: list.count([UPDATED]) };
    },
  });
}
