import { expect, it } from "vitest";
import { parseStatements } from "../../src/sql/parse.js";
import { STATEMENTS } from "./support/statements.js";

it.each(STATEMENTS)("reads %s", (text, expected) => {
  expect(parseStatements(text)).toMatchObject([expected]);
});

it("parts statements at semicolons, and gives each its position", () => {
  expect(parseStatements(";SELECT ';';;\nSET a = b c; SET;")).toMatchObject([
    { kind: "query", at: { line: 1, column: 2 } },
    { kind: "set", value: "b c", at: { line: 2, column: 1 } },
    { kind: "set" },
  ]);
  expect(parseStatements(" -- nothing")).toEqual([]);
});

it.each([
  ["CREATE FUNCTION f AS 'x'", /CREATE FUNCTION is not supported/],
  ["CREATE TABLE t (a int) CLUSTERED BY (a) INTO 4 BUCKETS", /ZORDER/],
  ["CREATE TABLE t (a int PRIMARY KEY)", /PRIMARY KEY is not supported/],
  ["GRANT ALL ON t TO u", /GRANT is not supported/],
  ["CREATE TABLE t (a int) COMMENT 'a' COMMENT 'b'", /two COMMENT clauses/],
  ["MERGE INTO t USING s ON a WHEN NOT MATCHED THEN INSERT (a, b) VALUES (1)", /2 columns but gives 1/],
  ["SELEC 1", /expected a statement/],
  // A mistyped WHERE must never become a statement that changes every row.
  ["DELETE FROM t WERE a = 1", /expected the end of the statement/],
  ["DELETE FROM t WHERE", /expected an expression/],
  ["UPDATE t SET a = 1 WERE b", /expected the end of the statement/],
])("refuses %s", (text, message) => {
  expect(() => parseStatements(text)).toThrow(message);
});
