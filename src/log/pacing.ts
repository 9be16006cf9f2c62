import { setImmediate } from "node:timers/promises";

const SLICE_MS = 8;

/** Gives a function to await inside long work: it lets the event loop turn once the work has run for a while. */
export function pacer(): () => Promise<void> | undefined {
  let since = performance.now();
  return () => {
    if (performance.now() - since < SLICE_MS) return undefined;
    return setImmediate().then(() => {
      since = performance.now();
    });
  };
}

const BATCH = 1024;

/** Hands `items` to `consume` in batches, without holding up the event loop. */
export async function inBatches<T>(items: Iterable<T>, consume: (batch: T[]) => void): Promise<void> {
  const pace = pacer();
  let batch: T[] = [];
  for (const item of items) {
    if (batch.push(item) < BATCH) continue;
    consume(batch);
    batch = [];
    await pace();
  }
  consume(batch);
}

/** The same for the numbers from 0 up to but not including `count`. */
export async function inRanges(count: number, consume: (start: number, end: number) => void): Promise<void> {
  const pace = pacer();
  for (let start = 0; start < count; start += BATCH) {
    consume(start, Math.min(start + BATCH, count));
    await pace();
  }
}

/** Runs tasks one after another, in the order in which they were handed in. */
export class Sequence {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.last.then(task);
    this.last = result.catch(() => undefined);
    return result;
  }

  async idle(): Promise<void> {
    await this.last;
  }
}
