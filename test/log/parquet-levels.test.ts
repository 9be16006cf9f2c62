import fc from "fast-check";
import { ByteWriter } from "hyparquet-writer";
import { writeRleBitPackedHybrid } from "hyparquet-writer/src/encoding.js";
import { expect, it } from "vitest";
import { readLevels } from "../../src/log/parquet/levels.js";

it("reads the levels that were written, as runs or as packed bits", () => {
  const runs = fc.array(fc.tuple(fc.nat(), fc.constantFrom(1, 1, 2, 9, 300)), { minLength: 1 });
  const roundTrips = (maximum, runs) => {
    const levels = runs.flatMap(([level, times]) => new Array(times).fill(level % (maximum + 1)));
    const writer = new ByteWriter();
    const length = writeRleBitPackedHybrid(writer, levels, 32 - Math.clz32(maximum));
    const reader = { view: new DataView(writer.getBuffer()), offset: 0 };
    expect(readLevels(reader, levels.length, maximum, length)).toEqual({
      each: Uint8Array.from(levels),
      highest: Math.max(...levels),
      full: levels.filter((level) => level === maximum).length,
    });
    expect(reader.offset).toBe(length);
  };
  fc.assert(fc.property(fc.integer({ min: 1, max: 40 }), runs, roundTrips), { seed: 1 });
});

it.each([
  ["above the maximum", [16, 3], 2],
  ["longer than declared", [8, 1, 8, 1], 2],
])("refuses levels that are %s", (_, bytes, length) => {
  const reader = { view: new DataView(Uint8Array.from(bytes).buffer), offset: 0 };
  expect(() => readLevels(reader, 8, 2, length)).toThrow("damaged");
});
