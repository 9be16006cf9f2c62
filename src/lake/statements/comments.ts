import { malformed, unsupported } from "../../core/errors.js";
import type { Relation } from "../../plan/relation.js";
import { applyChanges } from "./alter-table.js";
import { changeStoredView } from "./alter-view.js";
import { changeSchema } from "./schemas.js";
import type { StatementOf, StatementRun } from "./statement-run.js";
import { existingTarget } from "./targets.js";

export async function commentOn(statement: StatementOf<"comment">, run: StatementRun): Promise<Relation> {
  const { on, name } = statement;
  const comment = statement.comment ?? undefined;
  if (on === "schema") return changeSchema(name, run, (schema) => ({ ...schema, comment }));
  if (on === "column") {
    if (name.length < 2) throw malformed("INVALID_NAME", "COMMENT ON COLUMN needs table.column");
    return applyChanges(
      name.slice(0, -1),
      [{ kind: "alter-column", path: name.slice(-1), comment: comment ?? "" }],
      run,
    );
  }
  const { kind } = await existingTarget(name, run);
  if (kind === "temporary") throw unsupported("A comment on a temporary view");
  if (kind === "view") return changeStoredView(name, run, (view) => ({ ...view, comment }));
  return applyChanges(name, [{ kind: "set-comment", comment: comment ?? "" }], run);
}
