import { expect, test } from "vitest";
import { FAULTS, storeFaults } from "../support/faulty-store.js";
import { Journal, total } from "../support/journal.js";
import { seededRandom, setting } from "../support/seeded.js";
import { counters, dimension, events, writeTo } from "../support/workloads.js";
import { impatientLake } from "./support.js";

const SEED = setting("SEED", 1);
/** For each table of counters. An SCD2 table gets half as many. */
const WRITES = setting("WRITES", 16);
const TIMEOUT_MS = WRITES * 5000;
const EXPECTED_CODES = ["STORAGE_FAILED", "COMMIT_UNKNOWN"];

/** A commit's few calls suffer far more often than the many others, or they would seldom fail several times running. */
function faultsFor(seed) {
  const random = seededRandom(seed);
  let outage = 0;
  const choose = ({ method }) => {
    if (method === "putIfAbsent" && random() < 0.1) outage = 14;
    const kinds = outage-- > 0 ? ["error", "lost-answer", "late"] : FAULTS;
    const rate = outage >= 0 ? 1 : method === "putIfAbsent" ? 0.4 : 0.04;
    return random() < rate ? kinds[Math.floor(random() * kinds.length)] : undefined;
  };
  return storeFaults({ seed, choose });
}

/** One lake's client. What fails is repeated with its key; an upsert with no key is never repeated. */
async function runClient(table, journal, random, tally) {
  const noted = (error) => {
    if (!EXPECTED_CODES.includes(error.code)) throw error;
    tally[error.code]++;
    return error.code;
  };
  async function keyed(write) {
    for (;;) {
      const answer = await writeTo(table, write, { idempotencyKey: write.key }).catch(noted);
      if (typeof answer === "object") return journal.acknowledge(write, answer);
    }
  }
  async function unkeyed(write) {
    const answer = await writeTo(table, write).catch(noted);
    if (typeof answer === "object") journal.acknowledge(write, answer);
    else if (answer === "COMMIT_UNKNOWN") journal.inDoubt.push(write);
  }
  while (tally.left > 0) {
    // Upserts that arrive together are grouped.
    const burst = journal.workload === counters && random() < 0.25 ? 4 : 0;
    tally.left -= burst || 1;
    if (burst) await Promise.all(Array.from({ length: burst }, () => unkeyed(journal.draw(random, ["upsert"]))));
    else await keyed(journal.draw(random));
    if (random() < 0.3) await journal.read(() => table.toDF().collect()).catch(noted);
    if (random() < 0.15) await table.optimize().catch(noted);
    if (random() < 0.1) await table.checkpoint().catch(noted);
  }
}

test.each([
  ["counters", false, counters, WRITES],
  ["counters", true, counters, WRITES],
  ["SCD2 batches", false, dimension, WRITES / 2],
  ["SCD2 batches", true, dimension, WRITES / 2],
  ["SCD2 events", false, events, WRITES / 2],
  ["SCD2 events", true, events, WRITES / 2],
])(
  "two lakes whose stores keep failing apply each acknowledged write once: %s, deletion vectors %s",
  async (name, vectors, workload, writes) => {
    const seed = `${SEED} ${name} ${vectors}`;
    const sound = await impatientLake();
    const journal = new Journal("t", workload);
    const properties = { "delta.enableDeletionVectors": String(vectors), "delta.checkpointInterval": "4" };
    await journal.create(sound, { properties, partitionBy: vectors ? [] : ["part"] });

    const tally = { left: writes, STORAGE_FAILED: 0, COMMIT_UNKNOWN: 0 };
    const stores = [0, 1].map((index) => faultsFor(`${seed} store ${index}`));
    await Promise.all(
      stores.map(async (faults, index) => {
        const lake = await impatientLake({ location: sound.location, wrapStore: faults.wrapStore });
        await runClient(lake.table("t"), journal, seededRandom(`${seed} client ${index}`), tally);
        await lake.close();
        await faults.settled();
      }),
    );

    await journal.audit(await impatientLake({ location: sound.location }));
    const faults = total(stores, ({ injected }) => injected.length);
    expect(faults).toBeGreaterThan(0);
    if (!process.env.VARVE_TEST_WRITES) return;
    const calls = total(stores, (store) => store.calls);
    console.info(JSON.stringify({ name, vectors, acknowledged: journal.answers.length, calls, faults, ...tally }));
  },
  TIMEOUT_MS,
);
