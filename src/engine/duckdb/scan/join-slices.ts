// Runs a join of two large sides as several small ones, each over a range of keys. Where both sides lie in key order
// this reads nothing twice, and needs a fraction of the memory. Elsewhere it is the way out when spilling fails.
import { required } from "../../../core/errors.js";
import { BIGINT, INT } from "../../../core/types.js";
import { compareValues, type Value } from "../../../core/values.js";
import {
  aggregateCall,
  and,
  call,
  compare,
  intLiteral,
  isNotNull,
  isNull,
  literal,
  newAttribute,
  TRUE,
} from "../../../plan/expressions.js";
import type { Evaluate, FileScan, Relation } from "../../../plan/relation.js";
import { aggregate, bind } from "../../../plan/relations.js";
import { estimatedBytes, estimatedRows } from "../../estimates.js";
import { type KeyedJoin, type KeyTest, keyedJoins, type StoredKey } from "./keyed-join.js";

const SLICE_BYTES = 128 * 2 ** 20;
/** A slice's hash table may take this share of the memory limit. */
const SHARE_OF_LIMIT = 1 / 4;
/** Every slice opens every file. */
const MOST_PLANNED_SLICES = 64;
const MOST_SLICES = 1024;
const GROWTH = 4;
/** How often a block of rows may be read, on average, when slicing is a choice. */
const MOST_READS = 2;
const MOST_BLOCKS = 4096;
const LEAST_BLOCK_ROWS = 1024;
const MOST_KEYS = 3;

/** The keys of some neighbouring rows of a file. */
interface Block {
  readonly min: Value;
  readonly max: Value;
  readonly sample: Value;
}

interface Survey {
  readonly join: KeyedJoin;
  /** For each side whose key is stored. */
  readonly sides: readonly (readonly Block[])[];
  /** Distinct and ascending. */
  readonly samples: readonly Value[];
}

export class JoinSlices {
  private readonly joins: readonly KeyedJoin[];
  private survey: Promise<Survey | undefined> | undefined;
  private count = 1;

  constructor(
    private readonly plan: Relation,
    private readonly evaluate: Evaluate,
  ) {
    this.joins = keyedJoins(plan)
      .filter(({ sides }) => sides.some(({ stored }) => stored))
      .slice(0, MOST_KEYS);
  }

  /** Plans whose rows together are those of the whole. Only the whole, unless slicing it pays. */
  async planned(memoryBytes = Number.POSITIVE_INFINITY): Promise<Relation[]> {
    const heldBytes = Math.min(...(this.joins[0]?.sides.map(({ rows }) => bytesInMemory(rows)) ?? [0]));
    const count = Math.min(
      MOST_PLANNED_SLICES,
      Math.floor(heldBytes / Math.min(SLICE_BYTES, memoryBytes * SHARE_OF_LIMIT)),
    );
    const survey = count > 1 ? await this.surveyed() : undefined;
    if (survey?.sides.length !== 2) return [this.plan];
    const edges = edgesOf(survey, count);
    if (survey.sides.some((blocks) => readsOf(blocks, edges) > blocks.length * MOST_READS)) return [this.plan];
    this.count = count;
    return slicesOf(survey.join, edges);
  }

  /** Smaller slices than the last, whatever they cost. Undefined when there are none. */
  async finer(): Promise<Relation[] | undefined> {
    const survey = await this.surveyed();
    if (!survey || this.count >= Math.min(MOST_SLICES, survey.samples.length)) return undefined;
    this.count *= GROWTH;
    return slicesOf(survey.join, edgesOf(survey, this.count));
  }

  /** Of the key that tells most rows apart. */
  private surveyed(): Promise<Survey | undefined> {
    this.survey ??= Promise.all(this.joins.map((join) => surveyOf(join, this.evaluate))).then(
      (surveys) => surveys.sort((left, right) => right.samples.length - left.samples.length)[0],
    );
    return this.survey;
  }
}

/** A hash table holds a cell of 16 bytes for each value, and long values besides. */
const bytesInMemory = (rows: Relation): number =>
  estimatedRows(rows) * rows.output.length * 16 + estimatedBytes(rows) * 2;

async function surveyOf(join: KeyedJoin, evaluate: Evaluate): Promise<Survey> {
  const sides = await Promise.all(join.sides.flatMap(({ stored }) => (stored ? [blocksOf(stored, evaluate)] : [])));
  const all = sides.flatMap((blocks) => blocks.map(({ sample }) => sample)).sort(compareValues);
  return {
    join,
    sides,
    samples: all.filter((sample, at) => at === 0 || compareValues(sample, required(all[at - 1])) > 0),
  };
}

async function blocksOf({ scan, column }: StoredKey, evaluate: Evaluate): Promise<Block[]> {
  const [file, position] = [newAttribute("file", INT, false), newAttribute("position", BIGINT, false)];
  const stored = required(scan.columns[scan.output.findIndex(({ id }) => id === column.id)]);
  const keys: FileScan = {
    ...scan,
    files: scan.files.map((scanned) => ({ ...scanned, skippedRows: undefined })),
    columns: [stored, { kind: "file-index" }, { kind: "row-position" }],
    output: [column, file, position],
  };
  const blockBits = Math.ceil(Math.log2(Math.max(LEAST_BLOCK_ROWS, estimatedRows(keys) / MOST_BLOCKS)));
  const block = bind("block", call("shiftright", [position, intLiteral(blockBits)], BIGINT));
  const figures = ["min", "max", "first"].map((name) => bind(name, aggregateCall(name, [column], column.type)));
  const rows = await evaluate(aggregate(keys, [file, block], figures));
  return rows.flatMap(([, , min = null, max = null, first]) =>
    min === null ? [] : [{ min, max, sample: first ?? min }],
  );
}

/** Where one slice ends and the next begins. */
function edgesOf({ samples }: Survey, count: number): Value[] {
  const step = Math.ceil(samples.length / count);
  return samples.filter((_, at) => at > 0 && at % step === 0);
}

function readsOf(blocks: readonly Block[], edges: readonly Value[]): number {
  const crossed = ({ min, max }: Block): number =>
    edges.filter((edge) => compareValues(min, edge) < 0 && compareValues(edge, max) <= 0).length;
  return blocks.reduce((sum, block) => sum + 1 + crossed(block), 0);
}

/** NULL keys get a slice of their own: a range with an OR in it would not let DuckDB skip row groups. */
function slicesOf(join: KeyedJoin, edges: readonly Value[]): Relation[] {
  const between =
    (low: Value | undefined, high: Value | undefined): KeyTest =>
    (key) =>
      and(
        low === undefined ? isNotNull(key) : compare(key, ">=", literal(low, key.type)),
        high === undefined ? TRUE : compare(key, "<", literal(high, key.type)),
      );
  const ranges = [...edges, undefined].map((high, at) => between(edges[at - 1], high));
  return [isNull, ...ranges].map((test) => join.where(test));
}
