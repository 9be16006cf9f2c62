import { malformed } from "../core/errors.js";
import { sameName } from "../core/names.js";
import type { ExpectedColumns } from "../formats/input.js";
import type { Snapshot } from "../log/snapshot.js";
import { SETTINGS_PROPERTY, versioned } from "../table/side-files.js";
import type { StoredTable } from "../table/stored-table.js";
import type { WriteResult } from "../table/write/options.js";
import { runWrite } from "../table/write/run-write.js";
import type { Source } from "../table/write/source.js";
import type { Work } from "../table/write/work.js";
import { applyBatch } from "./apply-batch.js";
import { readBatch } from "./batch.js";
import { applyEvents } from "./events/apply-events.js";
import { NO_CHANGES, type Scd2Metrics, type Scd2Options } from "./options.js";
import { isExcluded, prepareDimension } from "./prepare-dimension.js";
import { Run } from "./run.js";
import { wantedInstant } from "./run-instant.js";
import { historyNames, resolveSettings, storedSettings } from "./settings.js";

export async function scd2(
  table: StoredTable,
  work: Work,
  source: Source,
  options: Scd2Options,
): Promise<WriteResult<Scd2Metrics>> {
  checkScd2Options(options);
  return runWrite(table, work, options, {
    name: "MERGE",
    parameters: {
      scd2: "true",
      missing: options.missing,
      effectiveAt: options.effectiveAt instanceof Date ? options.effectiveAt.toJSON() : options.effectiveAt,
    },
    zeros: NO_CHANGES,
    async apply(draft) {
      const given = await source.stable(draft);
      const shape = await prepareDimension(draft, given.output, options);
      const rows = source.untyped(given, (name) => isExcluded(shape.settings, name));
      const run = new Run(draft, shape, await readBatch(draft, shape, rows, options), options, await draft.rules());
      // A bad effectiveAt is refused even by a run that has nothing to change.
      wantedInstant(run);
      if (run.batch.effectiveFrom && options.effectiveAt !== undefined && options.missing !== "close") {
        const message = 'With effectiveFrom each row has its own instant, so effectiveAt needs missing = "close"';
        throw malformed("INVALID_OPTION", message, { option: "effectiveAt" });
      }
      const { endsAKey, ...metrics } = run.batch.effectiveFrom
        ? await applyEvents(run)
        : { endsAKey: false, ...(await applyBatch(run)) };
      const deletes = shape.settings.deletes || endsAKey || metrics.deleted > 0 || undefined;
      draft.setProperties({ [SETTINGS_PROPERTY]: versioned({ ...shape.settings, fed: run.batch.fed, deletes }) });
      return metrics;
    },
  });
}

/** What can be refused before any data is read. */
export function checkScd2Options({ missing, scope, onBadRow }: Scd2Options): void {
  if (missing === "close" && onBadRow === "skip") {
    const message = 'onBadRow = "skip" cannot go with missing = "close": the key of each skipped row would be closed';
    throw malformed("INVALID_OPTION", message, { option: "onBadRow" });
  }
  if (missing !== "close" && scope !== undefined)
    throw malformed("INVALID_OPTION", 'scope needs missing = "close"', { option: "scope" });
}

/** A source column that is not stored must not be read in the type of a table's column that happens to share its name. */
export function expectedForScd2(
  expected: ExpectedColumns | undefined,
  snapshot: Snapshot | undefined,
  options: Scd2Options,
): ExpectedColumns | undefined {
  checkScd2Options(options);
  const settings = resolveSettings(storedSettings(snapshot?.metadata), snapshot?.schema ?? [], options);
  const isStored = (name: string): boolean =>
    !isExcluded(settings, name) && !historyNames(settings).some((other) => sameName(name, other));
  return expected && { ...expected, fields: expected.fields.filter(({ name }) => isStored(name)) };
}
