// Fields of dates and timestamps, and arithmetic on the calendar.
import { BIGINT, DATE, type DataType, DOUBLE, INT, TIMESTAMP } from "../../../../core/types.js";
import { each } from "../../../../plan/functions/signature.js";
import { unitsOf } from "../../../../plan/typing/datetime-from-text.js";
import { cases, unlessNull, when } from "../conditions.js";
import { scaledSql } from "../decimals.js";
import { failure } from "../raised.js";
import {
  argumentType,
  as,
  type CallSite,
  literalArgument,
  native,
  type Renderer,
  type Renderers,
  sharing,
} from "../renderer.js";
import { share } from "../share.js";

// biome-ignore format: a table
const MICROS: Readonly<Record<string, number>> = {
  microsecond: 1, millisecond: 1e3, second: 1e6, minute: 6e7, hour: 36e8,
  day: 864e8, dayofyear: 864e8, week: 6048e8,
};
const MONTHS: Readonly<Record<string, number>> = { month: 1, quarter: 3, year: 12 };

/** A timestamp holds little more. */
const FARTHEST_YEAR = 290_000;

const NATIVE_FIELDS: Readonly<Record<string, string>> = {
  yearofweek: "isoyear",
  weekofyear: "week",
  dayofweek_iso: "isodow",
  doy: "dayofyear",
};

function fieldSql(field: string, input: string): string {
  if (field === "dayofweek") return as(`dayofweek(${input}) + 1`, INT);
  return as(field === "weekday" ? `isodow(${input}) - 1` : `${NATIVE_FIELDS[field] ?? field}(${input})`, INT);
}

const datePart: Renderer = (call, _field, input) => {
  const [field, type] = [String(literalArgument(call, 0)), argumentType(call, 1)];
  const seconds = (micros: string): string => as(scaledSql(micros, 6), call.type);
  if (type.kind !== "interval") return field === "second" ? seconds(`microsecond(${input})`) : fieldSql(field, input);
  if (field === "second") return seconds(`(${input} % 60000000)`);
  const { size = 1n, limit = 0n } = unitsOf(type).find((unit) => unit.name === field) ?? {};
  return as(`${input} // ${size}${limit > 0n ? ` % ${limit}` : ""}`, call.type);
};

/** The last day of a month is kept to, when the day does not exist in it. */
export const addMonths = (input: string, months: string, type: DataType): string =>
  as(`${input} + to_months(${as(months, INT)})`, type);
export const addMicros = (input: string, micros: string): string => `make_timestamp(epoch_us(${input}) + ${micros})`;

const unitOf = (call: CallSite): string => String(literalArgument(call, 0)).toLowerCase();

const timestampAdd: Renderer = (call, _unit, count, input) => {
  const months = MONTHS[unitOf(call)];
  return months
    ? addMonths(input, `${count} * ${months}`, TIMESTAMP)
    : addMicros(input, `${count} * ${MICROS[unitOf(call)]}`);
};

export const monthNumber = (time: string): string => `(year(${time}) * 12 + month(${time}))`;

/** Counts whole units. Months follow Java, which first drops a last day that is not complete. */
const timestampDifference: Renderer = (call, _unit, ...ends) => {
  const months = MONTHS[unitOf(call)];
  if (!months)
    return as(`(CAST(epoch_us(${ends[1]}) AS HUGEINT) - epoch_us(${ends[0]})) // ${MICROS[unitOf(call)]}`, BIGINT);
  return share(ends, (start, end) => {
    const lastDay = `${as(start, DATE)} + ${as(`(epoch_us(${end}) - epoch_us(${start})) // ${MICROS.day}`, INT)}`;
    const packed = (date: string): string => `(${monthNumber(date)} * 32 + day(${date}))`;
    return as(`(${packed(lastDay)} - ${packed(start)}) // ${32 * months}`, BIGINT);
  });
};

const monthsBetween: Renderer = sharing((_, end, start, rounds) => {
  const isLastDay = (time: string): string => `day(${time}) = day(last_day(${time}))`;
  const seconds = (time: string): string =>
    `(day(${time}) * 86400 + hour(${time}) * 3600 + minute(${time}) * 60 + second(${time}))`;
  const months = as(`${monthNumber(end)} - ${monthNumber(start)}`, DOUBLE);
  const exact = `(${months} + (${seconds(end)} - ${seconds(start)}) / ${31 * 86400})`;
  return cases(
    [
      [`${rounds} IS NULL`, "NULL"],
      [`day(${end}) = day(${start}) OR (${isLastDay(end)} AND ${isLastDay(start)})`, months],
      [rounds, `floor(${exact} * 1e8 + 0.5) / 1e8`],
    ],
    exact,
  );
});

const WEEKDAYS = ["SUNDAY", "MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY"];

const nextDay: Renderer = sharing((_, date, name) => {
  const numbers = WEEKDAYS.map(
    (day, index) =>
      [`upper(${name}) IN ('${day.slice(0, 2)}', '${day.slice(0, 3)}', '${day}')`, String(index)] as const,
  );
  const wanted = cases(numbers, failure("ILLEGAL_DAY_OF_WEEK", INT, "'{}' is not a day of the week", name));
  return unlessNull([date, name], `${date} + ${as(`(${wanted} - dayofweek(${date}) + 6) % 7 + 1`, INT)}`);
});

/** Each level's own name, then its other spellings. */
const DATE_LEVELS = [["year", "yyyy", "yy"], ["quarter"], ["month", "mon", "mm"], ["week"]];
const TIME_LEVELS = [...DATE_LEVELS, ["day", "dd"], ["hour"], ["minute"], ["second"], ["millisecond"], ["microsecond"]];

/** An unknown level gives NULL. */
function truncate(call: CallSite, levelIndex: number, args: readonly string[]): string {
  const levels = call.type.kind === "date" ? DATE_LEVELS : TIME_LEVELS;
  const known = literalArgument(call, levelIndex);
  const to = (level: string | undefined, input: string): string =>
    as(level ? `date_trunc('${level}', ${input})` : "NULL", call.type);
  const [level = "", input = ""] = [args[levelIndex], args[1 - levelIndex]];
  if (known !== undefined) return to(levels.find((names) => names.includes(String(known).toLowerCase()))?.[0], input);
  return share([`lower(${level})`, input], (name, time) =>
    cases(levels.map((names) => [`${name} IN ('${names.join("', '")}')`, to(names[0], time)])),
  );
}

/** `result` where the calendar has such a day, and otherwise NULL. DuckDB's TRY is very slow on rows that fail. */
export function onValidDate(year: string, month: string, day: string, result: (date: string) => string): string {
  const inMonth = `${day} BETWEEN 1 AND day(last_day(make_date(${year}, ${month}, 1)))`;
  const inRange = `${year} BETWEEN -${FARTHEST_YEAR} AND ${FARTHEST_YEAR} AND ${month} BETWEEN 1 AND 12`;
  return when(inRange, when(inMonth, result(`make_date(${year}, ${month}, ${day})`)));
}

const makeDate: Renderer = sharing((_, year, month, day) => {
  const invalid = failure(
    "DATETIME_FIELD_OUT_OF_BOUNDS",
    DATE,
    "There is no date with the year {}, month {} and day {}",
    year,
    month,
    day,
  );
  return unlessNull([year, month, day], `coalesce(${onValidDate(year, month, day, String)}, ${invalid})`);
});

export const CALENDAR: Renderers = {
  ...each(
    ["year", "quarter", "month", "day", "dayofweek", "weekday", "dayofyear", "weekofyear", "hour", "minute", "second"],
    (call: CallSite, input: string) => fieldSql(call.name, input),
  ),
  date_part: datePart,
  ...each(["dayname", "monthname"], (call: CallSite, date: string) => `left(${call.name}(${date}), 3)`),
  date_add: (_, date, days) => `(${date} + ${days})`,
  date_sub: (_, date, days) => `(${date} - ${days})`,
  datediff: (_, end, start) => as(`${end} - ${start}`, INT),
  add_months: (_, date, months) => addMonths(date, months, DATE),
  months_between: monthsBetween,
  last_day: native(),
  next_day: nextDay,
  trunc: (call, ...args) => truncate(call, 1, args),
  date_trunc: (call, ...args) => truncate(call, 0, args),
  timestampadd: timestampAdd,
  timestampdiff: timestampDifference,
  make_date: makeDate,
};
