import { expect, test } from "vitest";
import { useSql } from "./support.js";

const sql = useSql();

/** Columns, so that neither the planner nor DuckDB computes the answers beforehand. */
const ROW = `VALUES (0, 7, int(NULL), 2147483647, double('NaN'), -0d, 2.675d, 19.99, 'abc', ' 12 ', '2024-03-01 10:20:30+05:30')
  t(zero, seven, nothing, most, nan, minus, tie, price, word, padded, moment)`;

test.each([
  [
    "nan = nan, nan > double('Inf'), minus = 0, nan IN (1, nan), isnan(nan), isnan(nothing)",
    [true, true, true, true, true, false],
  ],
  [
    "nothing = nothing, nothing <=> nothing, nothing <=> 1, seven IN (1, NULL), seven NOT IN (7, NULL)",
    [null, true, false, null, false],
  ],
  [
    "array(nothing) = array(nothing), array(nothing) < array(zero), (seven, nothing) < (seven, zero)",
    [true, true, true],
  ],
  ["array(minus, nan) <=> array(0d, nan), (nothing, nothing) IS NULL", [true, false]],
  [
    "nothing > 1 AND false, nothing > 1 OR true, nothing > 1 AND seven / 2 > 1, NOT nothing > 1",
    [false, true, null, null],
  ],
  ["zero <> 0 AND seven / zero > 1, zero = 0 OR seven % zero > 1", [false, true]],
  ["if(zero = 0, 1, raise_error('x')), coalesce(seven, int(word)), CASE WHEN zero > 0 THEN most + 1 END", [1, 7, null]],
  [
    "least(nothing, seven, 9), greatest(nan, 1), least(minus, 1), greatest(array(nothing), array(zero))",
    [7, Number.NaN, -0, [0]],
  ],
  ["nullif(seven, 7), nullif(seven, nothing), nanvl(nan, 1), nvl2(nothing, 1, 2)", [null, 7, 1, 2]],
  ["seven / 2, seven div 2, -seven % 3, pmod(-seven, 3), (-most - 1) % -1", [3.5, 3, -1, 2, 0]],
  ["try_add(most, 1), try_divide(seven, zero), nothing / zero", [null, null, null]],
  ["price * price, price / 3, -price / 0.7, price % 7", ["399.6001", "6.663333", "-28.557143", "5.99"]],
  ["cast(price AS decimal(38,18)) / cast(seven AS decimal(38,18))", ["2.855714"]],
  ["shiftleft(1, 31), shiftleft(1L, seven + 64), -seven >>> 28, seven & 5, ~seven", [-2147483648, 128, 15, 5, -8]],
  [
    "round(tie, 2), bround(tie - 0.175, 0), round(price, 1), round(most, -9), ceil(price), floor(-tie)",
    [2.68, 2, "20.0", 2e9, "20", -3],
  ],
  ["sqrt(-seven), ln(zero), pow(seven, 2), log(2, seven + 1), conv(word, 16, 10)", [Number.NaN, null, 49, 3, "2748"]],
  ["int(tie), int(-price), int(padded), boolean(seven), cast(tie AS decimal(3,2))", [2, -19, 12, true, "2.68"]],
  [
    "try_cast(word AS int), try_cast('1.5' AS int), try_cast(most AS smallint), try_cast(price AS decimal(2,1))",
    [null, null, null, null],
  ],
  [
    "timestamp(moment), cast(moment AS timestamp_ntz), date(moment)",
    ["2024-03-01T04:50:30.000000Z", "2024-03-01T10:20:30.000000", "2024-03-01"],
  ],
  [
    "string(seven * 1e7), string(minus), string((seven, array(nothing))), string(map(word, price))",
    ["7.0E7", "-0.0", "{7, [null]}", "{abc -> 19.99}"],
  ],
  ["cast(string(-price) AS decimal(38,1)), cast(array(padded) AS array<int>)", ["-20.0", [12]]],
  [
    "md5(word), hex(word), hex(-seven), crc32(word)",
    ["900150983cd24fb0d6963f7d28e17f72", "616263", "FFFFFFFFFFFFFFF9", 891568578],
  ],
  [
    "hash(word, array(seven), price), xxhash64(word, array(seven), price), hash(minus) = hash(0d)",
    [621636846, 6201371723340990294n, true],
  ],
  [
    "to_char(-price, '9,990.00MI'), to_number('$1,234.5', '$9,999.99'), try_to_number(word, '999')",
    ["   19.99-", "1234.50", null],
  ],
])("%s", async (items, expected) => {
  expect(await sql.row(items, ROW)).toEqual(expected);
});

test.each([
  ["most + 1", "ARITHMETIC_OVERFLOW", "2147483647"],
  ["seven / zero", "DIVIDE_BY_ZERO", "try_divide"],
  ["seven % zero", "REMAINDER_BY_ZERO", "try_mod"],
  ["int(word)", "CAST_INVALID_INPUT", "'abc' is not a valid int"],
  ["tinyint(most)", "CAST_OVERFLOW", "2147483647 does not fit tinyint"],
  ["cast(price AS decimal(2,1))", "NUMERIC_VALUE_OUT_OF_RANGE", "19.99 does not fit decimal(2,1)"],
  ["assert_true(seven < 0, concat(word, ' it\\'s </varve>'))", "USER_RAISED_EXCEPTION", "abc it's </varve>"],
  ["conv(repeat(word, 9), 16, 10)", "ARITHMETIC_OVERFLOW", "64 bits"],
  ["seven = true", "DATATYPE_MISMATCH", "int, boolean"],
  ["map(1, 2) = map(1, 2)", "DATATYPE_MISMATCH", "cannot compare"],
  ["round(tie, seven)", "DATATYPE_MISMATCH", "must be a literal"],
  ["sqrt(1, 2)", "WRONG_NUM_ARGS", "sqrt takes 1 argument, but got 2"],
])("%s fails with %s", async (items, code, words) => {
  await expect(sql.row(items, ROW)).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
});

test("a random value differs for each row, and is computed once however often it is used", async () => {
  const items = "count(DISTINCT a), count(DISTINCT b), count(DISTINCT c), count_if(d = 0)";
  const from =
    "(SELECT uuid() a, rand() b, monotonically_increasing_id() c, nullif(int(rand() * 2), 0) d FROM range(5000))";
  expect(await sql.row(items, from)).toEqual([5000, 5000, 5000, 0]);
});

test("a seed gives Spark's numbers", async () => {
  expect(await sql.rows("SELECT rand(42) FROM range(2)")).toEqual([[0.619189370225301], [0.5096018842446481]]);
});
