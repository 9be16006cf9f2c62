import { accessSync, constants, statfsSync } from "node:fs";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";
import { COMPILED } from "./test/support/compile.js";

const MEMORY_DISK = "/dev/shm";
const ROOM_NEEDED = 4 * 2 ** 30;

/** Every commit waits for the disk several times, which tells a unit test nothing. */
function temporaryFilesInMemory(): { TMPDIR?: string } {
  if (process.env.TMPDIR) return {};
  try {
    accessSync(MEMORY_DISK, constants.W_OK);
    const { bavail, bsize } = statfsSync(MEMORY_DISK);
    return bavail * bsize >= ROOM_NEEDED ? { TMPDIR: MEMORY_DISK } : {};
  } catch {
    return {};
  }
}

/** Little code runs long enough in a test to repay V8's optimising compiler. Later versions of V8 lack this flag. */
const OPTIMISE_ONLY_HOT_CODE = process.versions.node.startsWith("20.") ? ["--interrupt-budget=1000000"] : [];

const SHORT_BUT_SLOW = /\/(model|pruning|seeded-run|every-call|corpus|fuzz|golden)\.test\.ts$/;

/** With no earlier run to go by, Vitest takes a short file for a quick one, and would leave these to run alone. */
class SlowFilesFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification) => (SHORT_BUT_SLOW.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((left, right) => rank(left) - rank(right));
  }
}

const suite = (name: string, globalSetup: string[] = []) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    testTimeout: 600_000,
    hookTimeout: 600_000,
    fileParallelism: false,
    globalSetup,
  },
});

export default defineConfig({
  test: {
    sequence: { sequencer: SlowFilesFirst },
    forceRerunTriggers: [`${import.meta.dirname}/src/**`],
    projects: [
      {
        resolve: { alias: [{ find: /^(\.\.\/)+src(?=\/)/, replacement: COMPILED }] },
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/{s3,interop,system}/**"],
          testTimeout: 60_000,
          hookTimeout: 60_000,
          globalSetup: ["test/support/compile.ts"],
          setupFiles: ["test/support/quick-equality.ts"],
          server: { deps: { external: [/\/\.compiled\//] } },
          env: temporaryFilesInMemory(),
          // Loading DuckDB and the parser once per worker, not once per file, is most of the suite's speed.
          isolate: false,
          maxWorkers: 3,
          execArgv: OPTIMISE_ONLY_HOT_CODE,
        },
      },
      suite("s3", ["scripts/ceph.mjs"]),
      suite("interop"),
      suite("system"),
    ],
  },
});
