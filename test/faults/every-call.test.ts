import { expect, test } from "vitest";
import { storeFaults } from "../support/faulty-store.js";
import { filesIn, impatientLake } from "./support.js";

const ROWS = [1, 2].map((id) => ({ id, part: id, n: 1 }));
// A checkpoint is written after the answer, and would pass for a trace of the next write.
const PROPERTIES = { "delta.enableChangeDataFeed": "true", "delta.checkpointInterval": "1000" };

/** Each changes something every time, given a new number. */
const WRITES = {
  update: (lake) => lake.table("t").update({ where: "true", set: { n: "n + 1" } }),
  overwrite: (lake) => lake.table("t").overwrite({ table: "t" }),
  "an append that creates its table": (lake, n) => lake.table(`t${n}`).append(ROWS),
  "CREATE TABLE AS": (lake, n) => lake.sql(`CREATE TABLE t${n} AS SELECT * FROM t`),
  "ALTER TABLE": (lake, n) => lake.sql(`ALTER TABLE t ADD CONSTRAINT c${n} CHECK (id > 0)`),
  "CREATE VIEW": (lake, n) => lake.sql(`CREATE VIEW v${n} AS SELECT * FROM t`),
};

const entries = (files) => files.filter((file) => file.endsWith(".json")).length;

test.each([["update", "lost-answer"], ...Object.keys(WRITES).map((name) => [name, "error"])])(
  "%s, with one %s at each store call in turn, succeeds or leaves no trace",
  async (name, kind) => {
    const target = { method: "", toSkip: 0 };
    const choose = ({ method }) => (method === target.method && target.toSkip-- === 0 ? kind : undefined);
    const faults = storeFaults({ choose });
    const lake = await impatientLake({ wrapStore: faults.wrapStore });
    await lake.table("t").append(ROWS, { partitionBy: ["part"], properties: PROPERTIES });

    let runs = 0;
    /** False when the write does not make that many such calls. */
    async function failOnce(method, toSkip) {
      const before = filesIn(lake.location);
      Object.assign(target, { method, toSkip });
      const failure = await WRITES[name](lake, runs++).then(
        () => undefined,
        (error) => error,
      );
      const [after, call] = [filesIn(lake.location), `${method} ${toSkip}`];
      if (failure) expect([failure.code, after], call).toEqual(["STORAGE_FAILED", before]);
      else expect(entries(after), call).toBeGreaterThan(entries(before));
      return target.toSkip < 0;
    }
    for (const method of ["get", "list", "listFolders", "upload", "putIfAbsent"])
      for (let toSkip = 0; await failOnce(method, toSkip); toSkip++);
    expect(faults.injected.map(({ method }) => method)).toContain("putIfAbsent");
  },
);
