// Trees that a program builds, as the DataFrame API does, and what the analyzer takes from its context.
import { afterAll, describe, expect, it } from "vitest";
import { INT, STRING } from "../../src/core/types.js";
import { intLiteral, newAttribute, stringLiteral } from "../../src/plan/expressions.js";
import { rows } from "../../src/plan/relations.js";
import { analyzeExpression } from "../../src/sql/analyze.js";
import { parseExpression, parseQuery, parseSelectItem } from "../../src/sql/parse.js";
import { aliasSyntax, callSyntax, typedSyntax } from "../../src/sql/syntax/expression.js";
import { openTestEngine } from "../support/engine.js";
import { contextOver, NOW, sqlSession } from "./support/session.js";

const engine = await openTestEngine();
const sql = sqlSession(engine.query);
afterAll(() => engine.close());

const parsed = (item) => (typeof item === "string" ? parseSelectItem(item) : item);
const table = (name) => ({ kind: "table", name: [name] });
const select = (input, ...items) => ({ kind: "select", input, items: items.map(parsed) });
const where = (input, condition) => ({ kind: "filter", input, condition: parsed(condition) });
const join = (left, right, a, b) => ({ kind: "join", type: "inner", left, right, on: callSyntax("=", [a, b]) });
const columnOf = (source, name) => ({ kind: "column", name: [name], source });

describe("composed queries", () => {
  it("ties a column to one side of a join, through later steps", async () => {
    const [staff, teams] = [table("staff"), table("teams")];
    const both = select(join(staff, teams, columnOf(staff, "team"), columnOf(teams, "team")), "*");
    const query = select(where(both, "id = 4"), columnOf(staff, "name"), { kind: "star", source: teams });
    expect(await sql.rows(query)).toEqual([["Di", "boats", 2, "900.00"]]);
  });

  it("tells a table from what was derived from it, but not from itself", async () => {
    const staff = table("staff");
    const bosses = where(staff, "name = 'Di'");
    const pairs = join(staff, bosses, columnOf(staff, "boss"), columnOf(bosses, "id"));
    expect((await sql.rows(select(pairs, columnOf(staff, "name")))).sort()).toEqual([["Ed"], ["Flo"]]);
    const twice = join(staff, staff, columnOf(staff, "boss"), columnOf(staff, "id"));
    await expect(sql.analyze(twice)).rejects.toMatchObject({ code: "AMBIGUOUS_REFERENCE" });
    await expect(sql.analyze(select(staff, columnOf(bosses, "id")))).rejects.toMatchObject({
      code: "UNRESOLVED_COLUMN",
    });
  });

  it("filters by a column that an earlier step left out, unless that step was named", async () => {
    const names = select(select(table("staff"), "name", "id"), "name");
    expect(await sql.rows(where(names, "pay = 700"))).toEqual([["Di"]]);
    await expect(sql.analyze(where({ kind: "named", input: names }, "pay = 700"))).rejects.toThrow(/no column pay/);
  });

  it("expands a deferred step against its input, and keeps qualifiers", async () => {
    const replacePay = {
      kind: "deferred",
      inputs: [{ kind: "named", name: "s", input: table("staff") }],
      expand({ query, columns, find }) {
        const [pay] = find(parseExpression("s.PAY"));
        return select(query, ...columns.map((column) => (column === pay ? "pay + 1 AS pay" : typedSyntax(column))));
      },
    };
    expect(await sql.rows(select(where(replacePay, "s.id = 1"), "s.name", "pay"))).toEqual([["Ana", 521]]);
  });

  it("joins a typed relation to itself", async () => {
    const n = newAttribute("n", INT);
    const numbers = { kind: "relation", relation: rows([n], [[1], [2]]) };
    const next = { kind: "named", name: "next", input: numbers };
    const query = join(numbers, next, callSyntax("+", [typedSyntax(n), typedSyntax(intLiteral(1))]), parsed("next.n"));
    expect(await sql.rows(query)).toEqual([[1, 2]]);
  });

  it("calls a UDF by name or directly, and groups by it", async () => {
    const udf = { name: "initial", returnType: STRING, invoke: ([names]) => names.map((name) => name?.[0] ?? null) };
    const text = "SELECT initial(team) AS i, count(*) FROM staff WHERE id < 6 GROUP BY i HAVING i = 'b' ORDER BY i";
    expect(await sql.rows(text, { udf: (name) => (name === "initial" ? udf : undefined) })).toEqual([["b", 5]]);
    const direct = select(
      where(table("staff"), "id = 1"),
      aliasSyntax({ kind: "udf", udf, args: [parsed("name")] }, "i"),
    );
    expect(await sql.rows(direct)).toEqual([["A"]]);
  });
});

describe("the context", () => {
  it("binds parameters as values, never as text or ordinals", async () => {
    const parameters = new Map([
      ["who", stringLiteral("' OR 1=1 --")],
      ["n", intLiteral(2)],
    ]);
    expect(await sql.rows("SELECT :who, :n FROM staff ORDER BY :n + 5, :n LIMIT :n - 1", { parameters })).toEqual([
      ["' OR 1=1 --", 2],
    ]);
    expect(await sql.rows("SELECT ? - ?", { parameters: [intLiteral(5), intLiteral(3)] })).toEqual([[2]]);
    for (const text of ["SELECT :length", "SELECT ?, ?"]) {
      await expect(sql.analyze(text, { parameters: [intLiteral(1)] })).rejects.toMatchObject({
        code: "UNBOUND_SQL_PARAMETER",
      });
    }
  });

  it("reads the clock once", async () => {
    const [row] = await engine.query(await sql.analyze("SELECT current_timestamp, now(), current_date()"));
    expect(row).toEqual([NOW, NOW, 20_458]);
  });

  it("asks once for each table and version", async () => {
    const asked = [];
    const resolveTable = async (name, asOf) => {
      asked.push([name, asOf]);
      return rows([], []);
    };
    await sql.analyze(
      "SELECT 1 FROM t, t b, t VERSION AS OF 3, delta.`/x` TIMESTAMP AS OF now() - INTERVAL 1 SECOND, s.t FOR SYSTEM_TIME AS OF '1970-01-02'",
      { resolveTable },
    );
    expect(asked).toEqual([
      [["t"], undefined],
      [["t"], { version: 3 }],
      [["delta", "/x"], { timestamp: NOW - 1_000_000n }],
      [["s", "t"], { timestamp: 86_400_000_000n }],
    ]);
  });

  it("keeps a query's names and parameters from the views that it uses", async () => {
    const { analyze, rows: run } = sqlSession(engine.query, {
      one: "SELECT 1",
      v: "TABLE one",
      p: "SELECT :x",
      loop: "TABLE loop",
    });
    expect(await run("WITH one AS (SELECT 2) TABLE v")).toEqual([[1]]);
    await expect(analyze("SELECT *\nFROM p", { parameters: new Map([["x", intLiteral(1)]]) })).rejects.toMatchObject({
      code: "UNBOUND_SQL_PARAMETER",
      details: { view: "p", position: { line: 2, column: 6 } },
    });
    await expect(analyze("TABLE loop")).rejects.toMatchObject({ code: "RECURSIVE_VIEW" });
  });

  it("analyses an expression over qualified inputs", async () => {
    const [target, source] = [newAttribute("id", INT), newAttribute("ID", INT)];
    const inputs = [
      { qualifier: ["silver", "t"], columns: [target] },
      { qualifier: "s", columns: [source] },
    ];
    const analyze = (text, ...rest) => analyzeExpression(parseExpression(text), inputs, contextOver(), ...rest);
    expect(await analyze("silver.t.id = s.id")).toMatchObject({ name: "=", args: [target, source] });
    expect(await analyze("t.id IN (TABLE w)", parseQuery("WITH w AS (SELECT 1) TABLE w").definitions)).toMatchObject({
      kind: "subquery",
    });
    await expect(analyze("id")).rejects.toThrow("id is ambiguous: it could be t.id or s.ID");
    await expect(analyze("max(s.id)")).rejects.toMatchObject({ code: "MISPLACED_AGGREGATE" });
  });
});
