import type { Relation } from "../../plan/relation.js";
import { analyzeQuery } from "../../sql/analyze.js";
import type { CacheSlot } from "../../sql/syntax/query.js";
import { Planner } from "../../table/write/planner.js";
import { existingSchema } from "../schemas.js";
import { createTemporaryView } from "./create-view.js";
import { answer, NO_ANSWER, type StatementOf, type StatementRun } from "./statement-run.js";
import { existingTarget, findTarget, type Target } from "./targets.js";

const SETTINGS = "key string, value string";

export async function use({ schema }: StatementOf<"use">, { session, catalog }: StatementRun): Promise<Relation> {
  session.currentSchema = await existingSchema(catalog, schema);
  return NO_ANSWER;
}

export function set({ key, value }: StatementOf<"set">, { session: { settings } }: StatementRun): Relation {
  if (key === undefined) return answer(SETTINGS, settings.entries());
  if (value !== undefined) settings.set(key, value);
  return answer(SETTINGS, [[key, settings.get(key) ?? "<undefined>"]]);
}

export function reset({ key }: StatementOf<"reset">, { session }: StatementRun): Relation {
  session.settings.reset(key);
  return NO_ANSWER;
}

const slotOf = (target: Target): CacheSlot => (target.kind === "temporary" ? target.view : target.name);

export async function cache({ table: name, lazy, query }: StatementOf<"cache">, run: StatementRun): Promise<Relation> {
  if (query) await createTemporaryView({ name, query, scope: "temporary", mode: "error" }, run);
  const target = await existingTarget(name, run);
  // A table is Parquet files already, and those on S3 are kept on disk as they are read.
  if (target.kind === "table") return NO_ANSWER;
  run.session.cachedViews.add(slotOf(target));
  if (lazy) return NO_ANSWER;
  const planner = new Planner(run.work);
  await planner.prepare(await analyzeQuery({ kind: "table", name }, planner.context));
  return NO_ANSWER;
}

export async function uncache({ table, ifExists }: StatementOf<"uncache">, run: StatementRun): Promise<Relation> {
  const target = await (ifExists ? findTarget : existingTarget)(table, run);
  if (target) run.session.uncache(slotOf(target));
  return NO_ANSWER;
}

export function clearCache(_: StatementOf<"clear-cache">, { session }: StatementRun): Relation {
  for (const slot of session.cachedViews) session.uncache(slot);
  return NO_ANSWER;
}

/** A query always sees a table's latest version, so only a cached view has anything to refresh. */
export async function refresh({ table }: StatementOf<"refresh">, run: StatementRun): Promise<Relation> {
  run.session.services.results.forget(slotOf(await existingTarget(table, run)));
  return NO_ANSWER;
}
