// Timestamps as counts since 1970, and in other time zones.
import { MICROS_PER_DAY } from "../../../../core/datetime.js";
import { refused } from "../../../../core/errors.js";
import {
  BIGINT,
  DOUBLE,
  decimalOf,
  field,
  INT,
  isFloating,
  STRING,
  structOf,
  TIMESTAMP,
} from "../../../../core/types.js";
import type { Value } from "../../../../core/values.js";
import { each } from "../../../../plan/functions/signature.js";
import { zoneOffsetSeconds } from "../../../../plan/typing/zone-offset.js";
import { quoteString } from "../../sql-text.js";
import { anyNull, cases, unlessNull, when } from "../conditions.js";
import { unscaledSql } from "../decimals.js";
import { remembering } from "../in-host.js";
import { failure } from "../raised.js";
import {
  argumentType,
  as,
  type CallSite,
  type HostFunction,
  isTry,
  literalArgument,
  type Renderer,
  type Renderers,
  sharing,
} from "../renderer.js";
import { share } from "../share.js";
import { addMicros, onValidDate } from "./calendar.js";

/** Division that rounds down. */
function unixSql(time: string, microsPerUnit: number): string {
  return share(
    [`epoch_us(${time})`],
    (micros) => `(${micros} // ${microsPerUnit} - ${as(`${micros} % ${microsPerUnit} < 0`, INT)})`,
  );
}

const fromSeconds: Renderer = sharing((call, seconds) => {
  const type = argumentType(call);
  if (isFloating(type))
    return when(`isfinite(${seconds})`, `make_timestamp(${as(`trunc(${as(seconds, DOUBLE)} * 1e6)`, BIGINT)})`);
  if (type.kind !== "decimal") return `make_timestamp(${as(seconds, BIGINT)} * 1000000)`;
  const tooFine = failure("ARITHMETIC_OVERFLOW", TIMESTAMP, "{} seconds are finer than a microsecond", seconds);
  return when(
    `${seconds} <> trunc(${seconds}, 6)`,
    tooFine,
    `make_timestamp(${as(`${as(seconds, decimalOf(30, 6))} * 1000000`, BIGINT)})`,
  );
});

/** A region that DuckDB knows, or else NULL and a fixed offset in microseconds. */
const describeZone = remembering((zone: string): [string | null, bigint] => {
  const offset = zoneOffsetSeconds(zone, 0);
  if (offset === undefined)
    throw refused("INVALID_TIMEZONE", `'${zone.slice(0, 200)}' is not a time zone such as Europe/Paris or +01:00`);
  return /^(?:(?:Z|EST|MST|HST)$|(?:UTC|GMT|UT)?(?:[+-]|$))/.test(zone)
    ? [null, BigInt(offset) * 1_000_000n]
    : [zone, 0n];
});

const ZONE: HostFunction = {
  name: "time zone",
  parameters: [STRING],
  result: structOf([field("region", STRING), field("offset", BIGINT)]),
  compute: (zone): Value => (typeof zone === "string" ? describeZone(zone) : null),
};

/** How far ahead of UTC a region is at an instant, in microseconds. */
const offsetAt = (region: string, micros: string): string =>
  `(epoch_us(timezone(${region}, make_timestamptz(${micros}))) - ${micros})`;

/** As in Java, a time that a change of clocks skips or repeats takes the offset from before the change. */
function offsetOfLocal(region: string, local: string): string {
  const around = ["-", "+"].map((sign) => offsetAt(region, `(${local} ${sign} ${MICROS_PER_DAY})`));
  return share(around, (before, after) => {
    const holds = (offset: string): string => `${offsetAt(region, `(${local} - ${offset})`)} = ${offset}`;
    return cases(
      [
        [`${before} = ${after}`, before],
        [`NOT ${holds(before)} AND ${holds(after)}`, after],
      ],
      before,
    );
  });
}

/** Between UTC and the clocks of the zone in argument `index`, whose SQL is `written`. */
function convert(
  call: CallSite,
  index: number,
  written: string,
  direction: "to local" | "to utc",
  input: string,
): string {
  return share([input, written], (time, zone) => {
    const inRegion = (region: string): string =>
      (direction === "to local" ? offsetAt : offsetOfLocal)(region, `epoch_us(${time})`);
    const ofKnownZone = (name: string): string => {
      const [region, fixed] = describeZone(name);
      return region === null ? as(String(fixed), BIGINT) : inRegion(quoteString(region));
    };
    const ofEachZone = (): string =>
      share([call.host(ZONE, unlessNull([time], zone))], (found) =>
        when(`(${found}).f0 IS NULL`, `(${found}).f1`, inRegion(`(${found}).f0`)),
      );
    const known = literalArgument(call, index);
    const offset = typeof known === "string" ? ofKnownZone(known) : ofEachZone();
    return addMicros(time, direction === "to local" ? offset : `(- ${offset})`);
  });
}

/** Second 60 is the start of the next minute. */
const makeTimestamp: Renderer = sharing((call, ...args) => {
  const [year = "", month = "", day = "", hour, minute, second = "", zone] = args;
  const micros = as(unscaledSql({ sql: second, type: decimalOf(16, 6) }), BIGINT);
  const inRange = `${hour} BETWEEN 0 AND 23 AND ${minute} BETWEEN 0 AND 59 AND ${second} BETWEEN 0 AND 60`;
  const built = onValidDate(year, month, day, (date) =>
    addMicros(date, `(${hour} * 60 + ${minute}) * 60000000::BIGINT + ${micros}`),
  );
  const message = "There is no time with the fields {}-{}-{} {}:{}:{}";
  const invalid = isTry(call)
    ? "NULL"
    : failure("DATETIME_FIELD_OUT_OF_BOUNDS", TIMESTAMP, message, ...args.slice(0, 6));
  const local = when(anyNull(...args), "NULL", `coalesce(${when(inRange, built)}, ${invalid})`);
  return zone === undefined ? local : convert(call, 6, zone, "to utc", local);
});

const MAKERS = ["make_timestamp", "make_timestamp_ltz", "make_timestamp_ntz"];

export const INSTANTS: Renderers = {
  unix_date: (_, date) => as(`${date} - DATE '1970-01-01'`, INT),
  date_from_unix_date: (_, days) => `(DATE '1970-01-01' + ${days})`,
  unix_seconds: (_, time) => unixSql(time, 1e6),
  unix_millis: (_, time) => unixSql(time, 1e3),
  unix_micros: (_, time) => `epoch_us(${time})`,
  timestamp_seconds: fromSeconds,
  timestamp_millis: (_, millis) => `make_timestamp(${as(millis, BIGINT)} * 1000)`,
  timestamp_micros: (_, micros) => `make_timestamp(${as(micros, BIGINT)})`,
  ...each([...MAKERS, ...MAKERS.map((name) => `try_${name}`)], makeTimestamp),
  from_utc_timestamp: (call, time, zone) => convert(call, 1, zone, "to local", time),
  to_utc_timestamp: (call, time, zone) => convert(call, 1, zone, "to utc", time),
  convert_timezone: (call, from, to, time) => convert(call, 1, to, "to local", convert(call, 0, from, "to utc", time)),
};
