import { replacing } from "./faulty-store.js";
import { openTestLake } from "./lake.js";

function actionsIn(commit) {
  const lines = Buffer.from(commit).toString().trim().split("\n");
  return lines.map((line) => JSON.parse(line));
}

/**
 * Opens a second lake on the same folder, as another process would. `race.beforeNextCommit(rival)` lets `rival` run
 * just before that lake's next commit reaches the store. `race.commits` has the actions of each one that it tried.
 */
export async function withRace(first, work) {
  const rivals = [];
  const race = {
    commits: [],
    beforeNextCommit(next) {
      rivals.push(next);
    },
  };
  const wrapStore = replacing((store) => ({
    async putIfAbsent(location, bytes) {
      if (/_delta_log\/\d+\.json$/.test(location)) {
        race.commits.push(actionsIn(bytes));
        await rivals.shift()?.();
      }
      return store.putIfAbsent(location, bytes);
    },
  }));
  const lake = await openTestLake({ location: first.location, wrapStore });
  try {
    await work(lake, race);
  } finally {
    await lake.close();
  }
}
