// Flags that a `VARVE_*` variable can also set, and the parsers of their values.
import { type Command, InvalidArgumentError, Option } from "commander";
import { parseSize } from "../core/sizes.js";

/** Removes the variables that look like settings, and were not meant as any. */
export function dropFalseSettings(env: NodeJS.ProcessEnv): void {
  // Compose files and shells often set a variable to nothing to mean "not set".
  for (const [name, value] of Object.entries(env)) if (name.startsWith("VARVE_") && value === "") delete env[name];
  // Kubernetes gives every pod the address of a service called `varve` under this name.
  if (env.VARVE_PORT?.startsWith("tcp://")) delete env.VARVE_PORT;
}

/** `--cache-dir` is also `VARVE_CACHE_DIR`. */
export function setting(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.env(`VARVE_${option.name().replaceAll("-", "_").toUpperCase()}`);
}

export function wholeNumber(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number.");
}

export function positiveNumber(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("It must be a number above 0.");
}

export function size(text: string): number {
  const bytes = parseSize(text);
  if (bytes === undefined) throw new InvalidArgumentError("It must be a size such as 512MB or 2GiB.");
  return bytes;
}

/** Commander takes any value of a variable as true, even "false". */
export function addSwitch(command: Command, flags: string, description: string): void {
  const option = setting(flags, description);
  command.addOption(option).on(`optionEnv:${option.name()}`, () => {
    const isOff = /^(?:0|false|no|off)$/i.test(process.env[option.envVar ?? ""] ?? "");
    command.setOptionValueWithSource(option.attributeName(), !isOff, "env");
  });
}

/** The flag may be repeated, and its variable holds a comma-separated list. */
export function addList(command: Command, flags: string, description: string): void {
  const option = setting(flags, description).argParser((text, earlier: string[] = []) => [...earlier, text]);
  command.addOption(option).on(`optionEnv:${option.name()}`, (text: string) => {
    const items = text.split(",").map((item) => item.trim());
    command.setOptionValueWithSource(option.attributeName(), items.filter(Boolean), "env");
  });
}
