import { findByName, firstRepeatedName } from "../../core/names.js";
import { type Field, field } from "../../core/types.js";
import type { InputFile } from "../open-file.js";
import { READ_OPTION_NAMES } from "../read-options.js";
import type { StagedData, StagedFile } from "../staged-data.js";
import { typeValueless } from "../valueless-columns.js";
import type { Workspace } from "../workspace.js";
import { openParquet, type TypedFile } from "./parquet-file.js";
import { readFooter } from "./parquet-footer.js";
import { refuseColumn } from "./parquet-types.js";
import { unionFields } from "./union-types.js";

const TYPED_OPTIONS = ["format", "timezone"];

/** Stages Parquet and Arrow files under their own types. Their columns are matched by name. */
export async function stageTypedFiles(inputs: readonly InputFile[], workspace: Workspace): Promise<StagedData> {
  const expected = workspace.expected?.fields ?? [];
  const unused = READ_OPTION_NAMES.filter(
    (name) => workspace.options[name] !== undefined && !TYPED_OPTIONS.includes(name),
  );
  if (unused.length > 0) workspace.warn(`These options do nothing for Parquet and Arrow: ${unused.join(", ")}`);
  const parts: StagedFile[][] = [];
  let found: Field[] = [];
  /** The first file with each list of columns. */
  const layouts = new Map<string, { name: string | undefined; fields: readonly Field[] }>();
  for (const input of inputs) {
    await workspace.pause();
    const pieces = await open(input, workspace);
    for (const { fields } of pieces) {
      found = unionFields(found, fields, input.name);
      const layout = JSON.stringify(fields.map(({ name }) => name));
      if (!layouts.has(layout)) layouts.set(layout, { name: input.name, fields });
    }
    parts.push(pieces.map(({ file }) => file).filter((file) => file.rowCount > 0));
  }
  for (const layout of layouts.values()) {
    const absent = found.filter(({ name }) => !findByName(layout.fields, name));
    workspace.warnOfAbsentColumns(layout.name, absent);
  }
  const fields = typeValueless(renamed(found, expected), expected);
  const stored = fields.map(({ type }, at) => field(found[at]?.name ?? "", type));
  return { kind: "files", parts, fields, stored, inferred: [], skippedRows: 0, isInPlace: true };
}

/** The columns under the expected names, or else without the spaces around their own. */
function renamed(found: readonly Field[], expected: readonly Field[]): Field[] {
  const fields = found.map(({ name, type }) => {
    const known = findByName(expected, name) ?? findByName(expected, name.trim());
    return field(known?.name ?? name.trim(), type);
  });
  const repeated = firstRepeatedName(fields.map(({ name }) => name));
  if (repeated === undefined) return fields;
  const problem = "has spaces around its name in only some of the files. Load them separately";
  throw refuseColumn("DUPLICATE_COLUMN", [repeated], undefined, problem);
}

async function open(input: InputFile, workspace: Workspace): Promise<TypedFile[]> {
  if (input.spool.size === 0) return [];
  if (input.format === "parquet") {
    const footer = await readFooter(input);
    workspace.count(Math.max(0, footer.uncompressedBytes - input.spool.size));
    return [await openParquet(input, footer, workspace)];
  }
  const { parquetPieces } = await import("../arrow/arrow-pieces.js");
  const files: TypedFile[] = [];
  for await (const piece of parquetPieces(input, workspace)) {
    files.push(await openParquet(piece, await readFooter(piece), workspace));
  }
  return files;
}
