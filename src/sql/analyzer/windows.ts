import { malformed } from "../../core/errors.js";
import { foldName } from "../../core/names.js";
import type { AggregateCall, Expression, FrameBound } from "../../plan/expression.js";
import { resolveWindow } from "../../plan/functions/resolve.js";
import { operandsOf } from "../../plan/traverse.js";
import type { FrameBoundSyntax, WindowSyntax } from "../syntax/expression.js";
import { sqlError } from "../syntax/position.js";
import type { SelectSyntax } from "../syntax/query.js";
import { windowLabel } from "./column-names.js";
import { constantOf } from "./constants.js";
import { bindAll, bindSortKeys } from "./expressions.js";
import type { Scope } from "./scope.js";
import { forbidWindows } from "./traits.js";

export function namedWindows({ windows = [] }: SelectSyntax): Scope["windows"] {
  const named = new Map<string, WindowSyntax>();
  for (const { name, window } of windows) {
    if (named.has(foldName(name))) {
      throw sqlError("INVALID_SQL_SYNTAX", `The window ${name} is defined twice`, window.at);
    }
    named.set(foldName(name), window);
  }
  return named;
}

export async function bindWindow(call: AggregateCall, over: WindowSyntax, scope: Scope): Promise<Expression> {
  const window = withBases(over, scope.windows);
  const bound = async (edge: FrameBoundSyntax): Promise<FrameBound> =>
    "offset" in edge ? { ...edge, offset: await constantOf(edge.offset, scope.environment, "A frame's offset") } : edge;
  const partitionBy = await bindAll(window.partitionBy, scope);
  const orderBy = await bindSortKeys(window.orderBy, scope);
  const frame = window.frame && {
    unit: window.frame.unit,
    start: await bound(window.frame.start),
    end: await bound(window.frame.end),
  };
  const result = resolveWindow(call, partitionBy, orderBy, frame);
  for (const operand of operandsOf(result)) forbidWindows(operand, "another window function");
  const { analysis } = scope.environment;
  analysis.labels.set(over, windowLabel(window, call, analysis));
  return result;
}

function withBases(over: WindowSyntax, named: Scope["windows"]): WindowSyntax {
  let window = over;
  for (let steps = 0; window.base !== undefined; steps++) {
    const base = steps < named.size ? named.get(foldName(window.base)) : undefined;
    if (!base) {
      throw malformed("MISSING_WINDOW_SPECIFICATION", `The window ${window.base} is not defined in a WINDOW clause`);
    }
    if (
      window.partitionBy.length > 0 ||
      (window.orderBy.length > 0 && base.orderBy.length > 0) ||
      (window.frame && base.frame)
    ) {
      throw malformed("INVALID_SQL_SYNTAX", `A window may only add an ORDER BY or a frame that ${window.base} lacks`);
    }
    window = { ...base, orderBy: [...base.orderBy, ...window.orderBy], frame: window.frame ?? base.frame };
  }
  return window;
}
