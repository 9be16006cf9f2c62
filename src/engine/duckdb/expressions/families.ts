import { ARITHMETIC } from "./arithmetic.js";
import { BITWISE } from "./bitwise.js";
import { ARRAY_OVERLOADS, ARRAYS } from "./collections/arrays.js";
import { HIGHER_ORDER } from "./collections/higher-order.js";
import { MAPS } from "./collections/maps.js";
import { SEQUENCE } from "./collections/sequence.js";
import { CALENDAR } from "./datetime/calendar.js";
import { INSTANTS } from "./datetime/instants.js";
import { INTERVAL_OVERLOADS, INTERVALS } from "./datetime/intervals.js";
import { DATETIME_TEXT } from "./datetime/text.js";
import { CSV_FUNCTIONS } from "./documents/csv.js";
import { JSON_FUNCTIONS } from "./documents/json.js";
import { URLS } from "./documents/urls.js";
import { HASHES } from "./hashes.js";
import { MATH } from "./math.js";
import { NUMBER_FORMAT } from "./number-format.js";
import { PREDICATES } from "./predicates.js";
import { RADIX } from "./radix.js";
import { RANDOM } from "./random.js";
import { REGULAR_EXPRESSIONS } from "./regex/functions.js";
import type { Overloads, Renderers } from "./renderer.js";
import { ROUNDING } from "./rounding.js";
import { CIPHERS } from "./text/ciphers.js";
import { ENCODINGS } from "./text/encodings.js";
import { LIKE } from "./text/like.js";
import { STRINGS } from "./text/strings.js";
import { SUBSTRINGS } from "./text/substrings.js";

export const RENDERERS: readonly Renderers[] = [
  CIPHERS,
  SEQUENCE,
  ENCODINGS,
  URLS,
  CSV_FUNCTIONS,
  JSON_FUNCTIONS,
  DATETIME_TEXT,
  INSTANTS,
  INTERVALS,
  CALENDAR,
  REGULAR_EXPRESSIONS,
  LIKE,
  SUBSTRINGS,
  HIGHER_ORDER,
  MAPS,
  ARRAYS,
  MATH,
  NUMBER_FORMAT,
  ROUNDING,
  RANDOM,
  RADIX,
  ARITHMETIC,
  BITWISE,
  HASHES,
  PREDICATES,
  STRINGS,
];

export const OVERLOADS: readonly Overloads[] = [INTERVAL_OVERLOADS, ARRAY_OVERLOADS];
