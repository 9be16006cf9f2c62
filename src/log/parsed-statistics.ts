// A checkpoint may hold statistics as typed columns only. They are turned back into the JSON that commits use.
import type { SchemaElement } from "hyparquet";
import { isRecord } from "../core/records.js";
import { BIGINT, DATE, type DataType, DOUBLE, decimalOf, STRING, TIMESTAMP, TIMESTAMP_NTZ } from "../core/types.js";
import type { Value } from "../core/values.js";
import { formatBound, type Side } from "./bounds.js";
import { decodeText } from "./parquet/pages.js";

const JULIAN_DAY_OF_1970 = 2_440_588n;

/** Turns a stored value of one leaf into JSON text, or into undefined when it has none. */
export function statisticFormatter(element: SchemaElement, side: Side): (stored: unknown) => string | undefined {
  const [type, decode] = decoderOf(element);
  return (stored) => (type ? formatBound(decode(stored), type, side) : undefined);
}

function decoderOf(element: SchemaElement): [DataType | undefined, (stored: unknown) => Value] {
  const { type, converted_type: converted, logical_type: logical } = element;
  const asIs = (stored: unknown): Value => stored as Value;
  if (logical?.type === "DECIMAL") return [decimalOf(logical.precision, logical.scale), unscaled];
  if (converted === "DECIMAL") return [decimalOf(element.precision ?? 38, element.scale ?? 0), unscaled];
  if (converted === "DATE" || logical?.type === "DATE") return [DATE, asIs];
  if (type === "INT96") return [TIMESTAMP, (stored) => int96Micros(stored as bigint)];
  const unit = logical?.type === "TIMESTAMP" ? logical.unit : /^TIMESTAMP_(.*)/.exec(converted ?? "")?.[1];
  if (unit) {
    const nanos = unit === "MILLIS" ? 1_000_000n : unit === "MICROS" ? 1000n : 1n;
    const local = logical?.type === "TIMESTAMP" && !logical.isAdjustedToUTC;
    return [local ? TIMESTAMP_NTZ : TIMESTAMP, (stored) => ((stored as bigint) * nanos) / 1000n];
  }
  if (converted === "UTF8" || logical?.type === "STRING") return [STRING, (stored) => decodeText(stored as Uint8Array)];
  if (type === "FLOAT" || type === "DOUBLE") return [DOUBLE, asIs];
  return [type?.endsWith("BYTE_ARRAY") ? undefined : BIGINT, asIs];
}

function unscaled(stored: unknown): bigint {
  if (!(stored instanceof Uint8Array)) return BigInt(stored as number | bigint);
  return BigInt.asIntN(stored.length * 8, BigInt(`0x0${Buffer.from(stored).toString("hex")}`));
}

function int96Micros(stored: bigint): bigint {
  return ((stored >> 64n) - JULIAN_DAY_OF_1970) * 86_400_000_000n + BigInt.asUintN(64, stored) / 1000n;
}

/** Joins nested objects whose leaves are JSON text. */
export function joinStatistics(node: unknown): string | undefined {
  if (!isRecord(node)) return node as string | undefined;
  const members = Object.entries(node).filter(([, member]) => member !== undefined);
  return `{${members.map(([name, member]) => `${JSON.stringify(name)}:${joinStatistics(member)}`).join(",")}}`;
}
