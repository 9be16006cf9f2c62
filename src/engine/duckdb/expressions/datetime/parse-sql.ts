// Reads the everyday date patterns in SQL, with the shapes and the rules of `parse.ts`.
import { INT } from "../../../../core/types.js";
import { MONTH_NAMES, type PatternPart } from "../../../../plan/functions/date-pattern.js";
import { quoteString } from "../../sql-text.js";
import { when } from "../conditions.js";
import { tryAs } from "../renderer.js";
import { computeOnce } from "../share.js";
import { addMicros, onValidDate } from "./calendar.js";
import type { FieldPart } from "./parse.js";

const MONTH_LIST = `['${MONTH_NAMES.map((name) => name.slice(0, 3).toLowerCase()).join("', '")}']`;

const integer = (text: string): string => tryAs(text, INT);

/** `Z`, `+01`, `+0130` or `+01:30`, in minutes. NULL beyond 18 hours. */
function offsetMinutes(zone: string): string {
  const minutes = when(`strlen(${zone}) > 3`, integer(`right(${zone}, 2)`), "0");
  const size = `(${integer(`substring(${zone}, 2, 2)`)} * 60 + ${minutes})`;
  // The codes of + and - are 43 and 45.
  const signed = `${size} * (44 - ascii(${zone}))`;
  return when(`strlen(${zone}) <= 1`, "0", when(`${minutes} < 60 AND ${size} <= ${18 * 60}`, signed));
}

/** Every short offset counts as `X`, and a long one as `?`, which SQL does not read. */
function letterOf({ letter, count }: FieldPart): string {
  if (!"XxZ".includes(letter)) return letter;
  return count < 4 ? "X" : "?";
}

/** Gives SQL that is NULL where the text does not fit, or undefined for a pattern that needs JavaScript. */
export function plainParseSql(
  text: string,
  parts: readonly PatternPart[],
  shape: string,
  zoned: boolean,
): string | undefined {
  const fields = parts.filter((part) => part.kind === "field");
  const letters = fields.map(letterOf).join("");
  const givesAFieldTwice = /(.).*\1|H.*[ha]|[ha].*H/.test(letters);
  if (!/^[yMdHhamsSX]+$/.test(letters) || givesAFieldTwice || parts[0]?.kind !== "field") return undefined;
  const names = ["whole", ...fields.map((_, index) => `g${index}`)].map(quoteString);
  const groups = `regexp_extract(${text}, ${quoteString(`(?i)^(${shape})$`)}, [${names.join(", ")}])`;
  return computeOnce([groups], (match) => timeOfMatch(match, fields, zoned));
}

/** `match` is a struct with the `whole` text, and the text of field N as `gN`. What was not matched is empty. */
function timeOfMatch(match: string, fields: readonly FieldPart[], zoned: boolean): string {
  const letters = fields.map(letterOf);
  const has = (letter: string): boolean => letters.includes(letter);
  const found = (letter: string): string => (has(letter) ? `${match}.g${letters.indexOf(letter)}` : "''");
  const countOf = (letter: string): number => fields[letters.indexOf(letter)]?.count ?? 0;
  const number = (letter: string, otherwise: number, value = integer(found(letter))): string =>
    has(letter) ? when(`${found(letter)} = ''`, String(otherwise), value) : String(otherwise);

  const year = countOf("y") === 2 ? number("y", 1970, `2000 + ${integer(found("y"))}`) : number("y", 1970);
  const namedMonth = `list_position(${MONTH_LIST}, lower(left(${found("M")}, 3)))`;
  const month = countOf("M") > 2 ? number("M", 1, namedMonth) : number("M", 1);
  const [hourOfDay, hourOfHalf, minute, second] = [number("H", 0), number("h", 12), number("m", 0), number("s", 0)];
  const hour = has("H") ? hourOfDay : `(${hourOfHalf} % 12 + ${when(`upper(${found("a")}) = 'PM'`, "12", "0")})`;
  const micros = number("S", 0, integer(`rpad(${found("S")}, 6, '0')`));
  // An offset that moves nothing must still be valid.
  const offset = has("X") ? `${offsetMinutes(found("X"))} * ${Number(zoned)}` : "0";

  const inRange = `${hourOfDay} < 24 AND ${hourOfHalf} BETWEEN 1 AND 12 AND ${minute} < 60 AND ${second} < 60`;
  const ofDay = `((${hour} * 60 + ${minute} - ${offset}) * 60 + ${second})::BIGINT * 1000000 + ${micros}`;
  const time = computeOnce([year, month, number("d", 1)], (y, m, d) =>
    onValidDate(y, m, d, (day) => addMicros(day, ofDay)),
  );
  return when(`${match}.whole <> '' AND ${inRange}`, time);
}
