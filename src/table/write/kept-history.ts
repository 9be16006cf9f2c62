// What the writes that know nothing of SCD2 owe to a table that keeps such history.
import { findByName } from "../../core/names.js";
import type { Field } from "../../core/types.js";
import type { Attribute } from "../../plan/expression.js";
import { EVENTS_PROPERTY, readVersioned, SETTINGS_PROPERTY, versioned } from "../side-files.js";
import type { Draft } from "./draft.js";

/** The SCD2 settings that name columns, and that no run may change. */
interface FixedSettings {
  readonly keys?: readonly string[];
  readonly columns?: { readonly start?: string; readonly end?: string };
  readonly surrogateKey?: string;
}

const settingsOf = ({ layout }: Draft): FixedSettings | undefined => readVersioned(layout.metadata, SETTINGS_PROPERTY);

export function warnOfUnversionedRows(draft: Draft, incoming: readonly Attribute[]): void {
  if (incoming.length === 0) return;
  const start = settingsOf(draft)?.columns?.start;
  if (start === undefined || findByName(incoming, start)) return;
  draft.warnings.add("The table keeps SCD2 history, which this write does not maintain. Use scd2 to add versions");
}

/** Before the table takes `schema`. Remembered events have the old columns, and a setting must not outlive its own. */
export function fitHistoryTo(draft: Draft, schema: readonly Field[]): void {
  draft.unsetProperties([EVENTS_PROPERTY]);
  const settings = settingsOf(draft) ?? {};
  const { keys = [], columns, surrogateKey } = settings;
  const isGone = (name: string | undefined): boolean => name !== undefined && !findByName(schema, name);
  if ([...keys, columns?.start, columns?.end].some(isGone)) draft.unsetProperties([SETTINGS_PROPERTY]);
  else if (isGone(surrogateKey)) {
    draft.setProperties({ [SETTINGS_PROPERTY]: versioned({ ...settings, surrogateKey: undefined }) });
  }
}

/** After the table has taken a new definition. */
export function warnOfEndedHistory({ base, layout, warnings }: Draft): void {
  if (!base?.metadata.configuration[SETTINGS_PROPERTY] || layout.metadata.configuration[SETTINGS_PROPERTY]) return;
  const remedy = `Restoring version ${base.version} brings them back, until its files are vacuumed`;
  warnings.add(`This write replaces the table's SCD2 history and removes its settings. ${remedy}`);
}
