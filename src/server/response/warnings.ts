import type { ServerResponse } from "node:http";

/** Proxies commonly allow 4 KiB for all of an answer's headers. */
const MOST_CHARACTERS = 2000;

/** A result may be in any format, so its warnings go in a header: a JSON array, in ASCII. */
export function setWarnings(response: ServerResponse, warnings: readonly string[]): void {
  if (warnings.length === 0) return;
  const shown: string[] = [];
  for (const warning of warnings) {
    if (asciiJson([...shown, warning]).length > MOST_CHARACTERS) break;
    shown.push(warning);
  }
  const left = warnings.length - shown.length;
  response.setHeader("varve-warnings", asciiJson(left === 0 ? shown : [...shown, `${left} more did not fit here`]));
}

function asciiJson(texts: readonly string[]): string {
  return JSON.stringify(texts).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
