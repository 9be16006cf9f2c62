import { malformed } from "../../core/errors.js";
import { DEFAULT_LIMITS, type Limits } from "../../core/limits.js";
import { isRecord } from "../../core/records.js";
import { checkAgainst, invalidOption } from "./check-options.js";
import { type OptionSchema, object, RUN } from "./option-schemas.js";

const TEXT: OptionSchema = { type: "string" };
const NUMBER: OptionSchema = { type: "number" };

/** Only names and types: the part that takes an option judges its value. */
const LAKE = object({
  allow: { type: "array", items: TEXT },
  cacheDir: TEXT,
  cacheBytes: NUMBER,
  createBucket: { type: "boolean" },
  s3: object({
    endpoint: TEXT,
    publicEndpoint: TEXT,
    region: TEXT,
    // Those that the AWS SDK resolves have other members too.
    credentials: {
      type: "object",
      properties: { accessKeyId: TEXT, secretAccessKey: TEXT, sessionToken: TEXT },
      required: ["accessKeyId", "secretAccessKey"],
    },
    timeoutMs: NUMBER,
  }),
  limits: { type: "object" },
  memoryLimit: { anyOf: [NUMBER, TEXT] },
  threads: NUMBER,
  spark: TEXT,
  ...RUN,
});

/** With a misspelt `s3.endpoint`, say, the lake would be sought at Amazon. */
export function checkLakeOptions(location: unknown, options: unknown): void {
  if (typeof location !== "string") throw invalidOption("location", "must be text: a folder, or s3://bucket/prefix");
  const given = isRecord(options) ? { ...options, runtime: undefined, wrapStore: undefined } : options;
  checkAgainst(LAKE, given, DEFAULT_LIMITS);
}

export function checkedLimits(given: Partial<Limits> = {}): Limits {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name)) {
      const known = Object.keys(DEFAULT_LIMITS).join(", ");
      throw malformed("INVALID_OPTION", `There is no limit "${name}". The limits are ${known}`);
    }
    if (typeof value !== "number" || !(value > 0 || (value === 0 && name === "queuedOperations"))) {
      throw malformed("INVALID_OPTION", `The limit ${name} must be a number above 0, not ${value}`);
    }
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(entries) };
}
