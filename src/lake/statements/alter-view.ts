import { malformed, unsupported } from "../../core/errors.js";
import type { Relation } from "../../plan/relation.js";
import type { Name } from "../../sql/syntax/statement.js";
import { qualify } from "../table-names.js";
import { type StoredView, viewRecord } from "../views/stored-views.js";
import { readOnlyError } from "./access.js";
import { vacantName, viewExists } from "./create-view.js";
import { NO_ANSWER, type StatementOf, type StatementRun } from "./statement-run.js";
import { findTarget, viewNotFound } from "./targets.js";

export async function changeStoredView(
  parts: Name,
  { session, catalog }: StatementRun,
  change: (view: StoredView) => StoredView,
): Promise<Relation> {
  await viewRecord(catalog, qualify(parts, session.currentSchema)).update((current) => {
    if (!current) throw viewNotFound(parts.join("."));
    return change(current);
  });
  return NO_ANSWER;
}

export async function alterView({ name, action }: StatementOf<"alter-view">, run: StatementRun): Promise<Relation> {
  if (run.session.temporaryView(name)) throw unsupported("Renaming a temporary view, or changing its properties,");
  if (action.kind === "rename") return renameView(name, action.to, run);
  return changeStoredView(name, run, (view) => {
    const properties = new Map(Object.entries(view.properties));
    if (action.kind === "set-properties") for (const [key, value] of action.properties) properties.set(key, value);
    if (action.kind === "unset-properties") for (const key of action.keys) properties.delete(key);
    return { ...view, properties: Object.fromEntries(properties) };
  });
}

/** The new name is taken first, so that a failure leaves two views and never none. */
async function renameView(from: Name, to: Name, run: StatementRun): Promise<Relation> {
  const old = qualify(from, run.session.currentSchema);
  const view = await viewRecord(run.catalog, old).read();
  if (!view) throw viewNotFound(from.join("."));
  const name = qualify(to, old.schema);
  await vacantName([name.schema, name.name], run);
  await viewRecord(run.catalog, name).update((current) => {
    if (current) throw viewExists(name);
    return view;
  });
  await viewRecord(run.catalog, old).update(() => undefined);
  return NO_ANSWER;
}

export async function dropView({ name, ifExists }: StatementOf<"drop-view">, run: StatementRun): Promise<Relation> {
  if (run.session.dropTemporaryView(name)) return NO_ANSWER;
  const target = await findTarget(name, run);
  if (target?.kind === "table") throw malformed("EXPECT_VIEW_NOT_TABLE", `${target.name} is a table: use DROP TABLE`);
  if (!target && ifExists) return NO_ANSWER;
  if (!target) throw viewNotFound(name.join("."));
  if (run.readOnly) throw readOnlyError();
  await viewRecord(run.catalog, qualify(name, run.session.currentSchema)).update(() => undefined);
  run.session.uncache(target.name);
  return NO_ANSWER;
}
