import { conflict, type VarveError } from "../core/errors.js";
import type { Field } from "../core/types.js";
import { appendRows } from "./append.js";
import { deleteAll } from "./delete.js";
import type { StoredTable } from "./stored-table.js";
import { declaredFields, newSchema } from "./write/destination.js";
import { warnOfEndedHistory } from "./write/kept-history.js";
import type { CreateOptions, WriteOptions, WriteResult } from "./write/options.js";
import { NO_ROWS, runWrite } from "./write/run-write.js";
import type { Source } from "./write/source.js";
import type { Work } from "./write/work.js";

export interface TableDeclaration extends CreateOptions, WriteOptions {
  readonly comment?: string;
  /** Instead of `schema`. */
  readonly fields?: readonly Field[];
  /** The first rows. With no schema, the table takes their columns. */
  readonly source?: Source;
  /** `replace` gives the table a new definition and new rows in one commit, and keeps its history. */
  readonly ifExists?: "refuse" | "ignore" | "replace";
}

export function tableExists(name: string): VarveError {
  return conflict("TABLE_ALREADY_EXISTS", `The table ${name} already exists`, { table: name });
}

export function createTable(table: StoredTable, work: Work, declaration: TableDeclaration): Promise<WriteResult> {
  const { schema, partitionBy = [], properties = {}, comment = "", source, ifExists = "refuse" } = declaration;
  return runWrite(table, work, declaration, {
    name: `${ifExists === "replace" ? "CREATE OR REPLACE" : "CREATE"} TABLE${source ? " AS SELECT" : ""}`,
    parameters: {
      partitionBy: JSON.stringify(partitionBy),
      properties: JSON.stringify(properties),
      description: comment,
    },
    zeros: NO_ROWS,
    async apply(draft) {
      if (draft.base && ifExists === "ignore") return NO_ROWS;
      if (draft.base && ifExists === "refuse") throw tableExists(table.name);
      const rows = await source?.plan(draft);
      const deleted = await deleteAll(draft);
      const declared = declaration.fields ?? (schema === undefined ? undefined : declaredFields(schema));
      // A mapping cannot be taken away: earlier versions' files need it.
      const mapping = Object.entries(draft.base?.metadata.configuration ?? {}).filter(([key]) =>
        key.startsWith("delta.columnMapping."),
      );
      draft.define({
        schema: declared ?? newSchema(rows?.output ?? [], {}),
        partitionColumns: partitionBy,
        configuration: { ...Object.fromEntries(mapping), ...properties },
        description: comment,
      });
      warnOfEndedHistory(draft);
      // Refuses a constraint or a generated column that cannot be analysed, though there may be no rows yet.
      await draft.rules();
      return { ...NO_ROWS, deleted, inserted: source && rows ? await appendRows(draft, source, rows) : 0 };
    },
  });
}
