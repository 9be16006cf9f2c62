// `format_number`, as Java's DecimalFormat writes it.
import { unsupported } from "../../../../core/errors.js";
import { type DataType, isFloating } from "../../../../core/types.js";
import { magnitude, scaleOf } from "../../../../plan/typing/exact-numbers.js";
import { inHost, remembering } from "../in-host.js";
import { argumentType, type Renderer } from "../renderer.js";
import { digitsOfDouble, fixedText, grouped, isNegative } from "./digits.js";

const MOST_PLACES = 340;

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

export const formatNumberCall: Renderer = (call, ...args) =>
  inHost((value: number | bigint, layout: number | string) => {
    if (typeof layout === "number" && layout < 0) return null;
    return formatNumber(value, argumentType(call), typeof layout === "string" ? layout : placesPattern(layout));
  })(call, ...args);
