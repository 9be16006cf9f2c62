/** A signal this soon after the first is npm passing on the one that the terminal sent to both. */
const ECHO_MS = 500;

/** Resolves at SIGINT or SIGTERM, so that the work can tidy up. A later one finds no handler, and ends the process. */
export function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const onSignal = (signal: NodeJS.Signals): void => {
      resolve(signal);
      setTimeout(() => process.off("SIGTERM", onSignal).off("SIGINT", onSignal), ECHO_MS).unref();
    };
    process.on("SIGTERM", onSignal).on("SIGINT", onSignal);
  });
}
