import fc from "fast-check";
import { expect, it } from "vitest";
import { KeyIndex } from "../../src/log/key-index.js";
import { VersionedMap } from "../../src/log/versioned-map.js";

it("gives views that agree with copies of a plain map, through sweeps", () => {
  const step = fc.tuple(fc.nat(5), fc.option(fc.nat()), fc.constantFrom(1, 1, 1, 700));
  const agrees = (steps) => {
    const [map, model] = [new VersionedMap(), new Map()];
    const views = steps.map(([key, value, times]) => {
      model.delete(`${key}`);
      if (value !== null) model.set(`${key}`, value);
      for (let time = 0; time < times; time++) value === null ? map.delete(`${key}`) : map.set(`${key}`, value);
      return [map.freeze(), new Map(model)];
    });
    for (const [view, copy] of views) {
      expect([view.size, view.values(), view.get("3")]).toEqual([copy.size, [...copy.values()], copy.get("3")]);
    }
  };
  fc.assert(fc.property(fc.array(step, { maxLength: 30, size: "max" }), agrees), { seed: 1, numRuns: 40 });
});

it("indexes keys as a plain map does, though many share a fingerprint", () => {
  const key = fc.string({ unit: fc.constantFrom("a", "b", "c", "d"), maxLength: 10 });
  const [index, model] = [new KeyIndex(), new Map()];
  const expected = [];
  const found = fc.sample(key, { seed: 1, numRuns: 3000 }).map((one, place) => {
    expected.push([model.get(one), model.get(one), place]);
    model.set(one, place);
    return [index.get(one), index.add(one), index.get(one)];
  });
  expect(found).toEqual(expected);
});
