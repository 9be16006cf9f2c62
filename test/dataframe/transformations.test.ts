import { describe, expect, test } from "vitest";
import { col, expr, functions as F, lit } from "../../src/index.js";
import { openTestLake } from "../support/lake.js";
import { codeOf, sorted, tuples, typesOf, useLibrary, valuesOf } from "./support.js";

const t = useLibrary();
const ids = (frame) => valuesOf(frame.orderBy("id").select("id"));

describe("columns", () => {
  test("by name, by DataFrame, by col and as SQL", async () => {
    const loans = t.loans();
    for (const condition of ["days > 14", loans.col("days").gt(14), col("DAYS").gt(14), expr("days > 14")]) {
      expect(await ids(loans.where(condition))).toEqual([3, 4]);
    }
    const march = col("lent").lt("2026-04-01").and(col("branch").isin("north", "south")).and(col("fine").isNotNull());
    expect(await ids(loans.filter(march))).toEqual([1, 3]);
    expect(await ids(loans.filter(col("id").isin([])))).toEqual([]);
  });

  test("made-up names and types are Spark's", async () => {
    const frame = t
      .loans()
      .select(
        col("days").cast("long"),
        col("days").plus(col("fine")),
        col("days").divide(2),
        col("id").neq(1),
        col("id").between(1, 2),
        lit(2 ** 40),
        lit(null),
        F.log("fine"),
      );
    expect(await typesOf(frame)).toBe(
      "days bigint, (days + fine) double, (days / 2) double, (NOT (id = 1)) boolean, " +
        "((id >= 1) AND (id <= 2)) boolean, 1099511627776 bigint, NULL void, ln(fine) double",
    );
  });

  test("adding, replacing, renaming and dropping", async () => {
    const term = F.when(col("days").lt(7), "short").when(col("days").lt(20), "usual").otherwise("long");
    const frame = t
      .loans()
      .withColumn("term", term)
      .withColumns({ DAYS: col("days").multiply(2), before: col("days") })
      .withColumnRenamed("member", "who.is")
      .withColumnsRenamed({ absent: "x", fine: "fee" })
      .drop("branch", "absent", col("lent"));
    expect(await frame.orderBy("id").first()).toEqual({
      id: 1,
      "who.is": "ada",
      DAYS: 28,
      fee: 2.5,
      term: "usual",
      before: 14,
    });
    expect(await frame.select("`who.is`").toDF("who").distinct().count()).toBe(3);
    expect(await frame.drop("who.is").columns()).not.toContain("who.is");
  });

  test("a filter or a sort may use a column that was not selected", async () => {
    expect(await valuesOf(t.loans().select("id").where("days > 3").orderBy(F.desc("days"), "id"))).toEqual([
      3, 4, 1, 2,
    ]);
  });

  test("an order lasts through later steps, and a number in it is a constant", async () => {
    const frame = t.loans().orderBy(lit(4), col("fine").desc_nulls_first()).withColumn("x", lit(1)).where("id <> 5");
    expect(await valuesOf(frame.select("id"))).toEqual([2, 3, 1, 4]);
    expect(await valuesOf(frame.offset(1).limit(2))).toEqual([3, 1]);
  });

  test("steps and conditions built in a loop", async () => {
    let frame = t.lake.range(2);
    let condition = lit(false);
    for (let at = 0; at < 100; at++) frame = frame.withColumn("id", col("id").plus(1));
    for (let at = 0; at < 500; at++) condition = condition.or(col("id").eq(1 + at));
    expect(await valuesOf(frame)).toEqual([100, 101]);
    expect(await valuesOf(t.lake.range(2).where(condition))).toEqual([1]);
  });
});

describe("NULL", () => {
  test("logic has three values", async () => {
    const high = col("fine").gt(2);
    expect(await ids(t.loans().where(high.not()))).toEqual([4, 5]);
    expect(await ids(t.loans().where(high.or(col("id").eq(2))))).toEqual([1, 2, 3]);
    expect(await ids(t.loans().where(col("fine").eq(null)))).toEqual([]);
    expect(await ids(t.loans().where(col("fine").eqNullSafe(null)))).toEqual([2]);
    const counts = (await t.loans().columns()).map((name) => F.count(F.when(col(name).isNull(), 1)).alias(name));
    expect(await tuples(t.loans().select(counts))).toEqual([[0, 0, 1, 0, 1, 0]]);
  });

  const gaps = () =>
    t.frame(
      [
        [1, Number.NaN, null, null],
        [null, 2, "a", true],
        [null, null, null, null],
      ],
      "n int, x double, s string, b boolean",
    );

  test("fillna fills the columns that suit the value", async () => {
    expect(await tuples(gaps().fillna(7.5))).toEqual([
      [1, 7.5, null, null],
      [7, 2, "a", true],
      [7, 7.5, null, null],
    ]);
    expect((await tuples(gaps().na.fill("?").fillna(false).fillna(0, ["x", "s"])))[2]).toEqual([null, 0, "?", false]);
    expect((await tuples(gaps().fillna({ N: 4, s: 5 })))[2]).toEqual([4, null, "5", null]);
    expect(await codeOf(() => gaps().fillna({ absent: 1 }).collect())).toBe("UNRESOLVED_COLUMN");
  });

  test("dropna and replace", async () => {
    const left = [gaps().dropna(), gaps().dropna("all"), gaps().na.drop({ thresh: 2 }), gaps().dropna({ subset: "x" })];
    expect(await Promise.all(left.map((frame) => frame.count()))).toEqual([0, 2, 1, 1]);
    expect((await tuples(gaps().replace([1, 2], [2, null]).na.replace("a", "b", "s"))).slice(0, 2)).toEqual([
      [2, Number.NaN, null, null],
      [null, null, "b", true],
    ]);
  });
});

describe("joins", () => {
  test.each([
    ["inner", 4, 7],
    ["left", 5, 7],
    ["right_outer", 5, 7],
    ["outer", 6, 7],
    ["left_semi", 4, 6],
    ["leftanti", 1, 6],
  ])("%s on a name", async (how, rows, width) => {
    const joined = t.loans().join(F.broadcast(t.members()), "member", how);
    const found = await joined.collect();
    expect([found.length, Object.keys(found[0]).length, Object.keys(found[0])[0]]).toEqual([rows, width, "member"]);
    expect(found.every(({ member }) => member !== null)).toBe(true);
  });

  test("on conditions, with each side's column told apart", async () => {
    const [loans, members] = [t.loans(), t.members()];
    const joined = loans.join(
      members,
      [loans.col("member").eq(members.col("member")), col("age").gt(col("days").multiply(3))],
      "right",
    );
    expect(await sorted(joined.select(members.col("member"), "id"))).toEqual([
      ["ada", 2],
      ["bo", null],
      ["di", null],
    ]);
    expect(await joined.drop(loans.col("member")).columns()).toEqual([
      "id",
      "branch",
      "days",
      "fine",
      "lent",
      "member",
      "age",
    ]);
    expect(await joined.select(members.col("*")).columns()).toEqual(["member", "age"]);
    expect(await codeOf(() => joined.select("member").collect())).toBe("AMBIGUOUS_REFERENCE");
    expect(await loans.crossJoin(members).count()).toBe(15);
  });

  test("a DataFrame with itself needs aliases", async () => {
    const loans = t.loans();
    const pairs = loans
      .alias("a")
      .join(loans.alias("b"), ["member", "days"])
      .where(col("a.id").lt(col("b.id")));
    expect(await tuples(pairs.select("a.id", col("b.id").alias("later")))).toEqual([[3, 4]]);
    expect(await codeOf(() => loans.join(loans, loans.col("id").eq(loans.col("days"))).count())).toBe(
      "AMBIGUOUS_REFERENCE",
    );
  });

  test("after a join on a name, each side's key can still be reached", async () => {
    const lone = t.members().alias("m").join(t.loans().alias("l"), "member", "left").where(col("l.member").isNull());
    expect(await lone.select("m.*").collect()).toEqual([{ member: "di", age: 19 }]);
  });

  test("a DataFrame of another lake is refused", async () => {
    const other = await openTestLake();
    expect(await codeOf(() => t.loans().join(other.range(1)))).toBe("INVALID_SOURCE");
    expect(await codeOf(() => other.table("t").append(t.loans()))).toBe("INVALID_SOURCE");
    await other.close();
  });
});

describe("rows", () => {
  test("set operations", async () => {
    const [a, b] = [t.frame([[1], [1], [1], [2]], ["n"]), t.frame([[1], [1], [3]], ["m"])];
    const results = [a.union(b), a.intersect(b), a.intersectAll(b), a.subtract(b), a.exceptAll(b)];
    expect((await Promise.all(results.map(sorted))).map((rows) => rows.join(""))).toEqual([
      "1111123",
      "1",
      "11",
      "2",
      "12",
    ]);
  });

  test("unionByName", async () => {
    const [a, b] = [t.frame([{ x: 1, y: "a" }]), t.frame([{ z: true, Y: "b", x: 2.5 }])];
    expect(await sorted(a.unionByName(b, { allowMissingColumns: true }))).toEqual([
      [1, "a", null],
      [2.5, "b", true],
    ]);
    expect(await codeOf(() => a.unionByName(b).count())).toBe("UNRESOLVED_COLUMN");
  });

  test("dropDuplicates keeps the first row of a key, NULL being one", async () => {
    expect(await ids(t.loans().orderBy(F.desc("id")).dropDuplicates(["branch"]))).toEqual([3, 4, 5]);
    expect(await ids(t.loans().dropDuplicates("member", "days"))).toEqual([1, 2, 3, 5]);
    const joined = t.loans().join(t.members().alias("m"), "member", "left");
    expect(await joined.dropDuplicates("m.member").count()).toBe(3);
    expect(await t.loans().select("days").dropDuplicates().count()).toBe(4);
    expect(await codeOf(() => t.loans().dropDuplicates("absent").count())).toBe("UNRESOLVED_COLUMN");
  });

  test("a sort decides for dropDuplicates even when several threads could read it", async () => {
    const keyed = t.lake.range(130_000).withColumn("key", F.div("id", 5000));
    const lastOfEach = keyed.orderBy(F.desc("id")).dropDuplicates("key");
    expect(await lastOfEach.where("id % 5000 = 4999").count()).toBe(26);
  });

  test("a sample is the same in each action", async () => {
    const sample = t.lake.range(1000).sample(0.3);
    const first = await valuesOf(sample);
    expect(await valuesOf(sample)).toEqual(first);
    expect(Math.abs((await t.lake.range(1000).sample({ fraction: 0.3, seed: 7 }).count()) - 300)).toBeLessThan(60);
  });

  test("repartition, coalesce, hint and transform leave the rows alone", async () => {
    const same = t.loans().repartition(8, "branch").repartition("id").coalesce(1).hint("merge");
    expect(await ids(same.transform((frame, least) => frame.where(col("id").geq(least)), 4))).toEqual([4, 5]);
    expect(await codeOf(() => t.loans().repartition(2, "absent").count())).toBe("UNRESOLVED_COLUMN");
  });
});

test.each([
  ["an operator of JavaScript", () => col("id") > 1],
  ["=== in a filter", () => t.loans().where(col("id") === 1)],
  ["a bare value as a new column", () => t.loans().withColumn("a", 1)],
  ["undefined as a value", () => col("id").eq(undefined)],
  ["a sort order as a value", () => t.loans().select(col("id").desc())],
  ["otherwise without when", () => col("id").otherwise(1)],
  ["an unknown kind of join", () => t.loans().join(t.members(), "member", "sideways")],
  ["a join on nothing", () => t.loans().join(t.members(), [])],
  ["a negative limit", () => t.loans().limit(-1)],
  ["a misspelt option", () => t.loans().dropna({ subsets: ["id"] })],
  ["a Map in place of an object", () => t.loans().fillna(new Map([["fine", 0]]))],
  ["a seed that is text", () => t.loans().sample(0.5, "1.0")],
  ["an invalid Date as an option", () => t.lake.read.option("timestampAsOf", new Date(Number.NaN))],
  ["a lambda that gives no Column", () => F.transform("a", () => undefined)],
])("%s is refused at once", (_, mistake) => {
  expect(mistake).toThrow(expect.objectContaining({ code: "INVALID_ARGUMENT" }));
});
