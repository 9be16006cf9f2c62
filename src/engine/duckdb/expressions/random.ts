import { BIGINT, type DataType, DOUBLE } from "../../../core/types.js";
import type { Value } from "../../../core/values.js";
import type { Expression } from "../../../plan/expression.js";
import { murmur3 } from "./hash-algorithms.js";
import { type CallSite, literalArgument, type Renderer, type Renderers } from "./renderer.js";
import { once } from "./share.js";

/** Spark's xorshift generator, as its first partition seeds it. */
function uniformNumbers(seed: bigint): () => number {
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64BE(seed);
  const low = murmur3(bytes, 0x3c074a61);
  let state = (BigInt(murmur3(bytes, low) >>> 0) << 32n) | BigInt(low >>> 0);
  const bits = (count: number): number => {
    state ^= BigInt.asUintN(64, state << 21n);
    state ^= state >> 35n;
    state ^= BigInt.asUintN(64, state << 4n);
    return Number(BigInt.asUintN(count, state));
  };
  return () => (bits(26) * 2 ** 27 + bits(27)) / 2 ** 53;
}

/** Marsaglia's polar method, which Java uses. */
function* normalNumbers(uniform: () => number): Generator<number, never> {
  for (;;) {
    const point = [2 * uniform() - 1, 2 * uniform() - 1];
    const square = point.reduce((sum, side) => sum + side * side, 0);
    if (square > 0 && square < 1) yield* point.map((side) => side * Math.sqrt((-2 * Math.log(square)) / square));
  }
}

/** Whether the call hands out the values of a sequence, so that rows must reach it in their order. */
export function isSequence(node: Expression): boolean {
  if (node.kind !== "call") return false;
  return node.name === "monotonically_increasing_id" || (["rand", "randn"].includes(node.name) && node.args.length > 0);
}

/** Each row takes the next value, in the order in which the engine reaches the rows. */
const sequence = (call: CallSite, result: DataType, next: () => Value): string =>
  call.host({ name: call.name, parameters: [BIGINT], result, compute: next }, "0");

function random(unseeded: string, shape: (uniform: () => number) => () => number): Renderer {
  return (call) => {
    const seed = literalArgument(call, 0) as number | bigint | null | undefined;
    return seed === undefined ? once(unseeded) : sequence(call, DOUBLE, shape(uniformNumbers(BigInt(seed ?? 0))));
  };
}

export const RANDOM: Renderers = {
  rand: random("random()", (uniform) => uniform),
  randn: random("(sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random()))", (uniform) => {
    const numbers = normalNumbers(uniform);
    return () => numbers.next().value;
  }),
  uuid: () => once("CAST(uuid() AS VARCHAR)"),
  monotonically_increasing_id(call) {
    let next = 0n;
    return sequence(call, BIGINT, () => next++);
  },
};
