import { malformed } from "../../core/errors.js";
import { foldName, quoteName, sameName } from "../../core/names.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import type { Relation } from "../../plan/relation.js";
import { project } from "../../plan/relations.js";
import type { QuerySyntax } from "../syntax/query.js";

/** A name that expressions can use. */
export interface Column<E extends Expression = Attribute> {
  readonly name: string;
  /** Any ending of this may stand before the name. */
  readonly qualifier: readonly string[];
  readonly value: E;
  /** Stays the same while the column is selected as it is, even where its attribute changes. */
  readonly origin: number;
  /** One side's copy of a USING column: `*` leaves it out. */
  readonly hidden?: boolean;
  /** What a generated column name calls it, where that is not its name. */
  readonly label?: string;
}

export interface Namespace<E extends Expression = Attribute> {
  readonly columns: readonly Column<E>[];
  /** The node whose output this is, and that node's inputs. */
  readonly syntax?: QuerySyntax;
  readonly inputs?: readonly Namespace[];
}

/** A query node, analysed. Its relation may output more than its columns. */
export interface Analyzed extends Namespace {
  readonly relation: Relation;
  /** The input of a plain selection, whose columns a filter or a sort above may still use. */
  readonly behind?: Analyzed;
}

export interface Match<E extends Expression> {
  readonly columns: readonly Column<E>[];
  /** The place of the column's own name among the parts. Fields follow it. */
  readonly index: number;
}

const MAX_QUALIFIER_PARTS = 3;
const byName = indexBy(({ name }) => foldName(name));
const byId = indexBy(({ value }) => (value.kind === "attribute" ? value.id : undefined));
const byOrigin = indexBy(({ origin }) => origin);

export function columnOf(attribute: Attribute, qualifier: readonly string[] = []): Column {
  return { name: attribute.name, qualifier, value: attribute, origin: attribute.id };
}

/** A relation whose columns are its whole output. */
export function analyzedOf(relation: Relation): Analyzed {
  return { relation, columns: relation.output.map((attribute) => columnOf(attribute)) };
}

export const visibleColumns = <E extends Expression>({ columns }: Namespace<E>): Column<E>[] =>
  columns.filter((column) => !column.hidden);
export const visibleAttributes = (namespace: Namespace): Attribute[] =>
  visibleColumns(namespace).map(({ value }) => value);

/** The relation with just the columns that `*` would select. */
export function visibleRelation(analyzed: Analyzed): Relation {
  const { relation } = analyzed;
  const attributes = visibleAttributes(analyzed);
  const isSame =
    attributes.length === relation.output.length &&
    attributes.every(({ id }, index) => relation.output[index]?.id === id);
  return isSame ? relation : project(relation, attributes);
}

/** The columns with this name, or with this attribute id. */
export function lookUp<E extends Expression>({ columns }: Namespace<E>, key: string | number): Column<E>[] {
  const found = typeof key === "string" ? byName(columns).get(foldName(key)) : byId(columns).get(key);
  return (found ?? []) as Column<E>[];
}

/** Groups a list of columns by a key, the first time that it is asked about that list. */
function indexBy<Key>(keyOf: (column: Column<Expression>) => Key) {
  const indexes = new WeakMap<readonly Column<Expression>[], Map<Key, Column<Expression>[]>>();
  return (columns: readonly Column<Expression>[]): ReadonlyMap<Key, Column<Expression>[]> => {
    const known = indexes.get(columns);
    if (known) return known;
    const index = new Map<Key, Column<Expression>[]>();
    for (const column of columns) {
      const key = keyOf(column);
      const group = index.get(key);
      if (group) group.push(column);
      else index.set(key, [column]);
    }
    indexes.set(columns, index);
    return index;
  };
}

export function hasQualifier({ qualifier }: Column<Expression>, parts: readonly string[]): boolean {
  const offset = qualifier.length - parts.length;
  return offset >= 0 && parts.every((part, index) => sameName(part, qualifier[offset + index] ?? ""));
}

/** As in Spark, `a.b` is first tried as a column of `a`, and only then as a field of the column `a`. */
export function matchName<E extends Expression>(
  namespace: Namespace<E>,
  parts: readonly string[],
): Match<E> | undefined {
  for (let index = Math.min(parts.length - 1, MAX_QUALIFIER_PARTS); index >= 0; index--) {
    const found = lookUp(namespace, parts[index] ?? "").filter((column) => hasQualifier(column, parts.slice(0, index)));
    const visible = found.filter((column) => !column.hidden);
    if (found.length > 0) return { columns: visible.length > 0 ? visible : found, index };
  }
  return undefined;
}

/** The columns of `namespace` that came from the column so named in the output of `source`. */
export function matchTied<E extends Expression>(
  namespace: Namespace<E>,
  source: QuerySyntax,
  parts: readonly string[],
): Match<E> | undefined {
  const matches = occurrences(namespace, source, (node) => {
    const match = matchName(node, parts);
    const columns = match && descendants(namespace, match.columns);
    return columns?.length ? match && { columns, index: match.index } : undefined;
  });
  return matches[0] && { columns: matches.flatMap((match) => match.columns), index: matches[0].index };
}

/** The columns of `namespace` that are these columns of an input, passed on. */
export function descendants<E extends Expression>(
  namespace: Namespace<E>,
  columns: readonly Column<Expression>[],
): Column<E>[] {
  const index = byOrigin(namespace.columns);
  return columns.flatMap(({ origin }) => index.get(origin)?.[0] ?? []) as Column<E>[];
}

/** What `read` finds at each place where `source` occurs. A join's own side wins over a use deeper in the other side. */
export function occurrences<T>(
  namespace: Namespace<Expression>,
  source: QuerySyntax,
  read: (node: Namespace<Expression>) => T | undefined,
): T[] {
  if (namespace.syntax === source) return [read(namespace)].filter((found) => found !== undefined);
  const inputs = namespace.inputs ?? [];
  const direct = inputs.filter((input) => input.syntax === source).flatMap((input) => occurrences(input, source, read));
  return direct.length > 0 ? direct : inputs.flatMap((input) => occurrences(input, source, read));
}

export const dottedName = (parts: readonly string[]): string => parts.map(quoteName).join(".");
export const qualifiedName = ({ qualifier, name }: Column<Expression>): string =>
  dottedName([...qualifier.slice(-1), name]);

export function soleColumn<E extends Expression>(columns: readonly Column<E>[], parts: readonly string[]): Column<E> {
  const [first] = columns;
  if (first && columns.every(({ origin }) => origin === first.origin)) return first;
  const meanings = columns.slice(0, 5).map(qualifiedName).join(" or ");
  const message = `${dottedName(parts)} is ambiguous: it could be ${meanings}. Give each table an alias, and put it before the name`;
  throw malformed("AMBIGUOUS_REFERENCE", message);
}
