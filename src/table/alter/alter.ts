import { required } from "../../core/errors.js";
import { sameType } from "../../core/types.js";
import type { DefinitionChange } from "../../log/table-definition.js";
import type { TableLayout } from "../layout.js";
import type { StoredTable } from "../stored-table.js";
import type { Draft } from "../write/draft.js";
import type { WriteOptions, WriteResult } from "../write/options.js";
import { runWrite } from "../write/run-write.js";
import type { Work } from "../write/work.js";
import type { Alteration } from "./alteration.js";
import { addColumn, alterColumn, dropColumn, renameColumn } from "./columns.js";
import { assertNotClustered, assertUnused } from "./dependents.js";
import { pathOf, typeAt } from "./field-paths.js";
import { assertChecksHold, assertNotNullsHold, checksOf } from "./new-rules.js";
import { addConstraint, dropConstraint, setProperties, unsetProperties } from "./properties.js";

/** Delta's names, for the history. */
const OPERATIONS: Readonly<Record<Alteration["kind"], string>> = {
  "add-column": "ADD COLUMNS",
  "drop-column": "DROP COLUMNS",
  "rename-column": "RENAME COLUMN",
  "alter-column": "CHANGE COLUMN",
  "set-properties": "SET TBLPROPERTIES",
  "unset-properties": "UNSET TBLPROPERTIES",
  "add-constraint": "ADD CONSTRAINT",
  "drop-constraint": "DROP CONSTRAINT",
  "set-comment": "SET TBLPROPERTIES",
};

/** A last word on the table's next definition, from a layer that keeps its own settings in the properties. */
export type DefinitionGuard = (before: TableLayout, after: TableLayout) => void;

/** Applies the changes in order, in one commit or none. */
export function alterTable(
  table: StoredTable,
  work: Work,
  changes: readonly Alteration[],
  options: WriteOptions,
  guard?: DefinitionGuard,
): Promise<WriteResult<object>> {
  const names = new Set(changes.map(({ kind }) => OPERATIONS[kind]));
  return runWrite(table, work, options, {
    name: names.size === 1 ? [...names].join() : "ALTER TABLE",
    parameters: { changes: JSON.stringify(changes) },
    zeros: {},
    async apply(draft) {
      const original = draft.layout;
      let trusted = checksOf(original);
      for (const change of changes) {
        const before = draft.layout;
        const next = definitionChange(before, change);
        await assertNothingBreaks(draft, change, next);
        draft.define(next);
        guard?.(before, draft.layout);
        // While a check is away its columns may be replaced, so the same text later proves nothing.
        trusted = trusted.filter((sql) => checksOf(draft.layout).includes(sql));
      }
      await assertChecksHold(draft, trusted);
      await assertNotNullsHold(draft, original);
      return {};
    },
  });
}

function definitionChange(layout: TableLayout, change: Alteration): DefinitionChange {
  const { configuration } = layout.metadata;
  switch (change.kind) {
    case "add-column":
      return addColumn(layout, change);
    case "drop-column":
      return dropColumn(layout, change);
    case "rename-column":
      return renameColumn(layout, change);
    case "alter-column":
      return alterColumn(layout, change);
    case "set-properties":
      return setProperties(configuration, change);
    case "unset-properties":
      return unsetProperties(configuration, change);
    case "add-constraint":
      return addConstraint(configuration, change);
    case "drop-constraint":
      return dropConstraint(configuration, change);
    case "set-comment":
      return { description: change.comment };
  }
}

async function assertNothingBreaks(draft: Draft, change: Alteration, { schema }: DefinitionChange): Promise<void> {
  if (!schema || !("path" in change)) return;
  const path = pathOf(change.path);
  if (change.kind === "drop-column") {
    assertNotClustered(draft, path);
    await assertUnused(draft, path, "drop");
  }
  if (change.kind === "rename-column") await assertUnused(draft, path, "rename");
  if (change.kind !== "alter-column") return;
  const [from, to] = [required(typeAt(draft.layout.schema, path)), required(typeAt(schema, path))];
  if (!sameType(from, to)) await assertUnused(draft, path, "change the type of");
}
