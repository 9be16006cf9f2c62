import { plainJson } from "../../core/plain-values.js";
import { type ArrayType, arrayOf, type DataType, type MapType, mapOf, STRING } from "../../core/types.js";
import type { Value } from "../../core/values.js";
import { entriesOf, showCell } from "./cell.js";
import type { Column } from "./column.js";
import { Misfit } from "./misfit.js";

export class ListShape {
  readonly kind = "list";
  readonly element: Column;

  constructor(column: Column, expected?: ArrayType) {
    this.element = column.child("[]", expected?.element);
  }

  type(): DataType {
    return arrayOf(this.element.type());
  }

  observe(cell: unknown): void {
    for (const element of cell as unknown[]) this.element.observe(element, false);
  }

  read(cell: unknown): Value {
    return Array.from(cell as unknown[], (element) => this.element.read(element, false));
  }
}

export class MapShape {
  readonly kind = "map";
  readonly key: Column;
  readonly value: Column;

  constructor(column: Column, expected?: MapType) {
    this.key = column.child(".key", expected?.key);
    this.key.takesNullValue = false;
    this.value = column.child(".value", expected?.value);
  }

  type(): DataType {
    return mapOf(this.key.shape ? this.key.type() : STRING, this.value.type());
  }

  observe(cell: unknown): void {
    for (const [key, value] of entriesOf(cell)) {
      // JSON can write a key only as text, whatever its type.
      this.key.observe(key, !this.key.isInferred);
      this.value.observe(value, false);
    }
  }

  read(cell: unknown): Value {
    const seen = new Set<string>();
    return entriesOf(cell).map(([given, value]) => {
      const key = this.key.read(given, !this.key.isInferred);
      if (key === null) throw new Misfit("INVALID_MAP_KEY", this.key.path, "a map key cannot be NULL");
      const identity = plainJson(key);
      if (seen.has(identity)) {
        throw new Misfit("INVALID_MAP_KEY", this.key.path, `the key ${showCell(given)} is repeated`, given);
      }
      seen.add(identity);
      return [key, this.value.read(value, false)];
    });
  }
}
