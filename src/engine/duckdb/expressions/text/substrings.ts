// Functions that cut and pad strings, by code points, and binaries, by bytes.
import { refused } from "../../../../core/errors.js";
import { BIGINT, STRING } from "../../../../core/types.js";
import { anyNull, atLeast, cases, when } from "../conditions.js";
import { inHost } from "../in-host.js";
import { failure } from "../raised.js";
import { as, type CallSite, literalArgument, type Renderer, type Renderers, sharing } from "../renderer.js";
import { share } from "../share.js";
import { withinSize } from "../size-limit.js";
import { joinTexts } from "./strings.js";

const ALL = String(2 ** 31 - 1);

const lengthOf = (call: CallSite, input: string): string =>
  `${call.type.kind === "binary" ? "octet_length" : "length"}(${input})`;

/** `start` counts from 1, and `count` is not negative. */
function cut(call: CallSite, input: string, start: string, count: string): string {
  if (call.type.kind === "string") return `substring(${input}, ${start}, ${count})`;
  return share([start], (first) => `array_slice(${input}, ${first}, ${as(first, BIGINT)} + ${count} - 1)`);
}

/** Position 0 is 1. A negative one counts from the end, and what lies before the start uses up `count`. */
function substring(call: CallSite, input: string, position: string, count: string): string {
  return share([input, position, count], (text, from, most) => {
    const offset = when(`${from} < 0`, `${lengthOf(call, text)} + ${from}`, `${atLeast(from, 1)} - 1`);
    return share([offset], (skipped) => {
      const kept = atLeast(`${as(most, BIGINT)} + least(${skipped}, 0)`, 0);
      return cut(call, text, `${atLeast(skipped, 0)} + 1`, kept);
    });
  });
}

const substringCall: Renderer = (call, input, position, count = ALL) => {
  const [from, most] = [literalArgument(call, 1), call.args[2] ? literalArgument(call, 2) : Number(ALL)];
  const isPlain = typeof from === "number" && typeof most === "number" && from >= 0 && most >= 0;
  return isPlain ? cut(call, input, String(Math.max(from, 1)), String(most)) : substring(call, input, position, count);
};

const overlay: Renderer = sharing((call, input, insert, position, count) => {
  const replaced = when(`${count} < 0`, lengthOf(call, insert), count);
  const before = substring(call, input, "1", `(${position} - 1)`);
  const after = substring(call, input, `(${position} + ${replaced})`, ALL);
  return `(${before} || ${insert} || ${after})`;
});

function padBytes(
  atStart: boolean,
  bytes: Uint8Array,
  size: number,
  filler: Uint8Array = new Uint8Array(1),
): Uint8Array {
  if (size < 0) throw refused("VALUE_OUT_OF_RANGE", `A binary cannot be padded to ${size} bytes`);
  if (size <= bytes.length || filler.length === 0) return bytes.slice(0, size);
  const padding = Buffer.alloc(size - bytes.length, filler);
  return Buffer.concat(atStart ? [padding, bytes] : [bytes, padding]);
}

const pad: Renderer = sharing((call, ...args) => {
  const [input, size = "", filler = "' '"] = args;
  const inBytes = inHost((bytes: Uint8Array, count: number, ...rest: Uint8Array[]) =>
    padBytes(call.name === "lpad", bytes, count, ...rest),
  );
  const inText = when(
    `${filler} = ''`,
    `left(${input}, ${atLeast(size, 0)})`,
    `${call.name}(${input}, ${atLeast(size, 0)}, ${filler})`,
  );
  return withinSize(call, size, call.type.kind === "binary" ? inBytes(call, ...args) : inText);
});

/** Spark finds delimiters that overlap, and from the end when `count` is negative. */
function substringIndex(text: string, delimiter: string, count: number): string {
  let at = count > 0 ? -1 : text.length - delimiter.length + 1;
  for (let found = 0; found < Math.abs(count); found++) {
    at = count > 0 ? text.indexOf(delimiter, at + 1) : at > 0 ? text.lastIndexOf(delimiter, at - 1) : -1;
    if (at < 0) return text;
  }
  return count > 0 ? text.slice(0, at) : text.slice(at + delimiter.length);
}

const substringIndexCall: Renderer = sharing((call, text, delimiter, count) => {
  const joined = share([`string_split(${text}, ${delimiter})`], (parts) => {
    const kept = when(`${count} > 0`, `${parts}[1:${count}]`, `${parts}[greatest(len(${parts}) + ${count}, 0) + 1:]`);
    return joinTexts(kept, delimiter, false);
  });
  const mayOverlap = `length(${delimiter}) > 1 AND contains(substring(${delimiter}, 2), left(${delimiter}, 1))`;
  return cases(
    [
      [anyNull(text, delimiter, count), "NULL"],
      [`${delimiter} = '' OR ${count} = 0`, "''"],
      [mayOverlap, inHost(substringIndex)(call, text, delimiter, count)],
    ],
    joined,
  );
});

const splitPart: Renderer = sharing((_, text, delimiter, index) =>
  cases(
    [
      [anyNull(text, delimiter, index), "NULL"],
      [
        `${index} = 0`,
        failure("INVALID_INDEX_OF_ZERO", STRING, "split_part counts from 1 or from -1, so 0 is no index"),
      ],
      [`${delimiter} = ''`, when(`${index} IN (1, -1)`, text, "''")],
    ],
    `split_part(${text}, ${delimiter}, ${index})`,
  ),
);

export const SUBSTRINGS: Renderers = {
  substring: substringCall,
  left: sharing((call, input, count) => cut(call, input, "1", atLeast(count, 0))),
  right: sharing((_, input, count) => `right(${input}, ${atLeast(count, 0)})`),
  overlay,
  lpad: pad,
  rpad: pad,
  substring_index: substringIndexCall,
  split_part: splitPart,
};
