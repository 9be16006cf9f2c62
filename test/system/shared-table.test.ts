import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { startDeltalake } from "../interop/support/deltalake.js";
import { ok } from "../support/http-client.js";
import { Journal, total } from "../support/journal.js";
import { tempLake } from "../support/lake.js";
import { tempBucket, useS3Server } from "../support/s3.js";
import { seededRandom, setting } from "../support/seeded.js";
import { startServerProcess } from "../support/server-process.js";
import { counters, dimension, events, pick, postWrite, readOver } from "../support/workloads.js";

const WRITES = setting("WRITES", 120);
const TIMEOUT_MS = WRITES * 5000;
const SEED = setting("SEED", 1);
const CLIENTS_PER_SERVER = 2;

useS3Server();

async function startReplicas(count) {
  const { lake: location, s3, env } = await tempBucket();
  const lake = await tempLake({ location, s3 });
  const start = () => startServerProcess({ lake: location, env });
  return { lake, env, start, servers: await Promise.all(Array.from({ length: count }, start)) };
}

/** Clients write, and now and then read, while `hasMore`. Gives the number of 409 answers, after which they repeat. */
async function runClients(servers, journals, hasMore) {
  let conflicts = 0;
  async function client(server, random) {
    while (hasMore()) {
      const journal = pick(random, journals);
      const write = journal.draw(random);
      const key = random() < 0.5 ? write.key : undefined;
      let answer = await postWrite(server, journal.name, write, key);
      for (; answer.status === 409; conflicts++) answer = await postWrite(server, journal.name, write, key);
      journal.acknowledge(write, await ok(answer));
      if (random() < 0.15) await journal.read(() => readOver(pick(random, servers), journal.name));
      if (random() < 0.03) await ok(server.post(`/v1/tables/${journal.name}/optimize`, {}));
    }
  }
  const seats = servers.flatMap((server) => Array(CLIENTS_PER_SERVER).fill(server));
  await Promise.all(seats.map((server, index) => client(server, seededRandom(`${SEED} client ${index}`))));
  return conflicts;
}

const countdown = (left) => () => left-- > 0;

const PEER_WRITER = `
  from deltalake.exceptions import CommitFailedError
  table = DeltaTable(location)
  def write(operation, request):
      table.update_incremental()
      before = table.version()
      source = pa.Table.from_pylist(request.get("rows", []))
      try:
          if operation == "append":
              write_deltalake(table, source, mode="append")
          elif operation == "merge":
              merge = table.merge(source, request["on"], source_alias="source", target_alias="target")
              merge.when_matched_update(request["whenMatched"][0]["update"]).when_not_matched_insert_all().execute()
          else:
              table.delete(request["where"])
      except CommitFailedError:
          return None
      return {"version": table.version(), "committed": table.version() > before}
`;

/** delta-rs gives up at a conflict, so its writes are repeated. Gives their number, and that of the conflicts. */
async function runPeer(peer, journal, quota, signal) {
  const random = seededRandom(`${SEED} peer`);
  const counts = { writes: 0, conflicts: 0 };
  for (; counts.writes < quota; counts.writes++) {
    // It keeps pace with the servers, or it could be done before they have warmed up.
    while (journal.answers.length < (counts.writes * WRITES) / quota) await setTimeout(10, undefined, { signal });
    const write = journal.draw(random, ["append", "append", "merge", "delete"]);
    const attempt = () => peer.run("write(operation, request)", write);
    let answer = await attempt();
    for (; !answer; counts.conflicts++) answer = await attempt();
    journal.acknowledge(write, answer);
  }
  return counts;
}

test(
  `three servers and delta-rs share a table for ${WRITES} writes, and none is lost or doubled`,
  async ({ signal }) => {
    const { lake, env, servers } = await startReplicas(3);
    const journal = new Journal("counters", counters);
    const { location } = await (await journal.create(lake)).describe();
    const peer = await startDeltalake(env);
    onTestFinished(() => peer.close());
    await peer.run(PEER_WRITER, { location });

    const quota = Math.floor(WRITES / 5);
    const [deltaRs, conflicts] = await Promise.all([
      runPeer(peer, journal, quota, signal),
      runClients(servers, [journal], countdown(WRITES - quota)),
    ]);

    expect(journal.answers).toHaveLength(WRITES);
    await journal.read(() => peer.rows(location));
    const commits = await journal.audit(lake);
    const figures = { writes: WRITES, commits: commits.length, reads: journal.reads.length, conflicts, deltaRs };
    console.info(JSON.stringify(figures));
  },
  TIMEOUT_MS,
);

test(
  "SCD2 runs on three servers at once leave the history of the same runs made one by one",
  async () => {
    const { lake, servers } = await startReplicas(3);
    const journals = [new Journal("dimension", dimension), new Journal("events", events)];
    for (const journal of journals) await journal.create(lake);

    const conflicts = await runClients(servers, journals, countdown(WRITES / 5));

    for (const journal of journals) await journal.audit(lake);
    console.info(JSON.stringify({ runs: total(journals, ({ answers }) => answers.length), conflicts }));
  },
  TIMEOUT_MS,
);

test("an Idempotency-Key holds across replicas, a checkpoint and a restart", async () => {
  const { lake, servers, start } = await startReplicas(2);
  const write = { operation: "append", request: { rows: [{ id: 1 }] } };
  const send = (server, key) => ok(postWrite(server, "orders", write, key));

  // The first key also creates the table.
  for (const [version, key] of ["first", "second"].entries()) {
    const answers = await Promise.all([...servers, ...servers].map((server) => send(server, key)));
    expect(answers.map((answer) => [answer.version, answer.metrics.inserted])).toEqual(Array(4).fill([version, 1]));
    expect(answers.filter(({ committed }) => committed)).toHaveLength(1);
  }
  await ok(servers[0].post("/v1/tables/orders/checkpoint", {}));
  await Promise.all(servers.map((server) => server.stop("SIGKILL")));

  const successor = await start();
  expect(await send(successor, "first")).toMatchObject({ version: 0, committed: false, replayed: true });
  expect(await send(successor, "third")).toMatchObject({ version: 2, committed: true });
  expect(await lake.table("orders").toDF().collect()).toHaveLength(3);
});
