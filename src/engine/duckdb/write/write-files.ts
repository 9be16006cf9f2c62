import { rm } from "node:fs/promises";
import { mapConcurrently } from "../../../core/concurrency.js";
import { hasCode, required } from "../../../core/errors.js";
import type { Attribute } from "../../../plan/expression.js";
import type { FileScan, Relation } from "../../../plan/relation.js";
import type { PatchRequest, WriteRequest, WrittenFile } from "../../engine.js";
import { estimatedBytes, estimatedRows } from "../../estimates.js";
import { isOrdered } from "../../order.js";
import type { DuckDbEngineOptions } from "../engine.js";
import type { PlanRunner } from "../plan-runner.js";
import { type CopiedFile, copyToParquet } from "./copy.js";
import { splitByGroup } from "./groups.js";
import { OutputFiles } from "./output-files.js";
import { type Sliceable, sliceable } from "./slices.js";
import { patchFile } from "./splice/patch.js";
import { spliceRewrite } from "./splice/splice.js";

/** An input up to this many times the target stays one file, rather than leave a small second one. */
const STRETCH = 1.5;
/** A file past this many times the target, because an estimate was wrong, is written again in parts. */
const OVERSIZE = 2.5;
/** Bounds how far one slice that kept few rows can widen the next. */
const MOST_GROWTH = 16;
/** DuckDB's limit. With more groups than this, it would write many small files for each. */
const OPEN_FILES = 100;

export function writeFiles(
  request: WriteRequest,
  runner: PlanRunner,
  options: DuckDbEngineOptions,
): Promise<WrittenFile[]> {
  return OutputFiles.gather(request, runner, options, (output) => new FileWrite(request, runner, output).writeAll());
}

export async function writePatchedFile(
  request: PatchRequest,
  runner: PlanRunner,
  options: DuckDbEngineOptions,
): Promise<WrittenFile | undefined> {
  const [written] = await OutputFiles.gather(request, runner, options, async (output) => {
    const file = await patchFile(request, output);
    if (file) await output.publish(file, 0);
  });
  return written;
}

/** Divides a write's rows into files of about the wanted size. */
class FileWrite {
  constructor(
    private readonly request: WriteRequest,
    private readonly runner: PlanRunner,
    private readonly output: OutputFiles,
  ) {}

  async writeAll(): Promise<void> {
    const { input, group, folders } = this.request;
    if (!group || folders.length <= 1) return this.writeGroup(input, 0);
    if (await this.writeGroupsAtOnce(group)) return;
    const { handle, groups } = await splitByGroup(input, group, this.runner);
    await mapConcurrently(groups, this.output.options.database.threads + 1, ({ rows, index, share }) =>
      this.writeSlices(required(sliceable(rows)), index, share),
    );
    await this.runner.drop([handle]);
  }

  /** One pass, with a file open for each group. False when the input or the memory does not allow it. */
  private async writeGroupsAtOnce(group: Attribute): Promise<boolean> {
    const { input, folders, targetFileBytes } = this.request;
    const fits = estimatedBytes(input) <= folders.length * targetFileBytes * STRETCH;
    if (!fits || isOrdered(input) || folders.length > OPEN_FILES) return false;
    const files = await copyToParquet(this.runner, input, this.request, this.output.newPath(), { group }).catch(
      (error) => {
        if (!hasCode(error, "OUT_OF_MEMORY")) throw error;
      },
    );
    for (const file of files ?? []) await this.keep(file, required(file.group), true);
    return files !== undefined;
  }

  private async writeGroup(plan: Relation, group: number): Promise<void> {
    const { targetFileBytes } = this.request;
    if (estimatedBytes(plan) <= targetFileBytes * STRETCH) return void (await this.writeOne(plan, group));
    if (!isOrdered(plan)) {
      const files = await copyToParquet(this.runner, plan, this.request, this.output.newPath(), {
        fileBytes: targetFileBytes,
      });
      for (const file of files) await this.output.publish(file, group);
      return;
    }
    const slices = sliceable(plan);
    if (slices) return this.writeSlices(slices, group);
    const table = await this.runner.materialize(plan);
    // The plan's estimate may come from real files, while the table's knows only its types.
    const rowBytes = (rows: Relation): number => estimatedBytes(rows) / estimatedRows(rows);
    await this.writeSlices(required(sliceable(table)), group, rowBytes(plan) / rowBytes(table) || 1);
    await this.runner.drop([table.handle]);
  }

  /** Each slice is sized by how the last one turned out. `yieldGuess` is the bytes written for one unit of weight. */
  private async writeSlices(input: Sliceable, group: number, yieldGuess = 1, mayRewrite = true): Promise<void> {
    let step = this.request.targetFileBytes / yieldGuess;
    for (let from = 0; from < input.weight; ) {
      const left = input.weight - from;
      const length = Math.ceil(left / Math.max(1, Math.round(left / step)));
      const plan = input.slice(from, from + length);
      from += length;
      if (!plan) continue;
      const bytes = await this.writeOne(plan, group, mayRewrite);
      step = Math.max(1, length * Math.min(MOST_GROWTH, this.request.targetFileBytes / bytes));
    }
  }

  /** Gives the bytes written. */
  private async writeOne(plan: Relation, group: number, mayRewrite = true): Promise<number> {
    const file =
      (await spliceRewrite(plan, this.request, this.output)) ??
      required((await copyToParquet(this.runner, plan, this.request, this.output.newPath()))[0], "a file");
    await this.keep(file, group, mayRewrite);
    return file.size;
  }

  private async keep(file: CopiedFile, group: number, mayRewrite: boolean): Promise<void> {
    if (mayRewrite && file.rowCount > 1 && file.size > this.request.targetFileBytes * OVERSIZE) {
      await this.writeSlices(required(sliceable(this.scanOf(file))), group, 1, false);
      await rm(file.path);
    } else await this.output.publish(file, group);
  }

  private scanOf({ path, size, rowCount }: CopiedFile): FileScan {
    const { columns } = this.request;
    return {
      kind: "files",
      files: [{ location: path, size, rowCount, constants: [] }],
      columns: columns.map(({ field }) => ({ kind: "stored", field })),
      output: columns.map(({ attribute }) => attribute),
      matchBy: "name",
    };
  }
}
