import { malformed, required, unsupported } from "../../core/errors.js";
import type { Relation } from "../../plan/relation.js";
import type { AlterTableAction } from "../../sql/syntax/definition.js";
import { unsupportedAt } from "../../sql/syntax/position.js";
import type { Name } from "../../sql/syntax/statement.js";
import type { Alteration } from "../../table/alter/alteration.js";
import { tableExists } from "../../table/create.js";
import { alterGuarded } from "../alter.js";
import { pathIn } from "../table-names.js";
import { NO_ANSWER, type StatementOf, type StatementRun, written } from "./statement-run.js";
import { typeTextOf } from "./tables.js";
import { existingTable } from "./targets.js";

export async function alterTable({ table, action }: StatementOf<"alter-table">, run: StatementRun): Promise<Relation> {
  return action.kind === "rename" ? rename(table, action.to, run) : applyChanges(table, alterationsOf(action), run);
}

export async function applyChanges(name: Name, changes: readonly Alteration[], run: StatementRun): Promise<Relation> {
  const { table } = await existingTable(name, run);
  await written(run, alterGuarded(table, run.work, changes, run.write));
  return NO_ANSWER;
}

async function rename(from: Name, to: Name, run: StatementRun): Promise<Relation> {
  const { table, isExternal } = await existingTable(from, run);
  if (!isExternal || pathIn(from) !== undefined || pathIn(to) !== undefined) {
    const advice = "Its name is its folder's: copy it with CREATE TABLE … AS SELECT, or make a view of it";
    throw malformed("UNSUPPORTED", `Renaming ${table.name} is not supported. ${advice}`);
  }
  const name = to.length === 1 ? [required(table.name.split(".")[0]), ...to] : to;
  const taken = await run.session.findForWriting(name);
  if (taken.snapshot) throw tableExists(taken.table.name);
  await run.catalog.register(name, table);
  await run.catalog.drop(from, run.session.currentSchema);
  return NO_ANSWER;
}

function alterationsOf(action: Exclude<AlterTableAction, { kind: "rename" }>): Alteration[] {
  switch (action.kind) {
    case "set-properties":
      return [{ kind: action.kind, properties: Object.fromEntries(action.properties) }];
    case "add-columns":
      return action.columns.map((column) => {
        const { path, comment, place, at } = column;
        if (column.default || column.generated || !column.nullable) {
          throw unsupportedAt("Adding a column with NOT NULL, DEFAULT or GENERATED", at);
        }
        return { kind: "add-column", path, type: typeTextOf(column), comment, place };
      });
    case "drop-columns":
      return action.paths.map((path) => ({ kind: "drop-column", path, ifExists: action.ifExists }));
    case "alter-column": {
      const { default: given, type, sizedType, ...change } = action;
      if (given !== undefined) throw unsupported("A column's DEFAULT");
      return [{ ...change, type: type && typeTextOf({ type, sizedType }) }];
    }
    case "add-constraint":
      return [{ kind: action.kind, name: action.name, check: action.condition.text }];
    default:
      return [action];
  }
}
