import { createInterface } from "node:readline";

/** A peer that answers each line with a line. `closed` resolves once it has gone, and `ended` then says why. */
export function conversation({ requests, answers, closed, ended }) {
  const lines = createInterface({ input: answers })[Symbol.asyncIterator]();
  // A peer that has died is reported by the answer that it does not give.
  requests.on("error", () => {});
  return {
    /** Calls may overlap: answers come in the order of the requests. */
    async exchange(request) {
      requests.write(`${request}\n`);
      const line = await lines.next();
      if (line.done) throw new Error(ended());
      return line.value;
    },
    async close() {
      requests.end();
      await closed;
    },
  };
}

/** A reviver for `JSON.parse`: peers send what JSON cannot hold as tagged objects. */
export function revive(_, value) {
  if (value?.$bytes !== undefined) return new Uint8Array(Buffer.from(value.$bytes, "base64"));
  if (value?.$bigint !== undefined) return BigInt(value.$bigint);
  return value?.$number === undefined ? value : Number(value.$number);
}
