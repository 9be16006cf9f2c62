// `varchar(n)` and `char(n)` are the type string with a note on the column, so the parsed type has lost the length.
import type { Field } from "../../core/types.js";
import { SIZED_STRING } from "../../log/properties.js";

/** `declaration` is the column's type, perhaps with its name and NOT NULL. */
export function withLengthLimit(field: Field, declaration: string): Field {
  const [, kind, length] = /\b(varchar|char)\s*\(\s*(\d+)\s*\)/i.exec(declaration) ?? [];
  if (field.type.kind !== "string" || kind === undefined) return field;
  return { ...field, metadata: { ...field.metadata, [SIZED_STRING]: `${kind.toLowerCase()}(${length})` } };
}

/** One for each column of a valid list such as `id bigint, code varchar(2)`, without any name that is quoted. */
export function declarationsIn(columns: string): string[] {
  const declarations = [""];
  let depth = 0;
  for (const character of columns.replaceAll(/`[^`]*`/g, " ")) {
    if ("<(".includes(character)) depth++;
    if (">)".includes(character)) depth--;
    if (character === "," && depth === 0) declarations.push("");
    else declarations[declarations.length - 1] += character;
  }
  return declarations;
}
