import { buildApp } from "../server/app.js";
import { listen, permittedAddress } from "../server/listen.js";
import { VERSION } from "../server/settings.js";
import { openLakeFrom } from "./lake-flags.js";
import type { ServeFlags } from "./serve-command.js";
import { demoHints, seedDemo } from "./serve-demo.js";
import { stopSignal } from "./stop-signal.js";

/** Runs until SIGTERM or SIGINT, then drains. */
export async function serve(flags: ServeFlags): Promise<void> {
  const tokens = { token: process.env.VARVE_TOKEN?.trim(), readToken: process.env.VARVE_READ_TOKEN?.trim() };
  const address = await permittedAddress(flags.host, tokens);
  const lake = await openLakeFrom(flags);
  try {
    const app = buildApp(lake, { ...flags, ...tokens, sessions: flags.maxSessions });
    try {
      await lake.session.services.storage.check();
      const hasDemo = flags.demo && (await seedDemo(lake));
      const url = await listen(app, address, flags.port);
      const stopped = stopSignal();
      console.log(`Varve ${VERSION} serves ${lake.location} at ${url}`);
      console.log(`The console is at ${url}/ and the API's reference at ${url}/docs`);
      const tokenVariable = ["VARVE_TOKEN", "VARVE_READ_TOKEN"].find((name) => process.env[name]);
      if (hasDemo) console.log(demoHints(url, tokenVariable));
      app.log.info({ signal: await stopped }, "stopping");
    } finally {
      await app.close();
    }
  } finally {
    await lake.close();
  }
}
