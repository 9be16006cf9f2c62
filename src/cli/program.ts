// Each command loads its work only when it runs, so that help and mistakes are answered at once.
import { Command, CommanderError } from "commander";
import { VERSION } from "../server/settings.js";
import { addInspectionCommands } from "./commands/inspect.js";
import { addJobCommands } from "./commands/job.js";
import { addReadCommands, addSqlCommand } from "./commands/query.js";
import { addLoadCommands, addMaintenanceCommands, addRowCommands } from "./commands/write.js";
import { EXIT_CODES, EXIT_CODES_HELP, exitCodeOf } from "./exit-codes.js";
import { flagsOf } from "./option-flags.js";
import { errorText } from "./output/errors.js";
import { harmless } from "./output/words.js";
import { addServeCommand } from "./serve-command.js";

const HELP = `
Every command takes --lake (default: ./lake) and needs no server.

Examples:
  varve scd2 silver.dim_customers customers.csv --keys id --missing close
  varve sql "SELECT * FROM silver.dim_customers WHERE is_current"
  varve job run customers.yaml --lake s3://bucket/lake

${EXIT_CODES_HELP}`;

export function buildProgram(): Command {
  const program = new Command("varve")
    .description("Delta Lake tables, MERGE and SCD Type 2 history on a folder, MinIO or S3")
    .version(VERSION)
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({ subcommandTerm: (command) => `${command.name()} ${command.usage()}`.replace(" [options]", "") })
    .configureOutput({ outputError: (text, write) => write(harmless(text, "\n")) })
    .showHelpAfterError("(add --help for the options)")
    .addHelpText("after", HELP);
  addLoadCommands(program.commandsGroup("Write:"));
  addRowCommands(program);
  addSqlCommand(program.commandsGroup("Read:"));
  addReadCommands(program);
  addInspectionCommands(program);
  addMaintenanceCommands(program.commandsGroup("Maintain:"));
  addServeCommand(program.commandsGroup("Run:"));
  addJobCommands(program);
  addHelpCommand(program);
  // Set last, since a command inherits this when it is made.
  return program.showHelpAfterError("(varve --help lists the commands, and options go after a command's name)");
}

/** Commander's own cannot reach a command within a command. */
function addHelpCommand(program: Command): void {
  const inner = (parent: Command, name: string): Command =>
    parent.commands.find((command) => command.name() === name) ?? program.error(`error: unknown command '${name}'`);
  program
    .command("help [COMMAND...]")
    .description("show a command's options and examples")
    .addHelpText("after", "\nExamples:\n  varve help job run")
    .action((names: string[]) => names.reduce(inner, program).help());
}

/** Sets the exit status, and never throws. */
export async function runProgram(args: readonly string[]): Promise<void> {
  let flags: string[] = [];
  const program = buildProgram().hook("preAction", (_, command) => {
    flags = flagsOf(command);
  });
  // SQL that begins with a comment is not a flag.
  const given = args.map((arg) => (args[0] === "sql" && /^--[^=]*\n|^--\s/.test(arg) ? ` ${arg}` : arg));
  try {
    await program.parseAsync(given, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_CODES.malformed;
    else {
      process.stderr.write(errorText(error, flags));
      process.exitCode = exitCodeOf(error);
    }
  }
}
