// A result is cut into cells as text. JSON.parse would round long integers, and could not read the start of a long result.
import { brokenOff, request } from "./http.js";

/** @import { Cell, Result } from "../shapes.js" */
/** @import { Call } from "./http.js" */

const MOST_CHARACTERS = 16 * 1024 * 1024;
const MOST_ROWS = 10_000;

/** @param {readonly string[]} path @param {Call} call @returns {Promise<Result>} */
export async function requestResult(path, call) {
  const response = await request(path, call);
  const { text, isWhole } = await readStart(response).catch(brokenOff);
  const { parts, rest } = split(text);
  const [, columns = "[]", , rowsText = rest, , stats] = parts;
  const rows = split(rowsText).parts;
  return {
    columns: JSON.parse(columns),
    rows: rows.slice(0, MOST_ROWS).map(cellsOf),
    rowCount: rows.length,
    stats: isWhole && stats ? JSON.parse(stats) : undefined,
    warnings: JSON.parse(response.headers.get("varve-warnings") ?? "[]"),
  };
}

/** For the console's own queries. @param {string} sql @param {AbortSignal} signal */
export const query = (sql, signal) => requestResult(["sql"], { json: { sql, readOnly: true }, signal });

/** @param {Response} response */
async function readStart({ body }) {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  while (reader && text.length < MOST_CHARACTERS) {
    const { done, value } = await reader.read();
    if (done) return { text, isWhole: true };
    text += value;
  }
  // This stops the query too.
  await reader?.cancel();
  return { text, isWhole: false };
}

/** @param {string} row @returns {Cell[]} */
function cellsOf(row) {
  const values = split(row).parts.filter((_, index) => index % 2 === 1);
  return values.map((json) => (json === "null" ? null : json.startsWith('"') ? JSON.parse(json) : json));
}

/**
 * The items of a compact JSON array, or an object's names and values in turn. `rest` is one that the text ends within.
 * @param {string} json
 */
function split(json) {
  const parts = [];
  let [start, depth, inString] = [1, 0, false];
  for (let at = 1; at < json.length; at++) {
    const character = json[at];
    if (inString) {
      if (character === "\\") at++;
      else inString = character !== '"';
    } else if (character === '"') inString = true;
    else if (character === "[" || character === "{") depth++;
    else if (character === "]" || character === "}") depth--;
    if (inString || !(depth < 0 || (depth === 0 && (character === "," || character === ":")))) continue;
    if (at > start) parts.push(json.slice(start, at));
    if (depth < 0) return { parts, rest: "" };
    start = at + 1;
  }
  return { parts, rest: json.slice(start) };
}
