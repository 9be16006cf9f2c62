// Each change gives the table's next schema. No data file is touched, so whatever files hold must stay readable.
import { conflict, refused, required, type VarveError } from "../../core/errors.js";
import { findByName, quoteName, sameName } from "../../core/names.js";
import { formatType } from "../../core/type-text.js";
import { asNullable, type DataType, type Field, sameType } from "../../core/types.js";
import { SIZED_STRING, STATS_COLUMNS } from "../../log/properties.js";
import { parseColumnPaths } from "../../log/property-values.js";
import { deltaType } from "../../log/schema.js";
import type { DefinitionChange } from "../../log/table-definition.js";
import { isWidening, TYPE_CHANGES } from "../../log/type-widening.js";
import { columnNamed, type TableLayout } from "../layout.js";
import { declaredFields } from "../write/destination.js";
import type { AlterationOf } from "./alteration.js";
import { overlaps, ownerText, type Path, pathOf, placed, typeAt, withFieldsAt, withTypeAt } from "./field-paths.js";

export function cannotAlter(path: Path, action: string, why: string): VarveError {
  const column = path.join(".");
  return refused("CANNOT_ALTER_COLUMN", `Cannot ${action} the column "${column}": ${why}`, { column });
}

export function addColumn({ schema }: TableLayout, change: AlterationOf<"add-column">): DefinitionChange {
  const path = pathOf(change.path);
  const parent = path.slice(0, -1);
  const declared = declaredField(required(path.at(-1)), change.type);
  // Old rows read NULL there, at every depth.
  const added = commented({ ...declared, type: asNullable(declared.type) }, change.comment);
  const add = (fields: readonly Field[]): Field[] => {
    assertFree(fields, added.name, parent);
    return change.place ? placed(fields, added, change.place, parent) : [...fields, added];
  };
  return { schema: withFieldsAt(schema, parent, add) };
}

export function dropColumn(layout: TableLayout, change: AlterationOf<"drop-column">): DefinitionChange {
  const path = pathOf(change.path);
  if (change.ifExists && !typeAt(layout.schema, path)) return {};
  const schema = withField(layout, path, (found, fields) => fields.filter((other) => other !== found));
  assertMapped(layout, path, "drop");
  if (path.length === 1 && findByName(layout.partitionFields, required(path[0]))) {
    throw cannotAlter(path, "drop", "the table is partitioned by it");
  }
  return { schema, configuration: withStatsColumns(layout, path, () => []) };
}

export function renameColumn(layout: TableLayout, change: AlterationOf<"rename-column">): DefinitionChange {
  const [path, name] = [pathOf(change.path), change.to];
  const schema = withField(layout, path, (found, fields) => {
    if (!sameName(found.name, name)) assertFree(fields, name, path.slice(0, -1));
    return fields.with(fields.indexOf(found), { ...found, name });
  });
  assertMapped(layout, path, "rename");
  const renamed = (old: Path): Path => old.with(path.length - 1, name);
  return {
    schema,
    partitionColumns: layout.metadata.partitionColumns.map((column) => (overlaps([column], path) ? name : column)),
    configuration: withStatsColumns(layout, path, (old) => [renamed(old)]),
  };
}

export function alterColumn(layout: TableLayout, change: AlterationOf<"alter-column">): DefinitionChange {
  const whole = pathOf(change.path);
  // An array's element and a map's key and value are no fields: their changes are noted on the field that holds them.
  const depth = whole.findLastIndex((_, at) => typeAt(layout.schema, whole.slice(0, at))?.kind === "struct") + 1;
  const [path, below] = [whole.slice(0, depth), whole.slice(depth)];
  const { type, nullable, comment, place } = change;
  const alter = (found: Field, fields: readonly Field[]): Field[] => {
    withTypeAt(found.type, below, (same) => same, path);
    if (below.length > 0 && [nullable, comment, place].some((part) => part !== undefined)) {
      throw cannotAlter(whole, "change", "only the type can change inside an array or a map");
    }
    if (typeof place === "object" && sameName(place.after, found.name)) {
      throw cannotAlter(whole, "move", "it cannot come after itself");
    }
    const typed = type === undefined ? found : retyped(layout, found, path, below, type);
    const altered = commented({ ...typed, nullable: nullable ?? found.nullable }, comment);
    const at = fields.indexOf(found);
    return place ? placed(fields.toSpliced(at, 1), altered, place, path.slice(0, -1)) : fields.with(at, altered);
  };
  return { schema: withField(layout, path, alter) };
}

function declaredField(name: string, type: string): Field {
  return required(declaredFields([{ name, type }])[0]);
}

function retyped(layout: TableLayout, holder: Field, path: Path, below: Path, text: string): Field {
  const { type, metadata } = declaredField(holder.name, text);
  const limit = metadata?.[SIZED_STRING];
  const { [SIZED_STRING]: oldLimit, ...unlimited } = holder.metadata ?? {};
  if (limit !== undefined && limit !== oldLimit) {
    throw cannotAlter([...path, ...below], `give the type ${limit} to`, "limit its length with a CHECK constraint");
  }
  const liftsLimit = limit === undefined && holder.type.kind === "string";
  return widened(layout, liftsLimit ? { ...holder, metadata: unlimited } : holder, path, below, type);
}

function widened(layout: TableLayout, holder: Field, path: Path, below: Path, to: DataType): Field {
  const whole = [...path, ...below];
  const from = required(typeAt(layout.schema, whole));
  if (sameType(from, to)) return holder;
  const action = `change from ${formatType(from)} to ${formatType(to)}`;
  if (!isWidening(from, to)) {
    throw cannotAlter(whole, action, "its files would have to be rewritten. Overwrite the table with overwriteSchema");
  }
  if (!layout.settings.typeWidening) throw cannotAlter(whole, action, "set delta.enableTypeWidening to true first");
  const earlier = holder.metadata?.[TYPE_CHANGES];
  const noted = {
    fromType: deltaType(from),
    toType: deltaType(to),
    ...(below.length > 0 && { fieldPath: below.join(".").toLowerCase() }),
  };
  const metadata = { ...holder.metadata, [TYPE_CHANGES]: [...(Array.isArray(earlier) ? earlier : []), noted] };
  return { ...holder, type: withTypeAt(holder.type, below, () => to, path), metadata };
}

function withField(
  { schema }: TableLayout,
  path: Path,
  change: (found: Field, siblings: readonly Field[]) => readonly Field[],
): readonly Field[] {
  const parent = path.slice(0, -1);
  const name = required(path.at(-1));
  return withFieldsAt(schema, parent, (fields) => change(columnNamed(fields, name, ownerText(parent)), fields));
}

function commented(column: Field, comment: string | undefined): Field {
  if (comment === undefined) return column;
  const { comment: _, ...rest } = column.metadata ?? {};
  return { ...column, metadata: comment ? { ...rest, comment } : rest };
}

function assertFree(fields: readonly Field[], name: string, parent: Path): void {
  const taken = findByName(fields, name);
  if (!taken) return;
  const column = [...parent, taken.name].join(".");
  throw conflict("COLUMN_EXISTS", `${ownerText(parent)} already has a column "${taken.name}"`, { column });
}

function assertMapped({ mode }: TableLayout, path: Path, action: string): void {
  if (mode !== "none") return;
  const why = `its files know it by name. Set the table property delta.columnMapping.mode to "name" first; readers will then need to support column mapping`;
  throw cannotAlter(path, action, why);
}

/** Applies `change` to each listed statistics column that is at or below `path`. */
function withStatsColumns(
  { metadata: { configuration } }: TableLayout,
  path: Path,
  change: (listed: Path) => Path[],
): DefinitionChange["configuration"] {
  const listed = parseColumnPaths(configuration[STATS_COLUMNS] ?? "");
  const isHit = (one: Path): boolean => one.length >= path.length && overlaps(one, path);
  if (!listed.some(isHit)) return undefined;
  const changed = listed.flatMap((one) => (isHit(one) ? change(one) : [one]));
  return { ...configuration, [STATS_COLUMNS]: changed.map((one) => one.map(quoteName).join(".")).join(",") };
}
