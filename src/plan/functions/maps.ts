import { malformed } from "../../core/errors.js";
import { arrayOf, BOOLEAN, INT, mapOf, STRING } from "../../core/types.js";
import type { Expression } from "../expression.js";
import { call, stringLiteral } from "../expressions.js";
import { castTo } from "../typing/cast.js";
import { typeMismatch, typesOf, unify } from "../typing/coercion.js";
import { commonType } from "../typing/common-type.js";
import {
  ARRAY,
  ARRAY_OR_NULL,
  arrayTypeOf,
  entryTypeOf,
  keyedMap,
  MAP,
  MAP_OR_NULL,
  mapTypeOf,
} from "./collection-parameters.js";
import type { FunctionFamily, Resolver } from "./family.js";
import { ANY, coerce, oneOf } from "./parameters.js";
import { argumentAt, coerceArguments, each, signature, sugar } from "./signature.js";
import { withDefaults } from "./with-defaults.js";

function alternating(name: string, args: readonly Expression[]): [Expression[], Expression[]] {
  if (args.length % 2 === 1) {
    throw malformed("WRONG_NUM_ARGS", `${name} takes pairs of arguments, but got ${args.length}`);
  }
  return [args.filter((_, index) => index % 2 === 0), args.filter((_, index) => index % 2 === 1)];
}

const makeMap: Resolver = (given, name) => {
  const [givenKeys, givenValues] = alternating(name, given);
  const [keys, values] = [unify(name, givenKeys), unify(name, givenValues)];
  const args = keys.args.flatMap((key, index) => [key, argumentAt(values.args, index)]);
  const holdsNull = values.args.some((value) => value.nullable);
  return call(name, args, keyedMap(name, keys.type, values.type, holdsNull), false);
};

/** Brings a map's keys and the key that is sought to one type. */
function withKey(name: string, map: Expression, key: Expression): Expression[] {
  const type = mapTypeOf(map);
  const common = key.type.kind === "string" && type.key.kind !== "void" ? type.key : commonType([type.key, key.type]);
  if (!common || (type.key.kind === "string" && common.kind !== "string")) {
    throw typeMismatch(`${name} needs a map and a value of its keys' type, but got ${typesOf([map, key])}`);
  }
  return [castTo(map, { ...type, key: common }), castTo(key, common)];
}

const elementAt: Resolver = (given, name) => {
  const args = coerceArguments(name, given, [oneOf(ARRAY, MAP), ANY]);
  const [input, key] = [argumentAt(args, 0), argumentAt(args, 1)];
  if (input.type.kind === "map") return call(name, withKey(name, input, key), input.type.value, true);
  return signature([ARRAY, INT], arrayTypeOf(input).element, { nullable: true })(args, name);
};

const fromEntries = sugar([ARRAY], (entries) => {
  const { element, containsNull } = arrayTypeOf(entries);
  const [key, value, extra] = element.kind === "struct" ? element.fields : [];
  if (!key || !value || extra) {
    throw typeMismatch(`map_from_entries needs an array of structs of two fields, but got ${typesOf([entries])}`);
  }
  const type = keyedMap("map_from_entries", key.type, value.type, value.nullable);
  return call("map_from_entries", [entries], type, entries.nullable || containsNull);
});

const mapConcat: Resolver = (given, name) => {
  if (given.length === 0) return call(name, [], mapOf(STRING, STRING, false));
  const { args, type } = unify(name, coerceArguments(name, given, [], { rest: MAP }));
  return call(name, args, type);
};

export const MAPS: FunctionFamily = {
  scalars: {
    map: makeMap,
    ...each(["element_at", "try_element_at"], elementAt),
    map_keys: signature([MAP_OR_NULL], ([map]) => arrayOf(mapTypeOf(map).key)),
    map_values: signature([MAP_OR_NULL], ([map]) => arrayOf(mapTypeOf(map).value)),
    map_entries: signature([MAP_OR_NULL], ([map]) => arrayOf(entryTypeOf(mapTypeOf(map)), false)),
    map_contains_key: sugar([MAP, ANY], (map, key) =>
      call("map_contains_key", withKey("map_contains_key", map, key), BOOLEAN, true),
    ),
    map_from_arrays: signature([ARRAY_OR_NULL, ARRAY_OR_NULL], ([keys, values]) => {
      const { element, containsNull } = arrayTypeOf(values);
      return keyedMap("map_from_arrays", arrayTypeOf(keys).element, element, containsNull);
    }),
    map_from_entries: fromEntries,
    map_concat: mapConcat,
    str_to_map: withDefaults([STRING, STRING, STRING], [",", ":"].map(stringLiteral), mapOf(STRING, STRING)),
  },
  overloads: {
    // Unlike element_at, a subscript casts the key that is sought to the type of the map's keys.
    "[]": ([map, key]) => {
      if (map?.type.kind !== "map" || !key) return undefined;
      return elementAt([map, coerce(key, map.type.key) ?? key], "element_at");
    },
  },
};
