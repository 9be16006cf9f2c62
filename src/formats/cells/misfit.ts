import { refused, type VarveError } from "../../core/errors.js";
import { formatType } from "../../core/type-text.js";
import { type DataType, isFloating, isInteger, isNumeric, TIMESTAMP_NTZ } from "../../core/types.js";
import { isDatetime } from "../../plan/typing/cast-rules.js";
import { type Place, placeDetails, showPlace } from "../place.js";
import { showCell } from "./cell.js";
import { numeralOf, readScalar, type Spelling } from "./read-scalar.js";

/** A fault in one record, thrown by code that does not know where the record is. */
export class Misfit {
  constructor(
    readonly code: string,
    readonly column: string | undefined,
    readonly problem: string,
    readonly cell?: unknown,
  ) {}

  at(place?: Place): VarveError {
    const parts = [place && showPlace(place), this.column ? `column "${this.column}"` : undefined].filter(Boolean);
    const message =
      parts.length > 0 ? `At ${parts.join(", ")}: ${this.problem}` : `Cannot use the value: ${this.problem}`;
    return refused(this.code, message, {
      ...(place && placeDetails(place)),
      ...(this.column && { column: this.column }),
      ...(this.cell !== undefined && {
        value: typeof this.cell === "string" ? this.cell.slice(0, 200) : showCell(this.cell),
      }),
    });
  }
}

const TOO_NARROW = "It would have to be rounded, or is out of range";
export const HOW_TO_WIDEN =
  "To keep it, give the column a wider type: with the option schema when the table is created, " +
  "or later with ALTER COLUMN, which needs the table property delta.enableTypeWidening";

/** `isForTable` admits advice on changing the type. */
export function doesNotFit(
  column: string,
  cell: unknown,
  type: DataType,
  spelling?: Spelling,
  isForTable = false,
): Misfit {
  const reason = spelling && reasonFor(cell, type, spelling);
  const sentences = [`${showCell(cell)} does not fit the type ${formatType(type)}`];
  if (reason) sentences.push(reason);
  if (reason === TOO_NARROW && isForTable) sentences.push(HOW_TO_WIDEN);
  return new Misfit("VALUE_DOES_NOT_FIT", column, sentences.join(". "), cell);
}

const NULL_WORDS = /^\s*(?:|n\/?a|null|none|nil|nan|\\N|-+|\?|#[A-Z/0]+[!?]?)\s*$/i;

/** Why a cell does not fit, and what would settle it. */
export function reasonFor(cell: unknown, type: DataType, spelling: Spelling): string | undefined {
  if (type.kind === "string") return typeof cell === "string" ? "It holds half of a surrogate pair" : undefined;
  if (typeof cell === "string" && NULL_WORDS.test(cell)) {
    return cell === "" ? "Send null for a missing value" : `If it stands for NULL, pass nullValue=${cell.trim()}`;
  }
  if (isNumeric(type)) return numberReason(cell, type, spelling);
  if (isDatetime(type)) return timeReason(cell, type, spelling);
  return type.kind === "binary" ? "Binary values are written in base64" : undefined;
}

function numberReason(cell: unknown, type: DataType, spelling: Spelling): string | undefined {
  const other = spelling.mark === "." ? "," : ".";
  if (readScalar(cell, type, { ...spelling, mark: other }) !== undefined) {
    return `The column is read with "${spelling.mark}" as its decimal mark; the option decimal sets it`;
  }
  if (numeralOf(cell, spelling.mark) === undefined) return "It is not a plain number";
  if (isInteger(type) && typeof cell === "number" && Number.isInteger(cell) && !Number.isSafeInteger(cell)) {
    return "A JavaScript number this large is not exact: pass a bigint or a string";
  }
  return isFloating(type) ? "Some of its digits would be lost" : TOO_NARROW;
}

function timeReason(cell: unknown, type: DataType, spelling: Spelling): string {
  if (numeralOf(cell, ".") !== undefined) return "A serial number is not read as a date: write it as 2026-01-31";
  if (/:\d\d[.,]\d{7}/.test(String(cell))) return "Timestamps hold nothing finer than a microsecond";
  if (readScalar(cell, TIMESTAMP_NTZ, spelling) !== undefined && type.kind === "timestamp") {
    return `The clocks of ${spelling.zone?.name} skipped that time or showed it twice: write it with its offset`;
  }
  if (readScalar(cell, { kind: "timestamp" }, spelling) !== undefined) {
    return "Its time of day or its zone would be lost";
  }
  return "Write it as 2026-01-31, or give the order of its parts with the option dateFormat, such as dd/MM/yyyy";
}
