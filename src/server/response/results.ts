import type { ServerResponse } from "node:http";
import type { Readable } from "node:stream";
import type { DataFrame } from "../../dataframe/data-frame.js";
import type { EngineName } from "../../engine/engine.js";
import { encodeResult, RESULT_CONTENT_TYPES, type ResultFormat } from "../../formats/output/encode-result.js";
import { choice, flag, RUN } from "../../lake/options/option-schemas.js";
import type { Scratch } from "../../storage/scratch.js";
import { clientEvent } from "../client-event.js";
import { mediaType } from "../media-type.js";
import type { Call } from "../route.js";

export const RESULT_OPTIONS = {
  format: choice(Object.keys(RESULT_CONTENT_TYPES), "The result's format. Default: by the Accept header, or json"),
  raw: flag("Leave the CSV cells that a spreadsheet would run as formulas as they are"),
  longs: choice(["number", "string"], "string: write bigint values in JSON as strings, for clients that would round"),
  ...RUN,
};

export interface ResultOptions {
  readonly format?: ResultFormat;
  readonly raw?: boolean;
  readonly longs?: "number" | "string";
  readonly engine?: EngineName;
}

const FORMAT_OF_TYPE = new Map<string, ResultFormat>([
  ...Object.entries(RESULT_CONTENT_TYPES).map(([format, type]) => [mediaType(type), format as ResultFormat] as const),
  ["application/ndjson", "ndjson"],
  ["application/jsonl", "ndjson"],
  ["application/x-parquet", "parquet"],
  ["text/*", "csv"],
  ["application/*", "json"],
  ["*/*", "json"],
]);

/** The most wanted of the formats that we have. A type that is named beats a wildcard. */
export function acceptedFormat(accept = ""): ResultFormat {
  let best = { format: "json" as ResultFormat, weight: 0 };
  for (const range of accept.split(",")) {
    const format = FORMAT_OF_TYPE.get(mediaType(range));
    const weight = Number(/;\s*q=([\d.]+)/i.exec(range)?.[1] ?? 1) - (range.includes("*") ? 1e-4 : 0);
    if (format && weight > best.weight) best = { format, weight };
  }
  return best.format;
}

interface Sending {
  readonly scratch: Scratch;
  readonly idleSeconds: number;
  /** Told of a failure after the first byte, which breaks the connection. One before it is thrown. */
  broke(error: unknown): void;
}

export async function sendResult(
  frame: DataFrame,
  { options, signal, request, reply }: Call<ResultOptions>,
  { scratch, idleSeconds, broke }: Sending,
): Promise<void> {
  const { format = acceptedFormat(request.headers.accept), raw, longs, engine } = options;
  const result = await frame.execute({ engine, signal });
  try {
    const encoding = { format, raw, longs: longs === "string" ? longs : undefined, scratch };
    const { contentType, body } = await encodeResult(result, encoding);
    reply.hijack();
    reply.raw.writeHead(200, { "content-type": contentType, vary: "accept" });
    const stopped = new Promise((resolve) => body.once("close", resolve));
    await pump(body, reply.raw, signal, idleSeconds).catch((error) => {
      broke(error);
      // Over HTTP/1.0, as from many proxies, an orderly close would pass for the end of the result.
      if (!request.socket.destroyed) request.socket.resetAndDestroy();
    });
    await stopped;
  } finally {
    await result.close();
  }
}

async function pump(body: Readable, response: ServerResponse, signal: AbortSignal, idleSeconds: number): Promise<void> {
  for await (const chunk of body) {
    if (!response.write(chunk)) await clientEvent(response, "drain", signal, idleSeconds);
  }
  response.end();
}
