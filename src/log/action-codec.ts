import { messageOf } from "../core/errors.js";
import { isRecord } from "../core/records.js";
import type { Action } from "./actions.js";
import { parseKeepingDigits, valueAt } from "./json.js";
import { corruptLog } from "./log-errors.js";

type Json = Record<string, unknown>;

/** For each action that adds no file, the members that it must have, by their `typeof`. */
const REQUIRED = new Map(
  Object.entries({
    remove: { path: "string" },
    sidecar: { path: "string" },
    txn: { appId: "string", version: "bigint" },
    metaData: { id: "string", schemaString: "string" },
    protocol: { minReaderVersion: "number", minWriterVersion: "number" },
    domainMetadata: { domain: "string" },
  }).map(([action, members]) => [action, Object.entries(members).map(([member, type]) => ({ member, type }))]),
);

/** Reads a commit file or a JSON checkpoint. `name` is for messages. */
export function* decodeActions(bytes: Uint8Array, name: string): Generator<Action> {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  // Line by line, since a commit can be longer than a string may be.
  for (let [start, line] = [0, 1]; start < buffer.length; line++) {
    const end = buffer.indexOf(10, start) + 1 || buffer.length;
    const text = buffer.toString("utf8", start, end).trim();
    start = end;
    try {
      if (text !== "") yield decodeAction(text);
    } catch (error) {
      throw corruptLog(`line ${line} of ${name} is not an action (${messageOf(error)})`, error);
    }
  }
}

function decodeAction(text: string): Action {
  const json: unknown = JSON.parse(text);
  if (!isRecord(json)) throw new Error("it is no object");
  dropNulls(json, 2);
  if (isRecord(json.txn)) json.txn.version = BigInt(String(valueAt(parseKeepingDigits(text), ["txn", "version"])));
  return checkedAction(json);
}

/** Writers spell an absent member as null. Inside maps, such as partition values, null is a value. */
function dropNulls(json: Json, depth: number): void {
  for (const name in json) {
    const member = json[name];
    if (member === null) json[name] = undefined;
    else if (isRecord(member) && (depth > 1 || name === "deletionVector")) dropNulls(member, depth - 1);
  }
}

/** Checks the members that replay depends on, and fills in those that writers leave out when they are empty. */
export function checkedAction(json: Json): Action {
  for (const name in json) {
    const body = json[name] as Json | undefined;
    if (body === undefined) continue;
    for (const { member, type } of REQUIRED.get(name) ?? [])
      if (typeof body[member] !== type) throw new Error(`${name} has no ${member}`);
  }
  const { add, cdc, metaData } = json as Partial<Record<string, Json>>;
  if (add !== undefined) checkFile(add, "add");
  if (cdc !== undefined) checkFile(cdc, "cdc");
  if (metaData) {
    metaData.partitionColumns ??= [];
    metaData.configuration = textValues(metaData.configuration);
    const provider = valueAt(metaData, ["format", "provider"]) ?? "parquet";
    metaData.format = { provider, options: textValues(valueAt(metaData, ["format", "options"])) };
  }
  return json;
}

export function checkFile(file: Json, action: "add" | "cdc"): void {
  if (typeof file.path !== "string") throw new Error(`${action} has no path`);
  if (typeof file.size !== "number") throw new Error(`${action} has no size`);
  file.partitionValues ??= {};
}

function textValues(map: unknown): Record<string, string> {
  const entries = Object.entries(isRecord(map) ? map : {}).filter(([, value]) => value !== null);
  return Object.fromEntries(entries.map(([key, value]) => [key, String(value)]));
}

export function encodeActions(actions: readonly Action[]): Uint8Array {
  return Buffer.concat(actions.map((action) => Buffer.from(`${encodeAction(action)}\n`)));
}

function encodeAction(action: Action): string {
  if (!action.txn) return JSON.stringify(action);
  const { version, ...rest } = action.txn;
  return `{"txn":${JSON.stringify(rest).slice(0, -1)},"version":${version}}}`;
}
