import { malformed } from "../../core/errors.js";
import type { Expression } from "../../plan/expression.js";
import { resolveCall } from "../../plan/functions/resolve.js";
import { distinctExpressions, fingerprint } from "../../plan/optimizer/fingerprint.js";
import { requireOrderable } from "../../plan/typing/coercion.js";
import type { ExpressionSyntax } from "../syntax/expression.js";
import { located } from "../syntax/position.js";
import type { GroupingSyntax, SelectSyntax } from "../syntax/query.js";
import { bindExpression } from "./expressions.js";
import { inTurn, type Scope } from "./scope.js";
import { atOrdinal, type Item } from "./select-items.js";
import { expandStars } from "./stars.js";
import { forbidAggregates, traitsOf } from "./traits.js";

const MAX_SETS = 4096;
const MAX_KEYS_IN_SETS = 63;

export interface Grouping {
  readonly keys: readonly Expression[];
  /** Each lists places in `keys`. Absent for a plain GROUP BY. */
  readonly sets?: readonly (readonly number[])[];
}

type Sets = Expression[][];

export async function bindGrouping(
  groupBy: SelectSyntax["groupBy"],
  items: readonly Item[],
  around: Scope,
): Promise<Grouping> {
  if (!groupBy) return { keys: [] };
  const candidates = items.filter(({ generated }) => !generated).map((item) => ({ ...item, value: item.expression }));
  if (groupBy === "all") {
    return { keys: distinctExpressions(candidates.filter(isInferredKey).map(({ value, at }) => asKey(value, at))) };
  }
  const scope = { ...around, namespaces: [...around.namespaces, { columns: candidates }] };
  const written: Expression[] = [];
  const bindKeys = (list: readonly ExpressionSyntax[]): Promise<Expression[]> =>
    inTurn(expandStars(list, scope), async (syntax) => {
      const item = atOrdinal(syntax, items, "GROUP BY");
      if (item?.generated) {
        throw malformed("UNSUPPORTED_GENERATOR", "GROUP BY cannot use a generator: put it in a subquery");
      }
      const key = asKey(item?.expression ?? (await bindExpression(syntax, scope)), syntax.at);
      written.push(key);
      return key;
    });
  const sets = await combinations(groupBy, bindKeys);
  const keys = distinctExpressions(written);
  if (!hasGroupingSets(groupBy)) return { keys };
  if (keys.length > MAX_KEYS_IN_SETS) {
    throw malformed("GROUPING_SIZE_LIMIT_EXCEEDED", `Grouping sets take at most ${MAX_KEYS_IN_SETS} keys`);
  }
  const places = new Map(keys.map((key, index) => [fingerprint(key), index]));
  return { keys, sets: sets.map((set) => distinctExpressions(set).map((key) => places.get(fingerprint(key)) ?? 0)) };
}

export function hasGroupingSets(groupBy: SelectSyntax["groupBy"] = []): boolean {
  return groupBy !== "all" && groupBy.some((entry) => "groups" in entry || "sets" in entry);
}

function isInferredKey({ expression }: Item): boolean {
  const { aggregate, window } = traitsOf(expression);
  return !aggregate && !window;
}

/** Two maps are one group when they have the same entries, in whatever order. */
export function comparableForm(key: Expression): Expression {
  if (key.type.kind !== "map") return key;
  requireOrderable("GROUP BY", key.type.value);
  return resolveCall("sort_array", [resolveCall("map_entries", [key])]);
}

function asKey(key: Expression, at: ExpressionSyntax["at"]): Expression {
  located(at, () => {
    forbidAggregates(key, "GROUP BY");
    requireOrderable("GROUP BY", comparableForm(key).type);
  });
  return key;
}

type BindKeys = (list: readonly ExpressionSyntax[]) => Promise<Expression[]>;

async function combinations(entries: readonly GroupingSyntax[], bindKeys: BindKeys): Promise<Sets> {
  return product(await inTurn(entries, (entry) => setsOf(entry, bindKeys)));
}

function product(choices: readonly Sets[]): Sets {
  return choices.reduce<Sets>(
    (sets, options) => {
      if (sets.length * options.length > MAX_SETS) {
        throw malformed("GROUPING_SIZE_LIMIT_EXCEEDED", `GROUP BY makes more than ${MAX_SETS} grouping sets`);
      }
      return sets.flatMap((set) => options.map((option) => [...set, ...option]));
    },
    [[]],
  );
}

async function setsOf(entry: GroupingSyntax, bindKeys: BindKeys): Promise<Sets> {
  if ("sets" in entry) {
    await bindKeys(entry.keys ?? []);
    return (await inTurn(entry.sets, (set) => combinations(set, bindKeys))).flat();
  }
  if (!("groups" in entry)) return [await bindKeys([entry])];
  const groups = await inTurn(entry.groups, bindKeys);
  if (entry.kind === "cube") return product(groups.map((group) => [group, []]));
  return [...groups, []].map((_, dropped) => groups.slice(0, groups.length - dropped).flat());
}
