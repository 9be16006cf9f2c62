// The formats of to_number and to_char, such as `$999,990.00MI`.
import { malformed } from "../../core/errors.js";
import { decimalOf, MAX_DECIMAL_PRECISION, STRING } from "../../core/types.js";
import { call, nullOf } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { isDatetime } from "../typing/cast-rules.js";
import { decimalHolding } from "../typing/decimal-types.js";
import { dateFormat } from "./datetimes.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { ANY } from "./parameters.js";
import { aliased, argumentAt, coerceArguments, constantArgument, each } from "./signature.js";

export interface NumberFormat {
  /** `S`, `MI` or nothing. */
  readonly leadingSign: string;
  readonly currency: string;
  /** Zeros, nines and commas. */
  readonly whole: string;
  readonly point: string;
  readonly scale: number;
  readonly precision: number;
  /** `S`, `MI`, `PR` or nothing. */
  readonly trailingSign: string;
}

const FORMAT = /^(S|MI|)(\$?)((?:[09]+(?:,[09]+)*)?)(?:(\.)([09]*))?(S|MI|PR|)$/;

export function parseNumberFormat(text: string): NumberFormat {
  const plain = text.toUpperCase().replaceAll("G", ",").replaceAll("D", ".");
  const [, leadingSign = "", currency = "", whole = "", point = "", fraction = "", trailingSign = ""] =
    FORMAT.exec(plain) ?? [];
  const precision = whole.replaceAll(",", "").length + fraction.length;
  if (precision === 0 || precision > MAX_DECIMAL_PRECISION || (leadingSign && trailingSign)) {
    const shape =
      "an optional $, then 1 to 38 digits (0 or 9) with commas before an optional point, and at most one sign (S, MI or PR) at either end";
    throw malformed("INVALID_FORMAT", `The number format '${text}' must have ${shape}`);
  }
  return { leadingSign, currency, whole, point, scale: fraction.length, precision, trailingSign };
}

const toNumber: Resolver = (given, name) => {
  const args = coerceArguments(name, given, [STRING, STRING]);
  const format = constantArgument(name, args, 1);
  if (typeof format !== "string") return nullOf(decimalOf(10, 0));
  const { precision, scale } = parseNumberFormat(format);
  return call(name, args, decimalOf(precision, scale), true);
};

const toChar: Resolver = (given, name) => {
  const args = coerceArguments(name, given, [ANY, STRING]);
  const input = argumentAt(args, 0);
  if (isDatetime(input.type)) return dateFormat(args, "date_format");
  const format = constantArgument(name, args, 1);
  if (typeof format !== "string") return nullOf(STRING);
  parseNumberFormat(format);
  return call(name, args.with(0, castTo(input, decimalHolding(input.type))), STRING);
};

export const NUMBER_FORMAT: FunctionFamily = {
  scalars: { ...each(["to_number", "try_to_number"], toNumber), ...aliased(["to_char", "to_varchar"], toChar) },
};
