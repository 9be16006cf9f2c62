import { inspect } from "node:util";
import { VarveError } from "../../core/errors.js";
import { flagOf } from "../option-flags.js";
import { harmless } from "./words.js";

const SHOWN_AROUND = 60;

/** Quoted text is data. An option is told by the advice before it, or by its camel case, and may be given a value. */
const QUOTED_OR_OPTION =
  /"(?:[^"\\]|\\.)*"|(?<=\b[Pp]ass (?:the option )?| or (?=\w+=)| (?=[a-z]+[A-Z]))([a-z][a-zA-Z]*)\b(?![./]\w)(=true\b|=false\b|=)?/g;

/** The library's advice, such as "Pass dateFormat=dd/MM/yyyy", as it is typed for a command that has these `flags`. */
export function inFlags(message: string, flags: readonly string[]): string {
  return message.replace(QUOTED_OR_OPTION, (found, option?: string, value?: string) => {
    const flag = option && flagOf(option);
    if (!flag || !flags.includes(flag)) return found;
    if (value === "=false") return flag.replace("--", "--no-");
    return value === "=" ? `${flag} ` : flag;
  });
}

/** Only a fault in Varve gets a stack trace. `flags` are those of the command that ran. */
export function errorText(error: unknown, flags: readonly string[] = []): string {
  if (!(error instanceof VarveError) || error.kind === "internal") return `${harmless(inspect(error), "\n")}\n`;
  const { option, excerpt } = error.details;
  const flag = typeof option === "string" && flags.includes(flagOf(option)) ? flagOf(option) : undefined;
  const message = flag ? error.message.replace(new RegExp(`^(The option )?${option}\\b`), flag) : error.message;
  return `error: ${harmless(inFlags(message, flags))} [${error.code}]\n${typeof excerpt === "string" ? excerpt : ""}`;
}

/** Adds the line of `sql` that the error points at, with a mark under the place. */
export async function withExcerpt(error: unknown, sql: string): Promise<unknown> {
  if (!(error instanceof VarveError)) return error;
  const { position } = error.details;
  // A position may also be one in a data file, or in a stored expression.
  if (!position || "file" in error.details || position.offset > sql.length) return error;
  const before = sql.slice(0, position.offset).split("\n");
  if (before.length !== position.line) return error;
  const shown = (text = ""): string => harmless(text.replaceAll("\t", " "));
  const left = shown(before.at(-1)?.slice(-SHOWN_AROUND));
  const right = shown(sql.slice(position.offset, position.offset + SHOWN_AROUND).split(/\r?\n/)[0]);
  const { default: widthOf } = await import("string-width");
  const excerpt = `  ${left}${right}\n  ${" ".repeat(widthOf(left))}^\n`;
  return new VarveError(error.kind, error.code, error.message, { ...error.details, excerpt }, { cause: error });
}
