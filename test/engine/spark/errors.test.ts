import { expect, test } from "vitest";
import { translateError } from "../../../src/engine/spark/errors.js";

const INTERNAL = 13;
const translated = (details, code = INTERNAL, files = []) => translateError({ code, details }, "spark:15002", files);

test.each([
  ["no", 16, "SPARK_ACCESS_DENIED"],
  ["No connection established", 14, "SPARK_UNAVAILABLE"],
  ["[INVALID_HANDLE.SESSION_CLOSED] Closed. SQLSTATE: HY000", INTERNAL, "SPARK_UNAVAILABLE"],
  ["[USER_RAISED_EXCEPTION] <varve CHECK_FAILED 61>no</varve> SQLSTATE: P0001", INTERNAL, "CHECK_FAILED"],
  ["[UNSUPPORTED_FEATURE.LATERAL] No. SQLSTATE: 0A000", INTERNAL, "UNSUPPORTED"],
  ["java.lang.OutOfMemoryError: Java heap space", INTERNAL, "OUT_OF_MEMORY"],
  ["Anything else", INTERNAL, "SPARK_FAILED"],
])("%s, with the status %i, is %s", (details, status, code) => {
  expect(translated(details, status).code).toBe(code);
});

test("a fault in the data keeps its code, and loses the advice on Spark's settings", () => {
  const details =
    '[DIVIDE_BY_ZERO] Division by zero. If necessary set "spark.sql.ansi.enabled" to "false". SQLSTATE: 22012';
  expect(translated(details)).toMatchObject({ code: "DIVIDE_BY_ZERO", message: "Division by zero." });
});

test("a missing file is named as the lake knows it, however Spark spells it", () => {
  const files = ["s3://bucket/t/a b", "s3://bucket/t/a b.parquet", "s3://bucket/t/c.parquet"];
  const details = "[FAILED_READ_FILE.FILE_NOT_EXIST] Error in s3a://bucket/t/a%20b.parquet. SQLSTATE: KD001";
  expect(translated(details, INTERNAL, files).message).toContain("s3://bucket/t/a b.parquet");
});
