import { MILLIS_PER_DAY } from "../../core/datetime.js";

const MAX_REMEMBERED_DAYS = 100_000;

/** The seconds east of UTC in a text that ends with `+02:00` or `-00:25:21`. */
export function offsetSeconds(text: string): number | undefined {
  const [matched, sign, hours = 0, minutes = 0, seconds = 0] = /([+-])(\d\d):(\d\d)(?::(\d\d))?$/.exec(text) ?? [];
  return matched === undefined ? undefined : (sign === "-" ? -1 : 1) * (+hours * 3600 + +minutes * 60 + +seconds);
}

/** Turns wall-clock times into instants. */
export class TimeZone {
  private readonly format: Intl.DateTimeFormat | undefined;
  private readonly offsetsByDay = new Map<number, number>();

  constructor(readonly name: string) {
    const isFixed = offsetSeconds(name) !== undefined;
    this.format = isFixed
      ? undefined
      : new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
  }

  /** Undefined for a time that the clocks skipped or showed twice. */
  instantOf(wallMicros: bigint): bigint | undefined {
    const wall = Number(wallMicros / 1000n);
    const day = Math.floor(wall / MILLIS_PER_DAY);
    const [before, after] = [this.offsetOnDay(day - 1), this.offsetOnDay(day + 2)];
    const [offset, other] =
      before === after ? [before] : [before, after].filter((guess) => this.offsetAt(wall - guess) === guess);
    return offset === undefined || other !== undefined ? undefined : wallMicros - BigInt(offset) * 1000n;
  }

  private offsetOnDay(day: number): number {
    if (this.offsetsByDay.size > MAX_REMEMBERED_DAYS) this.offsetsByDay.clear();
    const offset = this.offsetsByDay.get(day) ?? this.offsetAt(day * MILLIS_PER_DAY);
    this.offsetsByDay.set(day, offset);
    return offset;
  }

  private offsetAt(millis: number): number {
    return (offsetSeconds(this.format?.format(millis) ?? this.name) ?? 0) * 1000;
  }
}
