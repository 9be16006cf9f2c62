import { type Command, InvalidArgumentError } from "commander";
import { LOG_LEVELS, SERVER_LIMITS, type ServerOptions } from "../server/settings.js";
import { addLakeFlags, type LakeFlags } from "./lake-flags.js";
import { addSwitch, positiveNumber, setting, wholeNumber } from "./settings.js";

export interface ServeFlags extends LakeFlags, Omit<ServerOptions, "sessions"> {
  readonly host: string;
  readonly port: number;
  readonly demo?: boolean;
  readonly maxSessions: number;
}

const HELP = `
Access:
  With no token, the server listens on loopback only. VARVE_TOKEN (reads and writes) and
  VARVE_READ_TOKEN are bearer tokens. They have no flags, since other users can see those.

Examples:
  varve serve --demo
  VARVE_TOKEN=… varve serve --lake s3://bucket/lake --host 0.0.0.0`;

export function addServeCommand(program: Command): void {
  const command = program
    .command("serve")
    .description("run the HTTP service, the console and the scheduled jobs")
    .addOption(setting("--host <address>", "to listen on; any but loopback needs a token").default("127.0.0.1"))
    .addOption(setting("--port <n>", "0 takes a free one").argParser(port).default(8080))
    .addOption(setting("--public-url <url>", "the server's address behind a proxy, for upload URLs").argParser(httpUrl))
    .addOption(
      setting("--log-level <level>", "of the JSON lines on standard error").choices(LOG_LEVELS).default("info"),
    );
  addSwitch(command, "--demo", "put a small SCD2 example in the lake, once");
  addLakeFlags(command).optionsGroup("Limits:");
  for (const [flags, description, value] of [
    ["--idle-seconds <n>", "how long a client may stall in a body or an answer", SERVER_LIMITS.idleSeconds],
    ["--drain-seconds <n>", "how long a stopping server waits for requests", SERVER_LIMITS.drainSeconds],
    ["--max-sessions <n>", "open SQL sessions, for each token", SERVER_LIMITS.sessions],
    ["--session-seconds <n>", "how long an unused session lasts", SERVER_LIMITS.sessionSeconds],
    ["--upload-hours <n>", "how long an uploaded file is kept", SERVER_LIMITS.uploadHours],
  ] as const) {
    command.addOption(setting(flags, description).argParser(bounded).default(value));
  }
  command
    .optionsGroup("Options:")
    .addHelpText("after", HELP)
    .action(async (flags: ServeFlags) => (await import("./serve.js")).serve(flags));
}

function port(text: string): number {
  if (wholeNumber(text) > 65_535) throw new InvalidArgumentError("It must be at most 65535.");
  return Number(text);
}

/** A timer set for much longer than this many seconds fires at once. */
function bounded(text: string): number {
  if (positiveNumber(text) > 2_000_000) throw new InvalidArgumentError("It must be at most 2000000.");
  return Number(text);
}

function httpUrl(text: string): string {
  if (URL.canParse(text) && /^https?:\/\/[^?#]+$/i.test(text)) return text.replace(/\/+$/, "");
  throw new InvalidArgumentError("It must be a URL such as https://varve.example.com.");
}
