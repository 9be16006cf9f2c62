// What a source with a path means.

import { malformed } from "../../core/errors.js";
import { parseReadOptions } from "../../formats/read-options.js";
import { invalidOption } from "../../lake/options/check-options.js";
import type { Session } from "../../lake/session.js";
import { isInside, parseLocation } from "../../storage/location.js";
import type { StoredTable } from "../../table/stored-table.js";
import { type FileSource, type JobDefinition, snapshotOption } from "../definition.js";

const FILE_NAME = /\.(?:csv|tsv|txt|json|jsonl|ndjson|parquet|arrow|feather|xlsx)(?:\.gz)?$/i;

export async function checkFileSource(
  session: Session,
  definition: JobDefinition,
  source: FileSource,
  target: StoredTable,
): Promise<void> {
  const { storage, catalog } = session.services;
  const location = parseLocation(source.path, storage.lake);
  parseReadOptions(source);
  await storage.admit([location]);
  const overlaps = (other: string): boolean => isInside(location, other) || isInside(other, location);
  const isOfTheLake = isInside(location, storage.lake) || isInside(catalog.ownLocation("jobs"), location);
  if (overlaps(target.location) || isOfTheLake) {
    const problem = `must be a place of its own, apart from the job's table and not the lake itself: ${location}`;
    throw invalidOption("source.path", problem);
  }
  if (source.path.includes("*")) {
    throw invalidOption("source.path", "must name a file or a folder, and cannot be a pattern");
  }
  if (source.each && source.mode === "all") {
    throw invalidOption("source.each", 'cannot go with source.mode = "all": every run would apply each old file again');
  }
  await takesNewFiles(session, definition, source);
}

/** Whether only new files are taken. It is asked again at each run, since the path may not have existed before. */
export async function takesNewFiles(session: Session, definition: JobDefinition, source: FileSource): Promise<boolean> {
  if (source.each || source.mode === "all") return source.each ?? false;
  if (await isFile(session, source.path)) return source.mode === "new";
  const option = snapshotOption(definition);
  if (option === undefined) return true;
  const message =
    `With ${option}, the new files of a folder might be part of a snapshot, or several. ` +
    'Set source.each = true if each file is a whole snapshot, or source.mode = "all" if the whole folder is one';
  throw malformed("INVALID_OPTION", message, { option: "source.each" });
}

/** Where there is nothing yet, the name tells. */
async function isFile({ services: { storage } }: Session, path: string): Promise<boolean> {
  const location = parseLocation(path, storage.lake);
  if (await storage.store.head(location)) return true;
  if (path.endsWith("/") || !FILE_NAME.test(location)) return false;
  for await (const _ of storage.store.list(location, { recursive: true })) return false;
  return true;
}
