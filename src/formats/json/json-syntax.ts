import { isInteger, isNumeric } from "../../core/types.js";
import type { Tuple } from "../../core/values.js";
import { quoteIdentifier, quoteString } from "../../engine/duckdb/sql-text.js";
import type { Column } from "../cells/column.js";
import type { ScalarShape } from "../cells/scalar-shape.js";
import type { Member } from "../cells/struct-shape.js";
import { castableJson, castSql, jsonType, recordBytes, storedName, storedType } from "../records/bulk-values.js";
import { compileTest, escapePattern, type PatternOptions, plainPattern } from "../records/plain-patterns.js";
import type { BulkFile, BulkSyntax, Members, PlainTest } from "../records/record-source.js";
import { quotePath } from "../staged-data.js";

const HEX = "[0-9a-fA-F]";
const UNICODE_ESCAPE = `u(?:(?![dD][89a-fA-F])${HEX}{4}|[dD][89abAB]${HEX}{2}\\\\u[dD][c-fC-F]${HEX}{2})`;
const CHARACTERS = '[^"\\\\\\x00-\\x1f]*';
const STRING = `"${CHARACTERS}(?:\\\\(?:["\\\\/bfnrt]|${UNICODE_ESCAPE})${CHARACTERS})*"`;

const keyOf = (member: Member): string => member.key ?? member.name;
const present = (members: Members): Member[] => members.filter((member) => member !== undefined);

/** One object to a line, under the input's own keys, so that plain records can stay as they are. */
export class JsonSyntax implements BulkSyntax {
  /** `source` says how the plain records lie in the input: one to a line, spread freely, or not as JSON at all. */
  constructor(private readonly source: "lines" | "spread" | "none") {}

  plainTest(members: Members): PlainTest | undefined {
    if (this.source === "none") return undefined;
    const space = this.source === "lines" ? "[ \\t]*" : "[ \\t\\r\\n]*";
    const end = this.source === "lines" ? "[ \\t]*\\r?\\n" : "";
    return compileTest((options) => new JsonPatterns(space, options).object(present(members)) + end);
  }

  writer(members: Members): (row: Tuple) => string {
    const columns = present(members).map((member) => ({
      index: member.index,
      label: `${JSON.stringify(keyOf(member))}:`,
      type: storedType(member.column),
    }));
    return (row) =>
      `{${columns.map(({ index, label, type }) => label + castableJson(row[index] ?? null, type)).join(",")}}\n`;
  }

  select(members: Members, file: BulkFile): string {
    const columns = present(members).map((member) => ({
      ...member,
      key: keyOf(member),
      type: storedType(member.column),
    }));
    const settings = [
      `columns = {${columns.map(({ key, type }) => `${quoteString(key)}: ${quoteString(jsonType(type))}`).join(", ")}}`,
      "format = 'newline_delimited', records = true, auto_detect = false, compression = 'uncompressed'",
      `hive_partitioning = false, maximum_object_size = ${recordBytes(file.longestRecord)}`,
    ];
    const casts = columns.map(
      ({ key, type, index }) => `${castSql(`source.${quoteIdentifier(key)}`, type)} AS ${storedName(index)}`,
    );
    return `SELECT ${casts.join(", ")} FROM read_json(${quotePath(file.path)}, ${settings.join(", ")}) AS source`;
  }
}

class JsonPatterns {
  constructor(
    private readonly space: string,
    private readonly options: PatternOptions,
  ) {}

  /** Any of the keys, in their usual order, which also rules out a repeated one. */
  object(members: readonly Member[]): string {
    const { space } = this;
    const pairs = members.map((member) => {
      const pair = `${escapePattern(JSON.stringify(keyOf(member)))}${space}:${space}${this.value(member.column)}`;
      return `(?:${pair}${space}(?:,${space}(?=")|(?=\\})))?`;
    });
    return `\\{${space}${pairs.join("")}\\}`;
  }

  private value({ shape, survey }: Column): string {
    const { space } = this;
    const { trim, nullValue } = survey.conventions.options;
    if (shape?.kind === "struct") return `(?:${this.object(shape.seen)}|null)`;
    if (shape?.kind === "list") {
      return `(?:\\[${space}(?:${this.value(shape.element)}${space}(?:,${space}(?![\\]\\s])|(?=\\])))*\\]|null)`;
    }
    const isOpen = shape?.kind === "scalar" && (shape.hasValues || !shape.isInferred);
    const spellings = isOpen
      ? this.scalar(shape).filter((form) => !(form.startsWith('"') && (trim || nullValue !== undefined)))
      : [];
    return `(?:${[...spellings, "null"].join("|")})`;
  }

  private scalar(shape: ScalarShape): string[] {
    const type = shape.type();
    if (type.kind === "string") return [STRING];
    if (type.kind === "boolean") return ["true", "false"];
    const hasCommas = shape.spelling.mark === ",";
    const text = plainPattern(shape, { wholeOnly: hasCommas });
    if (text === undefined) return [];
    if (!isNumeric(type)) return [`"${text}"`];
    const number = plainPattern(shape, { ...this.options, isJsonNumber: true }) ?? text;
    return shape.isInferred || isInteger(type) ? [number] : [number, `"${text}"`];
  }
}
