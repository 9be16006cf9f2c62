import { describe, expect, test } from "vitest";
import { col, expr, functions as F, lit, Window } from "../../src/index.js";
import { codeOf, sorted, tuples, typesOf, useLibrary } from "./support.js";

const t = useLibrary();

describe("grouping", () => {
  test("aggregates, with NULL as a group", async () => {
    const frame = t
      .loans()
      .groupBy("branch")
      .agg(
        F.count("*"),
        F.sum("days"),
        F.mean("fine"),
        F.countDistinct("member"),
        F.max("lent"),
        F.sort_array(F.collect_list("id")).alias("ids"),
        expr("percentile_approx(days, 0.5) AS middle"),
      );
    expect(await typesOf(frame)).toBe(
      "branch string, count(1) bigint, sum(days) bigint, avg(fine) double, count(DISTINCT member) bigint, max(lent) date, ids array<int>, middle int",
    );
    expect((await tuples(frame.orderBy("branch"))).slice(0, 2)).toEqual([
      [null, 1, 3, 1, 1, "2026-03-09", [5], 3],
      ["north", 3, 42, 1.5, 2, "2026-04-20", [1, 2, 4], 14],
    ]);
  });

  test("short forms", async () => {
    const groups = t.loans().groupBy(F.month("lent").alias("month"), lit(9));
    expect(await sorted(groups.count().toDF("month", "nine", "count"))).toEqual([
      [3, 9, 4],
      [4, 9, 1],
    ]);
    expect(await groups.max().columns()).toEqual(["month", "9", "max(id)", "max(days)", "max(fine)"]);
    expect(await t.loans().agg({ days: "mean", "*": "count" }).first()).toEqual({ "avg(days)": 13.2, "count(1)": 5 });
    expect(await codeOf(() => groups.sum("member").count())).toBe("DATATYPE_MISMATCH");
  });

  test("a filter and a sort after agg may use aggregates", async () => {
    const totals = t.loans().groupBy("member").agg(F.sum("days"));
    expect(await tuples(totals.where("sum(days) > 5").orderBy(F.max("id").desc()))).toEqual([
      ["bo", 42],
      ["ada", 21],
    ]);
  });

  test("an aggregate may stand anywhere in such a filter, and in a second one", async () => {
    const totals = t.loans().groupBy("member").agg(F.sum("days"));
    const filtered = [
      totals.where(F.when(F.sum("days").gt(40), true)),
      totals.where(lit(4).isin(F.max("id"))),
      totals.where("sum(days) > 5").where("min(id) > 1"),
    ];
    for (const frame of filtered) expect(await tuples(frame)).toEqual([["bo", 42]]);
  });

  test("rollup, cube and grouping sets", async () => {
    const loans = t.loans().where("id > 2");
    const levels = [
      F.sum("days").alias("days"),
      F.grouping("branch"),
      F.grouping_id("member", "branch").alias("level"),
    ];
    const totals = (groups) => sorted(groups.agg(levels).where(col("level").gt(0)));
    const byMember = [
      ["bo", null, 42, 1, 1],
      ["cy", null, 3, 1, 1],
    ];
    expect(await totals(loans.rollup("member", "branch"))).toEqual([[null, null, 45, 1, 3], ...byMember]);
    expect(await totals(loans.cube("member", "branch"))).toHaveLength(6);
    expect(await totals(loans.groupingSets([["member", "branch"], ["member"]], "member", "branch"))).toEqual(byMember);
  });

  test("pivot finds its values, or is given them", async () => {
    const groups = t.loans().groupBy("member");
    const found = groups.pivot("branch").sum("days");
    expect(await found.columns()).toEqual(["member", "null", "north", "south"]);
    expect(await sorted(found.fillna(0))).toEqual([
      ["ada", 0, 21, 0],
      ["bo", 0, 21, 21],
      ["cy", 3, 0, 0],
    ]);
    const two = groups.pivot("days", [21, 7]).agg(F.first("id").alias("one"), F.count("id").alias("all"));
    expect(await two.where("member = 'ada'").first()).toEqual({
      member: "ada",
      "21_one": null,
      "21_all": null,
      "7_one": 2,
      "7_all": 1,
    });
    const tooMany = t.lake.range(10_001).groupBy().pivot("id").count();
    expect(await codeOf(() => tooMany.columns())).toBe("TOO_MANY_PIVOT_VALUES");
  });

  test("unpivot and stack", async () => {
    const wide = t.loans().where("id = 2").select("id", "days", "fine");
    const tall = [
      [2, "days", 7],
      [2, "fine", null],
    ];
    expect(await sorted(wide.unpivot(["id"], ["days", "fine"], "what", "amount"))).toEqual(tall);
    expect(await sorted(wide.unpivot("id", null, "what", "amount"))).toEqual(tall);
    expect(
      await sorted(wide.selectExpr("id", "stack(2, 'days', double(days), 'fine', fine) as (what, amount)")),
    ).toEqual(tall);
  });

  test("describe and summary", async () => {
    const frame = t.frame(
      [
        [2, "b", true],
        [4, "a", false],
        [6, null, null],
      ],
      "n int, s string, b boolean",
    );
    expect(await tuples(frame.describe())).toEqual([
      ["count", "3", "2"],
      ["mean", "4.0", null],
      ["stddev", "2.0", null],
      ["min", "2", "a"],
      ["max", "6", "b"],
    ]);
    expect(await frame.summary("50%").collect()).toEqual([{ summary: "50%", n: "4", s: null }]);
    expect(await frame.describe("b").count()).toBe(5);
  });
});

describe("windows", () => {
  const inOrder = async (...columns) => {
    const frame = t.loans().select("id", ...columns.map((column, at) => column.alias(`c${at}`)));
    const rows = await tuples(frame.orderBy("id"));
    return columns.map((_, at) => rows.map((row) => row[at + 1]));
  };

  test("ranking", async () => {
    const longest = Window.orderBy(F.desc("days"));
    const ranks = [F.rank(), F.dense_rank(), F.percent_rank(), F.cume_dist()].map((each) => each.over(longest));
    expect(
      await inOrder(...ranks, F.row_number().over(Window.partitionBy("member").orderBy(col("lent").desc()))),
    ).toEqual([
      [3, 4, 1, 1, 5],
      [2, 3, 1, 1, 4],
      [0.5, 0.75, 0, 0, 1],
      [0.6, 0.8, 0.4, 0.4, 1],
      [2, 1, 2, 1, 1],
    ]);
  });

  test("offsets", async () => {
    const own = Window.partitionBy("member").orderBy("lent");
    expect(await inOrder(F.datediff("lent", F.lag("lent").over(own)), F.lead("member", 1, "none").over(own))).toEqual([
      [null, 4, null, 49, null],
      ["ada", "none", "bo", "none", "none"],
    ]);
  });

  test("frames", async () => {
    const byId = Window.orderBy("id");
    const week = Window.orderBy(col("lent").cast("timestamp").cast("long")).rangeBetween(-7 * 86_400, 0);
    const frames = [
      byId,
      byId.rowsBetween(-1, 0),
      byId.rowsBetween(Window.currentRow, Window.unboundedFollowing),
      week,
      Window.partitionBy("member"),
    ];
    expect(await inOrder(...frames.map((frame) => F.sum("days").over(frame)))).toEqual([
      [14, 21, 42, 63, 66],
      [14, 21, 28, 42, 24],
      [66, 52, 45, 24, 3],
      [14, 42, 35, 21, 31],
      [21, 21, 42, 42, 3],
    ]);
  });
});
