import { overLimit } from "../../core/errors.js";
import type { Field } from "../../core/types.js";
import type { Tuple } from "../../core/values.js";
import type { Attribute, Expression } from "../expression.js";
import type { Evaluate, Relation, Rows, TableSource } from "../relation.js";
import { limit, rows } from "../relations.js";
import { mapInputs } from "../traverse.js";
import { bytesRead } from "./estimates.js";
import { preparePlan } from "./prepare.js";
import { mapSubqueries, relationsBelow } from "./subqueries.js";

/** Spark's limit too. The rows are held in memory. */
const MAX_ROWS = 1_000_000;

export interface Recursion {
  readonly name: string;
  readonly anchor: Relation;
  /** Gives a level's rows from those of the level before, for which `previous` stands within it. */
  readonly step: Relation;
  readonly previous: Rows;
  readonly maxLevels: number;
}

/** A query of WITH RECURSIVE. It is computed level by level when it is first scanned. */
export class RecursiveTable implements TableSource {
  readonly name: string;
  readonly schema: readonly Field[];
  readonly partitionColumns = [];
  readonly fileCount = 0;
  readonly sizeBytes: number;
  readonly rowCount = undefined;
  private readonly levels: Tuple[][] = [];
  private found = 0;

  constructor(readonly recursion: Recursion) {
    this.name = recursion.name;
    this.schema = recursion.previous.output;
    this.sizeBytes = bytesRead(recursion.anchor) + bytesRead(recursion.step);
  }

  async scan(columns: readonly Attribute[], _: readonly Expression[], evaluate: Evaluate, enoughRows = Infinity) {
    while (this.levels.at(-1)?.length !== 0 && this.found < enoughRows) await this.addLevel(evaluate);
    const places = columns.map(({ name }) => this.schema.findIndex((field) => field.name === name));
    const tuples = this.levels.flat().map((row) => places.map((place) => row[place] ?? null));
    return rows(columns, tuples);
  }

  private async addLevel(evaluate: Evaluate): Promise<void> {
    const { name, anchor, step, previous, maxLevels } = this.recursion;
    const before = this.levels.at(-1);
    const plan = before ? replaced(step, previous, rows(previous.output, before)) : anchor;
    const level = await evaluate((await preparePlan(limit(plan, MAX_ROWS + 1 - this.found), evaluate)).plan);
    if (level.length > 0 && this.levels.length >= maxLevels) {
      const advice = `If it does end, write WITH RECURSIVE ${name} MAX RECURSION LEVEL n AS …`;
      throw overLimit("RECURSION_LEVEL_LIMIT_EXCEEDED", `${name} has more than ${maxLevels} levels. ${advice}`);
    }
    if (this.found + level.length > MAX_ROWS) {
      throw overLimit("RECURSION_ROW_LIMIT_EXCEEDED", `The recursive query ${name} gives more than ${MAX_ROWS} rows`);
    }
    this.levels.push(level);
    this.found += level.length;
  }
}

/** A part that does not hold `old` stays the node that it was. */
function replaced(root: Relation, old: Relation, substitute: Relation): Relation {
  const done = new Map([[old, substitute]]);
  const visit = (node: Relation): Relation => {
    const result = done.get(node) ?? rebuild(node);
    done.set(node, result);
    return result;
  };
  const isUnchanged = (part: Relation): boolean => visit(part) === part;
  const rebuild = (node: Relation): Relation => {
    if (node.kind === "table" && node.source instanceof RecursiveTable) {
      const { recursion } = node.source;
      const { anchor, step } = recursion;
      if (isUnchanged(anchor) && isUnchanged(step)) return node;
      return { ...node, source: new RecursiveTable({ ...recursion, anchor: visit(anchor), step: visit(step) }) };
    }
    if (relationsBelow(node).every(isUnchanged)) return node;
    return mapSubqueries(mapInputs(node, visit), ({ query }) => visit(query));
  };
  return visit(root);
}
