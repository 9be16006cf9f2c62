import { collect } from "../../core/concurrency.js";
import { field } from "../../core/types.js";
import type { Tuple } from "../../core/values.js";
import type { StagedData } from "../staged-data.js";
import { typeValueless } from "../valueless-columns.js";
import type { Workspace } from "../workspace.js";
import { BulkLoad } from "./bulk-load.js";
import { storedName, storedType } from "./bulk-values.js";
import { noColumns, RecordReader } from "./record-reader.js";
import type { Entry, RecordSource } from "./record-source.js";

/** Chooses types from every record of every source, and then converts them. */
export async function stageRecords(sources: readonly RecordSource[], workspace: Workspace): Promise<StagedData> {
  const reader = new RecordReader(sources, workspace);
  const isSmall = workspace.isSmall && sources.every((source) => source.isSmall);
  const converted = isSmall
    ? { kind: "rows" as const, parts: await readInMemory(sources, reader, workspace) }
    : { kind: "files" as const, parts: await new BulkLoad(sources, reader, workspace).run() };
  if (reader.members.length === 0 && converted.parts.some((part) => part.length > 0)) throw noColumns();
  const fields = typeValueless(reader.fields());
  const stored = reader.members.map(({ index, column }) => field(storedName(index), storedType(column)));
  return {
    ...(converted.kind === "files" ? { ...converted, stored: typeValueless(stored) } : converted),
    fields,
    inferred: fields.filter((_, index) => reader.members[index]?.column.isInferred),
    valueless: reader.fields().flatMap(({ name, type }) => (type.kind === "void" ? [name] : [])),
    skippedRows: reader.reportSkipped(),
  };
}

async function readInMemory(
  sources: readonly RecordSource[],
  reader: RecordReader,
  workspace: Workspace,
): Promise<Tuple[][]> {
  const parts: { source: RecordSource; entries: Entry[] }[] = [];
  for (const source of sources) parts.push({ source, entries: (await collect(source.scan(() => undefined))).flat() });
  const observeAll = (): void => {
    for (const { source, entries } of parts) reader.observe(source, entries);
  };
  if (parts.length > 1) reader.survey.settle(observeAll);
  else observeAll();
  for (const warning of reader.survey.conclude()) workspace.warn(warning);
  return parts.map(({ source, entries }) => {
    reader.checkLastRecord(source, entries.at(-1));
    return entries
      .map((entry) => (entry.kind === "plain" ? undefined : reader.read(source, entry)))
      .filter((row) => row !== undefined);
  });
}
