import { refused } from "../core/errors.js";
import { findByName } from "../core/names.js";
import { sameType } from "../core/types.js";
import { historyNames, storedSettings } from "../scd2/settings.js";
import { alterTable } from "../table/alter/alter.js";
import type { Alteration } from "../table/alter/alteration.js";
import { cannotAlter } from "../table/alter/columns.js";
import type { TableLayout } from "../table/layout.js";
import { EVENTS_PROPERTY, SETTINGS_PROPERTY } from "../table/side-files.js";
import type { StoredTable } from "../table/stored-table.js";
import type { WriteOptions, WriteResult } from "../table/write/options.js";
import type { Work } from "../table/write/work.js";

/** Alters a table, unless that would break its SCD2 history. */
export function alterGuarded(
  table: StoredTable,
  work: Work,
  changes: readonly Alteration[],
  options: WriteOptions,
): Promise<WriteResult<object>> {
  return alterTable(table, work, changes, options, keepHistoryWhole);
}

function keepHistoryWhole(before: TableLayout, after: TableLayout): void {
  for (const property of [SETTINGS_PROPERTY, EVENTS_PROPERTY]) {
    const value = after.metadata.configuration[property];
    if (value === undefined || value === before.metadata.configuration[property]) continue;
    const message = `The property ${property} is kept by SCD2 runs: it can only be unset`;
    throw refused("INVALID_PROPERTY", message, { property });
  }
  if (after.metadata.schemaString !== before.metadata.schemaString) keepHistoryColumns(before, after);
}

/** Every column that the settings name must stay. The keys and the history columns must also keep their types. */
function keepHistoryColumns(before: TableLayout, after: TableLayout): void {
  const settings = storedSettings(after.metadata);
  if (!settings) return;
  const { keys, track = [], orderBy = [], effectiveFrom = [] } = settings;
  const typed = [...keys, ...historyNames(settings)];
  const reason = "the table's SCD2 history depends on it";
  for (const name of [typed, track, orderBy, effectiveFrom].flat()) {
    const [was, is] = [findByName(before.schema, name), findByName(after.schema, name)];
    if (!was) continue;
    if (!is) throw cannotAlter([was.name], "drop or rename", reason);
    if (typed.includes(name) && !sameType(was.type, is.type))
      throw cannotAlter([was.name], "change the type of", reason);
  }
}
