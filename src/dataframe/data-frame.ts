import type { QuerySyntax } from "../sql/syntax/query.js";
import { Actions } from "./actions.js";
import {
  badArgument,
  checkCount,
  checkKeys,
  checkNames,
  checkText,
  entriesOf,
  flatten,
  type Several,
} from "./arguments.js";
import { Column, type ColumnOrName } from "./columns/column.js";
import { columnList, expr } from "./columns/constructors.js";
import { nameSyntax } from "./columns/names.js";
import { type Aggregates, GroupedData } from "./grouped-data.js";
import { select } from "./steps/building.js";
import { dropColumns, renameColumns, unpivot, withColumns } from "./steps/columns.js";
import { combine, type JoinKind, type JoinOn, join, unionByName } from "./steps/combining.js";
import {
  type DropOptions,
  dropMissing,
  type Filler,
  fillMissing,
  replaceValues,
  type Subset,
} from "./steps/missing-values.js";
import {
  distinctRows,
  dropDuplicates,
  filterRows,
  limitRows,
  type SampleOptions,
  sampleRows,
  sortRows,
} from "./steps/rows.js";
import { DESCRIBED, SUMMARISED, summarise } from "./steps/summary.js";

/** A query that has not run yet. Each transformation gives a new DataFrame; names and types are checked by an action. */
export class DataFrame extends Actions {
  #cache: { isOn: boolean } | undefined;

  /** @internal */
  derive(query: QuerySyntax): DataFrame {
    return new DataFrame(this.host, query);
  }

  /** PySpark's `df["name"]`: this DataFrame's column, even after a join with another that has the name too. */
  col(name: string): Column {
    return new Column(nameSyntax(name, this.query));
  }

  alias(name: string): DataFrame {
    return this.derive({ kind: "named", input: this.query, name: checkText(name, "An alias") });
  }

  select(...columns: Several<ColumnOrName>): DataFrame {
    return this.derive(select(this.query, columnList(columns)));
  }

  selectExpr(...expressions: Several<string>): DataFrame {
    return this.select(flatten(expressions).map(expr));
  }

  withColumn(name: string, column: Column): DataFrame {
    return this.derive(withColumns(this.query, [[name, column]]));
  }

  withColumns(columns: Readonly<Record<string, Column>>): DataFrame {
    return this.derive(withColumns(this.query, entriesOf(columns, "The new columns")));
  }

  withColumnRenamed(name: string, newName: string): DataFrame {
    return this.derive(renameColumns(this.query, [[name, newName]]));
  }

  withColumnsRenamed(newNames: Readonly<Record<string, string>>): DataFrame {
    return this.derive(renameColumns(this.query, entriesOf(newNames, "The new names")));
  }

  /** Names all the columns, by position. */
  toDF(...names: Several<string>): DataFrame {
    return this.derive({ kind: "named", input: this.query, columns: checkNames(names) });
  }

  /** A column that is not there is passed over. */
  drop(...columns: Several<ColumnOrName>): DataFrame {
    return this.derive(dropColumns(this.query, flatten(columns)));
  }

  /** A string is a condition in SQL. */
  filter(condition: Column | string): DataFrame {
    return this.derive(filterRows(this.query, condition));
  }

  where(condition: Column | string): DataFrame {
    return this.filter(condition);
  }

  orderBy(...columns: Several<ColumnOrName>): DataFrame {
    return this.derive(sortRows(this.query, columns));
  }

  sort(...columns: Several<ColumnOrName>): DataFrame {
    return this.orderBy(...columns);
  }

  sortWithinPartitions(...columns: Several<ColumnOrName>): DataFrame {
    return this.orderBy(...columns);
  }

  limit(count: number): DataFrame {
    return this.derive(limitRows(this.query, "count", count));
  }

  offset(count: number): DataFrame {
    return this.derive(limitRows(this.query, "offset", count));
  }

  distinct(): DataFrame {
    return this.derive(distinctRows(this.query));
  }

  /** Keeps the first row for each value of these columns, or of all columns. */
  dropDuplicates(...names: Several<string>): DataFrame {
    const keys = checkNames(names);
    return keys.length === 0 ? this.distinct() : this.derive(dropDuplicates(this.query, keys));
  }

  sample(fraction: number | SampleOptions, seed?: number | bigint): DataFrame {
    return this.derive(sampleRows(this.query, typeof fraction === "object" ? fraction : { fraction, seed }));
  }

  join(other: DataFrame, on?: JoinOn, how: JoinKind = "inner"): DataFrame {
    return this.derive(join(this.query, this.beside(other), on, how));
  }

  crossJoin(other: DataFrame): DataFrame {
    return this.join(other, undefined, "cross");
  }

  /** By position, and with duplicates kept. */
  union(other: DataFrame): DataFrame {
    return this.derive(combine("union", true, this.query, this.beside(other)));
  }

  unionAll(other: DataFrame): DataFrame {
    return this.union(other);
  }

  unionByName(other: DataFrame, options: { readonly allowMissingColumns?: boolean } = {}): DataFrame {
    const { allowMissingColumns = false } = checkKeys(options, "The options of unionByName", ["allowMissingColumns"]);
    return this.derive(unionByName(this.query, this.beside(other), allowMissingColumns));
  }

  intersect(other: DataFrame): DataFrame {
    return this.derive(combine("intersect", false, this.query, this.beside(other)));
  }

  intersectAll(other: DataFrame): DataFrame {
    return this.derive(combine("intersect", true, this.query, this.beside(other)));
  }

  subtract(other: DataFrame): DataFrame {
    return this.derive(combine("except", false, this.query, this.beside(other)));
  }

  exceptAll(other: DataFrame): DataFrame {
    return this.derive(combine("except", true, this.query, this.beside(other)));
  }

  groupBy(...columns: Several<ColumnOrName>): GroupedData {
    return new GroupedData(this, { keys: columnList(columns) });
  }

  rollup(...columns: Several<ColumnOrName>): GroupedData {
    return new GroupedData(this, { keys: columnList(columns), sets: "rollup" });
  }

  cube(...columns: Several<ColumnOrName>): GroupedData {
    return new GroupedData(this, { keys: columnList(columns), sets: "cube" });
  }

  groupingSets(sets: readonly (readonly ColumnOrName[])[], ...columns: Several<ColumnOrName>): GroupedData {
    if (!Array.isArray(sets)) throw badArgument("The grouping sets", "an array of arrays", sets);
    return new GroupedData(this, { keys: columnList(columns), sets: sets.map((set) => columnList([set])) });
  }

  agg(...aggregates: Aggregates): DataFrame {
    return this.groupBy().agg(...aggregates);
  }

  /** One row for each of `values`, or with null for each column that is not among `ids`. */
  unpivot(
    ids: ColumnOrName | readonly ColumnOrName[],
    values: ColumnOrName | readonly ColumnOrName[] | null,
    nameColumn: string,
    valueColumn: string,
  ): DataFrame {
    const listed = values === null ? undefined : flatten([values]);
    return this.derive(unpivot(this.query, flatten([ids]), listed, nameColumn, valueColumn));
  }

  /** Fills NULL and NaN: in the columns whose type suits the value, or by an object of columns and values. */
  fillna(value: Filler | Readonly<Record<string, Filler>>, subset?: Subset): DataFrame {
    return this.derive(fillMissing(this.query, value, subset));
  }

  dropna(options: DropOptions | "any" | "all" = {}): DataFrame {
    return this.derive(dropMissing(this.query, typeof options === "string" ? { how: options } : options));
  }

  replace(
    from: Filler | readonly Filler[],
    to: Filler | null | readonly (Filler | null)[],
    subset?: Subset,
  ): DataFrame {
    return this.derive(replaceValues(this.query, from, to, subset));
  }

  get na(): { fill: DataFrame["fillna"]; drop: DataFrame["dropna"]; replace: DataFrame["replace"] } {
    return { fill: this.fillna.bind(this), drop: this.dropna.bind(this), replace: this.replace.bind(this) };
  }

  /** The count, mean, standard deviation, least and greatest value of these columns, or of all. */
  describe(...names: Several<string>): DataFrame {
    const chosen = checkNames(names);
    return this.derive(summarise(this.query, DESCRIBED, chosen.length > 0 ? chosen : undefined));
  }

  /** Like `describe` with quartiles, or just these statistics, such as `count` and `95%`. */
  summary(...statistics: Several<string>): DataFrame {
    const chosen = flatten(statistics).map((name) => checkText(name, "A statistic"));
    return this.derive(summarise(this.query, chosen.length > 0 ? chosen : SUMMARISED));
  }

  transform<Rest extends unknown[]>(step: (frame: DataFrame, ...rest: Rest) => DataFrame, ...rest: Rest): DataFrame {
    return step(this, ...rest);
  }

  /** The next action keeps the rows on local disk, for this DataFrame and those made from it afterwards. */
  cache(): this {
    if (!this.#cache) {
      const slot = { isOn: true };
      const input = this.query;
      this.query = { kind: "contextual", build: () => (slot.isOn ? { kind: "cached", input, slot } : input) };
      this.#cache = slot;
    }
    this.#cache.isOn = true;
    return this;
  }

  /** The same as `cache`, whatever the level. */
  persist(_storageLevel?: string): this {
    return this.cache();
  }

  unpersist(): this {
    if (!this.#cache) return this;
    this.#cache.isOn = false;
    this.host.uncache(this.#cache);
    return this;
  }

  /** Checked, and otherwise without effect: the engine divides the work. */
  repartition(countOrColumn: number | ColumnOrName, ...columns: Several<ColumnOrName>): DataFrame {
    if (typeof countOrColumn !== "number") return this.repartition(1, countOrColumn, ...columns);
    const { query } = this.coalesce(countOrColumn);
    return this.derive({ kind: "sort", input: query, keys: [], distributeBy: columnList(columns) });
  }

  /** Without effect, like `repartition`. */
  coalesce(count: number): DataFrame {
    checkCount(count, "The number of partitions", 1);
    return this.derive(this.query);
  }

  /** Without effect: the engine chooses how to join. */
  hint(name: string, ..._parameters: unknown[]): DataFrame {
    checkText(name, "A hint");
    return this.derive(this.query);
  }

  private beside(other: DataFrame): QuerySyntax {
    if (other instanceof DataFrame) return other.queryIn(this.host);
    throw badArgument("The other side", "a DataFrame", other);
  }
}
