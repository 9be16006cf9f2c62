import { describe, expect, it } from "vitest";
import { treatAsLarge, useReader } from "./support.js";

const { read } = useReader();
const OPTIONS = { table: "n int", onBadRow: "skip" };

/** The lines above, the row that is bad for its `n`, and the lines below. */
const INPUTS = {
  "a type": [["v,n", "1,1"], "word,bad", ["2,2"]],
  "a first type": [["v,n"], "word,bad", ["1,1", "2,2", "3,3"]],
  "a decimal mark": [["v,n", "1.250,1"], '"1,5",bad', ["2.5,2"]],
  "a date's order": [["v,n", "03/04/2026,1"], "12/25/2026,bad", ["25/12/2026,2"]],
  "a doubt": [["v,n", "2026-01-05,1"], "03/04/2026,bad", []],
  "a warning": [["v,n", "a,1"], " b ,bad", []],
  "a column": [['{"n":1}'], '{"more":1,"n":"bad"}', ['{"n":2}']],
  "a name's case": [[], '{"V":1,"n":"bad"}', ['{"n":1,"v":1}']],
  "a field": [['{"s":{"a":1},"n":1}'], '{"s":{"b":1,"a":1.5},"n":"bad"}', []],
  "a shape": [[], '{"v":[1],"n":"bad"}', ['{"v":null,"n":1}', '{"n":2}']],
};

describe.each(["small", "large"])("in a %s input, a skipped row", (size) => {
  const readLines = (lines) => read(lines.join("\n"), { ...OPTIONS, format: /^v/.test(lines[0]) ? "csv" : "ndjson" });

  it.each(Object.entries(INPUTS))("does not decide %s", async (_, [above, bad, below]) => {
    const { schema, rows, warnings } = await readLines([...above, ...below]);
    if (size === "large") treatAsLarge(16);
    expect(await readLines([...above, bad, ...below])).toMatchObject({
      schema,
      rows,
      warnings: ["Skipped 1 bad row", ...warnings, expect.stringContaining('"bad"')],
    });
  });

  it("does not make later rows bad", async () => {
    if (size === "large") treatAsLarge(16);
    expect((await readLines(['{"v":[1],"n":"bad"}', '{"v":1,"n":1}'])).rows).toEqual([{ v: 1, n: 1 }]);
  });
});
