// Whatever is added here is a promise to every later release.
import { expect, test } from "vitest";
import * as varve from "../../src/index.js";
import { useLake } from "../support/lake.js";

const held = useLake();

const membersOf = (object) =>
  [...Object.keys(object), ...Object.getOwnPropertyNames(Object.getPrototypeOf(object))]
    .filter((name) => name !== "constructor")
    .sort()
    .join(" ");

test("the package, a lake and a table have these members and no others", () => {
  expect(Object.keys(varve).sort().join(" ")).toBe("VarveError Window batchUdf col expr functions lit openLake udf");
  // `session` and `mergeWith` serve the server, jobs and the command line, and are left out of the declarations.
  expect(membersOf(held.lake.newSession())).toBe(
    "catalog close conf convert createDataFrame createTable location newSession range read session sql table tables udf",
  );
  expect(membersOf(held.lake.table("t"))).toBe(
    "alter append asOf changes checkpoint cleanUpLog delete describe drop exists history merge mergeWith name optimize " +
      "overwrite restore rows scd2 toDF update upsert vacuum validate versions",
  );
});
