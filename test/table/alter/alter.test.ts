import { describe, expect, it } from "vitest";
import { write } from "../../log/support.js";
import { allRows, before, MAPPED, newTable } from "../maintenance/support.js";

const SCHEMA = "id int, part string, s struct<a:int,b:string>, l array<struct<x:int>>";
const ROW = { id: 1, part: "p", s: { a: 2, b: "b" }, l: [{ x: 3 }] };

async function withRow(properties = {}) {
  const made = await newTable({ schema: SCHEMA, partitionBy: ["part"], properties });
  await made.table.append([ROW]);
  return made;
}

describe("columns", () => {
  it("are added at any depth and place, and read NULL in old rows", async () => {
    const { table } = await withRow();
    const { version } = await table.alter([
      { kind: "add-column", path: "a b", type: "decimal(5,2)", comment: "new", place: "first" },
      { kind: "add-column", path: ["S", "c"], type: "struct<d:int not null>", place: { after: "a" } },
      { kind: "add-column", path: ["l", "element", "y"], type: "timestamp_ntz" },
    ]);
    const [row] = await allRows(table);
    expect(row).toEqual({ "a b": null, ...ROW, s: { ...ROW.s, c: null }, l: [{ x: 3, y: null }] });
    expect([version, Object.keys(row)[0], Object.keys(row.s)]).toEqual([2, "a b", ["a", "c", "b"]]);
    expect((await table.describe()).protocol.readerFeatures).toEqual(["timestampNtz"]);
  });

  it("keep their values when renamed, and lose them for good when dropped", async () => {
    const { table } = await withRow({ "delta.dataSkippingStatsColumns": "id,s.a,s.b" });
    await table.alter([
      { kind: "set-properties", properties: MAPPED },
      { kind: "rename-column", path: "part", to: "the part" },
      { kind: "rename-column", path: "s", to: "t" },
      { kind: "rename-column", path: ["l", "element", "x"], to: "X" },
      { kind: "drop-column", path: ["t", "b"] },
      { kind: "add-column", path: ["t", "b"], type: "string" },
      { kind: "drop-column", path: "nope", ifExists: true },
    ]);
    const renamed = { id: 1, "the part": "p", t: { a: 2, b: null }, l: [{ X: 3 }] };
    await table.append([{ ...renamed, id: 2 }]);
    expect(await allRows(table, { where: "`the part` = 'p' AND t.a = 2" })).toEqual([renamed, { ...renamed, id: 2 }]);
    expect(await table.describe()).toMatchObject({
      partitionBy: ["the part"],
      properties: { "delta.dataSkippingStatsColumns": "id,t.a" },
    });
    expect(await allRows(table, { version: 1 })).toEqual([ROW]);
  });

  it("are widened without a rewrite", async () => {
    const { table, log } = await withRow({ "delta.enableTypeWidening": "true" });
    await table.alter([
      { kind: "alter-column", path: "id", type: "bigint" },
      { kind: "alter-column", path: ["l", "element", "x"], type: "decimal(12,2)" },
      { kind: "add-column", path: "m", type: "map<string,float>" },
      { kind: "alter-column", path: ["m", "value"], type: "double" },
    ]);
    await table.append([{ id: 2 ** 40 }]);
    expect(await allRows(table, { columns: ["id", "l"] })).toEqual([
      { id: 1, l: [{ x: "3.00" }] },
      { id: 2 ** 40, l: null },
    ]);
    expect((await log.latest()).schema.at(-1).metadata).toEqual({
      "delta.typeChanges": [{ fromType: "float", toType: "double", fieldPath: "value" }],
    });
  });

  it("keep to the length that they were added with, until they become plain strings", async () => {
    const { lake, table } = await withRow();
    await lake.sql("ALTER TABLE t ADD COLUMN code VARCHAR(2)");
    await expect(table.append([{ code: "abc" }])).rejects.toMatchObject({ code: "CONSTRAINT_VIOLATED" });
    await table.alter({ kind: "alter-column", path: "code", type: "string" });
    expect((await table.append([{ code: "abc" }])).committed).toBe(true);
  });

  it("change between varchar and string in SQL as they do in the library", async () => {
    const { lake, table } = await withRow();
    const retype = (type) => lake.sql(`ALTER TABLE t ALTER COLUMN code TYPE ${type}`);
    await lake.sql("ALTER TABLE t ADD COLUMN code VARCHAR(2)");
    await retype("VARCHAR(2) COMMENT 'as it was'");
    await expect(table.append([{ code: "abc" }])).rejects.toMatchObject({ code: "CONSTRAINT_VIOLATED" });
    await expect(retype("char(1)")).rejects.toMatchObject({ code: "CANNOT_ALTER_COLUMN" });
    await retype("string");
    expect((await table.append([{ code: "abc" }])).committed).toBe(true);
    await expect(retype("varchar(2)")).rejects.toThrow("CHECK constraint");
  });

  it("take comments, as the table does", async () => {
    const { table, log } = await withRow();
    const comments = (comment) => [
      { kind: "set-comment", comment },
      { kind: "alter-column", path: "id", comment },
    ];
    const stored = ({ metadata, schema }) => [metadata.description, schema[0].metadata?.comment];
    await table.alter(comments("note"));
    expect(stored(await log.latest())).toEqual(["note", "note"]);
    expect((await table.alter(comments("note"))).committed).toBe(false);
    await table.alter(comments(""));
    expect(stored(await log.latest())).toEqual([undefined, undefined]);
  });
});

describe("rules", () => {
  it("must hold for the rows that are there, and then hold for new ones", async () => {
    const { table } = await withRow();
    await table.append([{ id: 7 }]);
    const [check, notNull] = [
      { kind: "add-constraint", name: "Small", check: "id < 5" },
      { kind: "alter-column", path: "part", nullable: false },
    ];
    await expect(table.alter(check)).rejects.toThrow(/small \(id < 5\).*id = 7/);
    await expect(table.alter(notNull)).rejects.toMatchObject({ code: "NOT_NULL_VIOLATED" });
    await table.delete({ where: "id = 7" });
    expect((await table.alter([check, notNull])).metrics.filesScanned).toBe(0);
    await expect(table.append([{ id: 7, part: "p" }])).rejects.toMatchObject({ code: "CONSTRAINT_VIOLATED" });
    await expect(table.append([{ id: 2 }])).rejects.toMatchObject({ code: "NOT_NULL_VIOLATED" });
    await table.alter([
      { kind: "drop-constraint", name: "SMALL" },
      { ...notNull, nullable: true },
    ]);
    expect((await table.append([{ id: 7 }])).committed).toBe(true);
  });

  it("are checked again when their columns were replaced between a drop and an add", async () => {
    const { table } = await withRow({ ...MAPPED, "delta.constraints.c": "id > 0" });
    const replaced = table.alter([
      { kind: "drop-constraint", name: "c" },
      { kind: "drop-column", path: "id" },
      { kind: "add-column", path: "id", type: "int" },
      { kind: "add-constraint", name: "c", check: "id > 0" },
    ]);
    await expect(replaced).rejects.toMatchObject({ code: "CONSTRAINT_VIOLATED" });
  });

  it("are checked against a row that another process adds meanwhile", async () => {
    const { table, open } = await withRow();
    const slow = await open({ wrapStore: before("putIfAbsent", /json$/, () => table.append([{ id: 7 }])) });
    const check = { kind: "add-constraint", name: "small", check: "id < 5" };
    await expect(slow.table("t").alter(check)).rejects.toThrow("id = 7");
  });
});

describe("what cannot be done", () => {
  it("is refused with the reason, and changes nothing", async () => {
    const { table } = await withRow({ ...MAPPED, "delta.constraints.c": "s.a > 0" });
    const refusals = [
      [{ kind: "add-column", path: "ID", type: "int" }, "already has"],
      [{ kind: "add-column", path: ["l", "y"], type: "int" }, '"element"'],
      [{ kind: "add-column", path: "n", type: "void" }, "cannot hold"],
      [{ kind: "drop-column", path: "part" }, "partitioned by it"],
      [{ kind: "drop-column", path: "nope" }, 'no column "nope"'],
      [{ kind: "drop-column", path: ["l", "element", "x"] }, "cannot hold"],
      [{ kind: "drop-column", path: "s" }, "constraint c"],
      [{ kind: "rename-column", path: ["s", "a"], to: "z" }, "constraint c"],
      [{ kind: "rename-column", path: "id", to: "L" }, "already has"],
      [{ kind: "alter-column", path: "id", type: "string" }, "overwriteSchema"],
      [{ kind: "alter-column", path: "id", type: "bigint" }, "delta.enableTypeWidening"],
      [{ kind: "alter-column", path: ["nope", "a"], comment: "x" }, 'no column "nope"'],
      [{ kind: "alter-column", path: ["l", "element", "x"], nullable: false }, "inside an array"],
      [{ kind: "alter-column", path: "id", place: { after: "ID" } }, "after itself"],
      [{ kind: "alter-column", path: "part", type: "varchar(1)" }, "CHECK constraint"],
      [{ kind: "add-constraint", name: "C", check: "true" }, "already has"],
      [{ kind: "add-constraint", name: "d", check: "id" }, "must be a condition"],
      [{ kind: "add-constraint", name: "d", check: "rand() < 2" }, "its row alone"],
      [{ kind: "set-properties", properties: { "delta.constraints.d": "id > 1" } }, "does not hold"],
      [{ kind: "set-properties", properties: { "delta.apendOnly": "true" } }, "delta.appendOnly"],
      [{ kind: "unset-properties", keys: ["delta.columnMapping.mode"] }, "cannot change"],
      [{ kind: "unset-properties", keys: ["nope"] }, "no property"],
      [{ kind: "drop-constraint", name: "nope" }, "no constraint"],
      [{ kind: "paint" }, "add-column"],
      [{ kind: "add-column", path: "n", type: "int", nullable: false }, "nullable"],
    ];
    for (const [change, why] of refusals) {
      const changes = [{ kind: "set-comment", comment: "x" }, change];
      await expect(table.alter(changes), JSON.stringify(change)).rejects.toThrow(why);
    }
    expect((await table.describe()).version).toBe(1);
  });

  it("includes dropping a column that another writer clusters by", async () => {
    const { table, log } = await withRow();
    const configuration = JSON.stringify({ clusteringColumns: ["id", ["s", "a"]] });
    const actions = [{ domainMetadata: { domain: "delta.clustering", configuration, removed: false } }];
    await write(log, actions);
    await table.alter([
      { kind: "set-properties", properties: MAPPED },
      { kind: "rename-column", path: "s", to: "t" },
    ]);
    for (const path of ["id", "t", ["t", "a"]]) {
      await expect(table.alter({ kind: "drop-column", path })).rejects.toThrow("clustered by it");
    }
    expect((await table.alter({ kind: "drop-column", path: ["t", "b"] })).committed).toBe(true);
  });

  it("includes dropping or renaming without column mapping", async () => {
    const { table } = await withRow();
    await expect(table.alter({ kind: "drop-column", path: "id" })).rejects.toThrow("delta.columnMapping.mode");
    await expect(table.alter({ kind: "rename-column", path: "id", to: "n" })).rejects.toThrow("delta.columnMapping");
  });
});
