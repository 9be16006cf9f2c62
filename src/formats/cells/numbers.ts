export type DecimalMark = "." | ",";

/** A float keeps any 6 digits and a double any 15. */
export const SAFE_DIGITS = { float: 6, double: 15 };

const INTEGER = /^-?\d+$/;
const USUAL_NUMERAL = /^-?\d+(?:\.\d+)?$/;
const NUMERAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,4}))?$/;
const SPACES = " \u00a0\u202f\u2009'\u2019";

const UNUSUAL_FORM = /[)-]$|[\uff10-\uff19]/;

function spelling(mark: string, other: string): RegExp {
  const thousands = `[1-9]\\d{0,2}([${other}${SPACES}])\\d{3}(?:\\3\\d{3})*`;
  const lakhs = mark === "." ? "|[1-9]\\d?(?:,\\d\\d)+,\\d{3}" : "";
  return new RegExp(`^([+\\-\u2212]?)(\\d*|${thousands}${lakhs})(?:[${mark}](\\d*))?([eE][+-]?\\d{1,4})?$`);
}

const SPELLINGS = { ".": spelling(".", ","), ",": spelling(",", ".") };

/** `-1.234,5` as `-1234.5`. Undefined when the text is no number with that decimal mark. */
export function toNumeral(text: string, mark: DecimalMark): string | undefined {
  if ((mark === "." ? USUAL_NUMERAL : INTEGER).test(text)) return text;
  const [matched, sign, whole = "", , fraction, exponent = ""] = SPELLINGS[mark].exec(usualForm(text)) ?? [];
  if (matched === undefined || (whole === "" && !fraction)) return undefined;
  const digits = whole.replace(/\D/g, "") || "0";
  return `${sign && sign !== "+" ? "-" : ""}${digits}${fraction ? `.${fraction}` : ""}${exponent}`;
}

/** Ledgers write a negative as `(1.5)` or `1.5-`, and East Asian keyboards type full-width digits. */
function usualForm(text: string): string {
  if (!UNUSUAL_FORM.test(text)) return text;
  const narrow = text.replace(/[\uff08-\uff19]/g, (wide) => wide.normalize("NFKC"));
  return narrow.replace(/^\((\d.*)\)$|^(\d.*)-$/, "-$1$2");
}

/** Which decimal mark a text shows to be in use, or for `1,234` and `1.234`, which mark it leaves in doubt. */
export function markEvidence(text: string): { mark: DecimalMark; proven: boolean } | undefined {
  if (!text.includes(".") && !text.includes(",")) return undefined;
  const [point, comma] = [toNumeral(text, "."), toNumeral(text, ",")];
  if (point !== undefined && comma !== undefined) return { mark: text.includes(",") ? "," : ".", proven: false };
  if (point === undefined && comma === undefined) return undefined;
  return { mark: point === undefined ? "," : ".", proven: true };
}

const CODES = [
  /^-?0\d|^\uff10\p{Nd}/u, // 007, also in full-width digits
  /^\+\d+$/, // +4930123
  /^\d+[eE]\d+$/, // 12E3
  /^\+?\d+(?: \d+)+$/, // 114 55 123
  /[.,]$|^\(?\d+[)-]$/, // 1. and (3), as in a list
  /^[12]?\d?\d(?:\.[0-2]\d\d){3}$/, // an IP address
];
const ANY_CODE = new RegExp(CODES.map(({ source }) => source).join("|"), "u");

/** Text that could be read as a number but is more often a code. */
export function looksLikeCode(text: string): boolean {
  return ANY_CODE.test(text);
}

export function isIntegerNumeral(numeral: string): boolean {
  return INTEGER.test(numeral);
}

/** A numeral's size as significant digits and a power of ten, so that equal numbers give equal text. */
function magnitude(numeral: string): { digits: string; power: number } {
  const [, , whole = "", fraction = "", exponent = "0"] = NUMERAL.exec(numeral) ?? [];
  const all = whole + fraction;
  const start = all.search(/[1-9]/);
  let end = all.length;
  while (all[end - 1] === "0") end--;
  return start === -1
    ? { digits: "", power: 0 }
    : { digits: all.slice(start, end), power: whole.length - start + +exponent };
}

/** Whether `value`, printed to as many digits as `numeral` has, is `numeral` again. */
export function keepsDigits(value: number, numeral: string): boolean {
  if (String(value) === numeral) return true;
  const wanted = magnitude(numeral);
  if (wanted.digits === "") return value === 0;
  if (!Number.isFinite(value) || wanted.digits.length > 100) return false;
  return [value.toPrecision(wanted.digits.length), String(value)]
    .map(magnitude)
    .some(({ digits, power }) => digits === wanted.digits && power === wanted.power);
}

const NOT_FINITE = new Map([
  ["nan", Number.NaN],
  ["inf", Number.POSITIVE_INFINITY],
  ["infinity", Number.POSITIVE_INFINITY],
  ["+inf", Number.POSITIVE_INFINITY],
  ["+infinity", Number.POSITIVE_INFINITY],
  ["-inf", Number.NEGATIVE_INFINITY],
  ["-infinity", Number.NEGATIVE_INFINITY],
]);

export function parseNotFinite(text: string): number | undefined {
  return text.length > 9 ? undefined : NOT_FINITE.get(text.toLowerCase());
}
