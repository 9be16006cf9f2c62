import type { Value } from "../../../../core/values.js";
import { type Json, JsonObject, readJson } from "../../../../plan/functions/documents/json.js";
import { optionsOf } from "../../../../plan/functions/documents/options.js";
import { quoteString } from "../../sql-text.js";
import { cases, when } from "../conditions.js";
import { inHost, onFirstArgument } from "../in-host.js";
import { literalArgument, type Renderer, type Renderers } from "../renderer.js";
import { computeOnce, share } from "../share.js";
import { jsonReader } from "./from-json.js";
import { isPlainName, isStrictJson, isWrittenAlike, readsInSql, stringIn, structFromObject } from "./json-fragments.js";
import { EVERY, pathSteps, type Step, textAtPath } from "./json-path.js";
import { dataFields } from "./scalars.js";
import { toJson } from "./to-json.js";

function onJson<Rest extends Value[]>(compute: (json: Json, ...rest: Rest) => Value): Renderer {
  return inHost((text: string, ...rest: Rest) => {
    const json = readJson(text, { controlCharacters: true, nonFinite: false });
    return json === undefined ? null : compute(json, ...rest);
  });
}

const atPath = onJson((json, path: string) => {
  const steps = pathSteps(path);
  return steps ? textAtPath(json, steps) : null;
});

function nativePath(steps: readonly Step[]): string | undefined {
  if (steps.some((step) => step === EVERY || (typeof step === "string" ? !isPlainName(step) : step > 1e9)))
    return undefined;
  return `$${steps.map((step) => (typeof step === "string" ? `."${step}"` : `[${String(step)}]`)).join("")}`;
}

const getJsonObject: Renderer = (call, input, path) => {
  const known = literalArgument(call, 1);
  const steps = typeof known === "string" ? pathSteps(known) : undefined;
  const native = steps?.length ? nativePath(steps) : undefined;
  if (native === undefined) return atPath(call, input, path);
  return share([input], (text) => {
    const exact = atPath(call, text, path);
    const found = computeOnce([`CAST(json_extract(${text}, ${quoteString(native)}) AS VARCHAR)`], (value) =>
      cases(
        [
          [`starts_with(${value}, '"')`, stringIn(value)],
          [`${value} IS NULL${typeof steps?.at(-1) === "string" ? ` OR ${value} = 'null'` : ""}`, "NULL"],
          [isWrittenAlike(value), value],
        ],
        exact,
      ),
    );
    return cases(
      [
        [`${text} IS NULL`, "NULL"],
        [isStrictJson(text), found],
      ],
      exact,
    );
  });
};

const fromJson: Renderer = (call, input) => {
  const { type } = call;
  const options = optionsOf(call.name, call.args[2]);
  const exact = (text: string): string => onFirstArgument(() => jsonReader(type, options))(call, text);
  // That option bears only on text that is not strict JSON.
  const isUsual = Object.keys(options).every((name) => name === "allowunquotedcontrolchars");
  if (type.kind !== "struct" || !isUsual || !readsInSql(type)) return exact(input);
  const keepsCorruptText = dataFields(type, options).fields.length < type.fields.length;
  if (keepsCorruptText) return exact(input);
  return share([input], (text) => {
    const slow = when(`${text} IS NOT NULL`, exact(text));
    return when(
      `starts_with(${text}, '{') AND ${isStrictJson(text)}`,
      structFromObject(text, type, call.host, slow),
      slow,
    );
  });
};

export const JSON_FUNCTIONS: Renderers = {
  get_json_object: getJsonObject,
  json_array_length: onJson((json) => (Array.isArray(json) ? json.length : null)),
  json_object_keys: onJson((json) => (json instanceof JsonObject ? json.entries.map(([name]) => name) : null)),
  from_json: fromJson,
  to_json: toJson,
};
