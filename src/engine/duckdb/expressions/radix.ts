import { refused } from "../../../core/errors.js";
import { inHost } from "./in-host.js";
import { argumentType, native, type Renderers, sharing } from "./renderer.js";

const isRadix = (radix: number): boolean => radix >= 2 && radix <= 36;

/** Reads digits as far as they are valid, into 64 bits without a sign. A negative `to` writes them with one. */
function convert(text: string, from: number, to: number): string | null {
  const number = text.replace(/^ +/, "");
  if (!isRadix(from) || !isRadix(Math.abs(to)) || number === "") return null;
  const negative = number.startsWith("-");
  let value = 0n;
  for (const character of number.slice(Number(negative))) {
    const digit = Number.parseInt(character, from);
    if (Number.isNaN(digit)) break;
    value = value * BigInt(from) + BigInt(digit);
    if (value >= 2n ** 64n) throw refused("ARITHMETIC_OVERFLOW", "A number given to conv does not fit 64 bits");
  }
  const high = value >= 2n ** 63n;
  if (to > 0 && negative) value = BigInt.asUintN(64, high ? -1n : -value);
  if (to < 0 && high) value = 2n ** 64n - value;
  return (to < 0 && (negative || high) ? "-" : "") + value.toString(Math.abs(to)).toUpperCase();
}

export const RADIX: Renderers = {
  bin: native(),
  hex: (call, input) => `hex(${argumentType(call).kind === "string" ? `encode(${input})` : input})`,
  unhex: sharing((_, text) => `(CASE WHEN regexp_full_match(${text}, '[0-9a-fA-F]*') THEN unhex(${text}) END)`),
  conv: inHost(convert),
};
