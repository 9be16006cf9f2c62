import { runProgram } from "./program.js";
import { dropFalseSettings } from "./settings.js";

// A reader that goes away, such as `head` or a log collector, must not take the process with it. `Output` checks its
// own writes.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
dropFalseSettings(process.env);
await runProgram(process.argv.slice(2));
