import { shortestFloat } from "../../core/plain-values.js";

/** A double or a float as Java writes it: `1.0`, `1.0E7`, `NaN`. */
export function floatingText(given: number, kind: string): string {
  if (!Number.isFinite(given)) return String(given);
  if (given === 0) return Object.is(given, -0) ? "-0.0" : "0.0";
  const value = kind === "float" ? shortestFloat(given) : given;
  const size = Math.abs(value);
  if (size >= 1e-3 && size < 1e7) return withPoint(String(value));
  // Java gives at least two digits, which shows only in the least value of each type.
  const isLeast = size === 5e-324 || (kind === "float" && size === 1e-45);
  const [digits = "", exponent] = (isLeast ? given.toExponential(1) : value.toExponential()).split("e");
  return `${withPoint(digits)}E${Number(exponent)}`;
}

const withPoint = (digits: string): string => (digits.includes(".") ? digits : `${digits}.0`);
