import { isAscii, isUtf8 } from "node:buffer";
import type { Spool } from "../spool.js";

export interface CodePageGuess {
  /** Present when only one code page is plausible. */
  readonly encoding?: string;
  readonly sample?: string;
  /** What some code pages make of the text, for a message. */
  readonly candidates: readonly string[];
}

const MAX_WORDS = 2000;
/** A word with a byte past ASCII. The second byte of a double-byte character may be any from "@" on. */
const FOREIGN_WORD = /[@-~]{0,20}[\x80-\xff][@-~\x80-\xff]*/g;
const WESTERN = "windows-1252";
const NAMES = new Map([
  ["ISO-8859-1", WESTERN],
  ["ISO-8859-2", "windows-1250"],
  ["ISO-8859-9", "windows-1254"],
]);
const MULTI_BYTE = /^(?:Shift_JIS|EUC-JP|EUC-KR|GB18030|Big5)$/;
/** Letters and signs that the Western, Central European and Turkish code pages all put at the same bytes. */
const SHARED = /^[\0-\x7fÁÂÄÇÉËÍÎÓÔÖÚÜßáâäçéëíîóôöúü€„…‘’“”•–—™\u00a0§©«®°±µ·»×÷]*$/;
/** Western words: accents stand among plain letters, and signs do not stand inside words. */
const WESTERN_LETTERS = /^[\0-\x7fÀ-ÏÑ-Üß-ïñ-üÿœŒ€„…‘’“”•–—™\u00a0§©«®°±µ·»×÷£¥¢¡¿ªº²³¼½¾´]*$/;
const NOT_WESTERN =
  /[À-ÿ]{4}|\p{L}[£¥¿¡³¼¾©®«»±]\p{L}|^[£¥]\p{L}|\p{L}{3}[³¿¾]|\p{Ll}[À-ÖØ-Þ„‡™]\p{Ll}|[øØ]í|[èøì]k|[èì][b-df-hj-np-tv-z]{0,1}[ýù]/u;

/** Guesses the code page of text that is not UTF-8. No candidates means damaged UTF-8. */
export async function guessCodePage(spool: Spool): Promise<CodePageGuess> {
  const { words, context } = await foreignWords(spool);
  if (words.filter((word) => isUtf8(word)).length * 4 > words.length || words.some(hasUtf8Accent)) {
    return { candidates: [] };
  }
  const [{ default: iconv }, { analyse }] = await Promise.all([import("iconv-lite"), import("chardet")]);
  const matches = analyse(context)
    .map(({ name, confidence }) => ({ name: NAMES.get(name) ?? name, confidence }))
    .filter(({ name }) => !/^(?:UTF|ASCII|ISO-2022)/.test(name) && iconv.encodingExists(name));
  const read = (encoding: string): string[] => words.map((word) => iconv.decode(word, encoding));
  const sampleIn = (encoding: string): string => read(encoding).slice(0, 3).join(" ").slice(0, 60);
  const encoding = isWestern(read(WESTERN), matches) ? WESTERN : clearWinner(matches, words);
  if (encoding !== undefined) return { encoding, sample: sampleIn(encoding), candidates: [] };
  const names = new Set([
    ...matches.slice(0, 2).map(({ name }) => name),
    WESTERN,
    "windows-1250",
    "windows-1251",
    "gbk",
    "shift_jis",
    "cp949",
  ]);
  const readable = [...names].filter((name) => !read(name).join("").includes("\ufffd"));
  return { candidates: readable.map((name) => `${name} gives "${sampleIn(name)}"`) };
}

/** An accented Latin letter in UTF-8, next to a plain one. */
function hasUtf8Accent(word: Buffer): boolean {
  return /[a-z]\xc3[\x80-\xbf]|(?:^|[@-~])\xc3[\x80-\xbf][a-z]/i.test(word.toString("latin1"));
}

interface Match {
  readonly name: string;
  readonly confidence: number;
}

function isWestern(words: readonly string[], matches: readonly Match[]): boolean {
  if (words.some((word) => NOT_WESTERN.test(word) || !WESTERN_LETTERS.test(word))) return false;
  const letters = words.join("");
  const [accented = 0, plain = 0] = [/[À-ÿ]/g, /[a-z]/gi].map((kind) => letters.match(kind)?.length ?? 0);
  if (accented > plain) return false;
  const confidenceIn = (name: string): number => matches.find((match) => match.name === name)?.confidence ?? 0;
  return SHARED.test(letters) || confidenceIn(WESTERN) >= confidenceIn("windows-1250");
}

/** Statistics need some text, and cannot tell Latin code pages apart by a few names. */
function clearWinner([best, next]: readonly Match[], words: readonly Buffer[]): string | undefined {
  if (!best || words.length < 20 || best.confidence - (next?.confidence ?? 0) < 15) return undefined;
  if (MULTI_BYTE.test(best.name)) return best.confidence >= 90 ? best.name : undefined;
  return /^(?:windows-125[0-6]|KOI8-R)$/.test(best.name) && best.name !== WESTERN ? best.name : undefined;
}

/** Distinct words that are not ASCII, from anywhere in the file, alone and joined. */
async function foreignWords(spool: Spool): Promise<{ words: Buffer[]; context: Buffer }> {
  const found = new Set<string>();
  let rest = "";
  const take = (text: string): void => {
    for (const [word] of text.matchAll(FOREIGN_WORD)) if (found.size < MAX_WORDS) found.add(word);
  };
  for await (const chunk of spool.chunks()) {
    if (found.size >= MAX_WORDS) break;
    if (rest === "" && isAscii(chunk)) continue;
    const text = rest + chunk.toString("latin1");
    const end = Math.max(text.lastIndexOf("\n"), text.lastIndexOf(","), text.lastIndexOf("\r")) + 1 || text.length;
    take(text.slice(0, end));
    rest = text.slice(end);
  }
  take(rest);
  const words = [...found].map((word) => Buffer.from(word, "latin1"));
  return { words, context: Buffer.from([...found].join(" "), "latin1") };
}
