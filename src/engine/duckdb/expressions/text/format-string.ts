// Java's DecimalFormat for `format_number`, and its Formatter for `format_string`.
import { refused, unsupported } from "../../../../core/errors.js";
import { formatType } from "../../../../core/type-text.js";
import { type DataType, isFloating, isInteger, isNested } from "../../../../core/types.js";
import type { Value } from "../../../../core/values.js";
import { floatingText } from "../../../../plan/functions/floating-text.js";
import { INTEGER_BITS, magnitude, scaleOf } from "../../../../plan/typing/exact-numbers.js";
import { scalarText } from "../documents/scalars.js";
import { inHost, inHostWithNulls, remembering } from "../in-host.js";
import { argumentType, type Renderers } from "../renderer.js";
import { type Digits, digitsOfDouble, fixedText, grouped } from "./digits.js";

const MOST_PLACES = 340;
const WIDEST = 100_000;

const isNegative = (value: number | bigint): boolean => value < 0 || Object.is(value, -0);

const numberLayout = remembering((pattern: string) => {
  if (pattern.length > 2 * MOST_PLACES) throw unsupported("So long a pattern of format_number");
  const [matched, prefix = "", whole = "", zeros, optional = "", suffix = ""] =
    /^([^#\d,.;'¤‰-]*)([#,]*[0,]*)(?:\.(0*)(#*))?([^#\d,.;'¤‰E-]*)$/.exec(pattern || "#,##0") ?? [];
  if (
    matched === undefined ||
    whole.endsWith(",") ||
    whole + (zeros ?? "") + optional === "" ||
    (zeros === "" && optional === "")
  ) {
    throw unsupported(`The pattern '${pattern.slice(0, 200)}' of format_number`);
  }
  const groupSize = whole.includes(",") ? whole.length - 1 - whole.lastIndexOf(",") : 0;
  // Java reads `#.##` as `0.##`, and `.##` as `.0#`.
  const hasNoZero = !pattern.includes("0") && zeros !== undefined;
  const leastWhole = hasNoZero && whole ? 1 : whole.replace(/[#,]/g, "").length;
  const leastPlaces = hasNoZero && !whole ? 1 : (zeros?.length ?? 0);
  return { prefix, suffix, groupSize, leastWhole, leastPlaces, places: (zeros?.length ?? 0) + optional.length };
});

function formatNumber(given: number | bigint, type: DataType, pattern: string): string {
  const { prefix, suffix, groupSize, leastWhole, leastPlaces, places } = numberLayout(pattern);
  const factor = (prefix + suffix).includes("%") ? 100 : 1;
  const value = isFloating(type) ? Number(given) * factor : BigInt(given) * BigInt(factor);
  if (Number.isNaN(value)) return "NaN";
  const wrap = (text: string): string => `${isNegative(value) ? "-" : ""}${prefix}${text}${suffix}`;
  if (typeof value === "number" && !Number.isFinite(value)) return wrap("∞");
  const toEven = (kept: bigint): boolean => kept % 2n === 1n;
  // A tie in a double's shortest digits is settled by its exact value.
  const isTieUp =
    typeof value === "bigint"
      ? toEven
      : (kept: bigint) => BigInt(fixedText(digitsOfDouble(value, 100), places, toEven).replace(".", "")) > kept;
  const digits =
    typeof value === "bigint" ? { unscaled: magnitude(value), scale: scaleOf(type) } : digitsOfDouble(value);
  const [whole = "", fraction = ""] = fixedText(digits, places, isTieUp).split(".");
  const shown = fraction.replace(/0+$/, "").padEnd(leastPlaces, "0");
  const padded = (whole === "0" && shown ? "" : whole).padStart(leastWhole, "0");
  return wrap((groupSize ? grouped(padded, groupSize) : padded) + (shown && `.${shown}`));
}

const placesPattern = (places: number): string =>
  `#,##0${places > 0 ? ".".padEnd(Math.min(places, MOST_PLACES) + 1, "0") : ""}`;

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
  return `${carried ? `1${mantissa.slice(2)}` : mantissa}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

function signed(value: number | bigint, digits: string, { flags, width }: Directive): string {
  const [before, after] = isNegative(value)
    ? flags.includes("(")
      ? ["(", ")"]
      : ["-", ""]
    : [/[+ ]/.exec(flags)?.[0] ?? "", ""];
  const body = flags.includes(",") ? grouped(digits) : digits;
  return (
    before +
    body.padStart(flags.includes("0") && /^\d/.test(body) ? width - before.length - after.length : 0, "0") +
    after
  );
}

function converted(value: Value, type: DataType, directive: Directive): string {
  const { flags, width, precision, letter } = directive;
  if (letter === "b") return String(value !== null && value !== false).slice(0, precision);
  if (value === null) return "null".slice(0, precision);
  if (letter === "s") {
    if (isNested(type) || type.kind === "binary")
      throw unsupported(`format_string of a value of type ${formatType(type)}`);
    // Spark passes dates, times and intervals as the numbers that hold them.
    return (isFloating(type) || type.kind === "decimal" ? scalarText(value, type, {}) : String(value)).slice(
      0,
      precision,
    );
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

export const FORMATTING: Renderers = {
  format_number: (call, ...args) =>
    inHost((value: number | bigint, layout: number | string) => {
      if (typeof layout === "number" && layout < 0) return null;
      return formatNumber(value, argumentType(call), typeof layout === "string" ? layout : placesPattern(layout));
    })(call, ...args),
  format_string: (call, ...args) => {
    const types = call.args.slice(1).map((arg) => arg.type);
    return inHostWithNulls(
      (format: string | null, ...values: Value[]) => format && formatString(format, values, types),
    )(call, ...args);
  },
};
