// URLs by the rules of Java's URI class, which unlike a browser changes nothing and refuses much.
import { refused } from "../../../../core/errors.js";
import { inHost } from "../in-host.js";
import type { Renderer, Renderers } from "../renderer.js";

const URI = /^(?:([^:/?#]*):)?((?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?)(?:#([^#]*))?$/s;
const ILLEGAL = /[\p{Cc}\p{Z}"<>\\^`{|}]|%(?![\da-fA-F]{2})/u;
const SERVER = /^(?:([^@]*)@)?(\[[\da-f:.%]+\]|[a-z\d.-]+)(?::\d*)?$/i;

type Parts = ReadonlyMap<string, string | undefined>;

function isHost(host: string): boolean {
  if (host.startsWith("[") || /^(?:(?:25[0-5]|2[0-4]\d|[01]?\d?\d)(?:\.(?!$)|$)){4}$/.test(host)) return true;
  const labels = host.replace(/\.$/, "").split(".");
  return (
    labels.every((label) => /^[^-](?:.*[^-])?$/.test(label)) &&
    (labels.length === 1 || /^[a-z]/i.test(labels.at(-1) ?? ""))
  );
}

function partsOf(url: string): Parts | undefined {
  const [matched, scheme, body = "", authority, path = "", query, fragment] = URI.exec(url) ?? [];
  if (matched === undefined || ILLEGAL.test(url)) return undefined;
  if (scheme !== undefined && (!/^[a-z][a-z\d+.-]*$/i.test(scheme) || body === "")) return undefined;
  const ends = { PROTOCOL: scheme, REF: fragment };
  if (scheme !== undefined && !body.startsWith("/")) return new Map(Object.entries(ends));
  if (/[[\]]/.test(path) || (body === "//" && fragment === undefined)) return undefined;
  const [, user, host] = SERVER.exec(authority ?? "") ?? [];
  const server = host !== undefined && isHost(host) ? { USERINFO: user, HOST: host } : undefined;
  if (!server && /[[\]]/.test(authority ?? "")) return undefined;
  const file = query === undefined ? path : `${path}?${query}`;
  return new Map(
    Object.entries({ ...ends, ...server, AUTHORITY: authority || undefined, PATH: path, QUERY: query, FILE: file }),
  );
}

function parseUrl(lenient: boolean): Renderer {
  return inHost((url: string, part: string, ...[key]: string[]) => {
    if (key !== undefined && part !== "QUERY") return null;
    const parts = partsOf(url);
    if (!parts && !lenient)
      throw refused("INVALID_URL", `'${url.slice(0, 200)}' is not a valid URL. Use try_parse_url to get NULL instead`);
    const found = parts?.get(part);
    if (key === undefined) return found ?? null;
    const pair = found?.split("&").find((each) => each.startsWith(`${key}=`));
    return pair?.slice(key.length + 1) ?? null;
  });
}

function decodeUrl(lenient: boolean): Renderer {
  return inHost((text: string) => {
    if (!/%(?![\da-f]{2})/i.test(text)) {
      return text
        .replaceAll("+", " ")
        .replace(/(?:%..)+/g, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
    }
    if (lenient) return null;
    throw refused("CANNOT_DECODE_URL", `'${text.slice(0, 200)}' has a % without two hexadecimal digits after it`);
  });
}

export const URLS: Renderers = {
  parse_url: parseUrl(false),
  try_parse_url: parseUrl(true),
  url_encode: (_, text) => `replace(replace(replace(url_encode(${text}), '%20', '+'), '%2A', '*'), '~', '%7E')`,
  url_decode: decodeUrl(false),
  try_url_decode: decodeUrl(true),
};
