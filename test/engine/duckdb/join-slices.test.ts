import { afterAll, afterEach, expect, test, vi } from "vitest";
import { overLimit } from "../../../src/core/errors.js";
import { JoinSlices } from "../../../src/engine/duckdb/scan/join-slices.js";
import { queryAll } from "../../../src/engine/engine.js";
import * as E from "../../../src/plan/expressions.js";
import * as R from "../../../src/plan/relations.js";
import { openTestEngine } from "../../support/engine.js";
import { fieldsOf, positions, scanOf, table, writeRequest } from "../../support/engine-plans.js";

const ROWS = 8192;
/** So little that a side of these tests is worth several slices. */
const MEMORY = 400_000;
const { lake, database, query, withSession, close } = await openTestEngine();
afterEach(() => void vi.restoreAllMocks());
afterAll(close);

async function stored(schema, rowAt) {
  const rows = table(
    schema,
    Array.from({ length: ROWS }, (_, at) => rowAt(at)),
  );
  const [file] = await withSession((session) => session.write(writeRequest(rows, lake)));
  return (changes = {}) => scanOf([{ ...file, ...changes }], fieldsOf(schema));
}

const SCHEMA = "key:int,name:string,same:int";
const rowOf = (key) => [key, key === null ? null : `é${String(key).padStart(6, "0")}😀`, 1];
const evens = await stored(SCHEMA, (at) => rowOf(at % 1000 === 7 ? null : at * 2));
const repeats = await stored(SCHEMA, (at) => rowOf(at % 3000 === 7 ? null : (at >> 1) * 3));
const shuffled = await stored(SCHEMA, (at) => rowOf((at * 5003) % ROWS));

function joined(type, left, right, columns = [0], operator = "=") {
  return R.join(
    type,
    left,
    right,
    E.and(...columns.map((at) => E.compare(left.output[at], operator, right.output[at]))),
  );
}

const sorted = (rows) => rows.map(String).sort();
const rowsOfAll = async (plans) => sorted((await Promise.all(plans.map(query))).flat());

test.each([
  ["inner", [0], "<=>"],
  ["left", [1], "="],
  ["right", [2, 0], "="],
  ["full", [0], "="],
  ["semi", [1], "<=>"],
  ["anti", [0], "="],
])("the slices of a %s join on %j give the rows of the whole", async (type, columns, operator) => {
  const left = R.renamed(evens({ skippedRows: positions([0, 3, 5000]) }));
  const plan = R.renamed(joined(type, left, repeats(), columns, operator));
  const slices = await new JoinSlices(plan, query).planned(MEMORY);
  expect(slices.length).toBeGreaterThan(3);
  expect(await rowsOfAll(slices)).toEqual(sorted(await query(plan)));
});

test("a join stays whole when it is small, or a side would be read again and again", async () => {
  const [ordered, unordered] = [joined("full", evens(), repeats()), joined("full", evens(), shuffled())];
  expect(await new JoinSlices(ordered, query).planned()).toEqual([ordered]);
  expect(await new JoinSlices(unordered, query).planned(MEMORY)).toEqual([unordered]);
});

test("a join is never sliced when that could change its values", async () => {
  const counter = R.bind("number", E.call("monotonically_increasing_id", [], { kind: "bigint" }));
  const random = R.filter(
    repeats(),
    E.compare(E.call("rand", [], { kind: "double" }), "<", E.literal(0.5, { kind: "double" })),
  );
  const [left, right] = [evens(), repeats()];
  const randomKey = E.cast(E.call("rand", [], { kind: "double" }), { kind: "int" });
  for (const plan of [
    R.extend(joined("inner", left, right), [counter]),
    joined("inner", left, random),
    R.join("right", left, right, E.compare(left.output[0], "=", randomKey)),
  ]) {
    const slices = new JoinSlices(plan, query);
    expect([await slices.planned(MEMORY), await slices.finer()]).toEqual([[plan], undefined]);
  }
});

test("a join that runs out of memory is tried again in slices, until they cannot get smaller", async () => {
  const plan = joined("full", evens(), shuffled());
  const run = database.run.bind(database);
  const materialized = async (failures) => {
    let left = failures;
    vi.spyOn(database, "run").mockImplementation((statement, options) =>
      /^(CREATE TABLE|INSERT)/.test(statement.sql) && left-- > 0
        ? Promise.reject(overLimit("OUT_OF_MEMORY", "full"))
        : run(statement, options),
    );
    return withSession(async (session) => queryAll(session, await session.materialize(plan)));
  };
  expect(sorted(await materialized(2))).toEqual(sorted(await query(plan)));
  await expect(materialized(Number.POSITIVE_INFINITY)).rejects.toMatchObject({ code: "OUT_OF_MEMORY" });
});
