import { readFileSync } from "node:fs";
import { Command } from "commander";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { addOptionFlags, flagsOf, optionsFrom } from "../../src/cli/option-flags.js";
import { inFlags } from "../../src/cli/output/errors.js";
import { buildProgram } from "../../src/cli/program.js";
import { dropFalseSettings } from "../../src/cli/settings.js";
import { OPTION_SCHEMAS } from "../../src/lake/options/option-schemas.js";
import { jobWorld } from "../jobs/support.js";

const doc = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), "utf8");
const shellWords = (line) => [...line.matchAll(/"([^"]*)"|'([^']*)'|(\S+)/g)].map((m) => m[1] ?? m[2] ?? m[3]);

function optionsOf(operation, line) {
  const command = new Command().exitOverride();
  addOptionFlags(command, OPTION_SCHEMAS[operation]);
  return optionsFrom(OPTION_SCHEMAS[operation], command.parse(shellWords(line), { from: "user" }).opts());
}

describe("flags", () => {
  it("give each type of option, and nothing that was not asked for", () => {
    expect(optionsOf("scd2", "")).toEqual({});
    const line = `--keys "a b,c" --keys d --max-close-fraction .25 --no-header --merge-schema --null-value "" --columns start=from`;
    expect(optionsOf("scd2", line)).toEqual({
      keys: ["a b", "c", "d"],
      maxCloseFraction: 0.25,
      header: false,
      mergeSchema: true,
      nullValue: "",
      columns: { start: "from" },
    });
    expect(optionsOf("update", `--where true --set "a=b = 'x,y'" --set c=1`).set).toEqual({ a: "b = 'x,y'", c: "1" });
    expect(optionsOf("merge", `--on true --when-matched '[{"update": "*"}]'`).whenMatched).toEqual([{ update: "*" }]);
  });

  it.each([
    ["delete", "--where a --where b", /where is given twice/],
    ["update", "--where true --set a", /must be name=value/],
    ["update", "--where true --set a=1 --set a=2", /names "a" twice/],
    ["scd2", "--missing drop", /"keep" or "close"/],
    ["scd2", "--columns {start", /In columns/],
  ])("refuse %s %s", (operation, line, message) => {
    expect(() => optionsOf(operation, line)).toThrow(message);
  });
});

it.each([
  ["Pass dateFormat=dd/MM/yyyy or dateFormat=MM/dd/yyyy", "Pass --date-format dd/MM/yyyy or --date-format MM/dd/yyyy"],
  ["If not, pass skipRows, or header=false", "If not, pass --skip-rows, or --no-header"],
  ["They were kept; pass trim=true to drop them", "They were kept; pass --trim to drop them"],
  ["If that is wrong, pass the option encoding", "If that is wrong, pass the option --encoding"],
  [
    'No column "a \\" mergeSchema". Set mergeSchema to add it',
    'No column "a \\" mergeSchema". Set --merge-schema to add it',
  ],
  [
    "In dryRun.csv, in/format=csv or schema, pass retainHours",
    "In dryRun.csv, in/format=csv or schema, pass retainHours",
  ],
])("advice names the command's flags: %s", (message, shown) => {
  const append = buildProgram().commands.find((command) => command.name() === "append");
  expect(inFlags(message, flagsOf(append))).toBe(shown);
});

it("an empty variable is no setting, nor is the address that Kubernetes gives a service called varve", () => {
  const env = { VARVE_PORT: "tcp://10.0.0.1:8080", VARVE_SPARK: "", VARVE_LAKE: "lake", OTHER: "" };
  dropFalseSettings(env);
  expect(env).toEqual({ VARVE_LAKE: "lake", OTHER: "" });
});

it("help reaches a command within a command", () => {
  const program = buildProgram();
  let text = "";
  const job = program.commands.find((command) => command.name() === "job");
  for (const command of [job, ...job.commands]) command.configureOutput({ writeOut: (part) => (text += part) });
  expect(() => program.parse(["help", "job", "run"], { from: "user" })).toThrow("outputHelp");
  expect(text).toContain("Usage: varve job run");
});

it("every command has examples, and those of the help and the manual parse", () => {
  const leaves = (command) => (command.commands.length === 0 ? [command] : command.commands.flatMap(leaves));
  const helpOf = (command) => {
    let text = "";
    command.configureOutput({ writeOut: (part) => (text += part) }).outputHelp();
    return text;
  };
  const examplesIn = (text) => [...text.matchAll(/^(?: {2}(?:.*[|…] )?)?varve ([^>\n]+)/gm)].map(([, line]) => line);
  const helps = [buildProgram(), ...leaves(buildProgram())].map((command) => examplesIn(helpOf(command)));
  expect(helps.filter((examples) => examples.length === 0)).toEqual([]);
  for (const line of [...helps.flat(), ...examplesIn(doc("cli") + doc("jobs"))]) {
    const program = buildProgram();
    let ran = 0;
    for (const command of leaves(program)) command.action(() => void ran++);
    program.parse(shellWords(line), { from: "user" });
    expect(ran, line).toBe(1);
  }
});

it("the manual's job can be saved", async () => {
  const { jobs } = await jobWorld().replica();
  const job = await jobs.save("customers", parse(/```yaml\n([^`]+)```/.exec(doc("jobs"))[1]));
  expect(job.nextRunAt).toBe("2026-01-06T01:30:00.000Z");
});
