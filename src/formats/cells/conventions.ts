import type { VarveError } from "../../core/errors.js";
import { type DataType, isInteger, isNumeric } from "../../core/types.js";
import { isDatetime } from "../../plan/typing/cast-rules.js";
import type { Place } from "../place.js";
import type { ReadOptions } from "../read-options.js";
import { showCell } from "./cell.js";
import { type DateOrder, orderEvidence, orderOfPattern } from "./dates.js";
import { Misfit } from "./misfit.js";
import { type DecimalMark, markEvidence } from "./numbers.js";
import type { Spelling } from "./read-scalar.js";
import { TimeZone } from "./time-zone.js";

/** What is known of a whole input's way of writing numbers and dates. */
export class InputConventions {
  readonly order: DateOrder | undefined;
  readonly zone: TimeZone | undefined;
  /** The decimal mark that all numeric columns with any proof agree on. */
  provenMark: DecimalMark | undefined;

  /** Semicolons between fields hint that the comma has another job. */
  constructor(
    readonly options: ReadOptions,
    readonly usesSemicolons = false,
  ) {
    this.order = options.dateFormat === undefined ? undefined : orderOfPattern(options.dateFormat);
    this.zone = options.timezone === undefined ? undefined : new TimeZone(options.timezone);
  }
}

interface Example {
  readonly text: string;
  readonly place: Place | undefined;
}

/** Gathers one column's evidence for its decimal mark and its date order. The first proof counts. */
export class ColumnConventions {
  provenMark: DecimalMark | undefined;
  private provenOrder: DateOrder | undefined;
  private doubts: ReadonlyMap<DecimalMark | "order", Example> = new Map();

  constructor(
    private readonly input: InputConventions,
    private readonly expected: DataType | undefined,
  ) {}

  /** True when the text could be read in two ways that nothing has yet told apart. */
  weigh(text: string, place: Place | undefined): boolean {
    const doubtedMark = this.weighMark(text);
    const doubt = this.weighOrder(text) ?? doubtedMark;
    if (doubt !== undefined && !this.doubts.has(doubt)) this.doubts = new Map(this.doubts).set(doubt, { text, place });
    return doubt !== undefined;
  }

  /** Gives the step that puts back the evidence as it is now. */
  restorer(): () => void {
    const { provenMark, provenOrder, doubts } = this;
    return () => Object.assign(this, { provenMark, provenOrder, doubts });
  }

  /** The best reading so far. */
  spelling(): Spelling {
    const { order, zone } = this.input;
    return { mark: this.mark() ?? ".", order: order ?? this.provenOrder ?? "dmy", declared: order !== undefined, zone };
  }

  /** The numbers with `mark` in them that would teach nothing new: all, those in doubt such as `1.234`, or none. */
  uninformative(mark: DecimalMark): "all" | "doubtful" | "none" {
    if ((this.input.options.decimal ?? this.provenMark) !== undefined) return "all";
    return this.doubts.has(mark) ? "doubtful" : "none";
  }

  /** The error for a column of `type` that still leaves two readings. */
  ambiguity(column: string, type: DataType): VarveError | undefined {
    const number = isNumeric(type) && this.mark() === undefined && (this.doubts.get(",") ?? this.doubts.get("."));
    if (number) {
      const [asFraction, asWhole] = [number.text.replace(",", "."), number.text.replace(/[.,]/, "")];
      const problem = `${showCell(number.text)} could be ${asFraction} or ${asWhole}. Name the decimal mark with the option decimal ("." or ",")`;
      return new Misfit("AMBIGUOUS_NUMBER", column, problem, number.text).at(number.place);
    }
    const date = isDatetime(type) && !this.provenOrder && this.doubts.get("order");
    if (!date) return undefined;
    const problem = `${showCell(date.text)} could have the day or the month first. Pass dateFormat=dd/MM/yyyy or dateFormat=MM/dd/yyyy`;
    return new Misfit("AMBIGUOUS_DATE", column, problem, date.text).at(date.place);
  }

  /** Takes up a proof, or gives the mark that the text leaves in doubt. */
  private weighMark(text: string): DecimalMark | undefined {
    if (this.input.options.decimal ?? this.provenMark) return undefined;
    const evidence = markEvidence(text);
    if (!evidence?.proven) return evidence?.mark;
    this.provenMark = evidence.mark;
    return undefined;
  }

  private weighOrder(text: string): "order" | undefined {
    if (this.input.order ?? this.provenOrder) return undefined;
    const evidence = orderEvidence(text);
    if (evidence === "doubt") return "order";
    this.provenOrder = evidence;
    return undefined;
  }

  private mark(): DecimalMark | undefined {
    const known = this.input.options.decimal ?? this.provenMark ?? this.input.provenMark;
    if (known !== undefined) return known;
    const [point, comma] = [this.doubts.has("."), this.doubts.has(",")];
    const usual = this.input.usesSemicolons ? "," : ".";
    // Among integers, the mark that is unusual for the file can only separate thousands. The usual one may, too.
    if (this.expected && isInteger(this.expected)) return this.doubts.has(usual) ? undefined : usual;
    return comma || (point && usual === ",") ? undefined : ".";
  }
}
