// A number's decimal digits, for the functions that format it.
import { formatDecimal } from "../../../../core/decimal.js";
import { powerOfTen } from "../../../../plan/typing/exact-numbers.js";

/** A size without its sign: `unscaled` times ten to the power of minus `scale`. */
export interface Digits {
  readonly unscaled: bigint;
  readonly scale: number;
}

export const isNegative = (value: number | bigint): boolean => value < 0 || Object.is(value, -0);

/** The fewest digits that give the double back, or else as many as `precision`. */
export function digitsOfDouble(value: number, precision?: number): Digits {
  // Java gives the least double two digits.
  const size = Math.abs(value);
  const [mantissa = "", exponent] = size
    .toExponential(precision ?? (size === Number.MIN_VALUE ? 1 : undefined))
    .split("e");
  const digits = mantissa.replace(".", "");
  return { unscaled: BigInt(digits), scale: digits.length - 1 - Number(exponent) };
}

/** `isTieUp` is asked, with the digits that are kept, when exactly half is dropped. */
export function fixedText(
  { unscaled, scale }: Digits,
  places: number,
  isTieUp: (kept: bigint) => boolean = () => true,
): string {
  if (places >= scale) return formatDecimal(unscaled * powerOfTen(places - scale), places);
  const divisor = powerOfTen(scale - places);
  const [kept, twiceDropped] = [unscaled / divisor, (unscaled % divisor) * 2n];
  return formatDecimal(
    twiceDropped > divisor || (twiceDropped === divisor && isTieUp(kept)) ? kept + 1n : kept,
    places,
  );
}

/** Puts commas into the whole part. */
export function grouped(text: string, size = 3): string {
  return text.replace(/^\d+/, (whole) =>
    [...whole].map((digit, at) => (at > 0 && (whole.length - at) % size === 0 ? `,${digit}` : digit)).join(""),
  );
}
