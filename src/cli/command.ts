// The frame of every command but `serve`: its flags and help, and around its work the lake, signals and progress.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { cancelled } from "../core/errors.js";
import type { Lake } from "../lake/lake.js";
import { type OptionSchema, object } from "../lake/options/option-schemas.js";
import { addLakeFlags, type LakeFlags, openLakeFrom } from "./lake-flags.js";
import { addOptionFlags, flagsOf, optionsFrom } from "./option-flags.js";
import { Output, type OutputFormat } from "./output/output.js";
import { Progress } from "./output/progress.js";
import { stopSignal } from "./stop-signal.js";

export interface Call<Options> {
  readonly args: readonly string[];
  readonly options: Options;
  /** Aborts at SIGINT or SIGTERM. */
  readonly signal: AbortSignal;
  readonly output: Output;
  readonly progress: Progress;
  /** As it was given. */
  readonly lakeLocation: string;
  /** It is closed when the command ends. `allow` adds roots that the command itself has named. */
  openLake(allow?: readonly string[]): Promise<Lake>;
  /** In place of the lake: an empty one with the same settings, which is deleted when the command ends. */
  openEmptyLake(): Promise<Lake>;
}

export interface CommandDefinition<Options> {
  /** The name and its arguments, as commander takes them. */
  readonly usage: string;
  readonly summary: string;
  readonly details?: string;
  readonly examples: readonly string[];
  readonly options?: OptionSchema;
  /** What it prints: `rows` of a query, a `list` of records, or one `report`. */
  readonly prints: keyof typeof FORMATS;
  run(call: Call<Options>): Promise<void>;
}

/** The first is for a terminal, and the second for a pipe. */
const FORMATS = {
  rows: ["table", "csv", "json", "ndjson", "parquet", "arrow"],
  list: ["table", "csv", "json", "ndjson"],
  report: ["table", "json"],
} as const;

interface Flags extends LakeFlags, Readonly<Record<string, unknown>> {
  readonly json?: boolean;
  readonly raw?: boolean;
}

export function addCommand<Options = object>(parent: Command, definition: CommandDefinition<Options>): void {
  const { usage, summary, details, examples, options = object({}), prints } = definition;
  const command = parent.command(usage).summary(summary);
  command.description(`${summary.charAt(0).toUpperCase()}${summary.slice(1)}.${details ? ` ${details}` : ""}`);
  addOptionFlags(command, options);
  const formatOf = addOutputFlags(command, prints, options);
  addLakeFlags(command, { brief: true })
    .addHelpText("after", `\nExamples:\n${examples.map((line) => `  ${line}`).join("\n")}`)
    .action((): Promise<void> => {
      const flags = command.opts<Flags>();
      const given = optionsFrom<Options>(options, flags);
      return perform(command, formatOf(flags), (call) => definition.run({ ...call, options: given }));
    });
}

/** Gives the function that reads the format from those flags. */
function addOutputFlags(
  command: Command,
  prints: keyof typeof FORMATS,
  options: OptionSchema,
): (flags: Flags) => OutputFormat {
  const [onTerminal, inPipe] = FORMATS[prints];
  // Where data is read, `format` is the input's.
  const choosesFormat = options.properties?.format === undefined;
  command.optionsGroup("Output:");
  if (choosesFormat) {
    const description = `default: ${onTerminal} on a terminal, and ${inPipe} in a pipe`;
    command.addOption(new Option("--format <name>", description).choices(FORMATS[prints]).conflicts("json"));
  }
  command.option("--json", "print JSON, on a terminal too");
  if (prints === "rows") {
    command.option("--raw", "leave CSV cells that a spreadsheet would run as formulas as they are");
  }
  return (flags) => {
    if (flags.json) return "json";
    if (choosesFormat && flags.format) return flags.format as OutputFormat;
    return process.stdout.isTTY ? onTerminal : inPipe;
  };
}

async function perform(
  command: Command,
  format: OutputFormat,
  work: (call: Omit<Call<unknown>, "options">) => Promise<void>,
): Promise<void> {
  const flags = command.opts<Flags>();
  const interrupt = new AbortController();
  const { signal } = interrupt;
  void stopSignal().then(() => interrupt.abort(cancelled("CANCELLED", "Interrupted")));
  const progress = new Progress(process.stderr);
  const output = new Output(format, { raw: flags.raw, flags: flagsOf(command), progress, signal });
  let lake: Lake | undefined;
  let emptyFolder: string | undefined;
  const openLake = async (allow?: readonly string[]): Promise<Lake> => {
    progress.start();
    lake ??= await openLakeFrom({ ...flags, lake: emptyFolder ?? flags.lake }, allow);
    return lake;
  };
  const openEmptyLake = async (): Promise<Lake> => {
    emptyFolder ??= await mkdtemp(join(tmpdir(), "varve-empty-lake-"));
    return openLake();
  };
  const args = command.processedArgs.flat();
  try {
    await work({ args, signal, output, progress, lakeLocation: flags.lake, openLake, openEmptyLake });
  } finally {
    progress.stop();
    await lake?.close();
    if (emptyFolder) await rm(emptyFolder, { recursive: true, force: true });
  }
}
