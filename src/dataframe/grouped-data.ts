import { malformed } from "../core/errors.js";
import { quoteName } from "../core/names.js";
import { isNumeric } from "../core/types.js";
import { aliasSyntax, callSyntax, type ExpressionSyntax, typedSyntax } from "../sql/syntax/expression.js";
import type { QuerySyntax } from "../sql/syntax/query.js";
import { badArgument, checkNames, checkText, flatten, isPlainObject, type Several } from "./arguments.js";
import { Column, type ColumnOrName, operandSyntax, type Scalar } from "./columns/column.js";
import { toColumn } from "./columns/constructors.js";
import { nameSyntax } from "./columns/names.js";
import type { DataFrame } from "./data-frame.js";
import { columnsNamed, knowingColumns, STAR } from "./steps/building.js";
import { aggregateRows, type Grouping } from "./steps/grouping.js";

/** Columns, or an object such as `{ salary: "sum" }`. */
export type Aggregates = Several<Column | Readonly<Record<string, string>>>;

const FUNCTION_NAMES = new Map([
  ["mean", "avg"],
  ["average", "avg"],
  ["std", "stddev"],
  ["size", "count"],
]);

/** Rows in groups, waiting to be aggregated. `sum` and the like take every column of numbers when given none. */
export class GroupedData {
  readonly #frame: DataFrame;
  readonly #grouping: Grouping;

  /** @internal */
  constructor(frame: DataFrame, grouping: Grouping) {
    this.#frame = frame;
    this.#grouping = grouping;
  }

  agg(...aggregates: Aggregates): DataFrame {
    const items = flatten(aggregates).flatMap(aggregatesIn);
    if (items.length === 0) throw badArgument("The arguments of agg", "at least one aggregate", aggregates);
    return this.#frame.derive(this.aggregated(this.#frame.query, items));
  }

  /** One column for each value. With no `values`, each action first reads those that there are. */
  pivot(column: ColumnOrName, values?: readonly (Scalar | Column)[]): GroupedData {
    const { sets, pivot } = this.#grouping;
    if (sets || pivot) throw malformed("UNSUPPORTED", "pivot is supported only once, directly after groupBy");
    if (values !== undefined && !Array.isArray(values)) throw badArgument("The values of pivot", "an array", values);
    const chosen = { column: toColumn(column).syntax, values: values?.map(operandSyntax) };
    return new GroupedData(this.#frame, { ...this.#grouping, pivot: chosen });
  }

  count(): DataFrame {
    return this.agg(new Column(aliasSyntax(callSyntax("count", [STAR]), "count")));
  }

  sum(...names: Several<string>): DataFrame {
    return this.overNumbers("sum", names);
  }

  avg(...names: Several<string>): DataFrame {
    return this.overNumbers("avg", names);
  }

  mean(...names: Several<string>): DataFrame {
    return this.avg(...names);
  }

  min(...names: Several<string>): DataFrame {
    return this.overNumbers("min", names);
  }

  max(...names: Several<string>): DataFrame {
    return this.overNumbers("max", names);
  }

  private aggregated(input: QuerySyntax, items: readonly ExpressionSyntax[]): QuerySyntax {
    return aggregateRows(input, this.#grouping, items, this.#frame.query);
  }

  private overNumbers(name: string, given: Several<string>): DataFrame {
    const names = checkNames(given);
    const query = knowingColumns(this.#frame.query, (known) => {
      const columns =
        names.length > 0 ? columnsNamed(known, names) : known.columns.filter(({ type }) => isNumeric(type));
      const other = columns.find(({ type }) => !isNumeric(type));
      if (other) throw malformed("DATATYPE_MISMATCH", `${quoteName(other.name)} does not hold numbers: use agg`);
      const aggregates = columns.map((column) => callSyntax(name, [typedSyntax(column)]));
      return this.aggregated(known.query, aggregates);
    });
    return this.#frame.derive(query);
  }
}

function aggregatesIn(given: Column | Readonly<Record<string, string>>): ExpressionSyntax[] {
  if (given instanceof Column) return [given.syntax];
  if (!isPlainObject(given))
    throw badArgument("An aggregate", 'a Column, or an object such as { salary: "sum" }', given);
  return Object.entries(given).map(([column, name]) => {
    const folded = checkText(name, "A function's name").toLowerCase();
    return callSyntax(FUNCTION_NAMES.get(folded) ?? folded, [nameSyntax(column)]);
  });
}
