// `to_number` and `to_char`, by formats such as `$9,990.00MI`.
import { formatDecimal } from "../../../core/decimal.js";
import { refused } from "../../../core/errors.js";
import { type NumberFormat, parseNumberFormat } from "../../../plan/functions/number-format.js";
import { each } from "../../../plan/functions/signature.js";
import { magnitude, scaleOf } from "../../../plan/typing/exact-numbers.js";
import { inHost } from "./in-host.js";
import { argumentType, isTry, literalArgument, type Renderer, type Renderers } from "./renderer.js";

const SIGNS: Readonly<Record<string, string>> = { S: "[+-]?", MI: "-?", PR: ">?" };

/** A group that starts with 0 needs all of its digits. Any other may be short or, at the front, absent. */
function fitsGroups(digits: string, format: string): boolean {
  const [given, wanted] = [digits.split(",").reverse(), format.split(",").reverse()];
  const fits = (group: string, at: number): boolean => {
    const { length } = given[at] ?? "";
    return group.startsWith("0") ? length === group.length : length <= group.length;
  };
  return given.length <= wanted.length && wanted.every(fits);
}

function numberReader(format: NumberFormat): (text: string) => bigint | null {
  const before = format.trailingSign === "PR" ? "<?" : (SIGNS[format.leadingSign] ?? "");
  const fraction = format.point ? `(?:\\.([\\d\\s]*))?` : "()";
  const pattern = new RegExp(
    `^${before}${format.currency && "\\$"}([\\d,\\s]*)${fraction}${SIGNS[format.trailingSign] ?? ""}$`,
  );
  return (text) => {
    const [matched, whole = "", part = ""] = pattern.exec(text)?.map((piece) => piece?.replace(/\s/g, "")) ?? [];
    if (matched === undefined || text.includes("<") !== text.includes(">") || !/\d/.test(text)) return null;
    if (part.length > format.scale || !fitsGroups(whole, format.whole)) return null;
    return BigInt(whole.replaceAll(",", "") + part.padEnd(format.scale, "0")) * (/[<-]/.test(text) ? -1n : 1n);
  };
}

const toNumber: Renderer = (call, ...args) => {
  const read = numberReader(parseNumberFormat(String(literalArgument(call, 1))));
  return inHost((text: string, format: string) => {
    const number = read(text);
    if (number !== null || isTry(call)) return number;
    throw refused("INVALID_FORMAT", `The value '${text.slice(0, 200)}' does not match the format '${format}'`);
  })(call, ...args);
};

/** Unused places are blank, or zero in a group that starts with 0. */
function fillGroups(digits: string, format: string): string {
  let text = "";
  let rest = digits.padStart(format.replaceAll(",", "").length);
  for (const [at, group] of format.split(",").entries()) {
    const filled = rest.slice(0, group.length).replaceAll(" ", group.startsWith("0") ? "0" : " ");
    text += (at === 0 ? "" : /\d$/.test(text) ? "," : " ") + filled;
    rest = rest.slice(group.length);
  }
  return text;
}

/**
 * A sign directly before the point takes the place of its zero. A number with more digits than the format has places
 * for, on either side of the point, shows as #.
 */
function writeDigits(size: bigint, scale: number, format: NumberFormat, signed: boolean): string {
  const [whole = "", fraction = ""] = formatDecimal(size, scale).split(".");
  const [before, after] = [whole.replace(/^0+/, ""), fraction.replace(/0+$/, "")];
  if (before.length > format.precision - format.scale || after.length > format.scale) {
    return format.whole.replace(/\d/g, "#").replaceAll(",", " ") + format.point + "#".repeat(format.scale);
  }
  const groups = fillGroups(before, format.whole);
  return format.point ? `${groups.replace(/ $/, signed ? " " : "0")}.${after.padEnd(format.scale, "0")}` : groups;
}

function writeNumber(value: bigint, scale: number, format: NumberFormat): string {
  const sign = (kind: string): string => (kind === "" ? "" : value < 0n ? "-" : kind === "S" ? "+" : " ");
  const brackets = value < 0n ? ["<", ">"] : ["", "  "];
  const [before, after] = format.trailingSign === "PR" ? brackets : [format.leadingSign, format.trailingSign].map(sign);
  const body =
    format.currency +
    writeDigits(magnitude(value), scale, format, /[<+-]$/.test(before + format.currency)).replace(/\.$/, " ");
  // Signs stand next to the digits, inside the blanks.
  return `${before}${body}${after}`
    .replace(/^([<+-])( +)/, "$2$1")
    .replace(/( +)([>+-])$/, (whole, blanks, mark) => (after ? mark + blanks : whole));
}

const toChar: Renderer = (call, ...args) => {
  const format = parseNumberFormat(String(literalArgument(call, 1)));
  return inHost((value: bigint) => writeNumber(value, scaleOf(argumentType(call)), format))(call, ...args);
};

export const NUMBER_FORMAT: Renderers = { ...each(["to_number", "try_to_number"], toNumber), to_char: toChar };
