import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { forbidden, malformed, VarveError } from "../core/errors.js";
import type { Tokens } from "./settings.js";

/** What a caller may do, or what a route needs. Each includes those before it. */
export type Role = "open" | "read" | "write";

const LOOPBACK_HOST = /^(?:localhost\.?|127(?:\.\d{1,3}){3}|\[::1\])(?::(\d+))?$/i;
const BEARER = /^Bearer +(\S+)$/i;

/** Digests have one length, so comparing them does not tell a token's. */
const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

export class Access {
  private readonly hasTokens: boolean;
  private readonly write: Buffer | undefined;
  private readonly read: Buffer | undefined;

  constructor({ token, readToken }: Tokens) {
    for (const [name, value] of Object.entries({ VARVE_TOKEN: token, VARVE_READ_TOKEN: readToken })) {
      if (value && !/^[\x21-\x7e]+$/.test(value)) {
        throw malformed("INVALID_OPTION", `${name} must be ASCII with no spaces, so that a header can carry it`);
      }
    }
    if (token && token === readToken)
      throw malformed("INVALID_OPTION", "VARVE_READ_TOKEN must differ from VARVE_TOKEN");
    this.write = token ? digest(token) : undefined;
    this.read = readToken ? digest(readToken) : undefined;
    this.hasTokens = Boolean(token || readToken);
  }

  /** The caller's role. Throws unless it is at least `needed`. */
  admit(headers: IncomingHttpHeaders, needed: Role): Role {
    if (!this.hasTokens) {
      refuseOtherSites(headers, needed);
      return "write";
    }
    const role = this.roleOf(headers.authorization);
    if (needed === "open" || role === "write" || role === needed) return role;
    if (role === "read")
      throw forbidden("READ_ONLY", "This token can only read, and the request would change the lake");
    throw headers.authorization === undefined
      ? new VarveError("unauthenticated", "TOKEN_REQUIRED", "Send a token in the header Authorization: Bearer …")
      : new VarveError("unauthenticated", "TOKEN_INVALID", "The Authorization header holds no valid bearer token");
  }

  private roleOf(authorization = ""): Role {
    const token = BEARER.exec(authorization)?.[1];
    if (token === undefined) return "open";
    const given = digest(token);
    const [writes, reads] = [this.write, this.read].map((known) => known && timingSafeEqual(known, given));
    if (writes) return "write";
    return reads ? "read" : "open";
  }
}

/** With no token, any web page could reach the server through the user's browser, or by a name that it rebinds. */
function refuseOtherSites(headers: IncomingHttpHeaders, needed: Role): void {
  const { host = "", origin } = headers;
  const own = LOOPBACK_HOST.exec(host);
  if (!own) {
    throw forbidden("FOREIGN_HOST", "With no token set, the Host header must be localhost or a loopback address");
  }
  const from = origin === undefined ? own : LOOPBACK_HOST.exec(origin.replace(/^https?:\/\//i, ""));
  // A browser sends no Origin with an image or a link.
  const isEmbedded = needed !== "open" && headers["sec-fetch-site"] === "cross-site";
  if (!from || from[1] !== own[1] || isEmbedded) {
    throw forbidden("FOREIGN_ORIGIN", "With no token set, requests from the pages of other sites are refused");
  }
}
