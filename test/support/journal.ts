import { expect } from "vitest";
import { counters } from "./workloads.js";

/** What the clients of one table were told, to be held against its log and its rows once they have stopped. */
export class Journal {
  readonly answers = [];
  readonly reads = [];
  /** Upserts of counters that had no key and ended in COMMIT_UNKNOWN: each may be in the table, once. */
  readonly inDoubt = [];
  private newest = 0;
  private serials = 0;

  constructor(
    readonly name,
    readonly workload,
  ) {}

  create(lake, style = {}) {
    return lake.createTable(this.name, { schema: this.workload.schema, ...style });
  }

  /** A new write, with a `key` that no other has. */
  draw(random, operations?) {
    const serial = this.serials++;
    return { ...this.workload.draw(random, serial, operations), key: `write-${serial}` };
  }

  acknowledge(write, { version, committed, replayed = false, metrics = undefined }) {
    this.answers.push({ write, version, metrics, replayed, isInLog: committed || replayed });
    this.newest = Math.max(this.newest, version);
  }

  /** The rows must turn out to be those of one version, no older than any write acknowledged before the read. */
  async read(getRows) {
    const atLeast = this.newest;
    this.reads.push({ atLeast, shown: this.workload.show(await getRows()) });
  }

  /** Applies the acknowledged writes in the order of their versions. No other commit may have changed a row. */
  async audit(lake) {
    const { workload } = this;
    const table = lake.table(this.name);
    const show = (state) => workload.show(workload.rowsOf(state));
    const commits = (await table.history()).reverse();
    expect(this.newest, "the newest acknowledged version is in the log").toBeLessThan(commits.length);
    let state = [];
    const versions = [];
    for (const { version, operation, parameters } of commits) {
      const where = `${this.name}, version ${version} (${operation})`;
      const answers = this.answers.filter((answer) => answer.version === version);
      const own = answers.filter(({ isInLog }) => isInLog);
      const count = version === 0 || operation === "OPTIMIZE" ? 0 : Number(parameters.upserts ?? 1);
      if (own.length < count) own.push(...(await this.settleDoubts(table, version)));
      expect(own.length, `the writes that claim ${where}`).toBe(count);
      for (const { write, metrics } of own) {
        const outcome = workload.apply(state, write);
        if (metrics && outcome.metrics) expect(metrics, where).toMatchObject(outcome.metrics);
        state = outcome.state;
      }
      versions.push(show(state).join());
      for (const { write } of answers.filter(({ isInLog }) => !isInLog))
        expect(show(workload.apply(state, write).state), `${write.key} changes nothing in ${where}`).toEqual(
          show(state),
        );
    }
    expect(workload.show(await table.toDF().collect()), this.name).toEqual(show(state));
    const strays = this.reads.filter(({ shown, atLeast }) => !versions.includes(shown.join(), atLeast));
    expect(strays, `reads of ${this.name} that are stale, or of no version`).toEqual([]);
    // In a short run no write may have come to this table, which then has no SCD2 settings.
    const keepsHistory = workload !== counters && commits.length > 1;
    if (keepsHistory) expect((await table.validate()).violations, this.name).toEqual([]);
    return commits;
  }

  private async settleDoubts(table, version) {
    const serials = new Set((await table.toDF({ version }).collect()).map(({ serial }) => serial));
    const landed = this.inDoubt.filter(({ serial }) => serials.has(serial));
    for (const write of landed) this.inDoubt.splice(this.inDoubt.indexOf(write), 1);
    return landed.map((write) => ({ write }));
  }
}

export const total = (journals, count) => journals.reduce((sum, journal) => sum + count(journal), 0);
