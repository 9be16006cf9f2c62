// Rows as Spark's `show` prints them.
import stringWidth from "string-width";
import { plainText, toPlain } from "../../core/plain-values.js";
import type { DataType } from "../../core/types.js";
import type { Tuple, Value } from "../../core/values.js";
import type { ResultColumn } from "../../formats/output/result-source.js";
import { floatingText } from "../../plan/functions/floating-text.js";

export interface Layout {
  readonly rows: number;
  /** The most characters of a cell. With 0 there is no limit, and cells are aligned left. */
  readonly truncate: number;
  readonly vertical: boolean;
}

const LEAST_WIDTH = 3;
const ESCAPES: Record<string, string> = {
  "\n": "n",
  "\r": "r",
  "\t": "t",
  "\f": "f",
  "\b": "b",
  "\v": "v",
  "\x07": "a",
};

/** `tuples` holds one row more than is shown, if there is one. */
export function tableText(columns: readonly ResultColumn[], tuples: readonly Tuple[], layout: Layout): string {
  if (layout.vertical && tuples.length === 0) return "(0 rows)";
  const header = columns.map(({ name }) => printable(name));
  const rows = tuples
    .slice(0, layout.rows)
    .map((tuple) => columns.map(({ type }, at) => cut(printable(cellText(tuple[at] ?? null, type)), layout.truncate)));
  const lines = layout.vertical ? records(header, rows) : grid(header, rows, layout.truncate > 0);
  const more = `only showing top ${layout.rows} ${layout.rows === 1 ? "row" : "rows"}`;
  return [...lines, tuples.length > layout.rows ? more : ""].join("\n");
}

const widest = (cells: readonly string[]): number =>
  cells.reduce((most, cell) => Math.max(most, stringWidth(cell)), LEAST_WIDTH);
const spaces = (cell: string, width = 0): string => " ".repeat(width - stringWidth(cell));

function grid(header: readonly string[], rows: readonly string[][], alignRight: boolean): string[] {
  const widths = header.map((name, at) => widest([name, ...rows.map((row) => row[at] ?? "")]));
  const pad = (cell: string, at: number): string =>
    alignRight ? spaces(cell, widths[at]) + cell : cell + spaces(cell, widths[at]);
  const line = (cells: readonly string[]): string => `|${cells.map(pad).join("|")}|`;
  const rule = `+${widths.map((width) => "-".repeat(width)).join("+")}+`;
  return [rule, line(header), rule, ...rows.map(line), rule];
}

function records(header: readonly string[], rows: readonly string[][]): string[] {
  const [names, values] = [widest(header), widest(rows.flat())];
  return rows.flatMap((row, index) => [
    `-RECORD ${index}`.padEnd(names + values + 5, "-"),
    ...header.map((name, at) => ` ${name}${spaces(name, names)} | ${row[at]}${spaces(row[at] ?? "", values)} `),
  ]);
}

/** No control character reaches the terminal. */
function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (mark) => `\\${ESCAPES[mark] ?? `u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`}`,
  );
}

function cut(text: string, most: number): string {
  if (most === 0 || text.length <= most) return text;
  const kept = text.slice(0, most < 4 ? most : most - 3).replace(/[\ud800-\udbff]$/, "");
  return most < 4 ? kept : `${kept}...`;
}

function cellText(value: Value, type: DataType): string {
  if (value === null) return "NULL";
  const items = value as Tuple;
  switch (type.kind) {
    case "float":
    case "double":
      return floatingText(value as number, type.kind);
    case "binary": {
      const hex = Buffer.from(value as Uint8Array).toString("hex");
      return `[${hex.toUpperCase().replace(/..(?!$)/g, "$& ")}]`;
    }
    case "timestamp":
    case "timestamp_ntz":
      return String(toPlain(value, type))
        .replace("T", " ")
        .replace(/\.?0*Z?$/, "");
    case "array":
      return `[${items.map((item) => cellText(item, type.element)).join(", ")}]`;
    case "struct":
      return `{${type.fields.map((field, at) => cellText(items[at] ?? null, field.type)).join(", ")}}`;
    case "map": {
      const entry = ([key = null, item = null]: Tuple): string =>
        `${cellText(key, type.key)} -> ${cellText(item, type.value)}`;
      return `{${(value as readonly Tuple[]).map(entry).join(", ")}}`;
    }
    default:
      return plainText(toPlain(value, type));
  }
}
