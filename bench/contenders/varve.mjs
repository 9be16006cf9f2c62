import { basename, dirname, join } from "node:path";
import { openLake } from "../../dist/index.js";
import { runTask } from "./timed.mjs";

const { home, memoryLimit } = JSON.parse(process.argv[2]);
const lake = await openLake(join(home, "lake"), { allow: [home], cacheDir: join(home, "cache"), memoryLimit });
const tableAt = (path) => lake.table(`${basename(dirname(path))}.${basename(path)}`);

async function readPartition({ table, where }) {
  const started = performance.now();
  const rows = await tableAt(table).rows({ where }).collect();
  return { seconds: (performance.now() - started) / 1000, rows: rows.length };
}

await runTask({
  load: ({ table, source }) => tableAt(table).append({ path: source }),
  upsert: ({ table, source, keys }) => tableAt(table).upsert({ path: source }, { keys }),
  scd2: ({ table, source, missing, at }) => tableAt(table).scd2({ path: source }, { missing, effectiveAt: at }),
  /** The warm-up has no batches of its own. Old files are removed as it goes, untimed, to spare the disk. */
  async scd2Series({ table, source, sources, isWarmUp }) {
    const times = [];
    for (const path of isWarmUp ? [source] : sources) {
      const started = performance.now();
      await tableAt(table).scd2({ path });
      times.push((performance.now() - started) / 1000);
      await tableAt(table).vacuum({ retainHours: 0, force: true });
    }
    return { times };
  },
  open: async (job) => ({ ...(await readPartition(job)), warmSeconds: (await readPartition(job)).seconds }),
});
await lake.close();
