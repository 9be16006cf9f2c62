import { malformed } from "../../core/errors.js";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  INT,
  isFloating,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
} from "../../core/types.js";
import type { Expression } from "../expression.js";
import { call, stringLiteral, TRUE } from "../expressions.js";
import { castTo, computedLiteral } from "../typing/cast.js";
import { isDatetime } from "../typing/cast-rules.js";
import { partsForReading, patternParts } from "./date-pattern.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { ANY, exactly, INTEGRAL, NUMERIC, oneOf, type TypeClass } from "./parameters.js";
import { aliased, argumentAt, coerceArguments, constantArgument, each, signature, sugar } from "./signature.js";
import { withDefaults } from "./with-defaults.js";

const ANY_TIMESTAMP = oneOf(TIMESTAMP, TIMESTAMP_NTZ);
const TEXT_OR_TIME = oneOf(STRING, DATE, TIMESTAMP, TIMESTAMP_NTZ);
const DEFAULT_PATTERN = stringLiteral("yyyy-MM-dd HH:mm:ss");
const DAYS: TypeClass = {
  expected: "an int",
  target: ({ kind }) => (["tinyint", "smallint", "int", "string", "void"].includes(kind) ? INT : undefined),
};
const SECONDS = decimalOf(16, 6);
const UNITS = /^(?:year|quarter|month|week|day|dayofyear|hour|minute|second|millisecond|microsecond)$/i;

/** Refuses a wrong literal pattern here, where the error gets a position. */
function withPattern(check: (pattern: string) => unknown, resolver: Resolver): Resolver {
  return (args, name) => {
    const resolved = resolver(args, name);
    const pattern = resolved.kind === "call" ? resolved.args[1] : undefined;
    if (pattern?.kind === "literal" && typeof pattern.value === "string") check(pattern.value);
    return resolved;
  };
}

/** Without a pattern, or from a date or a time, it is a cast. */
function parsing(type: DataType): Resolver {
  return withPattern(partsForReading, (given, name) => {
    const source = given.length > 1 || type.kind !== "timestamp" ? TEXT_OR_TIME : ANY;
    const args = coerceArguments(name, given, [source, STRING], { optional: 1 });
    const input = argumentAt(args, 0);
    if (args.length > 1 && !isDatetime(input.type)) return call(name, args, type, true);
    return castTo(input, type, name.startsWith("try_") ? "try" : "ansi");
  });
}

export const dateFormat = withPattern(patternParts, signature([TIMESTAMP, STRING], STRING));

const unixTimestamp = withPattern(
  partsForReading,
  withDefaults([TEXT_OR_TIME, STRING], [DEFAULT_PATTERN], BIGINT, true),
);

function makeTimestamp(type: DataType): Resolver {
  const zone = type.kind === "timestamp" ? [STRING] : [];
  return (args, name) => {
    if (args[0]?.type.kind === "date" && args.length === 1) return castTo(args[0], type);
    const traits = { optional: zone.length, nullable: name.startsWith("try_") || undefined };
    return signature([INT, INT, INT, INT, INT, SECONDS, ...zone], type, traits)(args, name);
  };
}

function withUnit(resolver: Resolver): Resolver {
  return (args, name) => {
    const resolved = resolver(args, name);
    const unit = constantArgument(name, args, 0);
    if (UNITS.test(String(unit)) && !(name === "timestampdiff" && /^dayofyear$/i.test(String(unit)))) return resolved;
    throw malformed("INVALID_PARAMETER_VALUE", `${name} does not know the unit ${unit}`);
  };
}

const convertTimezone: Resolver = (given, name) => {
  const args = given.length === 2 ? [stringLiteral("UTC"), ...given] : given;
  return signature([STRING, STRING, TIMESTAMP_NTZ], TIMESTAMP_NTZ)(args, name);
};

const typeOfLast = (args: readonly Expression[]): DataType => argumentAt(args, args.length - 1).type;

export const DATETIMES: FunctionFamily = {
  scalars: {
    ...each(
      ["year", "quarter", "month", "dayofweek", "weekday", "dayofyear", "weekofyear", "unix_date"],
      signature([DATE], INT),
    ),
    ...aliased(["day", "dayofmonth"], signature([DATE], INT)),
    ...each(["hour", "minute", "second"], signature([ANY_TIMESTAMP], INT)),
    ...each(["dayname", "monthname"], signature([DATE], STRING)),
    ...aliased(["date_add", "dateadd"], signature([DATE, DAYS], DATE)),
    date_sub: signature([DATE, DAYS], DATE),
    ...aliased(["datediff", "date_diff"], signature([DATE, DATE], INT)),
    add_months: signature([DATE, INT], DATE),
    months_between: withDefaults([TIMESTAMP, TIMESTAMP, BOOLEAN], [TRUE], DOUBLE),
    last_day: signature([DATE], DATE),
    ...each(["next_day", "trunc"], signature([DATE, STRING], DATE, { nullable: true })),
    date_trunc: signature([STRING, TIMESTAMP], TIMESTAMP, { nullable: true }),
    timestampadd: withUnit(signature([STRING, BIGINT, ANY_TIMESTAMP], typeOfLast)),
    timestampdiff: withUnit(signature([STRING, TIMESTAMP, TIMESTAMP], BIGINT)),
    make_date: signature([INT, INT, INT], DATE),
    ...each(
      ["make_timestamp", "make_timestamp_ltz", "try_make_timestamp", "try_make_timestamp_ltz"],
      makeTimestamp(TIMESTAMP),
    ),
    ...each(["make_timestamp_ntz", "try_make_timestamp_ntz"], makeTimestamp(TIMESTAMP_NTZ)),
    date_from_unix_date: signature([INT], DATE),
    timestamp_seconds: sugar([NUMERIC], (seconds) =>
      call("timestamp_seconds", [seconds], TIMESTAMP, seconds.nullable || isFloating(seconds.type)),
    ),
    ...each(["timestamp_millis", "timestamp_micros"], signature([oneOf(INTEGRAL, BIGINT)], TIMESTAMP)),
    ...each(["unix_seconds", "unix_millis", "unix_micros"], signature([exactly(TIMESTAMP)], BIGINT)),
    ...each(["to_date", "try_to_date"], parsing(DATE)),
    ...each(["to_timestamp", "to_timestamp_ltz", "try_to_timestamp"], parsing(TIMESTAMP)),
    to_timestamp_ntz: parsing(TIMESTAMP_NTZ),
    ...aliased(["to_unix_timestamp", "unix_timestamp"], unixTimestamp),
    date_format: dateFormat,
    from_unixtime: withPattern(patternParts, withDefaults([BIGINT, STRING], [DEFAULT_PATTERN], STRING, true)),
    ...each(["from_utc_timestamp", "to_utc_timestamp"], signature([TIMESTAMP, STRING], TIMESTAMP)),
    convert_timezone: convertTimezone,
    current_timezone: sugar([], () => computedLiteral("UTC", STRING)),
  },
};
