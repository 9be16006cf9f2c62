// DuckDB writes in order only to a single file, so an ordered write takes its input one file's worth at a time.

import type { Relation } from "../../../plan/relation.js";
import { estimatedBytes } from "../../estimates.js";
import { mayRunInParts } from "../plan-parts.js";
import type { MaterializedPart, RowRange, ScanPart } from "../print/context.js";

/** A plan whose rows can be had in consecutive parts, each at the cost of that part alone. */
export interface Sliceable {
  /** A guess at the size of all its rows as Parquet. */
  readonly weight: number;
  /** The rows between two places from 0 to `weight`, or undefined when there are none. Neighbours leave no gap. */
  slice(from: number, to: number): Relation | undefined;
}

export function sliceable(plan: Relation): Sliceable | undefined {
  switch (plan.kind) {
    case "files":
      return scanSlices(plan);
    case "materialized":
      return tableSlices(plan);
    case "project":
    case "filter": {
      const input = mayRunInParts(plan) ? sliceable(plan.input) : undefined;
      return input && mapSlices(input, (part) => ({ ...plan, input: part }));
    }
    case "set": {
      const inputs = plan.operator === "union" && plan.all ? plan.inputs.map(sliceable) : [undefined];
      if (!inputs.every((input) => input !== undefined)) return undefined;
      return concatenate(inputs, (parts) => ({ ...plan, inputs: parts }));
    }
    default:
      return undefined;
  }
}

function mapSlices(input: Sliceable, wrap: (part: Relation) => Relation): Sliceable {
  return {
    weight: input.weight,
    slice(from, to) {
      const part = input.slice(from, to);
      return part && wrap(part);
    },
  };
}

function concatenate<Part extends Relation>(
  inputs: readonly { weight: number; slice(from: number, to: number): Part | undefined }[],
  combine: (parts: Part[]) => Relation,
): Sliceable {
  return {
    weight: inputs.reduce((sum, input) => sum + input.weight, 0),
    slice(from, to) {
      const parts: Part[] = [];
      let start = 0;
      for (const { weight, slice } of inputs) {
        const [low, high] = [Math.max(0, from - start), Math.min(weight, to - start)];
        const part = low < high ? slice(low, high) : undefined;
        if (part) parts.push(part);
        start += weight;
      }
      return parts.length === 0 ? undefined : combine(parts);
    },
  };
}

/** Weights and places are whole numbers, so that the last place gives exactly the last row. */
function rowsBetween(whole: RowRange, weight: number, from: number, to: number): RowRange | undefined {
  const rowAt = (place: number): number => whole.start + Math.round((whole.end - whole.start) * (place / weight));
  const range = { start: rowAt(from), end: rowAt(to) };
  return range.start < range.end ? range : undefined;
}

function tableSlices(table: MaterializedPart): Sliceable {
  const weight = Math.max(1, Math.ceil(estimatedBytes(table)));
  return {
    weight,
    slice(from, to): MaterializedPart | undefined {
      const range = rowsBetween(table.range ?? { start: 0, end: table.rowCount }, weight, from, to);
      return range && { ...table, range, rowCount: range.end - range.start };
    },
  };
}

function scanSlices(scan: ScanPart): Sliceable | undefined {
  const files = scan.files.map((file, firstFileIndex) => {
    const weight = Math.max(1, file.size);
    const slice = (from: number, to: number): ScanPart | undefined => {
      const part = { ...scan, files: [file], firstFileIndex };
      if (file.rowCount === undefined || to - from === weight) return from === 0 ? part : undefined;
      const range = rowsBetween({ start: 0, end: Math.max(1, file.rowCount) }, weight, from, to);
      // The count comes from statistics: should it be too low, the last part still takes every row.
      return (
        range && { ...part, range: range.end < file.rowCount ? range : { ...range, end: Number.MAX_SAFE_INTEGER } }
      );
    };
    return { weight, slice };
  });
  return concatenate(files, (parts) => ({
    kind: "set",
    operator: "union",
    all: true,
    inputs: joinWholeFiles(parts),
    output: scan.output,
  }));
}

function joinWholeFiles(parts: readonly ScanPart[]): ScanPart[] {
  const [first, last] = [parts[0], parts.at(-1)];
  const whole = parts.filter((part) => !part.range);
  const middle = whole[0] && { ...whole[0], files: whole.flatMap((part) => part.files) };
  return [first?.range && first, middle, last?.range && last !== first && last].filter((part) => !!part);
}
