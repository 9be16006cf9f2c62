import { rm } from "node:fs/promises";
import { throwIfAborted } from "../../../core/errors.js";
import { dataFileLocation } from "../../data-file-location.js";
import type { WriteRequest, WrittenFile } from "../../engine.js";
import type { DuckDbEngineOptions } from "../engine.js";
import type { PlanRunner } from "../plan-runner.js";
import { boundsOf } from "./bounds.js";
import type { CopiedFile } from "./copy.js";

/** Scratch holds at most this many finished files of one write. */
const PUBLISHING_AT_ONCE = 8;

/** Takes the files of one write from scratch to their table, and leaves none in either place if it fails. */
export class OutputFiles {
  static async gather(
    request: WriteRequest,
    runner: PlanRunner,
    options: DuckDbEngineOptions,
    write: (output: OutputFiles) => Promise<void>,
  ): Promise<WrittenFile[]> {
    const output = new OutputFiles(request, runner, options);
    try {
      await write(output);
      await Promise.all(output.publishing);
      throwIfAborted(runner.signal);
      return output.written.sort((left, right) => left.group - right.group);
    } catch (error) {
      await output.abandon();
      throw error;
    } finally {
      for (const path of output.scratchPaths) await rm(path, { recursive: true, force: true });
    }
  }

  private readonly written: WrittenFile[] = [];
  private readonly publishing: Promise<void>[] = [];
  private readonly scratchPaths = new Set<string>();

  private constructor(
    private readonly request: WriteRequest,
    readonly runner: PlanRunner,
    readonly options: DuckDbEngineOptions,
  ) {}

  /** Whatever lies there when the write ends is removed. */
  newPath(): string {
    const path = this.options.scratch.file("parquet");
    this.scratchPaths.add(path);
    return path;
  }

  /** Returns while the file is still on its way, so that the next one is computed meanwhile. */
  async publish(file: CopiedFile, group: number): Promise<void> {
    if (file.rowCount === 0) return;
    const fields = this.request.columns.map(({ field }) => field);
    const columns = await boundsOf(file, fields, this.runner);
    const location = dataFileLocation(this.request, group, this.options.runtime);
    this.written.push({ location, group, size: file.size, rowCount: file.rowCount, columns });
    const published = this.options.localFiles.publish(file.path, location);
    published.then(
      () => this.scratchPaths.delete(file.path),
      () => {},
    );
    this.publishing.push(published);
    await this.publishing.at(-PUBLISHING_AT_ONCE);
  }

  /** What cannot be deleted now is in no commit, so VACUUM will take it. */
  private async abandon(): Promise<void> {
    await Promise.allSettled(this.publishing);
    const locations = this.written.map((file) => file.location);
    if (locations.length > 0) await this.options.store.delete(locations).catch(() => {});
  }
}
