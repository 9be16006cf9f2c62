import { readFileSync } from "node:fs";
import { type ChannelCredentials, Client, credentials, Metadata } from "@grpc/grpc-js";
import { malformed, messageOf, throwIfAborted } from "../../../core/errors.js";
import type { Runtime } from "../../../core/runtime.js";
import type { SparkAddress } from "./address.js";
import { type Message, pairsOf } from "./messages.js";
import { type Method, methodOf } from "./protocol.js";

const SET_UP_MS = 60_000;
const COURTESY_MS = 5000;
const BY_OPERATION_ID = 3;

/** A session on the server, with its settings made. */
export interface RemoteSession {
  readonly sessionId: string;
  /** The server refuses it after a restart, when the settings would be gone. */
  readonly serverSessionId: string;
}

/** Speaks Spark Connect. Its errors are gRPC's own. */
export class ConnectClient {
  private client: Client | undefined;
  private sessionId: string;

  constructor(
    private readonly address: SparkAddress,
    private readonly runtime: Runtime,
  ) {
    this.sessionId = runtime.uuid();
  }

  /** Operations share one session for as long as it lasts, since Spark compiles code anew for each. */
  async attach(settings: Readonly<Record<string, string>>, signal: AbortSignal): Promise<RemoteSession> {
    const configure = async (sessionId: string): Promise<RemoteSession> => {
      const request = { sessionId, operation: { set: { pairs: pairsOf(settings) } } };
      const { serverSessionId } = await this.call<RemoteSession>("Config", request, SET_UP_MS, signal);
      return { sessionId, serverSessionId };
    };
    const tried = this.sessionId;
    try {
      return await configure(tried);
    } catch (error) {
      if (!messageOf(error).includes("INVALID_HANDLE.SESSION_")) throw error;
      if (this.sessionId === tried) this.sessionId = this.runtime.uuid();
      return configure(this.sessionId);
    }
  }

  /** Yields Arrow IPC streams, one for each batch of rows. */
  async *execute(session: RemoteSession, plan: Message, signal: AbortSignal): AsyncGenerator<Uint8Array> {
    throwIfAborted(signal);
    const operationId = this.runtime.uuid();
    const method = methodOf<{ arrowBatch?: { data: Uint8Array } }>("ExecutePlan");
    const request = { ...this.identity(), ...session, operationId, plan };
    const call = this.channel().makeServerStreamRequest(...method, request, this.metadata());
    // Cancelling emits an error, perhaps after the loop below has stopped listening.
    call.on("error", () => {});
    const cancel = (): void => call.cancel();
    signal.addEventListener("abort", cancel, { once: true });
    let isOverOnServer = false;
    try {
      for await (const response of call) if (response.arrowBatch) yield response.arrowBatch.data;
      isOverOnServer = true;
    } catch (error) {
      isOverOnServer = !signal.aborted;
      throw error;
    } finally {
      signal.removeEventListener("abort", cancel);
      if (!isOverOnServer) {
        cancel();
        await this.tell("Interrupt", { sessionId: session.sessionId, type: BY_OPERATION_ID, operationId });
      }
    }
  }

  async close(): Promise<void> {
    if (this.client) await this.tell("ReleaseSession", { sessionId: this.sessionId });
    this.client?.close();
    this.client = undefined;
  }

  /** A server that misses the message cleans up by itself, later. */
  private async tell(method: Method, request: object): Promise<void> {
    await this.call(method, request, COURTESY_MS).catch(() => {});
  }

  private call<Response>(method: Method, request: object, limitMs: number, signal?: AbortSignal): Promise<Response> {
    throwIfAborted(signal);
    return new Promise((resolve, reject) => {
      const cancel = (): void => call.cancel();
      const call = this.channel().makeUnaryRequest(
        ...methodOf<Response>(method),
        { ...this.identity(), ...request },
        this.metadata(),
        // gRPC compares the deadline with the real clock.
        { deadline: Date.now() + limitMs },
        (error, response) => {
          signal?.removeEventListener("abort", cancel);
          if (response) resolve(response);
          else reject(error);
        },
      );
      signal?.addEventListener("abort", cancel, { once: true });
    });
  }

  private channel(): Client {
    this.client ??= new Client(this.address.target, credentialsFor(this.address), {
      "grpc.max_receive_message_length": -1,
      "grpc.max_send_message_length": -1,
      "grpc.max_reconnect_backoff_ms": 2000,
      // Finds a server that vanished in mid-job. gRPC servers hang up on more than one ping in five minutes.
      "grpc.keepalive_time_ms": 310_000,
    });
    return this.client;
  }

  private identity(): object {
    return { user: { id: this.address.userId }, clientType: "varve" };
  }

  private metadata(): Metadata {
    const metadata = new Metadata();
    for (const [name, value] of Object.entries(this.address.headers)) metadata.set(name, value);
    return metadata;
  }
}

function credentialsFor({ tls, caFile }: SparkAddress): ChannelCredentials {
  if (!tls) return credentials.createInsecure();
  try {
    return credentials.createSsl(caFile === undefined ? null : readFileSync(caFile));
  } catch (error) {
    throw malformed(
      "INVALID_SPARK_ADDRESS",
      `The Spark address has a ca_file that cannot be read: ${messageOf(error)}`,
    );
  }
}
