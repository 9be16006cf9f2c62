import { overLimit } from "../../core/errors.js";
import type { Limits } from "../../core/limits.js";
import { type DataType, isNumeric } from "../../core/types.js";
import type { Place } from "../place.js";
import type { InputConventions } from "./conventions.js";
import { ScalarShape } from "./scalar-shape.js";

export interface SurveyRules {
  /** A cell that does not fit its expected type is refused, not inferred. */
  readonly strict: boolean;
  /** No string suggests a date. */
  readonly textStaysText?: boolean;
  /** The expected types are those of a table, which the user can change. */
  readonly isForTable?: boolean;
}

/** What the columns of one input share while their cells are looked at. */
export class Survey {
  /** The record being looked at. */
  place: Place | undefined;
  /** Counts the changes of mind that make it necessary to look at earlier cells again. */
  revision = 0;
  /** Counts the columns, keys and shapes found. */
  growth = 0;
  readonly scalars = new Set<ScalarShape>();
  /** Within `allOrNothing`: whatever learns from a cell adds the step that forgets it again. */
  undo: (() => void)[] | undefined;
  private fields = 0;

  constructor(
    readonly conventions: InputConventions,
    readonly rules: SurveyRules,
    readonly limits: Pick<Limits, "columns" | "nestingDepth">,
  ) {}

  reconsider(): void {
    this.revision++;
  }

  newScalar(path: string, expected: DataType | undefined): ScalarShape {
    const scalar = new ScalarShape(path, expected, this);
    this.scalars.add(scalar);
    this.undo?.push(() => this.scalars.delete(scalar));
    return scalar;
  }

  dropScalar(scalar: ScalarShape): void {
    this.scalars.delete(scalar);
    this.undo?.push(() => this.scalars.add(scalar));
  }

  /** If `look` throws, the columns are left as if they had seen none of its cells. */
  allOrNothing<T>(look: () => T): T {
    const { revision, growth, fields } = this;
    const steps: (() => void)[] = [];
    this.undo = steps;
    try {
      return look();
    } catch (error) {
      for (const step of steps.reverse()) step();
      Object.assign(this, { revision, growth, fields });
      throw error;
    } finally {
      this.undo = undefined;
    }
  }

  countField(path: string): void {
    if (++this.fields <= this.limits.columns) return;
    const advice = path.includes(".") ? ". If an object's keys are data, declare its column as a map" : "";
    throw overLimit(
      "TOO_MANY_COLUMNS",
      `The input has more than ${this.limits.columns} columns, at "${path}"${advice}`,
    );
  }

  /** Lets a decimal mark that some columns prove settle the others. */
  shareEvidence(): void {
    const numeric = [...this.scalars].filter((scalar) => isNumeric(scalar.type()));
    const [mark, other] = new Set(numeric.flatMap((scalar) => scalar.conventions.provenMark ?? []));
    this.conventions.provenMark = other === undefined ? mark : undefined;
    for (const scalar of numeric) scalar.respell();
  }

  /** Looks at the same cells until they teach nothing new. */
  settle(observeAll: () => void): void {
    for (let seen = -1; seen !== this.revision; ) {
      seen = this.revision;
      observeAll();
      this.shareEvidence();
    }
  }

  /** Refuses what is still ambiguous, and gives the warnings. */
  conclude(): string[] {
    return [...this.scalars].flatMap((scalar) => scalar.conclude());
  }
}
