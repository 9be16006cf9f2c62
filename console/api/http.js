import { stored } from "../lib/stored.js";

/** @import { Problem } from "../shapes.js" */

/** @typedef {Record<string, string | number | boolean | undefined>} Query */
/**
 * @typedef {object} Call
 * @property {string} [method]
 * @property {Query} [query]
 * @property {object} [json]
 * @property {Blob} [body]
 * @property {Record<string, string>} [headers]
 * @property {AbortSignal} [signal]
 */

/** It lasts as long as the tab. */
export const token = stored("sessionStorage", "token");

/** Fired on `window` when the server wants a token, or another one. */
export const TOKEN_NEEDED = "varve:token-needed";

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** @param {unknown} error */
export const problemOf = (error) => (error instanceof ApiError ? error.problem : undefined);

/** Whether the request itself was at fault, so that repeating it would not help. @param {unknown} error */
export const isMistake = (error) => problemOf(error)?.status === 400;

/** Resolves only with a success. @param {readonly string[]} path @param {Call} [call] */
export async function request(path, { method, query = {}, json, body, headers, signal } = {}) {
  const url = new URL(`v1/${path.map(encodeURIComponent).join("/")}`, document.baseURI);
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, `${value}`);
  const response = await fetch(url, {
    method: method ?? (json || body ? "POST" : "GET"),
    body: json ? JSON.stringify(json) : body,
    headers: {
      ...(token.get() && { authorization: `Bearer ${token.get()}` }),
      ...(json && { "content-type": "application/json" }),
      ...headers,
    },
    cache: "no-store",
    signal,
  }).catch(failure("UNREACHABLE", "The server did not answer. Check that it is running."));
  if (response.ok) return response;
  if (response.status === 401) window.dispatchEvent(new Event(TOKEN_NEEDED));
  const isOurs = response.headers.get("content-type")?.includes("problem+json");
  const fromProxy = { code: `HTTP_${response.status}`, detail: `The server answered with status ${response.status}.` };
  throw new ApiError(isOurs ? await response.json() : fromProxy);
}

/**
 * An integer that is too long for a double comes as a string.
 * @template Answer
 * @param {readonly string[]} path
 * @param {Call} [call]
 * @returns {Promise<Answer>}
 */
export async function requestJson(path, call) {
  const text = await (await request(path, call)).text().catch(brokenOff);
  return JSON.parse(text.replace(STRING_OR_NUMBER, (found) => (/^-?\d{16,}$/.test(found) ? `"${found}"` : found)));
}

/** Catches a failure to read an answer's body. */
export const brokenOff = failure(
  "BROKEN_OFF",
  "The answer broke off: the query failed after its first rows, or the connection was lost. The server's log says which.",
);

/** @param {string} code @param {string} detail @returns {(error: unknown) => never} */
function failure(code, detail) {
  return (error) => {
    throw error instanceof TypeError ? new ApiError({ code, detail }) : error;
  };
}
