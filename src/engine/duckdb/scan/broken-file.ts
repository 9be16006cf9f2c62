import type { FileScan } from "../../../plan/relation.js";
import type { DuckDbDatabase } from "../database.js";
import type { OpenScan } from "../print/context.js";
import { scanStatement } from "../print/print-scan.js";
import type { FileShapes } from "./file-shapes.js";
import { openScan } from "./open-scan.js";

const FILES_TRIED = 1000;

interface Reader {
  readonly database: DuckDbDatabase;
  readonly shapes: FileShapes;
  readonly signal: AbortSignal;
}

/** DuckDB does not always say which file is broken, so they are read one by one. Gives the first one's error. */
export async function findBrokenFile(scans: ReadonlyMap<FileScan, OpenScan>, reader: Reader): Promise<unknown> {
  try {
    for (const [scan, { paths }] of scans) {
      for (const [at, path] of paths.slice(0, FILES_TRIED).entries()) {
        await readAll({ ...scan, files: scan.files.slice(at, at + 1) }, path, reader);
      }
    }
    return undefined;
  } catch (error) {
    return error;
  }
}

async function readAll(scan: FileScan, path: string, { database, shapes, signal }: Reader): Promise<void> {
  const options = { signal, locate: () => scan.files[0]?.location };
  const open = await openScan(scan, [path], shapes, options);
  const { sql, parameters } = scanStatement(scan, open);
  await database.run({ sql: `EXPLAIN ANALYZE ${sql}`, parameters }, options);
}
