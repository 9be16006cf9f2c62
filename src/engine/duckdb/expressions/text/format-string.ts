// `format_string`, as Java's Formatter writes it.
import { refused, unsupported } from "../../../../core/errors.js";
import { formatType } from "../../../../core/type-text.js";
import { type DataType, isFloating, isInteger, isNested } from "../../../../core/types.js";
import type { Value } from "../../../../core/values.js";
import { floatingText } from "../../../../plan/functions/floating-text.js";
import { INTEGER_BITS, magnitude } from "../../../../plan/typing/exact-numbers.js";
import { scalarText } from "../documents/scalars.js";
import { inHostWithNulls } from "../in-host.js";
import type { Renderer } from "../renderer.js";
import { type Digits, digitsOfDouble, fixedText, grouped, isNegative } from "./digits.js";

const WIDEST = 100_000;

interface Directive {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly letter: string;
}

function scientific({ unscaled, scale }: Digits, places: number): string {
  const shift = String(unscaled).length - 1;
  const mantissa = fixedText({ unscaled, scale: shift }, places);
  const carried = mantissa.startsWith("10");
  const exponent = shift - scale + Number(carried);
  const power = (exponent < 0 ? "-" : "+") + String(Math.abs(exponent)).padStart(2, "0");
  return `${carried ? `1${mantissa.slice(2)}` : mantissa}e${power}`;
}

function signsOf(value: number | bigint, flags: string): [before: string, after: string] {
  if (!isNegative(value)) return [/[+ ]/.exec(flags)?.[0] ?? "", ""];
  return flags.includes("(") ? ["(", ")"] : ["-", ""];
}

function signed(value: number | bigint, digits: string, { flags, width }: Directive): string {
  const [before, after] = signsOf(value, flags);
  const body = flags.includes(",") ? grouped(digits) : digits;
  const padsWithZeros = flags.includes("0") && /^\d/.test(body);
  return before + (padsWithZeros ? body.padStart(width - before.length - after.length, "0") : body) + after;
}

function converted(value: Value, type: DataType, directive: Directive): string {
  const { flags, width, precision, letter } = directive;
  if (letter === "b") return String(value !== null && value !== false).slice(0, precision);
  if (value === null) return "null".slice(0, precision);
  if (letter === "s") {
    if (isNested(type) || type.kind === "binary")
      throw unsupported(`format_string of a value of type ${formatType(type)}`);
    // Spark passes dates, times and intervals as the numbers that hold them.
    const text = isFloating(type) || type.kind === "decimal" ? scalarText(value, type, {}) : String(value);
    return text.slice(0, precision);
  }
  if (isInteger(type) && precision === undefined && "dxoc".includes(letter)) {
    const whole = BigInt(value as number | bigint);
    if (letter === "c" && whole >= 0n && whole <= 0x10ffffn) return String.fromCodePoint(Number(whole));
    if (letter === "d") return signed(whole, String(magnitude(whole)), directive);
    const prefix = flags.includes("#") ? (letter === "x" ? "0x" : "0") : "";
    const digits = BigInt.asUintN(INTEGER_BITS[type.kind], whole).toString(letter === "x" ? 16 : 8);
    if (letter !== "c") return prefix + digits.padStart(flags.includes("0") ? width - prefix.length : 0, "0");
  }
  if (isFloating(type) && typeof value === "number" && "fe".includes(letter)) {
    if (!Number.isFinite(value))
      return Number.isNaN(value) ? "NaN" : signed(value, floatingText(Math.abs(value), "double"), directive);
    return signed(value, (letter === "f" ? fixedText : scientific)(digitsOfDouble(value), precision ?? 6), directive);
  }
  throw refused(
    "INVALID_FORMAT",
    `format_string cannot write a value of type ${formatType(type)} as %${letter}: cast it first`,
  );
}

function formatString(format: string, values: readonly Value[], types: readonly DataType[]): string {
  let [next, last] = [0, -1];
  return format.replace(
    /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d*)(?:\.(\d+))?(.?)/gs,
    (written, place, flags: string, width, precision, letter: string) => {
      if (letter === "%" || letter === "n") return letter === "%" ? "%" : "\n";
      if (!/^[bscdxofeBSCXE]$/.test(letter) || Math.max(Number(width), Number(precision ?? 0)) > WIDEST)
        throw unsupported(`${written} in format_string`);
      if (!flags.includes("<")) last = place === undefined ? next++ : Number(place) - 1;
      const type = types[last];
      if (!type) throw refused("INVALID_FORMAT", `format_string has no argument for ${written}`);
      const directive = {
        flags,
        width: Number(width),
        precision: precision && Number(precision),
        letter: letter.toLowerCase(),
      };
      const text = converted(values[last] ?? null, type, directive);
      const cased = letter === directive.letter ? text : text.toUpperCase();
      return flags.includes("-") ? cased.padEnd(directive.width) : cased.padStart(directive.width);
    },
  );
}

export const formatStringCall: Renderer = (call, ...args) => {
  const types = call.args.slice(1).map((arg) => arg.type);
  const compute = (format: string | null, ...values: Value[]): Value => format && formatString(format, values, types);
  return inHostWithNulls(compute)(call, ...args);
};
