import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { required } from "../core/errors.js";
import { plainJson } from "../core/plain-values.js";
import type { DataFrame } from "../dataframe/data-frame.js";
import type { Lake } from "../lake/lake.js";
import { type OptionSchema, object } from "../lake/options/option-schemas.js";
import type { Role } from "./access.js";
import type { Metrics } from "./metrics.js";
import { RequestBody } from "./request/body.js";
import { RequestReader } from "./request/read-request.js";
import { RESULT_OPTIONS, sendResult } from "./response/results.js";
import { JSON_TYPE, sendText } from "./response/send.js";
import type { Call, Route } from "./route.js";
import type { Settings } from "./settings.js";
import type { Traffic } from "./traffic.js";

declare module "fastify" {
  interface FastifyContextConfig {
    access?: Role;
  }
  interface FastifyRequest {
    role: Role;
  }
}

/** What route files are given: the lake, and a way to add routes. */
export class Api {
  readonly routes: Route<unknown>[] = [];
  private readonly reader: RequestReader;

  constructor(
    readonly app: FastifyInstance,
    readonly lake: Lake,
    readonly settings: Settings,
    readonly metrics: Metrics,
    private readonly traffic: Traffic,
  ) {
    this.reader = new RequestReader(lake.session.services.limits);
  }

  /** `Options` is the type that `route.options` guarantees. */
  route<Options = object>(route: Route<Options>): void {
    const schema = optionsOf(route);
    this.routes.push(route);
    this.app.route({
      method: route.method,
      url: route.path,
      config: { access: route.access },
      exposeHeadRoute: route.answer !== "result",
      handler: (request, reply) => this.answer(route, schema, request, reply),
    });
  }

  private async answer(
    route: Route<unknown>,
    schema: OptionSchema,
    request: FastifyRequest,
    reply: FastifyReply,
  ): Promise<unknown> {
    const { answer } = route;
    const { idleSeconds } = this.settings;
    const signal = this.traffic.signalOf(request);
    const body = new RequestBody(request.raw, reply.raw, idleSeconds, signal);
    // Monitors add to a probe's URL to get past caches.
    const isProbe = !route.path.startsWith("/v1/");
    const { options = {}, data = [] } = isProbe ? {} : await this.reader.read(route.takes, schema, body, reply);
    const param = (name: string): string => required((request.params as Record<string, string>)[name], name);
    const call: Call<object> = { options, data, role: request.role, signal, body, request, reply, param };
    if (answer !== "result") {
      reply.code(answer.status ?? 200);
      const value = await route.handle(call);
      if (value === undefined) return reply.send();
      if (answer.contentType) return sendText(reply, answer.contentType, String(value));
      return sendText(reply, JSON_TYPE, `${plainJson(value)}\n`);
    }
    const own = Object.entries(options).filter(([name]) => name in (route.options?.properties ?? {}));
    const frame = (await route.handle({ ...call, options: Object.fromEntries(own) })) as DataFrame;
    const { scratch } = this.lake.session.services.storage;
    const broke = (error: unknown): void => void this.traffic.failed(request, error);
    return sendResult(frame, call, { scratch, idleSeconds, broke });
  }
}

/** A route's own options, and those of its result. */
export function optionsOf({ options = object({}), answer }: Route<unknown>): OptionSchema {
  return answer === "result" ? { ...options, properties: { ...options.properties, ...RESULT_OPTIONS } } : options;
}
