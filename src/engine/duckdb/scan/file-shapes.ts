import { required } from "../../../core/errors.js";
import { STRING } from "../../../core/types.js";
import type { ScanFile } from "../../../plan/relation.js";
import type { DuckDbDatabase, RunOptions } from "../database.js";
import { literalPattern, quoteString } from "../sql-text.js";

/** A column as one file holds it. A list has its element as its child, and a map its key and value. */
export interface Shape {
  readonly name: string;
  readonly id: number | null;
  readonly kind: "struct" | "array" | "map" | "zoned" | "primitive";
  readonly children: readonly Shape[];
  /** For a primitive, DuckDB's name of the type that the file holds. */
  readonly type?: string | null;
  /** A struct of one field in a two-level list, which DuckDB takes for a list of that field. */
  readonly isBare?: boolean;
}

type Element = [name: string, id: bigint | null, children: bigint | null, repeated: boolean, annotation: string | null];

const REMEMBERED_FILES = 200_000;

const ELEMENT = `row(name, field_id, num_children, repetition_type IS NOT DISTINCT FROM 'REPEATED',
  CASE WHEN num_children > 0 THEN converted_type ELSE duckdb_type END)`;

/** Grouped by the engine, so that a schema that many files share reaches JavaScript once. */
const SCHEMAS = `
  SELECT list(file_name), elements FROM (
    SELECT file_name, list(${ELEMENT} ORDER BY column_id) AS elements FROM parquet_schema($1) GROUP BY file_name
  ) GROUP BY elements`;

/** Reads the schemas of files. A data file never changes, so each is read once. */
export class FileShapes {
  private readonly known = new Map<string, Shape>();

  constructor(private readonly database: DuckDbDatabase) {}

  /** One struct for each file. Files of one schema that are read together share an object. */
  async of(files: readonly ScanFile[], paths: readonly string[], options: RunOptions): Promise<(Shape | undefined)[]> {
    const keys = files.map(({ location, size }) => `${size}:${location}`);
    const shapes = keys.map((key) => this.known.get(key));
    const unknown = new Set(paths.filter((_, at) => !shapes[at]));
    if (unknown.size === 0) return shapes;
    const read = await this.read([...unknown], options);
    if (this.known.size + unknown.size > REMEMBERED_FILES) this.known.clear();
    return keys.map((key, at) => {
      const shape = shapes[at] ?? read.get(paths[at] ?? "");
      if (shape) this.known.set(key, shape);
      return shape;
    });
  }

  private async read(paths: readonly string[], options: RunOptions): Promise<Map<string, Shape>> {
    if (paths.length === 1) return this.readOne(required(paths[0]), options);
    const parameters = [{ kind: "list", element: STRING, values: paths.map(literalPattern) } as const];
    const shapes = new Map<string, Shape>();
    for (const [names, elements] of await this.database.run({ sql: SCHEMAS, parameters }, options)) {
      const shape = fileShape(elements as Element[]);
      for (const name of names as string[]) shapes.set(name, shape);
    }
    return shapes;
  }

  /** Planning the grouped query takes several times as long as reading one footer. */
  private async readOne(path: string, options: RunOptions): Promise<Map<string, Shape>> {
    const rows = await this.database.run(
      `SELECT ${ELEMENT} FROM parquet_schema(${quoteString(literalPattern(path))})`,
      options,
    );
    return new Map([[path, fileShape(rows.map(([element]) => element as Element))]]);
  }
}

function fileShape(elements: readonly Element[]): Shape {
  return { name: "", id: null, kind: "struct", children: treeOf(elements.values()).children.map(shapeOf) };
}

interface Node {
  readonly name: string;
  readonly id: number | null;
  readonly repeated: boolean;
  readonly annotation: string | null;
  readonly children: readonly Node[];
}

function treeOf(elements: Iterator<Element>): Node {
  const [name, id, count, repeated, annotation]: Element = elements.next().value;
  const children = Array.from({ length: Number(count ?? 0) }, () => treeOf(elements));
  return { name, id: id === null ? null : Number(id), repeated, annotation, children };
}

/** Follows Parquet's rules for the older layouts of lists. */
function shapeOf(node: Node): Shape {
  const { name, id, annotation, children } = node;
  const [inner] = children;
  if (node.repeated) return { name, id, kind: "array", children: [elementOf(node)] };
  if (!inner) {
    const kind = annotation?.includes("WITH TIME ZONE") ? "zoned" : "primitive";
    return { name, id, kind, type: annotation, children: [] };
  }
  if (annotation?.startsWith("MAP")) return { name, id, kind: "map", children: inner.children.map(shapeOf) };
  if (annotation !== "LIST") return { name, id, kind: "struct", children: children.map(shapeOf) };
  const isElement = inner.children.length !== 1 || inner.name === "array" || inner.name === `${name}_tuple`;
  return { name, id, kind: "array", children: isElement ? [elementOf(inner)] : inner.children.map(shapeOf) };
}

function elementOf(repeated: Node): Shape {
  const shape = shapeOf({ ...repeated, repeated: false });
  return { ...shape, isBare: shape.kind === "struct" && shape.children.length === 1 };
}
