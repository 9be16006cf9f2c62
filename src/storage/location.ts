import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { forbidden, malformed, messageOf, type VarveError } from "../core/errors.js";
import { compareStrings } from "../core/values.js";
import type { Location } from "./object-store.js";

const S3 = "s3://";
const URL_START = /^([a-z][a-z0-9+.-]*):\/\//i;
const BUCKET_NAME = /^[a-z0-9][\w.-]{0,254}$/i;

export function isS3(location: Location): boolean {
  return location.startsWith(S3);
}

/**
 * Reads a path, a `file:` URL, or an `s3://` or `s3a://` URL. Only `file:` URLs are percent-decoded. A relative path
 * is relative to `base`, or to the working directory.
 */
export function parseLocation(text: string, base?: Location): Location {
  if (typeof text !== "string") throw invalid(`<${typeof text}>`, "give a path or a URL as a string");
  if (text === "") throw invalid(text, "it is empty");
  const location = parse(text, base);
  if (location.includes("\0")) throw invalid(text, "it holds a NUL character");
  return location;
}

function parse(text: string, base: Location | undefined): Location {
  if (/^file:\//i.test(text)) return posix.resolve(pathOfFileUrl(text));
  // `path.join` makes this of an S3 URL. As a relative path, it would put the data on the local disk.
  if (/^s3a?:\/(?!\/)/i.test(text)) throw invalid("s3:/…", "an S3 location begins with s3:// and the bucket");
  const scheme = URL_START.exec(text)?.[1]?.toLowerCase();
  if (scheme === undefined) return joinLocation(text.startsWith("/") ? "/" : (base ?? process.cwd()), text);
  if (scheme !== "s3" && scheme !== "s3a") {
    // The rest of such a URL may hold a password or a signature, so it is not repeated.
    throw invalid(`${scheme}://…`, "use a path, a file: URL or s3://bucket/prefix");
  }
  const [bucket = "", ...segments] = text.slice(`${scheme}://`.length).split("/");
  if (text.includes("@") && /^[^/]*[:@]/.test(bucket)) {
    throw invalid(`${scheme}://…`, "give keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, not in the URL");
  }
  if (!BUCKET_NAME.test(bucket)) {
    throw invalid(text, `"${bucket}" is not a bucket name (a server's address goes in AWS_ENDPOINT_URL)`);
  }
  return joinLocation(S3 + bucket, segments.join("/"));
}

function pathOfFileUrl(text: string): string {
  try {
    return fileURLToPath(text.replace(/[?#]/g, encodeURIComponent));
  } catch (error) {
    throw invalid(text, messageOf(error));
  }
}

function invalid(text: string, why: string): VarveError {
  return malformed("INVALID_LOCATION", `${JSON.stringify(text)} is not a valid location: ${why}`);
}

/** Segments may hold slashes. `.` and `..` are resolved, so the result can lie outside `base`, but not its bucket. */
export function joinLocation(base: Location, ...segments: readonly string[]): Location {
  const rest = segments.join("/");
  if (base !== "/" && !hasOddSegment(rest)) return `${base}/${rest}`;
  if (!isS3(base)) return posix.resolve(`${base}/${rest}`);
  const { bucket, key } = bucketAndKey(base);
  const joined = posix.normalize(`./${key}/${rest}/`).slice(0, -1);
  if (joined === ".." || joined.startsWith("../")) {
    throw forbidden("OUTSIDE_LAKE", `${base}/${rest} leads out of its bucket`);
  }
  return joined === "." ? S3 + bucket : `${S3}${bucket}/${joined}`;
}

/** Whether a relative path has an empty, `.` or `..` segment. */
export function hasOddSegment(path: string): boolean {
  return /(?:^|\/)\.{0,2}(?:\/|$)/.test(path);
}

/** The parent of `/` or of a bucket is itself. */
export function parentOf(location: Location): Location {
  const slash = location.lastIndexOf("/");
  if (isS3(location) && slash < S3.length) return location;
  return slash <= 0 ? "/" : location.slice(0, slash);
}

export function nameOf(location: Location): string {
  return location.slice(location.lastIndexOf("/") + 1);
}

/** Whether `location` is `root` or lies below it, by name alone. A location that is not normalised is never inside. */
export function isInside(root: Location, location: Location): boolean {
  if (location === root) return true;
  const prefix = prefixOf(root);
  return location.startsWith(prefix) && !hasOddSegment(location.slice(prefix.length));
}

/** What the locations in a folder begin with. */
export function prefixOf(folder: Location): string {
  return folder === "/" ? folder : `${folder}/`;
}

export function bucketAndKey(location: Location): { bucket: string; key: string } {
  const slash = location.indexOf("/", S3.length);
  if (slash < 0) return { bucket: location.slice(S3.length), key: "" };
  return { bucket: location.slice(S3.length, slash), key: location.slice(slash + 1) };
}

/** The order in which stores list: that of UTF-8 bytes. */
export const compareLocations: (left: Location, right: Location) => number = compareStrings;
