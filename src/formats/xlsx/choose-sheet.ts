import { refused } from "../../core/errors.js";
import { findByName } from "../../core/names.js";
import { ofFile, type Place } from "../place.js";
import { countKnownNames, filledCells, findHeader, SAMPLE_ROWS, type SampleRow } from "../records/header.js";
import type { Spool } from "../spool.js";
import type { Workspace } from "../workspace.js";
import { sheetRows } from "./sheet-rows.js";
import type { Sheet, Workbook } from "./workbook.js";

export interface SampledSheet {
  readonly name: string;
  readonly xml: Spool;
  /** Its first rows, all of one width. */
  readonly sample: readonly SampleRow[];
  readonly headerIndex: number;
}

export const placeOf = (number: number, file: string | undefined): Place => ({ unit: "row", number, file });

const listed = (sheets: readonly { name: string }[]): string => sheets.map(({ name }) => `"${name}"`).join(", ");

/** The named sheet, or else the only one that holds a table, or the only one that holds the expected columns. */
export async function chooseSheet(
  workbook: Workbook,
  file: string | undefined,
  workspace: Workspace,
): Promise<SampledSheet> {
  const { sheet: wanted } = workspace.options;
  if (wanted !== undefined) {
    const sheet = findByName(workbook.sheets, wanted) ?? workbook.sheets[Number(wanted) - 1];
    if (sheet) return sampleOf(sheet, workbook, file, workspace);
    throw refused(
      "SHEET_NOT_FOUND",
      `There is no sheet "${wanted}". The sheets${ofFile(file)} are ${listed(workbook.sheets)}`,
    );
  }
  const visible: SampledSheet[] = [];
  for (const sheet of workbook.sheets) {
    if (!sheet.isHidden) visible.push(await sampleOf(sheet, workbook, file, workspace));
  }
  const filled = visible.filter(({ sample }) => sample.length > 0);
  const merits = filled.map((sheet) => meritOf(sheet, workspace));
  const best = filled.filter((_, at) => merits[at] === Math.max(...merits));
  if (best.length > 1) {
    throw refused(
      "AMBIGUOUS_SHEET",
      `The sheets ${listed(best)}${ofFile(file)} all hold data. Name one with the option sheet`,
    );
  }
  const chosen = best[0] ?? visible[0];
  if (!chosen) throw new Error("it has no visible sheet");
  const others = listed(filled.filter((sheet) => sheet !== chosen));
  if (others) {
    workspace.warn(
      `The sheet "${chosen.name}"${ofFile(file)} was read, and not ${others}. The option sheet names another`,
    );
  }
  return chosen;
}

function meritOf({ sample, headerIndex }: SampledSheet, workspace: Workspace): number {
  const header = sample[headerIndex];
  const isTable = header !== undefined && filledCells(header).length > 1 && sample.length > headerIndex + 1;
  return 2 * countKnownNames(header, workspace) + Number(isTable);
}

async function sampleOf(
  sheet: Sheet,
  workbook: Workbook,
  file: string | undefined,
  workspace: Workspace,
): Promise<SampledSheet> {
  const xml = await sheet.xml();
  if (!xml) throw new Error(`its sheet "${sheet.name}" is missing`);
  const rows: SampleRow[] = [];
  for await (const batch of sheetRows(xml, workbook)) {
    for (const { number, cells } of batch) {
      if (number > (workspace.options.skipRows ?? 0)) rows.push({ place: placeOf(number, file), cells });
    }
    if (rows.length >= SAMPLE_ROWS) break;
  }
  const first = rows.slice(0, SAMPLE_ROWS);
  const length = Math.max(0, ...first.map(({ cells }) => cells.length));
  const sample = first.map(({ place, cells }) => ({ place, cells: Array.from({ length }, (_, at) => cells[at]) }));
  return { name: sheet.name, xml, sample, headerIndex: findHeader(sample, workspace) };
}
