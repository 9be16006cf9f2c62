import { overLimit } from "../../core/errors.js";
import { type DataType, isNested, VOID } from "../../core/types.js";
import type { Value } from "../../core/values.js";
import { JsonFault, JsonParser } from "../json/json-parser.js";
import { type CellKind, isNull, kindOf, showCell } from "./cell.js";
import { ListShape, MapShape } from "./collection-shapes.js";
import { doesNotFit, Misfit } from "./misfit.js";
import type { ScalarShape } from "./scalar-shape.js";
import { StructShape } from "./struct-shape.js";
import type { Survey } from "./survey.js";

export type Shape = ScalarShape | ListShape | MapShape | StructShape;

const CELLS_OF_SHAPE: Record<Shape["kind"], readonly CellKind[]> = {
  scalar: ["scalar"],
  list: ["array"],
  map: ["map", "object"],
  struct: ["map", "object"],
};
const PLURALS: Record<Shape["kind"], string> = {
  scalar: "single values",
  list: "arrays",
  map: "maps",
  struct: "objects",
};

/**
 * A column, a nested field or the elements of a collection. It is shown every cell (`observe`) and can then turn
 * each into a value (`read`). `untyped` marks cells from a format that has only text.
 */
export class Column {
  /** Undefined while no type is expected and every cell was null. */
  shape: Shape | undefined;
  /** Whether the option `nullValue` applies. A map's key is never NULL. */
  takesNullValue = true;
  private expected: DataType | undefined;

  constructor(
    readonly path: string,
    expected: DataType | undefined,
    readonly survey: Survey,
    private readonly depth = 0,
  ) {
    this.expected = expected?.kind === "void" ? undefined : expected;
    if (this.expected) this.shape = this.expectedShape(this.expected);
  }

  get isInferred(): boolean {
    return this.shape?.kind === "scalar" ? this.shape.isInferred : this.expected === undefined;
  }

  type(): DataType {
    return this.shape?.type() ?? VOID;
  }

  child(suffix: string, expected: DataType | undefined): Column {
    const { nestingDepth } = this.survey.limits;
    if (this.depth > nestingDepth) {
      throw overLimit(
        "TOO_DEEP",
        `"${this.path.slice(0, 80)}" is nested more than ${nestingDepth} deep, or holds itself`,
      );
    }
    const path = this.depth === 0 ? suffix.replace(/^\./, "") : this.path + suffix;
    return new Column(path, expected, this.survey, this.depth + 1);
  }

  observe(given: unknown, untyped: boolean): void {
    const cell = this.prepare(given, untyped);
    if (isNull(cell)) return;
    const kind = kindOf(cell);
    if (this.shape && !CELLS_OF_SHAPE[this.shape.kind].includes(kind)) this.giveUpExpected(cell);
    (this.shape ?? this.reshape(this.inferredShape(kind))).observe(cell, untyped);
  }

  read(given: unknown, untyped: boolean): Value {
    const cell = this.prepare(given, untyped);
    if (isNull(cell)) return null;
    if (!this.shape || !CELLS_OF_SHAPE[this.shape.kind].includes(kindOf(cell))) throw this.wrongShape(cell);
    return this.shape.read(cell, untyped);
  }

  private prepare(cell: unknown, untyped: boolean): unknown {
    if (typeof cell !== "string") return cell;
    const { trim, nullValue } = this.survey.conventions.options;
    const text = trim ? cell.trim() : cell;
    const wasSpaces = untyped && text === "" && cell !== "";
    if (this.takesNullValue && (text === nullValue || wasSpaces)) return null;
    return untyped && this.expected && isNested(this.expected) ? this.parseNested(text) : text;
  }

  /** In CSV and in sheets, a nested value is JSON text. */
  private parseNested(text: string): unknown {
    try {
      return text.trim() === "" ? null : new JsonParser(text, this.survey.limits.nestingDepth).whole();
    } catch (error) {
      if (error instanceof JsonFault) return text;
      throw error;
    }
  }

  private giveUpExpected(cell: unknown): void {
    if (this.survey.rules.strict || !this.expected) throw this.wrongShape(cell);
    if (this.shape?.kind === "scalar") this.survey.dropScalar(this.shape);
    this.reshape(undefined);
    this.survey.reconsider();
  }

  /** From now on no type is expected. */
  private reshape<Next extends Shape | undefined>(next: Next): Next {
    const { shape, expected } = this;
    this.survey.undo?.push(() => Object.assign(this, { shape, expected }));
    this.expected = undefined;
    this.shape = next;
    return next;
  }

  private wrongShape(cell: unknown): Misfit {
    if (this.expected) return doesNotFit(this.path, cell, this.expected);
    const others = PLURALS[this.shape?.kind ?? "scalar"];
    return new Misfit("MIXED_TYPES", this.path, `${showCell(cell)} is here, but other rows hold ${others}`, cell);
  }

  private expectedShape(type: DataType): Shape {
    if (type.kind === "array") return new ListShape(this, type);
    if (type.kind === "map") return new MapShape(this, type);
    return type.kind === "struct" ? StructShape.withAll(this, type.fields) : this.survey.newScalar(this.path, type);
  }

  private inferredShape(kind: CellKind): Shape {
    this.survey.growth++;
    if (kind === "array") return new ListShape(this);
    if (kind === "map") return new MapShape(this);
    return kind === "object" ? new StructShape(this) : this.survey.newScalar(this.path, undefined);
  }
}
