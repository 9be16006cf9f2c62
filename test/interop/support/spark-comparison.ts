import { inspect } from "node:util";
import { formatType, parseType } from "../../../src/core/type-text.js";
import { newAttribute } from "../../../src/plan/expressions.js";
import { preparePlan } from "../../../src/plan/optimizer/prepare.js";
import { rows } from "../../../src/plan/relations.js";
import { sqlSession } from "../../sql/support/session.js";
import { openTestEngine } from "../../support/engine.js";
import { setting } from "../../support/seeded.js";
import { edgeTableSql } from "./edge-values.js";
import { startSparkSql } from "./spark-sql.js";

/** Each row that fails in Spark costs a query of ours, so only so many are tried. */
const FAILING_ROWS_TRIED = setting("FAILING_ROWS", 3);

export const show = (value) => inspect(value, { depth: 9, breakLength: Infinity, compact: true, maxArrayLength: 30 });
const showError = ({ code, message }) => `${code} (${message.split("\n")[0].slice(0, 160)})`;
const isFailure = (row) => !Array.isArray(row);

function same(left, right, tolerance) {
  if (Object.is(left, right)) return true;
  if (typeof left === "number" && typeof right === "number") {
    return Math.abs(left - right) < tolerance * Math.min(Math.abs(left), Math.abs(right));
  }
  if (left === null || right === null || typeof left !== "object" || left.length !== right.length) return false;
  return left.every((item, at) => same(item, right[at], tolerance));
}

function inTextOrder(tuples) {
  const keyed = tuples.map((tuple) => [show(tuple), tuple]);
  return keyed.sort(([left], [right]) => left.localeCompare(right)).map(([, tuple]) => tuple);
}

/** Spark and Varve side by side. Queries can read `edge`: see edge-values.ts. */
export async function startComparison() {
  const spark = startSparkSql();
  const engine = await openTestEngine();
  const edge = await spark.ask(edgeTableSql(), "edge");
  if (edge.error) throw new Error(`Spark cannot make the table edge: ${showError(edge.error)}`);

  /** Loading only the columns that the text names is most of a comparison's speed. */
  function edgeFor(sql, places) {
    const { columns, rows: all } = edge;
    const kept = [...columns.keys()].filter((at) => at === 0 || sql.includes(columns[at].name));
    const tuples = (places?.map((place) => all[place]) ?? all).map((row) => kept.map((at) => row[at]));
    return rows(
      kept.map((at) => newAttribute(columns[at].name, parseType(columns[at].type))),
      tuples,
    );
  }

  function analyze(sql, places?) {
    const relations = /edge/i.test(sql) ? { edge: edgeFor(sql, places) } : {};
    return sqlSession(engine.query, relations).analyze(sql);
  }

  const columnsOf = async (sql) => describeColumns(await analyze(sql));

  /** Varve's answer, in the shape of Spark's. `places` picks rows of `edge`, and with none nothing runs. */
  async function askVarve(sql, places?) {
    let columns: object[] | undefined;
    try {
      const analyzed = await analyze(sql, places);
      columns = describeColumns(analyzed);
      if (places?.length === 0) return { columns, rows: [] };
      return { columns, rows: await engine.query((await preparePlan(analyzed, engine.query)).plan) };
    } catch (error) {
      const fault = !error.kind || error.kind === "internal" || error.code === "QUERY_TOO_DEEP";
      const message = fault ? (error.cause?.message ?? error.stack) : error.message;
      return { columns, error: { code: error.code, message, fault } };
    }
  }

  const inputAt = (sql, place) => show(edgeFor(sql, [place]).rows[0].slice(1));

  /** Our result for the rows of `edge` that Spark computes, and then for a few of those on which it fails. */
  async function compareByRow(sql, expected, options) {
    const [good, bad] = [false, true].map((fails) =>
      [...expected.keys()].filter((at) => isFailure(expected[at]) === fails),
    );
    const ours = await askVarve(sql, good);
    if (ours.error) return unexpected(ours.error);
    const wrong = good.filter((place, at) => !same(expected[place], ours.rows[at], options.tolerance));
    const describe = (place) =>
      `${inputAt(sql, place)}: Spark ${show(expected[place])}, Varve ${show(ours.rows[good.indexOf(place)])}`;
    if (wrong.length > 0) return differs([...new Set(wrong.map(describe))].slice(0, 3).join("; "));
    for (const [input, place] of [...new Map(bad.map((at) => [inputAt(sql, at), at]))].slice(0, FAILING_ROWS_TRIED)) {
      const verdict = compareErrors(expected[place], await askVarve(sql, [place]), options);
      if (verdict.outcome !== "agrees") return { ...verdict, detail: `${input}: ${verdict.detail}` };
    }
    return AGREES;
  }

  /**
   * Gives `{outcome, detail, spark}`. The outcome is `agrees` (two errors agree too), `refused` (Varve says that it
   * lacks something) or `differs`. Options: `names` and `codes` compare column names and error codes too, `tolerance`
   * is the relative error allowed in a number, `typesOnly` leaves values aside, and
   * `ordered` is by default whether the text ends with an ORDER BY.
   */
  async function compare(sql, given = {}) {
    const options = { tolerance: 0, ordered: /\border by[^()]*$/i.test(sql), ...given };
    const expected = await spark.ask(sql);
    return { ...(await judge(sql, expected, options)), spark: expected };
  }

  async function judge(sql, expected, options) {
    const byRow = /\bfrom edge$/i.test(sql) && expected.rows?.length === edge.rows.length && !/\bover\b/i.test(sql);
    const ours = await askVarve(sql, byRow ? [] : undefined);
    if (!expected.columns && ours.columns)
      return differs(`Spark refuses with ${showError(expected.error)}, Varve accepts`);
    if (expected.columns && ours.columns) {
      const [left, right] = [expected, ours].map(({ columns }) =>
        columns.map(({ name, type }) => (options.names ? `${name}: ${type}` : type)).join(", "),
      );
      if (left !== right) return differs(`Spark's columns are ${left}, Varve's ${right}`);
    }
    if (expected.columns && ours.error && isRefusal(ours.error)) return unexpected(ours.error);
    const error = expected.error ?? (byRow ? undefined : expected.rows.find(isFailure));
    if (error) return compareErrors(error, ours, options);
    if (ours.error) return unexpected(ours.error);
    if (options.typesOnly) return AGREES;
    if (byRow) return compareByRow(sql, expected.rows, options);
    const [left, right] = [expected.rows, ours.rows].map((tuples) => (options.ordered ? tuples : inTextOrder(tuples)));
    if (left.length !== right.length) return differs(`Spark ${show(left)}, Varve ${show(right)}`);
    const wrong = [...left.keys()].filter((at) => !same(left[at], right[at], options.tolerance)).slice(0, 3);
    return wrong.length === 0
      ? AGREES
      : differs(wrong.map((at) => `Spark ${show(left[at])}, Varve ${show(right[at])}`).join("; "));
  }

  return {
    askSpark: spark.ask,
    columnsOf,
    compare,
    close: () => Promise.all([spark.close(), engine.close()]),
  };
}

export const isRefusal = ({ code }) => code === "UNSUPPORTED" || code === "UNRESOLVED_ROUTINE";

const describeColumns = ({ output }) =>
  output.map(({ name, type }) => ({ name, type: formatType(type).replaceAll("`", "") }));

const AGREES = { outcome: "agrees", detail: "" };
const differs = (detail) => ({ outcome: "differs", detail });

function unexpected(error) {
  return { outcome: isRefusal(error) ? "refused" : "differs", detail: `only Varve fails: ${showError(error)}` };
}

function compareErrors(expected, ours, { codes }) {
  if (!ours.error) return differs(`Spark fails with ${showError(expected)}, Varve gives ${show(ours.rows)}`);
  const otherCode = codes && expected.code.split(".")[0] !== ours.error.code;
  return ours.error.fault || otherCode
    ? differs(`Spark fails with ${showError(expected)}, Varve with ${showError(ours.error)}`)
    : AGREES;
}
