// `lake.udf`, `lake.conf` and `lake.catalog`, named as on a SparkSession.
import { malformed } from "../core/errors.js";
import { foldName, quoteName } from "../core/names.js";
import { badArgument, checkText } from "../dataframe/arguments.js";
import { DataFrame } from "../dataframe/data-frame.js";
import { namedUdf, type ScalarFunction, type UserDefinedFunction } from "../dataframe/udf.js";
import { functionKind } from "../plan/functions/resolve.js";
import { ANALYZER_FUNCTIONS } from "../sql/analyzer/session-values.js";
import type { Session } from "./session.js";
import { runSql } from "./statements/run-sql.js";
import { qualify, splitName } from "./table-names.js";
import { viewRecord } from "./views/stored-views.js";
import { GLOBAL_SCHEMA } from "./views/view.js";

export interface UdfRegistry {
  /**
   * Makes a function callable from SQL, in every session of this lake object. It is one made by `udf` or `batchUdf`, or
   * a plain function with its return type (default: `string`).
   */
  register(name: string, compute: UserDefinedFunction | ScalarFunction, returnType?: string): UserDefinedFunction;
}

/** The settings of SQL's SET. */
export interface SessionSettings {
  get(key: string): string | undefined;
  set(key: string, value: string | number | boolean): void;
  unset(key: string): void;
}

export interface SessionCatalog {
  /** The tables and views of a schema, by default the current one, and the temporary views. */
  listTables(schema?: string): Promise<{ namespace: string; name: string; isTemporary: boolean }[]>;
  /** True for a view too. */
  tableExists(name: string): Promise<boolean>;
  /** False when there is no such view. */
  dropTempView(name: string): boolean;
  dropGlobalTempView(name: string): boolean;
}

/** @internal */
export function udfRegistry({ services }: Session): UdfRegistry {
  return {
    register(name, compute, returnType) {
      if (!/^[A-Za-z_]\w*$/.test(checkText(name, "A function's name"))) {
        throw badArgument("A function's name", "letters, digits and underscores", name);
      }
      const folded = foldName(name);
      // Constraints, generated columns and views name functions too, and must keep their meaning.
      if (functionKind(folded) || ANALYZER_FUNCTIONS.includes(folded)) {
        throw malformed("ROUTINE_ALREADY_EXISTS", `${name} is a built-in function: choose another name`);
      }
      const [definition, applied] = namedUdf(name, compute, returnType);
      services.udfs.set(folded, definition);
      return applied;
    },
  };
}

/** @internal */
export function sessionSettings({ settings }: Session): SessionSettings {
  return {
    get: (key) => settings.get(key),
    set(key, value) {
      if (!["string", "number", "boolean"].includes(typeof value)) {
        throw badArgument("A setting's value", "text, a number, true or false", value);
      }
      settings.set(checkText(key, "A setting's name"), String(value));
    },
    unset: (key) => settings.reset(checkText(key, "A setting's name")),
  };
}

/** @internal */
export function sessionCatalog(session: Session): SessionCatalog {
  return {
    async listTables(schema = session.currentSchema) {
      const query = await runSql(session, `SHOW TABLES IN ${quoteName(checkText(schema, "A schema"))}`, undefined, {});
      return (await new DataFrame(session, query).collect()).map((row) => ({
        namespace: String(row.namespace),
        name: String(row.tableName),
        isTemporary: row.isTemporary === true,
      }));
    },
    async tableExists(name) {
      const parts = splitName(name);
      if (session.temporaryView(parts)) return true;
      if (foldName(parts.at(-2) ?? "") === GLOBAL_SCHEMA) return false;
      const { snapshot, isExternal } = await session.find(parts);
      if (snapshot || isExternal) return snapshot !== undefined;
      const view = await viewRecord(session.services.catalog, qualify(parts, session.currentSchema)).read();
      return view !== undefined;
    },
    dropTempView: (name) => session.dropView(checkText(name, "A view's name")),
    dropGlobalTempView: (name) => session.dropView(checkText(name, "A view's name"), { global: true }),
  };
}
