import { required } from "../../core/errors.js";
import { DATE, type DataType, DOUBLE, isNumeric, STRING, TIMESTAMP } from "../../core/types.js";
import type { Value } from "../../core/values.js";
import { isDatetime } from "../../plan/typing/cast-rules.js";
import { type Place, showPlace } from "../place.js";
import { showCell } from "./cell.js";
import { ColumnConventions } from "./conventions.js";
import { INFERRED_TYPES, suggests } from "./inference.js";
import { doesNotFit, Misfit, reasonFor } from "./misfit.js";
import { numeralOf, readScalar, type Spelling } from "./read-scalar.js";
import type { Survey } from "./survey.js";

/** The first value of a column, when that alone has made it text so far. */
interface Opening {
  readonly cell: unknown;
  readonly place: Place | undefined;
  readonly following: number;
}

type Topic = "type" | "zeros" | "spaces";

const VALUES_AFTER_OPENING = 2;

/** A column of single values: the type that they all fit, and how they are spelled. */
export class ScalarShape {
  readonly kind = "scalar";
  readonly conventions: ColumnConventions;
  spelling: Spelling;
  hasValues = false;
  /** The types to try, in order. */
  private readonly choices: readonly DataType[];
  private choice = 0;
  private opening: Opening | undefined;
  private notes: ReadonlyMap<Topic, string> = new Map();

  constructor(
    private readonly path: string,
    private readonly expected: DataType | undefined,
    private readonly survey: Survey,
  ) {
    this.conventions = new ColumnConventions(survey.conventions, expected);
    this.spelling = this.conventions.spelling();
    this.choices = [...(expected ? [expected] : []), ...(expected && survey.rules.strict ? [] : INFERRED_TYPES)];
  }

  get isInferred(): boolean {
    return this.expected === undefined || this.choice > 0;
  }

  type(): DataType {
    return this.hasValues ? required(this.choices[this.choice]) : (this.expected ?? STRING);
  }

  observe(cell: unknown, untyped: boolean): void {
    const text = typeof cell === "string" ? cell.trim() : undefined;
    if (text === "" && untyped) return;
    this.survey.undo?.push(this.restorer());
    const isText = this.hasValues && this.type().kind === "string";
    const inDoubt = text !== undefined && !isText && this.conventions.weigh(text, this.survey.place);
    if (text !== undefined && !isText) this.respell();
    // A cell in doubt may fit the only type there is once later cells have settled its spelling.
    const mayFitLater = inDoubt && this.choices.length === 1;
    if (!mayFitLater && !this.accepts(cell, untyped)) this.moveOn(cell, untyped);
    this.hasValues = true;
    if (text !== undefined) this.takeNotes(cell, text, untyped);
    if (isText && this.opening) this.weighOpening(this.opening, cell, untyped);
  }

  read(cell: unknown, untyped: boolean): Value {
    const type = this.type();
    if (untyped && typeof cell === "string" && type.kind !== "string" && cell.trim() === "") {
      return type.kind === "binary" ? new Uint8Array() : null;
    }
    const value = readScalar(cell, type, this.spelling);
    if (value === undefined) throw this.misfit(cell);
    return value;
  }

  /** Takes up new evidence. Earlier cells may mean something else now, so the choice of type starts again. */
  respell(): void {
    const spelling = this.conventions.spelling();
    if (spelling.mark === this.spelling.mark && spelling.order === this.spelling.order) return;
    this.spelling = spelling;
    if (!this.hasValues || this.type().kind === "string") return;
    this.choice = 0;
    this.survey.reconsider();
  }

  /** Refuses a column that leaves two readings, and otherwise gives what the user should know. */
  conclude(): string[] {
    const type = this.type();
    const ambiguity = this.conventions.ambiguity(this.path, type);
    if (ambiguity) throw ambiguity;
    if (type.kind === "string") return this.notesOn("type", "spaces");
    const { usesSemicolons, options } = this.survey.conventions;
    const isGuess = this.isInferred && !usesSemicolons && !options.decimal;
    const hasCommas = isGuess && this.spelling.mark === "," && this.conventions.provenMark === ",";
    return [...this.notesOn("zeros"), ...(hasCommas ? [`Column "${this.path}" was read with a decimal comma`] : [])];
  }

  /** Gives the step that puts back what is known now. */
  private restorer(): () => void {
    const { spelling, hasValues, choice, opening, notes } = this;
    const restoreConventions = this.conventions.restorer();
    return () => {
      Object.assign(this, { spelling, hasValues, choice, opening, notes });
      restoreConventions();
    };
  }

  private notesOn(...topics: Topic[]): string[] {
    return topics.flatMap((topic) => this.notes.get(topic) ?? []);
  }

  private misfit(cell: unknown): Misfit {
    return doesNotFit(this.path, cell, this.type(), this.spelling, this.survey.rules.isForTable);
  }

  private accepts(cell: unknown, untyped: boolean, choice = this.choice): boolean {
    const type = required(this.choices[choice]);
    if (this.expected && choice === 0) return readScalar(cell, type, this.spelling) !== undefined;
    if (typeof cell === "string" && this.survey.rules.textStaysText && type.kind !== "string") return false;
    return suggests(cell, type, this.spelling, untyped);
  }

  private moveOn(cell: unknown, untyped: boolean): void {
    const type = this.type();
    const next = this.choices.findIndex((_, choice) => choice > this.choice && this.accepts(cell, untyped, choice));
    if (next === -1) {
      if (this.hasValues || this.expected || typeof cell === "string") throw this.misfit(cell);
      throw new Misfit("UNSUPPORTED_VALUE", this.path, `no column can hold ${showCell(cell)}`);
    }
    this.choice = next;
    if (!this.hasValues) {
      const isWord = this.type().kind === "string" && numeralOf(cell, ".") === undefined;
      if (isWord) this.opening = { cell, place: this.survey.place, following: 0 };
      return;
    }
    this.survey.reconsider();
    if ([isNumeric, isDatetime].some((isKind) => isKind(type) && isKind(this.type()))) return;
    const reason = readScalar(cell, type, this.spelling) === undefined && reasonFor(cell, type, this.spelling);
    this.note("type", `was kept as text, not ${type.kind}, because of ${showCell(cell)}`, reason || undefined);
  }

  /** A first value such as `n/a` makes a column text as surely as a later one, and deserves the same note. */
  private weighOpening(opening: Opening, cell: unknown, untyped: boolean): void {
    if (cell === opening.cell) return;
    const type = [DOUBLE, DATE, TIMESTAMP].find((kind) => suggests(cell, kind, this.spelling, untyped));
    const following = opening.following + 1;
    this.opening = type && following < VALUES_AFTER_OPENING ? { ...opening, following } : undefined;
    if (!type || this.opening) return;
    const fact = `was kept as text, not ${type.kind}, because of ${showCell(opening.cell)}`;
    this.note("type", fact, reasonFor(opening.cell, type, this.spelling), opening.place);
  }

  private takeNotes(cell: unknown, text: string, untyped: boolean): void {
    const type = this.type();
    if (isNumeric(type) && /^0\d/.test(text)) {
      this.note("zeros", `is numeric, so ${showCell(cell)} lost its leading zeros`);
    }
    if (type.kind === "string" && untyped && text !== cell) {
      this.note(
        "spaces",
        `has spaces around values such as ${showCell(cell)}`,
        "They were kept; pass trim=true to drop them",
      );
    }
  }

  private note(topic: Topic, fact: string, advice?: string, place = this.survey.place): void {
    if (this.notes.has(topic)) return;
    const fault = `Column "${this.path}" ${fact}${place ? ` at ${showPlace(place)}` : ""}`;
    this.notes = new Map(this.notes).set(topic, advice ? `${fault}. ${advice}` : fault);
  }
}
