import type { ExplainMode } from "../../plan/optimizer/explain.js";
import type { AlterTableAction, TableDefinition } from "./definition.js";
import type { ColumnSyntax, ExpressionSyntax } from "./expression.js";
import type { Located } from "./position.js";
import type { AsOfSyntax, QuerySyntax, WithSyntax } from "./query.js";

/** A dotted name, by its parts. */
export type Name = readonly string[];

/** Syntax together with the text it was read from, for whatever is stored or recorded as text. */
export interface Written<T> {
  readonly syntax: T;
  readonly text: string;
}

export type Properties = ReadonlyMap<string, string>;

/** `PARTITION (day = '2026-01-05', region)`: a column with no value takes its values from the rows. */
export type PartitionSpec = readonly { readonly column: string; readonly value?: Written<ExpressionSyntax> }[];

export type Statement = Located &
  (
    | { readonly kind: "query"; readonly query: QuerySyntax }
    | { readonly kind: "explain"; readonly mode: ExplainMode; readonly statement: Statement }
    | DataStatement
    | DefinitionStatement
    | MaintenanceStatement
    | InspectionStatement
    | SessionStatement
  );

export type DataStatement = InsertStatement | UpdateStatement | DeleteStatement | MergeStatement;

/** The table that a statement changes. */
interface Change {
  readonly table: Name;
  /** A leading WITH. It is already wrapped around the statement's own query, if any; subqueries need it too. */
  readonly commonTables: WithSyntax["definitions"];
}

export interface InsertStatement extends Change {
  readonly kind: "insert";
  readonly overwrite: boolean;
  readonly partition?: PartitionSpec;
  readonly columns?: readonly string[];
  readonly byName: boolean;
  readonly replaceWhere?: Written<ExpressionSyntax>;
  readonly query: QuerySyntax;
}

export interface Assignment {
  /** May have a qualifier before it and struct fields after it. */
  readonly column: ColumnSyntax;
  readonly value: Written<ExpressionSyntax>;
}

export interface UpdateStatement extends Change {
  readonly kind: "update";
  readonly alias?: string;
  readonly assignments: readonly Assignment[];
  readonly where?: Written<ExpressionSyntax>;
}

export interface DeleteStatement extends Change {
  readonly kind: "delete";
  readonly alias?: string;
  readonly where?: Written<ExpressionSyntax>;
}

export interface MergeClause extends Located {
  readonly when: "matched" | "not-matched" | "not-matched-by-source";
  readonly condition?: Written<ExpressionSyntax>;
  readonly action: "update" | "insert" | "delete";
  /** `*` for `UPDATE SET *` and `INSERT *`. Empty for DELETE. */
  readonly assignments: readonly Assignment[] | "*";
}

export interface MergeStatement extends Change {
  readonly kind: "merge";
  readonly schemaEvolution: boolean;
  readonly alias?: string;
  readonly source: QuerySyntax;
  /** The qualifier of the source's columns: its alias, or else its table's name. */
  readonly sourceAlias: Name;
  readonly on: Written<ExpressionSyntax>;
  readonly clauses: readonly MergeClause[];
}

export type DefinitionStatement =
  | {
      readonly kind: "create-schema";
      readonly name: Name;
      readonly ifNotExists: boolean;
      readonly comment?: string;
      readonly location?: string;
      readonly properties: Properties;
    }
  | { readonly kind: "alter-schema"; readonly name: Name; readonly properties: Properties }
  | { readonly kind: "drop-schema"; readonly name: Name; readonly ifExists: boolean; readonly cascade: boolean }
  | ({
      readonly kind: "create-table";
      readonly table: Name;
      /** What to do when the table exists. `must-replace` is REPLACE TABLE, which needs it to. */
      readonly mode: "error" | "ignore" | "replace" | "must-replace";
      readonly query?: QuerySyntax;
      readonly like?: Name;
    } & TableDefinition)
  | { readonly kind: "alter-table"; readonly table: Name; readonly action: AlterTableAction }
  | { readonly kind: "drop-table"; readonly table: Name; readonly ifExists: boolean }
  | { readonly kind: "truncate"; readonly table: Name; readonly partition?: PartitionSpec }
  | {
      readonly kind: "create-view";
      readonly name: Name;
      readonly scope: "permanent" | "temporary" | "global-temporary";
      /** `must-replace` is ALTER VIEW … AS. */
      readonly mode: "error" | "ignore" | "replace" | "must-replace";
      readonly columns?: readonly { readonly name: string; readonly comment?: string }[];
      readonly comment?: string;
      readonly properties: Properties;
      readonly query: Written<QuerySyntax>;
    }
  | { readonly kind: "alter-view"; readonly name: Name; readonly action: AlterTableAction }
  | { readonly kind: "drop-view"; readonly name: Name; readonly ifExists: boolean }
  /** For a column, the last part of `name` is the column. A null comment removes it. */
  | {
      readonly kind: "comment";
      readonly on: "table" | "schema" | "column";
      readonly name: Name;
      readonly comment: string | null;
    };

export type MaintenanceStatement =
  | {
      readonly kind: "optimize";
      readonly table: Name;
      readonly where?: Written<ExpressionSyntax>;
      readonly zorderBy: readonly Name[];
    }
  | { readonly kind: "vacuum"; readonly table: Name; readonly retainHours?: number; readonly dryRun: boolean }
  | { readonly kind: "restore"; readonly table: Name; readonly to: AsOfSyntax }
  /** parquet.`/path` is the name `["parquet", "/path"]`. */
  | {
      readonly kind: "convert-to-delta";
      readonly table: Name;
      readonly statistics: boolean;
      readonly partitionedBy: TableDefinition["columns"];
    }
  /** With no `table`, ANALYZE TABLES: all of a schema. */
  | {
      readonly kind: "analyze";
      readonly table?: Name;
      readonly schema?: Name;
      readonly columns?: readonly string[] | "all";
    };

export type InspectionStatement =
  | { readonly kind: "describe-table"; readonly table: Name; readonly extended: boolean; readonly column?: Name }
  | { readonly kind: "describe-history"; readonly table: Name; readonly limit?: number }
  | { readonly kind: "describe-detail"; readonly table: Name }
  | { readonly kind: "describe-query"; readonly query: QuerySyntax }
  | { readonly kind: "describe-schema"; readonly name: Name; readonly extended: boolean }
  | { readonly kind: "describe-function"; readonly name: string; readonly extended: boolean }
  /** In a pattern, `*` matches anything and `|` parts alternatives. */
  | {
      readonly kind: "show";
      readonly what: "schemas" | "tables" | "views" | "functions";
      readonly schema?: Name;
      readonly pattern?: string;
    }
  | { readonly kind: "show-columns"; readonly table: Name }
  | { readonly kind: "show-partitions"; readonly table: Name; readonly partition?: PartitionSpec }
  | { readonly kind: "show-properties"; readonly table: Name; readonly key?: string }
  | { readonly kind: "show-create-table"; readonly table: Name }
  | { readonly kind: "show-current-schema" };

export type SessionStatement =
  | { readonly kind: "use"; readonly schema: Name }
  /** With no value it shows the setting, and with no key all of them. SET TIME ZONE sets `spark.sql.session.timeZone`. */
  | { readonly kind: "set"; readonly key?: string; readonly value?: string }
  | { readonly kind: "reset"; readonly key?: string }
  /** With a query, it also makes a temporary view. */
  | { readonly kind: "cache"; readonly table: Name; readonly lazy: boolean; readonly query?: Written<QuerySyntax> }
  | { readonly kind: "uncache"; readonly table: Name; readonly ifExists: boolean }
  | { readonly kind: "clear-cache" }
  | { readonly kind: "refresh"; readonly table: Name };
