import { arrayOf, BIGINT, DOUBLE, INT } from "../../core/types.js";
import type { Attribute, Expression } from "../../plan/expression.js";
import { aggregateCall, call, cast, countRows, inList, intLiteral, literal } from "../../plan/expressions.js";
import type { Binding, Materialized, Relation } from "../../plan/relation.js";
import { aggregate, bind, filter, project } from "../../plan/relations.js";
import { PositionSet, unionOf, WORD_BITS } from "../rows/positions.js";
import type { RowPlace } from "../scan.js";
import type { Planner } from "./planner.js";

/** By the file's place in the list that was scanned. */
export type PositionsByFile = ReadonlyMap<number, Uint32Array>;

export interface Verdicts {
  readonly input: Relation;
  /** An int: what happens to the row. */
  readonly kind: Expression;
  /** NULL for a row that is not in the table. */
  readonly place: RowPlace;
  readonly values: readonly (Binding | Attribute)[];
}

interface Tally {
  readonly count: number;
  readonly positions: PositionsByFile;
}

/** Some rows of one kind and file: their positions, or the number of a word of `bits`. */
type TallyRow = readonly [
  kind: number,
  file: number | null,
  places: readonly number[] | bigint,
  count: bigint,
  bits?: number,
];

/** Up to here, fetching each position costs less than packing them. */
const UNPACKED_ROWS = 250_000;

/** What a write does to each row, computed once and held by the engine. Only the rows' places come into memory. */
export class ChangeList {
  static async compute(planner: Planner, { input, kind, place, values }: Verdicts): Promise<ChangeList> {
    const verdict = bind("kind", kind);
    const rows = await planner.materialize(project(input, [verdict, place.file, place.position, ...values]));
    const list = new ChangeList(rows, verdict.attribute, place);
    if (rows.rowCount > 0) await list.tally(planner);
    return list;
  }

  private readonly tallies = new Map<number, Tally>();

  private constructor(
    readonly rows: Materialized,
    readonly kind: Attribute,
    readonly place: RowPlace,
  ) {}

  count(kinds: readonly number[]): number {
    return kinds.reduce((sum, kind) => sum + (this.tallies.get(kind)?.count ?? 0), 0);
  }

  /** Rows of the table, each once however often it is listed. */
  countPlaces(kinds: readonly number[]): number {
    return [...this.positions(kinds).values()].reduce((sum, positions) => sum + positions.length, 0);
  }

  of(kinds: readonly number[]): Relation {
    const isAll = this.count(kinds) === this.rows.rowCount;
    return isAll ? this.rows : filter(this.rows, inList(this.kind, kinds.map(intLiteral)));
  }

  /** A row that is listed twice counts once. */
  positions(kinds: readonly number[]): PositionsByFile {
    const byFile = new Map<number, Uint32Array>();
    for (const kind of kinds) {
      for (const [file, positions] of this.tallies.get(kind)?.positions ?? []) {
        byFile.set(file, unionOf(positions, byFile.get(file)));
      }
    }
    return byFile;
  }

  private async tally(planner: Planner): Promise<void> {
    const found = new Map<number, { count: number; files: Map<number, PositionSet> }>();
    const isPacked = this.rows.rowCount > UNPACKED_ROWS;
    for await (const batch of planner.work.session.query(isPacked ? this.asWords() : this.asLists())) {
      for (const [kind, file, places, count, bits = 0] of batch as unknown as readonly TallyRow[]) {
        const entry = found.get(kind) ?? { count: 0, files: new Map<number, PositionSet>() };
        found.set(kind, entry);
        entry.count += Number(count);
        if (file === null) continue;
        const positions = entry.files.get(file) ?? new PositionSet();
        entry.files.set(file, positions);
        if (typeof places === "bigint") positions.addWord(Number(places), bits);
        else for (const position of places) positions.add(position);
      }
    }
    for (const [kind, { count, files }] of found) {
      this.tallies.set(kind, { count, positions: new Map([...files].map(([file, set]) => [file, set.toArray()])) });
    }
  }

  /** A double reaches JavaScript far sooner than a bigint, and an item of a list sooner than a row. */
  private asLists(): Relation {
    const { file, position } = this.place;
    const positions = aggregateCall("collect_list", [cast(position, DOUBLE)], arrayOf(DOUBLE));
    return aggregate(this.rows, [this.kind, file], [bind("positions", positions), bind("rows", countRows())]);
  }

  /** Positions as words of bits, so that a dense change costs JavaScript little. */
  private asWords(): Relation {
    const { file, position } = this.place;
    const word = call("shiftright", [position, intLiteral(Math.log2(WORD_BITS))], BIGINT);
    const offset = cast(call("&", [position, literal(BigInt(WORD_BITS - 1), BIGINT)], BIGINT), INT);
    const bits = aggregateCall("bit_or", [call("shiftleft", [intLiteral(1), offset], INT)], INT);
    return aggregate(this.rows, [this.kind, file, bind("word", word)], [bind("rows", countRows()), bind("bits", bits)]);
  }
}
