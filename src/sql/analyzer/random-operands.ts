import type { AggregateCall, WindowCall } from "../../plan/expression.js";
import { isRandom } from "../../plan/functions/random.js";
import type { Binding } from "../../plan/relation.js";
import { bind } from "../../plan/relations.js";
import { mapOperands } from "../../plan/traverse.js";

/**
 * The call with each random operand made a column, which is added to `columns` for the caller to compute first.
 * Calls that are written alike are computed once, here and in the engines, yet two of `sum(rand())` must differ.
 */
export function withRandomOperandsIn<Call extends AggregateCall | WindowCall>(columns: Binding[], call: Call): Call {
  return mapOperands(call, (operand) => {
    if (!isRandom(operand)) return operand;
    const column = bind("random", operand);
    columns.push(column);
    return column.attribute;
  }) as Call;
}
