import { expect, test } from "vitest";
import { col, expr, functions as F, lit, Window } from "../../src/index.js";
import { functionNames } from "../../src/plan/functions/resolve.js";
import { ANALYZER_FUNCTIONS } from "../../src/sql/analyzer/session-values.js";
import { tuples, typesOf, useLibrary } from "./support.js";

const t = useLibrary();
const SCHEMA = `s string, n int, d date, a array<int>, nested array<array<string>>, m map<string,int>,
  place struct<room:string,shelf:int>, copies array<struct<code:string,year:int>>, nothing array<int>, json string`;
const ROW = [
  " Tide Tables-12 ",
  3,
  "2026-05-17",
  [4, 1, 9],
  [["x"], ["y", "z"]],
  { s: 1, k: 2 },
  ["east", 6],
  [["c1", 1999]],
  null,
  '{"k":5}',
];
const book = () => t.frame([ROW], SCHEMA);

const CASES = {
  text: [
    [F.lower(F.trim("s")), "tide tables-12"],
    [F.rtrim("s", lit(" 21")), " Tide Tables-"],
    [F.regexp_replace("s", "[^0-9]", "n"), "nnnnnnnnnnnnn12n"],
    [F.regexp_extract("s", "(\\w+)-(\\d+)", 2), "12"],
    [F.split(F.trim("s"), " ").getItem(0), "Tide"],
    [F.concat(lit("n="), "n"), "n=3"],
    [F.concat_ws("s", "n", lit(null), "d"), "3s2026-05-17"],
    [F.format_string("%03d", "n"), "003"],
    [F.lpad(col("n").cast("string"), 3, "s"), "ss3"],
    [F.locate("s", "s"), 12],
    [F.instr("s", "s"), 12],
    [F.contains("s", "s"), true],
    [col("s").contains("n"), false],
    [col("s").like("%Tide%").and(col("s").rlike("\\d")).and(col("s").startswith(" T")), true],
    [col("s").substr(2, 4), "Tide"],
    [F.translate("s", "Ts", "ts"), " tide tables-12 "],
    [F.md5(lit("")), "d41d8cd98f00b204e9800998ecf8427e"],
    [F.get_json_object("json", "$.k"), "5"],
    [F.from_json("json", "k int", { mode: "FAILFAST" }).getField("k"), 5],
    [F.to_json("place"), '{"room":"east","shelf":6}'],
  ],
  "numbers and constants": [
    [F.round(col("n").divide(7), 2), 0.43],
    [F.pow("n", 2), 9],
    [F.log(3, "n"), 1],
    [F.negate("n").minus(-1).mod(5), -2],
    [F.bitwise_not("n").bitwiseAND(7), 4],
    [F.coalesce(lit(null), "n", 8), 3],
    [F.div("n", 2), 1],
    [F.not(col("n").isin(1, 2)), true],
    [col("s").try_cast("int"), null],
    [lit(2n ** 62n), 2n ** 62n],
    [lit(1e-7), 1e-7],
    [lit(Number.NaN).isNaN(), true],
    [lit("it's \\ `odd`\n"), "it's \\ `odd`\n"],
    [lit(new Date(1500)), "1970-01-01T00:00:01.500000Z"],
    [F.hex(lit(Uint8Array.of(1, 255))), "01FF"],
    [expr("n + 1 -- one more").multiply(2), 8],
  ],
  dates: [
    [F.array(F.year("d"), F.quarter("d"), F.month("d")), [2026, 2, 5]],
    [F.date_format("d", "d"), "17"],
    [F.to_timestamp(lit("05/2026"), "MM/yyyy"), "2026-05-01T00:00:00.000000Z"],
    [F.date_add("d", "n"), "2026-05-20"],
    [F.trunc("d", "month"), "2026-05-01"],
    [F.date_trunc("year", "d"), "2026-01-01T00:00:00.000000Z"],
    [F.extract("doy", "d"), 137],
    [F.timestamp_add("hour", "n", "d"), "2026-05-17T03:00:00.000000Z"],
    [F.datediff(F.current_date(), F.to_date(F.current_timestamp())), 0],
  ],
  collections: [
    [F.array(F.size("a"), F.element_at("a", 1), F.element_at("m", "s"), col("m").getItem("k")), [3, 4, 1, 2]],
    [F.array_contains(F.flatten("nested"), "s"), false],
    [F.sort_array("a", false), [9, 4, 1]],
    [F.array_except(F.array_union("a", lit([1, 2])), F.slice("a", 1, 2)), [9, 2]],
    [F.array_distinct(F.concat(F.array_remove("a", 4), F.array_intersect("a", "a"))), [1, 9, 4]],
    [F.map_keys(F.create_map(lit("n"), "n")), ["n"]],
    [F.map_values("m"), [1, 2]],
    [F.struct("n", col("place.room"), col("place").getField("shelf")), { n: 3, room: "east", shelf: 6 }],
  ],
  lambdas: [
    [F.transform("a", (x) => x.multiply(col("n"))), [12, 3, 27]],
    [F.transform("a", (x, index) => x.plus(index)), [4, 2, 11]],
    [F.transform("a", (x) => F.size(F.filter("a", (y) => y.lt(x)))), [1, 0, 2]],
    [
      F.array(
        F.exists("a", (x) => x.gt(8)),
        F.forall("a", (x) => x.gt(1)),
      ),
      [true, false],
    ],
    [F.aggregate("a", lit(0), (total, x) => total.plus(x)), 14],
    [
      F.aggregate(
        "a",
        F.struct(lit(0).alias("total"), lit(1).alias("count")),
        (soFar, x) =>
          F.struct(soFar.getField("total").plus(x).alias("total"), soFar.getField("count").plus(1).alias("count")),
        (all) => all.getField("total").divide(all.getField("count")),
      ),
      3.5,
    ],
    [F.zip_with("a", lit([1, 1]), (x, y) => x.minus(y)), [3, 0, null]],
    [F.map_filter("m", (_, value) => value.gt(1)), { k: 2 }],
    [F.array_sort("a", (x, y) => y.minus(x)), [9, 4, 1]],
  ],
  "aggregates over a window": [
    [F.first("n", true).over(Window.partitionBy("s")), 3],
    [F.nth_value("n", 1, true).over(Window.orderBy(F.desc("d")).rowsBetween(-2, 1)), 3],
    [F.percentile_approx("n", [0.5, 0.9]).over(Window), [3, 3]],
    [expr("sum(n) FILTER (WHERE n > 3)").over(Window), null],
    [F.percentile_cont("n", 0.5).over(Window), 3],
  ],
};

test.each(Object.entries(CASES))("%s: each Column and its SQL text give the value", async (_, cases) => {
  const columns = cases.map(([column], at) => column.alias(`c${at}`));
  const [direct, parsed] = [book().select(columns), book().selectExpr(columns.map(({ text }) => text))];
  const expected = [cases.map(([, value]) => value)];
  expect(await tuples(direct)).toEqual(expected);
  expect(await tuples(parsed)).toEqual(expected);
  expect(await typesOf(parsed)).toBe(await typesOf(direct));
});

test("the text of a column that is named like a keyword parses back", async () => {
  const names = ["values", "Table", "with", "where", "on", "union", "select", "case", "null", "order", "date"];
  const frame = t.frame([names.map((_, at) => at)], names);
  const doubled = frame.selectExpr(names.map((name) => col(name).plus(col(name)).text));
  expect(await tuples(doubled)).toEqual([names.map((_, at) => 2 * at)]);
});

test("structs are reached by dots and stars", async () => {
  expect(await book().select("place.room", col("place").getField("shelf")).first()).toEqual({
    room: "east",
    "place.shelf": 6,
  });
  expect(await book().select("n", "place.*").columns()).toEqual(["n", "room", "shelf"]);
});

test("generators", async () => {
  expect(await tuples(book().withColumn("x", F.explode("a")).select("n", "x"))).toEqual([
    [3, 4],
    [3, 1],
    [3, 9],
  ]);
  expect(await book().select(F.explode("nothing")).count()).toBe(0);
  expect(await book().select(F.explode_outer("nothing")).collect()).toEqual([{ col: null }]);
  expect(await book().select(F.posexplode_outer("nothing")).collect()).toEqual([{ pos: null, col: null }]);
  expect(await book().select(F.posexplode("a").alias("at", "x")).tail(1)).toEqual([{ at: 2, x: 9 }]);
  expect(await book().select(F.explode("m").alias("key", "count")).first()).toEqual({ key: "s", count: 1 });
  expect(await book().select("n", F.inline("copies")).collect()).toEqual([{ n: 3, code: "c1", year: 1999 }]);
});

test("every function of SQL is there", () => {
  const ofSql = new Set([...functionNames(), ...ANALYZER_FUNCTIONS]);
  const methodsOfColumn = ["and", "or", "in", "between"];
  expect([...ofSql].filter((name) => /^\w+$/.test(name) && !(name in F) && !methodsOfColumn.includes(name))).toEqual(
    [],
  );
});
