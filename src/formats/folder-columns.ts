import { refused } from "../core/errors.js";
import { findByName, foldName } from "../core/names.js";
import { type Field, field } from "../core/types.js";
import { Column } from "./cells/column.js";
import { InputConventions } from "./cells/conventions.js";
import { Misfit } from "./cells/misfit.js";
import { Survey } from "./cells/survey.js";
import type { DataFile } from "./data-files.js";
import type { Constants } from "./staged-data.js";
import { typeValueless } from "./valueless-columns.js";
import type { Workspace } from "./workspace.js";

const NULL_FOLDER = "__HIVE_DEFAULT_PARTITION__";

/** The columns that `col=value` folders add. A column that the files hold themselves is taken from the files. */
export function folderColumns(
  files: readonly DataFile[],
  held: readonly Field[],
  workspace: Workspace,
): Constants & { readonly inferred: readonly Field[] } {
  const pairs = files.map((file) => file.folders.map(parseFolder));
  const names = pairs[0]?.map(([name]) => name) ?? [];
  const layoutOf = (at: number): string => foldName(pairs[at]?.map(([name]) => name).join("/") ?? "");
  const odd = files.find((_, at) => layoutOf(at) !== layoutOf(0));
  if (odd) {
    throw refused("UNEVEN_FOLDERS", `${odd.name} and ${files[0]?.name} do not lie under the same col=value folders`);
  }
  const { expected, limits, options } = workspace;
  const survey = new Survey(
    new InputConventions({ ...options, decimal: "." }),
    { strict: expected?.strict ?? true },
    limits,
  );
  const columns = names.flatMap((name, place) => {
    const isRepeated = names.slice(place + 1).some((later) => foldName(later) === foldName(name));
    if (isRepeated || findByName(held, name)) return [];
    const known = findByName(expected?.fields ?? [], name);
    return { place, column: new Column(known?.name ?? name, known?.type, survey) };
  });
  const eachFile = <T>(use: (column: Column, cell: string | null) => T): T[][] =>
    files.map((file, at) => {
      try {
        return columns.map(({ column, place }) => use(column, pairs[at]?.[place]?.[1] ?? null));
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
        throw refused(error.code, `In the folders of ${file.name}: ${error.problem}`, {
          column: error.column,
          file: file.name,
        });
      }
    });
  survey.settle(() => eachFile((column, cell) => column.observe(cell, true)));
  survey.conclude();
  const fields = typeValueless(columns.map(({ column }) => field(column.path, column.type())));
  const inferred = fields.filter((_, at) => columns[at]?.column.isInferred);
  return { fields, inferred, byPart: eachFile((column, cell) => column.read(cell, true)) };
}

function parseFolder(folder: string): [name: string, value: string | null] {
  const at = folder.indexOf("=");
  const value = folder.slice(at + 1);
  return [decode(folder.slice(0, at)), value === "" || value === NULL_FOLDER ? null : decode(value)];
}

/** A percent sign that starts no valid escape stands for itself. */
function decode(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}
