import type { DataType } from "../../core/types.js";
import type { ExpressionSyntax } from "./expression.js";
import type { Located } from "./position.js";
import type { Name, Properties, Written } from "./statement.js";

export interface ColumnDefinition extends Located {
  readonly name: string;
  readonly type: DataType;
  /** `varchar(n)` or `char(n)`, where the string has a greatest length. */
  readonly sizedType?: string;
  readonly nullable: boolean;
  readonly comment?: string;
  /** GENERATED ALWAYS AS (…) */
  readonly generated?: Written<ExpressionSyntax>;
  readonly default?: Written<ExpressionSyntax>;
}

export interface CheckConstraint {
  readonly name: string;
  readonly condition: Written<ExpressionSyntax>;
}

export interface TableDefinition {
  /** With any that PARTITIONED BY defines, at the end. Empty when a query or another table gives the columns. */
  readonly columns: readonly ColumnDefinition[];
  readonly constraints: readonly CheckConstraint[];
  /** What follows USING, in lower case. */
  readonly format?: string;
  readonly partitionedBy: readonly string[];
  readonly location?: string;
  readonly comment?: string;
  /** OPTIONS and TBLPROPERTIES together. */
  readonly properties: Properties;
}

export type ColumnPlace = "first" | { readonly after: string };

/** A column's `path` has several parts when it is a field of a struct. */
export type AlterTableAction =
  | { readonly kind: "rename"; readonly to: Name }
  | { readonly kind: "set-properties"; readonly properties: Properties }
  | { readonly kind: "unset-properties"; readonly keys: readonly string[]; readonly ifExists: boolean }
  | {
      readonly kind: "add-columns";
      readonly columns: readonly (ColumnDefinition & { readonly path: Name; readonly place?: ColumnPlace })[];
    }
  | { readonly kind: "drop-columns"; readonly paths: readonly Name[]; readonly ifExists: boolean }
  | { readonly kind: "rename-column"; readonly path: Name; readonly to: string }
  /** What is absent stays as it is. A null default removes it. */
  | {
      readonly kind: "alter-column";
      readonly path: Name;
      readonly type?: DataType;
      readonly sizedType?: string;
      readonly nullable?: boolean;
      readonly comment?: string;
      readonly place?: ColumnPlace;
      readonly default?: Written<ExpressionSyntax> | null;
    }
  | ({ readonly kind: "add-constraint" } & CheckConstraint)
  | { readonly kind: "drop-constraint"; readonly name: string; readonly ifExists: boolean };
