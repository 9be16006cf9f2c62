import { readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { ok } from "../support/http-client.js";
import { Journal, total } from "../support/journal.js";
import { tempLake } from "../support/lake.js";
import { tempBucket, useS3Server } from "../support/s3.js";
import { seededRandom, setting } from "../support/seeded.js";
import { startServerProcess } from "../support/server-process.js";
import { tempFolder } from "../support/temp.js";
import { below, counters, dimension, events, pick, postWrite } from "../support/workloads.js";

const KILLS = setting("KILLS", 8);
const TIMEOUT_MS = KILLS * 60_000;
const SEED = setting("SEED", 1);
const REPLICAS = 2;
const CLIENTS_PER_SERVER = 3;
const OFTEN_CHECKPOINTED = { "delta.checkpointInterval": "3" };

useS3Server();

/**
 * Keeps a server busy, and kills it a random part of a request's time after one of its first answers. Writes that got
 * no answer go into `unanswered`, from which the clients of any server take them to send again.
 */
async function workUntilKilled(server, journals, unanswered, random) {
  let answersLeft = 1 + below(random, 8);
  let killing: Promise<unknown>;
  let cutOff = 0;
  async function client() {
    while (!server.child.killed) {
      const journal = pick(random, journals);
      const next = unanswered.shift() ?? { journal, write: journal.draw(random) };
      const began = performance.now();
      const isOptimize = random() < 0.05;
      const answer = await (isOptimize
        ? server.post(`/v1/tables/${journal.name}/optimize`, {})
        : postWrite(server, next.journal.name, next.write, next.write.key)
      ).catch((error) => (server.child.killed ? void cutOff++ : Promise.reject(error)));
      const result = answer && (await ok(answer));
      if (result && !isOptimize) next.journal.acknowledge(next.write, result);
      else unanswered.push(next);
      if (--answersLeft === 0)
        killing = setTimeout(random() * (performance.now() - began)).then(() => server.stop("SIGKILL"));
    }
  }
  await Promise.all(Array.from({ length: CLIENTS_PER_SERVER }, client));
  expect(await killing).toMatchObject({ signal: "SIGKILL" });
  return cutOff;
}

test.each([
  ["a folder", async () => ({ lake: join(tempFolder(), "lake") })],
  ["S3", tempBucket],
])(
  `${KILLS / 2} kills of servers that write to %s lose nothing, and leave no scratch files`,
  async (place, makeLake) => {
    const { lake: location, s3, env } = await makeLake();
    const lake = await tempLake({ location, s3 });
    const cacheDir = tempFolder();
    const start = () => startServerProcess({ lake: location, env: { ...env, VARVE_CACHE_DIR: cacheDir } });
    const journals = [];
    for (const [name, workload, properties, partitionBy] of [
      ["rewritten", counters, {}, ["part"]],
      ["vectors", counters, { "delta.enableDeletionVectors": "true" }, []],
      ["dimension", dimension, {}, []],
      ["events", events, {}, []],
    ]) {
      journals.push(new Journal(name, workload));
      await journals.at(-1).create(lake, { partitionBy, properties: { ...properties, ...OFTEN_CHECKPOINTED } });
    }

    const unanswered = [];
    let [kills, cutOff] = [0, 0];
    async function replica() {
      while (kills < KILLS / 2) {
        const random = seededRandom(`${SEED} ${place} ${kills++}`);
        const requests = await workUntilKilled(await start(), journals, unanswered, random);
        cutOff += requests;
        for (const journal of journals) await journal.read(() => lake.table(journal.name).toDF().collect());
      }
    }
    await Promise.all(Array.from({ length: REPLICAS }, replica));

    const scratch = () => readdirSync(join(cacheDir, "scratch"));
    expect(scratch()).not.toEqual([]);
    const survivor = await start();
    expect(scratch()).toEqual([expect.stringContaining(`-${survivor.child.pid}-`)]);
    for (const { journal, write } of unanswered)
      journal.acknowledge(write, await ok(postWrite(survivor, journal.name, write, write.key)));
    expect(await survivor.stop()).toMatchObject({ code: 0 });
    expect(scratch()).toEqual([]);

    // A new reader starts from whatever checkpoints the killed servers left.
    const newcomer = await tempLake({ location, s3 });
    for (const journal of journals) await journal.audit(newcomer);
    const writes = total(journals, ({ answers }) => answers.length);
    const replayed = total(journals, ({ answers }) => answers.filter((answer) => answer.replayed).length);
    console.info(JSON.stringify({ place, kills, writes, cutOff, replayed }));
  },
  TIMEOUT_MS,
);
