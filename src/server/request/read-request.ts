import type { FastifyReply } from "fastify";
import { malformed, overLimit } from "../../core/errors.js";
import type { Limits } from "../../core/limits.js";
import { isRecord } from "../../core/records.js";
import { JsonNumber, type JsonObject, type JsonValue, parseJson } from "../../formats/json/parse-json.js";
import type { Data } from "../../lake/load.js";
import { checkAgainst } from "../../lake/options/check-options.js";
import type { OptionSchema } from "../../lake/options/option-schemas.js";
import { mediaType } from "../media-type.js";
import type { Route } from "../route.js";
import { hasBody, type RequestBody } from "./body.js";
import { GivenOptions, type Query } from "./options.js";
import { dataOf } from "./source.js";
import { TextBodies } from "./text-bodies.js";

/** What clients send when they are told nothing. */
const VAGUE_TYPES = new Set(["", "application/x-www-form-urlencoded", "application/octet-stream", "text/plain"]);
const PEEKED_BYTES = 256 * 1024;
/** These match bytes read as Latin-1. */
const OBJECT_START = /^(?:\xef\xbb\xbf)?[ \t\r\n]*\{/;
const BLANK = /^[\xef\xbb\xbf \t\r\n]*$/;
/** One JSON value cannot hold this, since its strings have no line breaks. */
const NEXT_OBJECT = /\}[ \t\r]*\n\s*\{/;

/** Reads the options of a request, and finds its data. */
export class RequestReader {
  private readonly texts: TextBodies;

  constructor(private readonly limits: Limits) {
    this.texts = new TextBodies(limits.jsonBodyBytes);
  }

  async read(
    takes: Route["takes"],
    schema: OptionSchema,
    body: RequestBody,
    reply: FastifyReply,
  ): Promise<{ options: Record<string, unknown>; data?: Data }> {
    const { headers, query, raw } = reply.request;
    const given = new GivenOptions(schema, this.limits);
    given.addQuery(query as Query);
    const key = headers["idempotency-key"];
    if (key !== undefined && given.knows("idempotencyKey")) given.add("idempotencyKey", key);
    if (takes === "data" || takes === "bytes") this.checkUpload(body, headers["content-type"]);
    let data: Data | undefined;
    if (takes === "data") data = await this.readData(given, body, reply);
    else if (takes !== "bytes" && hasBody(raw)) this.addText(given, await this.texts.read(body, reply.raw), takes);
    checkAgainst(schema, given.values, this.limits);
    return { options: given.values, data };
  }

  private checkUpload(body: RequestBody, contentType = ""): void {
    if (mediaType(contentType).startsWith("multipart/")) {
      throw malformed("UNKNOWN_FORMAT", "Send the file itself as the body, not a form: curl --data-binary @file");
    }
    if (body.declaredBytes > this.limits.uploadBytes) throw uploadTooLarge(this.limits);
  }

  private addText(given: GivenOptions, text: string, takes: Route["takes"]): void {
    if (text.trim() === "") return;
    const isSql = takes === "sql" && !/^\s*[{["]/.test(text);
    const members = isSql ? { sql: text.replace(/^\ufeff/, "") } : parseJson(text, this.limits);
    if (!isObject(members)) throw malformed("INVALID_JSON", "The body must be a JSON object of options");
    for (const [name, value] of Object.entries(members)) given.add(name, value);
  }

  private async readData(given: GivenOptions, body: RequestBody, { request, raw }: FastifyReply): Promise<Data> {
    const contentType = request.headers["content-type"];
    const type = mediaType(contentType ?? "");
    const isVague = VAGUE_TYPES.has(type);
    const mayBeRequest = (isVague || /[/+]json$/.test(type)) && given.values.format === undefined;
    // Two lines tell NDJSON from one object.
    const tells = (start: string): boolean =>
      !BLANK.test(start) && (!isVague || !OBJECT_START.test(start) || NEXT_OBJECT.test(start));
    const peeked = await body.peek((start) => start.length > PEEKED_BYTES || tells(start.toString("latin1")));
    // More likely a slip than a batch, and an overwrite would empty the table.
    if (peeked.length === 0) throw malformed("EMPTY_BODY", "The request has no body. For a batch of no rows, send []");
    const start = peeked.toString("latin1");
    if (!mayBeRequest || !OBJECT_START.test(start) || (isVague && NEXT_OBJECT.test(start))) {
      return { stream: body, contentType };
    }
    const members = parseJson(await this.texts.read(body, raw), this.limits) as JsonObject;
    if (isVague && isLoneRow(members, given)) return [members];
    const { rows = null, source = null, ...options } = members;
    const data = dataOf(rows, source, this.limits);
    for (const [name, value] of Object.entries(options)) given.add(name, value);
    return data;
  }
}

export function uploadTooLarge({ uploadBytes }: Limits): Error {
  return overLimit("INPUT_TOO_LARGE", `The body is over the limit of ${uploadBytes} bytes`, { limit: "uploadBytes" });
}

const isObject = (value: JsonValue | undefined): value is JsonObject =>
  isRecord(value) && !(value instanceof JsonNumber);

/** NDJSON of one line, rather than a request object with a slip in it. */
function isLoneRow(members: JsonObject, given: GivenOptions): boolean {
  if (Array.isArray(members.rows) || isObject(members.source)) return false;
  const couldBeOption = ([name, value]: [string, JsonValue]): boolean =>
    given.knows(name) || /^(?:rows|source|path|table|sql)$/.test(name) || (Array.isArray(value) && isObject(value[0]));
  return !Object.entries(members).every(couldBeOption);
}
