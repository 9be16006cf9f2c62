import { once } from "node:events";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { ROWS_PER_GROUP } from "../staged-data.js";

/** Text, not a file, so that it starts the same way from the sources and from the build. */
const WORKER_SOURCE = `
const { parentPort, workerData } = require("node:worker_threads");
const wasm = require(workerData);
parentPort.on("message", (stream) => {
  const properties = new wasm.WriterPropertiesBuilder()
    .setCompression(wasm.Compression.SNAPPY)
    .setDictionaryEnabled(false)
    .setStatisticsEnabled(wasm.EnabledStatistics.None)
    .setMaxRowGroupSize(${ROWS_PER_GROUP})
    .build();
  const parquet = wasm.writeParquet(wasm.Table.fromIPCStream(stream), properties);
  parentPort.postMessage(parquet, [parquet.buffer]);
});`;

/** WebAssembly never gives memory back, so a worker that has nothing to do is ended. */
const IDLE_MS = 10_000;

let idle: { worker: Worker; timer: NodeJS.Timeout } | undefined;

/** Turns a whole Arrow IPC stream into a Parquet file, off the event loop. */
export async function arrowToParquet(
  stream: readonly Uint8Array[],
  signal: AbortSignal | undefined,
): Promise<Uint8Array> {
  const worker = takeWorker();
  try {
    const bytes = transferable(stream);
    worker.postMessage(bytes, [bytes.buffer]);
    const [parquet] = await once(worker, "message", { signal });
    keepWorker(worker);
    return parquet;
  } catch (error) {
    await worker.terminate();
    throw error;
  }
}

/** Unlike `Buffer.concat`, it never uses the shared pool, whose memory cannot be handed to a worker. */
function transferable(parts: readonly Uint8Array[]): Buffer<ArrayBuffer> {
  const bytes = Buffer.allocUnsafeSlow(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

function takeWorker(): Worker {
  if (idle) {
    const { worker, timer } = idle;
    idle = undefined;
    clearTimeout(timer);
    worker.ref();
    return worker;
  }
  const workerData = createRequire(import.meta.url).resolve("parquet-wasm/node");
  // A failure that comes after its caller has given up must not end the process.
  return new Worker(WORKER_SOURCE, { eval: true, workerData, execArgv: [] }).on("error", () => {});
}

function keepWorker(worker: Worker): void {
  if (idle) return void worker.terminate();
  const end = (): void => {
    idle = undefined;
    void worker.terminate();
  };
  worker.unref();
  idle = { worker, timer: setTimeout(end, IDLE_MS).unref() };
}
